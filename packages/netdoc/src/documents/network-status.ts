// What consensuses and votes have in common (dir-spec §3.4.1).
import { be, type Ipv4Address } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { must } from "../error.js";
import { arg, item } from "../schema/decorators.js";
import type { Lexer } from "../schema/lexer.js";
import type { Refuse } from "../schema/parser.js";
import type { ValueType } from "../schema/value-type.js";
import {
  base64Bytes,
  commaList,
  integer,
  integerIn,
  integerPairs,
  oneOf,
  port,
  restOfLine,
  splitWords,
  time,
  word,
} from "../values/basic.js";
import { hexFingerprint, ipv4Address } from "../values/keys.js";
import { protocols } from "../values/version.js";
import { type RelayFlag, sortedFlags } from "./router-status.js";

/** Whether a consensus lists server descriptors (`ns`) or microdescriptors. */
export type Flavor = "ns" | "microdesc";

const flavorName = oneOf<Flavor>("ns", "microdesc");
const flavor: ValueType<Flavor> = {
  read: (line) => (line.hasArgument ? flavorName.read(line) : "ns"),
  write: (out, value) => (value === "ns" ? undefined : out.argument(value)),
  sample: (choices) => flavorName.sample!(choices),
};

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
    (line as Lexer).rewind();
    const params = integerPairs.read(line);
    if (odd >= 0 || params.size < words.length) throw line.invalid("parameters in lexical order, each once");
    return params;
  },
  write: (out, params) =>
    integerPairs.write(out, new Map([...params].sort(([a], [b]) => (`${a}=` < `${b}=` ? -1 : 1)))),
};

/** A value from the authorities' shared-randomness protocol. */
export class SharedRandomValue {
  /** How many authorities contributed. */
  @arg(integer) reveals!: number;
  @arg(base64Bytes(32, { padded: true })) value!: Uint8Array;
}

/** How long the authorities allow for a round, in seconds. */
export class VotingDelay {
  @arg(integer) voteSeconds!: number;
  @arg(integer) distSeconds!: number;
}

/** A directory authority, as a status document names it. */
export class DirSource {
  @item("dir-source", word) nickname!: string;
  /** Its authority identity, which differs from its fingerprint as a relay. */
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  @arg(word) hostname!: string;
  @arg(ipv4Address) address!: Ipv4Address;
  @arg(port) dirPort!: number;
  @arg(port) orPort!: number;
  @item.optional("contact", restOfLine) contact?: string;
}

/** The preamble of a consensus or a vote. */
export class NetworkStatus {
  @item("network-status-version", integerIn(3, 3)) version = 3;
  @arg(flavor) flavor: Flavor = "ns";
  @item("vote-status", oneOf("consensus", "vote")) type!: "consensus" | "vote";
  @item("valid-after", time) validAfter!: Date;
  @item("fresh-until", time) freshUntil!: Date;
  @item("valid-until", time) validUntil!: Date;
  @item("voting-delay", VotingDelay) votingDelay!: VotingDelay;
  @item.optional("client-versions", versionList, { lenient: true }) clientVersions?: string[];
  @item.optional("server-versions", versionList, { lenient: true }) serverVersions?: string[];
  @item.many("package", restOfLine) packages!: string[];
  @item("known-flags", sortedFlags) knownFlags!: ReadonlySet<RelayFlag>;
  @item.optional("recommended-client-protocols", protocols) recommendedClientProtocols?: Protocols;
  @item.optional("recommended-relay-protocols", protocols) recommendedRelayProtocols?: Protocols;
  @item.optional("required-client-protocols", protocols) requiredClientProtocols?: Protocols;
  @item.optional("required-relay-protocols", protocols) requiredRelayProtocols?: Protocols;
  /** As written. `Consensus.parameter` applies defaults and bounds. */
  @item.optional("params", sortedParams) params?: Map<string, number>;
}

export function requireLifetime(
  status: { validAfter: Date; freshUntil: Date; validUntil: Date },
  refuse: Refuse,
): void {
  if (status.freshUntil <= status.validAfter) refuse("fresh-until", "fresh-until must be later than valid-after");
  if (status.validUntil < status.freshUntil) refuse("valid-until", "valid-until must not be earlier than fresh-until");
}

/** The least that tor takes, even on a test network. */
const [MIN_INTERVAL_SECONDS, MIN_DELAY_SECONDS] = [10, 2];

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

export function sampleSchedule(status: NetworkStatus): void {
  sampleLifetime(status);
  status.votingDelay.voteSeconds += MIN_DELAY_SECONDS;
  status.votingDelay.distSeconds += MIN_DELAY_SECONDS;
}

export function sampleLifetime(status: { validAfter: Date; freshUntil: Date; validUntil: Date }): void {
  status.freshUntil = secondsAfter(status.validAfter, 3600);
  status.validUntil = secondsAfter(status.validAfter, 3 * 3600);
}

export const secondsAfter = (start: Date, seconds: number): Date =>
  new Date(Math.max(0, start.getTime() + 1000 * seconds));
