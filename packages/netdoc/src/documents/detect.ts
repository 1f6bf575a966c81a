import { latin1Text } from "@onionwire/bytes";
import { OnionDescriptor } from "../onion/descriptor.js";
import type { Class } from "../schema/declarations.js";
import { startsWith } from "../schema/keywords.js";
import type { Prepared } from "../schema/prepare.js";
import { AuthorityCert } from "./authority-cert.js";
import { BandwidthFile } from "./bandwidth-file.js";
import { BridgePoolAssignment } from "./bridge-pools.js";
import { BridgeDescriptor, BridgeExtraInfo, BridgeStatus } from "./bridge.js";
import { BridgeDbMetrics, BridgestrapStats, SnowflakeStats } from "./circumvention.js";
import { ConsensusDiff } from "./consensus-diff.js";
import { Consensus } from "./consensus.js";
import { DetachedSignatures } from "./detached-signatures.js";
import { DirectoryV1 } from "./directory-v1.js";
import { ExitList } from "./exit-list.js";
import { ExtraInfo } from "./extra-info.js";
import { FallbackList } from "./fallback-list.js";
import { Microdescriptor } from "./microdescriptor.js";
import { NetworkStatusV2 } from "./network-status-v2.js";
import { OnionDescriptorV2 } from "./onion-descriptor-v2.js";
import { ServerDescriptor } from "./server-descriptor.js";
import { StatusEntries } from "./status-entries.js";
import { Vote } from "./vote.js";

/** Tor's documents, by the name in their `type`. */
export interface DocumentTypes {
  /** The authorities' joint list of relays, in either flavor. */
  consensus: Consensus;
  /** One authority's opinion of the network. */
  vote: Vote;
  /** The certificate for an authority's signing key. */
  "authority-cert": AuthorityCert;
  /** The part of a server descriptor that clients need. */
  microdescriptor: Microdescriptor;
  /** A relay's signed description of itself. */
  "server-descriptor": ServerDescriptor;
  /** A relay's signed statistics. */
  "extra-info": ExtraInfo;
  /** Signatures on a consensus, without the consensus. */
  "detached-signatures": DetachedSignatures;
  /** The changes from one consensus to another. */
  "consensus-diff": ConsensusDiff;
  /** A bandwidth scanner's measurements. */
  "bandwidth-file": BandwidthFile;
  /** The addresses that exits were seen to use. */
  "exit-list": ExitList;
  /** A bridge's server descriptor, sanitized. */
  "bridge-descriptor": BridgeDescriptor;
  /** A bridge's statistics, sanitized. */
  "bridge-extra-info": BridgeExtraInfo;
  /** The bridge authority's list of bridges, sanitized. */
  "bridge-status": BridgeStatus;
  /** One authority's list of relays, from before there was a consensus. */
  "network-status-v2": NetworkStatusV2;
  /** The descriptor of a retired, 16-letter onion address. */
  "onion-descriptor-v2": OnionDescriptorV2;
  /** The outside of an onion service's descriptor. */
  "onion-descriptor-v3": OnionDescriptor;
  /** Relays as tor's control port lists them. */
  "status-entries": StatusEntries;
  /** The signed list of whole descriptors of 2004 to 2007. */
  "directory-v1": DirectoryV1;
  /** The relays that a new client asks for the directory. */
  "fallback-list": FallbackList;
  /** Which distributor hands out each bridge. */
  "bridge-pool-assignment": BridgePoolAssignment;
  /** The Snowflake broker's counts of proxies and clients. */
  "snowflake-stats": SnowflakeStats;
  /** How often BridgeDB was asked for bridges. */
  "bridgedb-metrics": BridgeDbMetrics;
  /** Which bridges could be reached. */
  "bridgestrap-stats": BridgestrapStats;
}

/** Of classes that start with the same keyword, the first is the one assumed. */
export const DOCUMENT_CLASSES: readonly Class[] = [
  Consensus,
  Vote,
  NetworkStatusV2,
  AuthorityCert,
  Microdescriptor,
  ServerDescriptor,
  BridgeDescriptor,
  ExtraInfo,
  BridgeExtraInfo,
  DetachedSignatures,
  ConsensusDiff,
  BandwidthFile,
  ExitList,
  BridgeStatus,
  OnionDescriptorV2,
  OnionDescriptor,
  StatusEntries,
  DirectoryV1,
  FallbackList,
  BridgePoolAssignment,
  SnowflakeStats,
  BridgeDbMetrics,
  BridgestrapStats,
];

/** What CollecTor and stem call those in `@type`. */
const ANNOTATED_TYPES = new Set([
  "bandwidth-file",
  "bridge-extra-info",
  "bridge-network-status",
  "bridge-pool-assignment",
  "bridge-server-descriptor",
  "bridgedb-metrics",
  "bridgestrap-stats",
  "detached-signature-3",
  "dir-key-certificate-3",
  "directory",
  "extra-info",
  "hidden-service-descriptor",
  "hidden-service-descriptor-3",
  "microdescriptor",
  "network-status-2",
  "network-status-consensus-3",
  "network-status-entry-3",
  "network-status-microdesc-consensus-3",
  "network-status-vote-3",
  "server-descriptor",
  "snowflake-stats",
  "tordnsel",
]);

const AT = 0x40;
const COMMON_TYPES = ["@type server-descriptor ", "@type microdescriptor ", "@type extra-info "];

/** The `@type` that some bytes start with, if it names a kind of document that is not read here. */
export function unsupportedTypeOf(bytes: Uint8Array): string | undefined {
  // It is asked of every piece that is split off, and most start with a known type or with no annotation.
  if (bytes[0]! > AT || COMMON_TYPES.some((start) => startsWith(bytes, 0, start))) return undefined;
  const name = /^\s*(?:@.*\n)*?@type[ \t]+([!-~]{1,64})/.exec(latin1Text(bytes.subarray(0, 1024)))?.[1];
  return name === undefined || ANNOTATED_TYPES.has(name) ? undefined : name;
}

/** Which of the documents that start with `network-status-version` this is. */
function statusTypeOf(text: string, start: number): Class {
  if (/^\S+[ \t]+2\s/.test(text.slice(start, start + 40))) return NetworkStatusV2;
  return /\nvote-status[ \t]+vote\s/.test(text.slice(start, start + 4096)) ? Vote : Consensus;
}

/** Sanitizing a bridge's document puts a digest in place of its signature. */
function isSanitized(text: string): boolean {
  if (text.includes("\nrouter-signature")) return false;
  return text.includes("\nrouter-digest ") || text.startsWith("@type bridge-");
}

/** Its first keywords occur in other documents too, and a fragment of one of those is not a bridge status. */
function isBridgeStatus(text: string, start: number): boolean {
  if (text.startsWith("@type bridge-network-status")) return true;
  const hasHeader = text.startsWith("published ", start) && /\n(?:r|flag-thresholds) /.test(text);
  return hasHeader && !text.includes("\ndirectory-signature");
}

/** Tells apart the classes that start with the same keyword. Content decides, since `@type` may be absent or wrong. */
export function chooseType(
  [assumed, other]: readonly Class[],
  { source: { text }, start }: Prepared,
): Class | undefined {
  switch (assumed) {
    case Consensus:
      return statusTypeOf(text, start);
    case ServerDescriptor:
    case ExtraInfo:
      return isSanitized(text) ? other : assumed;
    case BridgeStatus:
      if (isBridgeStatus(text, start)) return assumed;
      // What has a consensus's footer is the rest of one.
      return /\ndirectory-(?:footer|signature)\s/.test(text) ? undefined : other;
    default:
      return assumed;
  }
}

/** Any of Tor's documents. */
export type AnyDocument = DocumentTypes[keyof DocumentTypes];

/** The time that a list of relays describes, if it says. */
export function timeOfList(document: Extract<AnyDocument, { relays: unknown }>): Date | undefined {
  if ("validAfter" in document) return document.validAfter;
  if ("timestamp" in document) return document.timestamp;
  if (document.type === "exit-list") return document.downloaded;
  return "published" in document ? document.published : undefined;
}
