// What consensuses and votes have in common (dir-spec §3.4.1).
import { be, type Ipv4Address } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { must } from "../error.js";
import { arg, item } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { ValueType } from "../schema/value-type.js";
import { base64Bytes } from "../values/bytes.js";
import { hexFingerprint, ipv4Address } from "../values/keys.js";
import { commaList, integerPairs, splitWords } from "../values/lists.js";
import { integer, integerIn, port } from "../values/numbers.js";
import { oneOf, restOfLine, word } from "../values/text.js";
import { secondsAfter, time } from "../values/time.js";
import { protocols } from "../values/version.js";
import { type RelayFlag, sortedFlags } from "./router-status.js";

// The least that tor takes, even on a test network.
const MIN_INTERVAL_SECONDS = 10;
const MIN_DELAY_SECONDS = 2;

/** Whether a consensus lists server descriptors (`ns`) or microdescriptors. */
export type Flavor = "ns" | "microdesc";

const flavorName = oneOf<Flavor>("ns", "microdesc");
/** It is left out for `ns`. */
const flavor: ValueType<Flavor> = {
  ...flavorName,
  read: (line) => (line.hasArgument ? flavorName.read(line) : "ns"),
  write: (out, value) => (value === "ns" ? undefined : out.argument(value)),
};

/** Versions of tor between commas, as they are written. */
export const versionList = commaList(
  "versions",
  (text) => (/^[!-~]+$/.test(text) ? text : undefined),
  (choices) => `0.4.${choices.integer(0, 9)}.1`,
  (version) => must(version, be.string, "each version"),
);

/** Readers that took the first and the last of a repeated key would disagree, so like tor this demands strict order. */
const sortedParams: ValueType<Map<string, number>> = {
  ...integerPairs,
  read(line) {
    const words = splitWords(line.rest());
    const odd = words.findIndex((pair, i) => i > 0 && pair <= words[i - 1]!);
    line.rewind();
    const params = integerPairs.read(line);
    if (odd >= 0 || params.size < words.length) throw line.invalid("parameters in lexical order, each once");
    return params;
  },
  write(out, params) {
    // It is the whole pairs that must be in order, so each key is compared with its `=`.
    const sorted = [...params].sort(([a], [b]) => (`${a}=` < `${b}=` ? -1 : 1));
    integerPairs.write(out, new Map(sorted));
  },
};

/** A value from the authorities' shared-randomness protocol. */
export class SharedRandomValue {
  /** How many authorities contributed. */
  @arg(integer) reveals!: number;
  /** The 32 random bytes. */
  @arg(base64Bytes(32, { padded: true })) value!: Uint8Array;
}

/** How long the authorities allow for a round, in seconds. */
export class VotingDelay {
  /** The time for collecting all the votes. */
  @arg(integer) voteSeconds!: number;
  /** The time for collecting the signatures, which ends when the consensus takes effect. */
  @arg(integer) distSeconds!: number;
}

/** A directory authority, as a status document names it. */
export class DirSource {
  /** The authority's name. It ends in `-legacy` in the entry for a legacy key. */
  @item("dir-source", word) nickname!: string;
  /** Its authority identity, which differs from its fingerprint as a relay. */
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  /** Its host name, or its address again. */
  @arg(word) hostname!: string;
  /** The address of both its ports. */
  @arg(ipv4Address) address!: Ipv4Address;
  /** Its port for directory requests over HTTP. */
  @arg(port) dirPort!: number;
  /** Its port for Tor connections. */
  @arg(port) orPort!: number;
  /** How to reach its operator, as free text. Absent in the entry for a legacy key. */
  @item.optional("contact", restOfLine) contact?: string;
}

/** The preamble of a consensus or a vote. */
export class NetworkStatus {
  /** The version of the directory protocol, which is always 3. */
  @item("network-status-version", integerIn(3, 3)) version = 3;
  /** Which kind of descriptor its entries point to. A vote's is always `ns`. */
  @arg(flavor) flavor: Flavor = "ns";
  /** From `vote-status`: whether it is the joint result, or one authority's opinion. */
  @item("vote-status", oneOf("consensus", "vote")) type!: "consensus" | "vote";
  /** When the consensus takes effect. */
  @item("valid-after", time) validAfter!: Date;
  /** When the next consensus is due: an hour after {@link validAfter} on the public network. */
  @item("fresh-until", time) freshUntil!: Date;
  /**
   * When it expires: three hours after {@link validAfter} on the public network. Clients that can get no newer one go
   * on using it for a day.
   */
  @item("valid-until", time) validUntil!: Date;
  /** How long the authorities allow for exchanging votes and signatures. */
  @item("voting-delay", VotingDelay) votingDelay!: VotingDelay;
  /** The versions of tor that are recommended for clients. Absent if there is no opinion. */
  @item.optional("client-versions", versionList, { lenient: true }) clientVersions?: string[];
  /** The versions of tor that are recommended for relays. Absent if there is no opinion. */
  @item.optional("server-versions", versionList, { lenient: true }) serverVersions?: string[];
  /** Each `package` line as written: the name, version, URL and digests of some software. It is obsolete. */
  @item.many("package", restOfLine) packages!: string[];
  /** Every flag that its entries may have. Of a flag that is not here, the document has no opinion. */
  @item("known-flags", sortedFlags) knownFlags!: ReadonlySet<RelayFlag>;
  /** A client that lacks one of these subprotocol versions should warn its user. */
  @item.optional("recommended-client-protocols", protocols) recommendedClientProtocols?: Protocols;
  /** A relay that lacks one of these subprotocol versions should warn its operator. */
  @item.optional("recommended-relay-protocols", protocols) recommendedRelayProtocols?: Protocols;
  /** A client that lacks one of these subprotocol versions, and is older than the consensus, must not connect. */
  @item.optional("required-client-protocols", protocols) requiredClientProtocols?: Protocols;
  /**
   * A relay that lacks one of these subprotocol versions, and runs software older than the consensus, must not join.
   */
  @item.optional("required-relay-protocols", protocols) requiredRelayProtocols?: Protocols;
  /** The network parameters (param-spec), as written. `Consensus.parameter` applies defaults and bounds. */
  @item.optional("params", sortedParams) params?: Map<string, number>;
}

/** Refuses a document whose three times are out of order. */
export function requireLifetime(
  status: { validAfter: Date; freshUntil: Date; validUntil: Date },
  refuse: Refuse,
): void {
  if (status.freshUntil <= status.validAfter) refuse("fresh-until", "fresh-until must be later than valid-after");
  if (status.validUntil < status.freshUntil) refuse("valid-until", "valid-until must not be earlier than fresh-until");
}

/** Refuses a vote or a consensus whose intervals are shorter than tor takes. */
export function requireSchedule(status: NetworkStatus, refuse: Refuse): void {
  const { validAfter, freshUntil, validUntil, votingDelay } = status;
  requireLifetime(status, refuse);
  if (freshUntil < secondsAfter(validAfter, MIN_INTERVAL_SECONDS))
    refuse("fresh-until", `it must be fresh for at least ${MIN_INTERVAL_SECONDS} seconds`);
  if (validUntil < secondsAfter(validAfter, 2 * MIN_INTERVAL_SECONDS))
    refuse("valid-until", `it must be valid for at least ${2 * MIN_INTERVAL_SECONDS} seconds`);
  if (Math.min(votingDelay.voteSeconds, votingDelay.distSeconds) < MIN_DELAY_SECONDS)
    refuse("voting-delay", `each delay must be at least ${MIN_DELAY_SECONDS} seconds`);
}

/** Makes an example pass {@link requireSchedule}. */
export function sampleSchedule(status: NetworkStatus): void {
  sampleLifetime(status);
  status.votingDelay.voteSeconds += MIN_DELAY_SECONDS;
  status.votingDelay.distSeconds += MIN_DELAY_SECONDS;
}

/** Makes an example pass {@link requireLifetime}. */
export function sampleLifetime(status: { validAfter: Date; freshUntil: Date; validUntil: Date }): void {
  status.freshUntil = secondsAfter(status.validAfter, 3600);
  status.validUntil = secondsAfter(status.validAfter, 3 * 3600);
}
