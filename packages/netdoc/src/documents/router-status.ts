// What a status document says about one relay (dir-spec §3.4.1).
import type { Ipv4Address, SocketAddress } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import { type Digest, RsaIdentity } from "@onionwire/llcrypto";
import { arg, item } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import { named, restType, type ValueType } from "../schema/value-type.js";
import { bit, frozenSet, integer, joinChecked, port, restOfLine, splitWords, time } from "../values/basic.js";
import { base64Fingerprint, base64Sha1, base64Sha256, ipv4Address, nickname, socketAddress } from "../values/keys.js";
import { type PortPolicy, portPolicy } from "../values/policy.js";
import { protocols, TorVersion } from "../values/version.js";

const FLAGS = [
  "Authority",
  "BadExit",
  "Exit",
  "Fast",
  "Guard",
  "HSDir",
  "MiddleOnly",
  "NoEdConsensus",
  "Running",
  "Stable",
  "StaleDesc",
  "Sybil",
  "V2Dir",
  "Valid",
] as const;

/** A relay flag. Flags that are not listed are kept too. */
export type RelayFlag =
  | "Authority"
  | "BadExit"
  | "Exit"
  | "Fast"
  | "Guard"
  | "HSDir"
  | "MiddleOnly"
  | "NoEdConsensus"
  | "Running"
  | "Stable"
  | "StaleDesc"
  | "Sybil"
  | "V2Dir"
  | "Valid"
  | (string & {});

function flagsType(sorted: boolean): ValueType<ReadonlySet<RelayFlag>> {
  return restType({
    expected: sorted ? "flags in lexical order" : "flags",
    shared: true,
    parse(text) {
      const flags = splitWords(text);
      return sorted && flags.some((flag, i) => i > 0 && flag <= flags[i - 1]!) ? undefined : frozenSet(flags);
    },
    format: (flags) => joinChecked(sorted ? [...flags].sort() : [...flags], " "),
    sample: (choices) => new Set(FLAGS.filter(() => choices.integer(0, 3) === 3)),
  });
}

export const sortedFlags = flagsType(true);
export const flagsInAnyOrder = flagsType(false);

/** The microdesc flavour leaves it out, so that the date comes next. */
const descriptorDigest: ValueType<Digest | undefined> = {
  allowsAbsence: true,
  read: (line) => (line.nextLength === 10 ? undefined : base64Sha1.read(line)),
  write: (out, digest) => digest && base64Sha1.write(out, digest),
  sample: (choices) => base64Sha1.sample!(choices),
};

/** The fields that every kind of status entry has. */
export class StatusEntry {
  @item("r", nickname) nickname!: string;
  @arg(base64Fingerprint) fingerprint!: RsaIdentity;
  /** The digest of its server descriptor. Absent in a microdesc consensus. */
  @arg(descriptorDigest) descriptorDigest!: Digest | undefined;
  /** A microdesc consensus gives a fixed date in 2038 here. */
  @arg(time) published!: Date;
  @arg(ipv4Address) address!: Ipv4Address;
  @arg(port) orPort!: number;
  /** 0 if it has none. */
  @arg(port) dirPort!: number;
  /** Further ORPorts, in practice on IPv6. */
  @item.many("a", socketAddress, { lenient: true }) orAddresses!: SocketAddress[];
  @item("s", sortedFlags) flags!: ReadonlySet<RelayFlag>;
  /** As written, such as `Tor 0.4.8.12`. See {@link torVersion}. */
  @item.optional("v", restOfLine) version?: string;
  @item.optional("pr", protocols) protocols?: Protocols;
  /** The weight for path selection, nominally in kilobytes a second. */
  @item.optional("w", named("Bandwidth", integer)) bandwidth?: number;
  @arg.optional(named("Measured", integer)) measured?: number;
  @arg.optional(named("Unmeasured", bit)) unmeasured?: boolean;
  @arg.optional(named("GuardFraction", integer)) guardFraction?: number;
  /** Absent in a microdesc consensus, whose microdescriptors have it. */
  @item.optional("p", portPolicy) exitPolicy?: PortPolicy;

  /** The version in a form that can be compared. */
  get torVersion(): TorVersion | undefined {
    return TorVersion.tryParse(this.version ?? "");
  }
}

/** A relay in a consensus. */
export class RouterStatus extends StatusEntry {
  /** The digest of its microdescriptor. Present in a microdesc consensus. */
  @item.optional("m", base64Sha256, { writtenAfter: "a" }) microdescDigest?: Digest;
}

export function requireSorted(relays: readonly StatusEntry[], refuse: Refuse): void {
  for (let i = 1; i < relays.length; i++) {
    if (relays[i - 1]!.fingerprint.compare(relays[i]!.fingerprint) >= 0)
      refuse("r", "relays must be in ascending order of fingerprint, each once", i);
  }
}

export const byFingerprint = (a: { fingerprint: RsaIdentity }, b: { fingerprint: RsaIdentity }): number =>
  a.fingerprint.compare(b.fingerprint);

export function sortedSample<T extends StatusEntry>(relays: readonly T[]): T[] {
  return [...new Map(relays.map((relay) => [relay.fingerprint.toHex(), relay])).values()].sort(byFingerprint);
}

export function findRelay<T extends StatusEntry>(relays: readonly T[], identity: RsaIdentity | string): T | undefined {
  const wanted = typeof identity === "string" ? RsaIdentity.parse(identity) : identity;
  for (let low = 0, high = relays.length; low < high;) {
    const middle = (low + high) >> 1;
    const order = relays[middle]!.fingerprint.compare(wanted);
    if (order === 0) return relays[middle];
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return undefined;
}
