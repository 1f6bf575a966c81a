import { OnionDescriptor } from "../onion/descriptor.js";
import type { Class } from "../schema/declarations.js";
import type { Prepared } from "../schema/parse.js";
import { AuthorityCert } from "./authority-cert.js";
import { BandwidthFile } from "./bandwidth-file.js";
import { BridgeDescriptor, BridgeExtraInfo, BridgeStatus } from "./bridge.js";
import { ConsensusDiff } from "./consensus-diff.js";
import { Consensus } from "./consensus.js";
import { DetachedSignatures } from "./detached-signatures.js";
import { ExitList } from "./exit-list.js";
import { ExtraInfo } from "./extra-info.js";
import { Microdescriptor } from "./microdescriptor.js";
import { ServerDescriptor } from "./server-descriptor.js";
import { NetworkStatusV2, OnionDescriptorV2 } from "./version2.js";
import { Vote } from "./vote.js";

/** Tor's documents, by the name in their `type`. */
export interface DocumentTypes {
  consensus: Consensus;
  vote: Vote;
  "authority-cert": AuthorityCert;
  microdescriptor: Microdescriptor;
  "server-descriptor": ServerDescriptor;
  "extra-info": ExtraInfo;
  "detached-signatures": DetachedSignatures;
  "consensus-diff": ConsensusDiff;
  "bandwidth-file": BandwidthFile;
  "exit-list": ExitList;
  "bridge-descriptor": BridgeDescriptor;
  "bridge-extra-info": BridgeExtraInfo;
  "bridge-status": BridgeStatus;
  "network-status-v2": NetworkStatusV2;
  "onion-descriptor-v2": OnionDescriptorV2;
  "onion-descriptor-v3": OnionDescriptor;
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
];

/** Tells apart the classes that start with the same keyword. Content decides, since `@type` may be absent or wrong. */
export function chooseType(
  [assumed, other]: readonly Class[],
  { source: { text }, start }: Prepared,
): Class | undefined {
  switch (assumed) {
    case Consensus:
      return /^\S+[ \t]+2\s/.test(text.slice(start, start + 40))
        ? NetworkStatusV2
        : /\nvote-status[ \t]+vote\s/.test(text.slice(start, start + 4096))
          ? Vote
          : Consensus;
    case ServerDescriptor:
    case ExtraInfo:
      return text.includes("\nrouter-signature") ||
        !(text.includes("\nrouter-digest ") || text.startsWith("@type bridge-"))
        ? assumed
        : other;
    case BridgeStatus: {
      // Its first keywords occur in other documents too, and a fragment of one of those is not a bridge status.
      const headed =
        text.startsWith("published ", start) &&
        /\n(?:r|flag-thresholds) /.test(text) &&
        !text.includes("\ndirectory-signature");
      return headed || text.startsWith("@type bridge-network-status") ? assumed : undefined;
    }
    default:
      return assumed;
  }
}
