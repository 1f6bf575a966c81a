// What a status document says about one relay (dir-spec §3.4.1).
import { be, type Ipv4Address, type SocketAddress } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import { type Digest, RsaIdentity } from "@onionwire/llcrypto";
import { must } from "../error.js";
import { arg, item } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import { shortcutOf, withShortcut } from "../schema/shortcuts.js";
import { named, restType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import { base64Fingerprint, base64Sha1, base64Sha256, ipv4Address, nickname, socketAddress } from "../values/keys.js";
import { frozenSet, joinChecked, splitWords } from "../values/lists.js";
import { looseProtocols } from "../values/loose.js";
import { bit, integer, port } from "../values/numbers.js";
import { portPolicy, type PortPolicy } from "../values/port-policy.js";
import { restOfLine } from "../values/text.js";
import { time } from "../values/time.js";
import { TorVersion } from "../values/version.js";

/** The flags that examples are given. */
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

/** Flags as the rest of a line. With `sorted`, they must be in lexical order, each once. */
function flagsType(sorted: boolean): ValueType<ReadonlySet<RelayFlag>> {
  return restType({
    expected: sorted ? "flags in lexical order" : "flags",
    shared: true,
    parse(text) {
      const flags = splitWords(text);
      const isMisordered = sorted && flags.some((flag, i) => i > 0 && flag <= flags[i - 1]!);
      return isMisordered ? undefined : frozenSet(flags);
    },
    format(flags) {
      const names = [...must(flags, be.listOf(be.string), "flags")];
      return joinChecked(sorted ? names.sort() : names, " ");
    },
    sample: (choices) => new Set(FLAGS.filter(() => choices.integer(0, 3) === 3)),
  });
}

export const sortedFlags = flagsType(true);
export const flagsInAnyOrder = flagsType(false);

const DATE_LENGTH = "YYYY-MM-DD".length;

/** The microdesc flavour leaves it out, so that the date comes next. */
const descriptorDigest: ValueType<Digest | undefined> = {
  allowsAbsence: true,
  read: (line) => (line.nextLength === DATE_LENGTH ? undefined : base64Sha1.read(line)),
  write: (out, digest) => digest && base64Sha1.write(out, digest),
  sample: (choices) => base64Sha1.sample(choices),
};
const digestShortcut = shortcutOf(base64Sha1);
withShortcut(descriptorDigest, digestShortcut && { ...digestShortcut, absentBeforeLength: DATE_LENGTH });

/** The fields that every kind of status entry has. */
export class StatusEntry {
  /** The name that the relay's operator chose. It need not be unique. */
  @item("r", nickname) nickname!: string;
  /** The SHA-1 of its RSA identity key. */
  @arg(base64Fingerprint) fingerprint!: RsaIdentity;
  /** The SHA-1 of the signed part of its server descriptor. Absent in a microdesc consensus. */
  @arg(descriptorDigest) descriptorDigest!: Digest | undefined;
  /**
   * When its descriptor was published. Rely on it only in a vote: a consensus may give a fixed date instead, and a
   * newer microdesc consensus gives 2038-01-01.
   */
  @arg(time) published!: Date;
  /** The IPv4 address of {@link orPort} and {@link dirPort}. */
  @arg(ipv4Address) address!: Ipv4Address;
  /** Its port for Tor connections. */
  @arg(port) orPort!: number;
  /** Its port for directory requests over HTTP, or 0 if it has none. */
  @arg(port) dirPort!: number;
  /** Further ORPorts. In practice it is the relay's first on IPv6, if the authorities could reach that. */
  @item.many("a", socketAddress, { lenient: true }) orAddresses!: SocketAddress[];
  /** The flags that it was given, such as `Guard` or `Exit`. The set is shared, and cannot be changed. */
  @item("s", sortedFlags) flags!: ReadonlySet<RelayFlag>;
  /** Its software as written, such as `Tor 0.4.8.12`. See {@link torVersion}. */
  @item.optional("v", restOfLine, { lenient: true }) version?: string;
  /** The subprotocol versions that it supports. */
  @item.optional("pr", looseProtocols, { lenient: true }) protocols?: Protocols;
  /**
   * In a consensus, the weight for path selection, nominally in kilobytes a second. In a vote, the relay's own claim
   * in those units, up to a cap; see {@link measured}.
   */
  @item.optional("w", named("Bandwidth", integer)) bandwidth?: number;
  /** In a vote: what the authority's bandwidth scanner found, in the units of {@link bandwidth}. */
  @arg.optional(named("Measured", integer)) measured?: number;
  /** In a consensus: true if {@link bandwidth} rests on fewer than three measurements. */
  @arg.optional(named("Unmeasured", bit)) unmeasured?: boolean;
  /** The share of recent consensuses in which it had the flag `Guard`, in percent (proposal 236). */
  @arg.optional(named("GuardFraction", integer)) guardFraction?: number;
  /** The ports that it exits to on most IPv4 addresses. In a microdesc consensus, see the microdescriptor. */
  @item.optional("p", portPolicy) exitPolicy?: PortPolicy;

  /** The version in a form that can be compared. */
  get torVersion(): TorVersion | undefined {
    return TorVersion.tryParse(this.version ?? "");
  }
}

/** A relay in a consensus. */
export class RouterStatus extends StatusEntry {
  /** The SHA-256 of its microdescriptor. Present in a microdesc consensus. */
  @item.optional("m", base64Sha256, { writtenAfter: "a" }) microdescDigest?: Digest;
}

/** Refuses a list that is not in strictly ascending order of fingerprint. */
export function requireSorted(relays: readonly StatusEntry[], refuse: Refuse): void {
  for (let i = 1; i < relays.length; i++) {
    if (relays[i - 1]!.fingerprint.compare(relays[i]!.fingerprint) >= 0)
      refuse("r", "relays must be in ascending order of fingerprint, each once", i);
  }
}

const byFingerprint = (a: { fingerprint: RsaIdentity }, b: { fingerprint: RsaIdentity }): number =>
  a.fingerprint.compare(b.fingerprint);

/** Example relays in the order that {@link requireSorted} demands, with no fingerprint twice. */
export function sortedSample<T extends StatusEntry>(relays: readonly T[]): T[] {
  return [...new Map(relays.map((relay) => [relay.fingerprint.toHex(), relay])).values()].sort(byFingerprint);
}

/** Where each fingerprint stood in a list when that was last looked at. */
interface RelayIndex {
  readonly fingerprints: readonly RsaIdentity[];
  readonly positions: ReadonlyMap<string, number>;
}

const indexes = new WeakMap<readonly StatusEntry[], RelayIndex>();

function indexOf(relays: readonly StatusEntry[]): RelayIndex {
  const fingerprints = relays.map((relay) => relay.fingerprint);
  const index = { fingerprints, positions: new Map(fingerprints.map((each, position) => [each.toBase64(), position])) };
  indexes.set(relays, index);
  return index;
}

/** The list is the caller's to sort, filter or add to, so an answer from the index counts only if it is still true. */
export function findRelay<T extends StatusEntry>(relays: readonly T[], identity: RsaIdentity | string): T | undefined {
  must(identity, be.textOr(be.instanceOf(RsaIdentity)), "fingerprint");
  const wanted = typeof identity === "string" ? RsaIdentity.parse(identity) : identity;
  const lookUp = ({ positions }: RelayIndex): T | undefined => relays[positions.get(wanted.toBase64()) ?? -1];
  const index = indexes.get(relays) ?? indexOf(relays);
  const found = lookUp(index);
  if (found?.fingerprint.equals(wanted)) return found;
  const { fingerprints } = index;
  const isCurrent = relays.length === fingerprints.length && relays.every((r, i) => r.fingerprint === fingerprints[i]);
  return isCurrent ? undefined : lookUp(indexOf(relays));
}
