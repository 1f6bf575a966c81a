// One authority's opinion of the network (dir-spec §3.4.1).
import type { Choices } from "@onionwire/bytes";
import { Digest, Ed25519Identity, type RsaIdentity } from "@onionwire/llcrypto";
import { ofKind } from "../schema/declarations.js";
import { arg, item, signature, subdocument } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import { argumentType, named } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import type { Checker } from "../schema/verification.js";
import { base64Bytes } from "../values/bytes.js";
import { base64Sha256, ed25519Identity, hexFingerprint } from "../values/keys.js";
import { listOf, pairs, textPairs } from "../values/lists.js";
import { formatDecimal, integer, parseDecimal, parseInteger, sampleCount } from "../values/numbers.js";
import { oneOf, word } from "../values/text.js";
import { secondsAfter, time } from "../values/time.js";
import { type AuthorityOptions, electorateOf } from "./authorities.js";
import { AuthorityCert, checkCertification } from "./authority-cert.js";
import { DirectorySignature } from "./directory-signature.js";
import { DirSource, NetworkStatus, requireSchedule, sampleSchedule, SharedRandomValue } from "./network-status.js";
import { findRelay, requireSorted, sortedSample, StatusEntry } from "./router-status.js";

/** tor keeps a vote's flags as the bits of one word. */
const MAX_KNOWN_FLAGS = 64;

/** A percentage is read as a fraction. */
function parseThreshold(text: string): number | undefined {
  const value = parseDecimal(text.replace(/%$/, ""));
  return value !== undefined && text.endsWith("%") ? Number((value / 100).toPrecision(15)) : value;
}

/** `key=value` pairs of numbers, in which a percentage is read as a fraction. */
export const thresholds = pairs(" ", "NUMBER", parseThreshold, sampleCount, formatDecimal);

const methodList = argumentType<number[]>({
  expected: "consensus methods, separated by commas",
  parse(text) {
    const methods = text.split(",").map(parseInteger);
    return methods.every((method) => method !== undefined) ? methods : undefined;
  },
  sample: (choices) => [choices.integer(1, 40), 41],
});

const identityOrNone: ValueType<Ed25519Identity | "none"> = {
  read: (line) => (line.nextLength === 4 ? oneOf("none").read(line) : ed25519Identity.read(line)),
  write: (out, value) => out.argument(String(value)),
  sample: (choices) => choices.pick(["none", Ed25519Identity.sample(choices)]),
};

const ed25519Only = oneOf("ed25519");
/** The arguments of a vote's `id` line. */
const voteId: ValueType<Ed25519Identity | "none"> = {
  ...identityOrNone,
  read(line) {
    ed25519Only.read(line);
    return identityOrNone.read(line);
  },
  write(out, value) {
    out.argument("ed25519");
    identityOrNone.write(out, value);
  },
};

/** The microdescriptor that some consensus methods would make for a relay. */
export class MicrodescChoice {
  /** The consensus methods that all give this microdescriptor. */
  @arg(methodList) methods!: number[];
  /** The SHA-256 of that microdescriptor. Absent if the line names only other hashes. */
  @arg.optional(named("sha256", base64Sha256)) digest?: Digest;
}

/** A relay in a vote. */
export class VoteRouterStatus extends StatusEntry {
  /** Its Ed25519 identity. `"none"` is the authority's statement that the relay has none. */
  @item.optional("id", voteId, ofKind("ed25519")) ed25519Identity?: Ed25519Identity | "none";
  /**
   * The authority's measures of its stability: `wfu` is its weighted uptime as a fraction, `tk` the weighted time for
   * which it has been known, and `mtbf` its mean time between failures. Times are in seconds.
   */
  @item.optional("stats", thresholds, { lenient: true }) stats?: Map<string, number>;
  /** Its microdescriptor under each consensus method that the authority supports. */
  @item.many("m", MicrodescChoice, { lenient: true }) microdescs!: MicrodescChoice[];
}

/** One authority's commitment in the shared-randomness protocol (srv-spec §4.1.4). */
export class SharedRandomCommit {
  /** The version of the protocol, which so far is 1. */
  @arg(integer) version!: number;
  /** The name of the commitment's hash, which so far is `sha3-256`. */
  @arg(word) algorithm!: string;
  /** The identity of the authority that committed, which need not be the one that votes. */
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  /** An 8-byte timestamp, and the hash of {@link reveal} as it is written in base64. */
  @arg(base64Bytes(undefined, { padded: true })) commit!: Uint8Array;
  /** An 8-byte timestamp, and the authority's random contribution. Absent until the reveal phase. */
  @arg.optional(base64Bytes(undefined, { padded: true })) reveal?: Uint8Array;
}

/** The authority that cast a vote. */
export class VoteAuthority extends DirSource {
  /** An earlier identity under which the authority still signs, for old clients. */
  @item.optional("legacy-dir-key", hexFingerprint, { lenient: true }) legacyFingerprint?: RsaIdentity;
  /** Whether it takes part in the shared-randomness protocol. */
  @item.flag("shared-rand-participate") sharedRandParticipate!: boolean;
  /** The commitments that it has seen in this run, its own among them. */
  @item.many("shared-rand-commit", SharedRandomCommit, { lenient: true }) sharedRandCommits!: SharedRandomCommit[];
  /** What it holds to be the shared random value of the run before the latest. */
  @item.optional("shared-rand-previous-value", SharedRandomValue, { lenient: true })
  sharedRandPrevious?: SharedRandomValue;
  /** What it holds to be the latest shared random value. */
  @item.optional("shared-rand-current-value", SharedRandomValue, { lenient: true })
  sharedRandCurrent?: SharedRandomValue;
}

/** A vote. It carries the certificate under which it is verified. */
export class Vote extends NetworkStatus {
  /** From `vote-status`. It tells a vote from every other document. */
  @item("vote-status", oneOf("vote")) override type = "vote" as const;
  /** The versions of the rules for combining votes that the authority supports. Absence means only method 1. */
  @item.optional("consensus-methods", listOf(integer), { lenient: true, writtenAfter: "vote-status" })
  consensusMethods?: number[];
  /** When the vote was made. */
  @item("published", time, { writtenAfter: "consensus-methods" }) published!: Date;
  /**
   * What a relay needed for each flag, by keys such as `stable-mtbf` and `fast-speed`. Times are in seconds and speeds
   * in bytes a second. A percentage, as in `guard-wfu`, is given as a fraction.
   */
  @item.optional("flag-thresholds", thresholds, { lenient: true, writtenAfter: "known-flags" }) flagThresholds?: Map<
    string,
    number
  >;
  /** The header of the bandwidth file that its measurements come from, as written. */
  @item.optional("bandwidth-file-headers", textPairs, { lenient: true }) bandwidthFileHeaders?: Map<string, string>;
  /** The SHA-256 of that bandwidth file. */
  @item.optional("bandwidth-file-digest", named("sha256", base64Sha256), { lenient: true })
  bandwidthFileDigest?: Digest;
  /** Who cast the vote, and its part in the shared-randomness protocol. */
  @subdocument(VoteAuthority) authority!: VoteAuthority;
  /** The certificate for the key that signed the vote. Verifying the vote checks it too. */
  @subdocument(AuthorityCert) certificate!: AuthorityCert;
  /** The relays that the authority knows of, in ascending order of fingerprint. */
  @subdocument.many(VoteRouterStatus) relays!: VoteRouterStatus[];
  /** Whether it has the line `directory-footer`, which the oldest votes lack. */
  @item.flag("directory-footer") hasFooter = true;
  /** The authority's signature, by the signing key in {@link certificate}. */
  @signature("directory-signature", DirectorySignature) signature!: DirectorySignature;
  /** The authority's identity. */
  fingerprint!: RsaIdentity;
  /**
   * The hash of its signed part by its signature's algorithm, if that is known. Authorities use SHA-1, and then a
   * consensus gives it as `voteDigest`.
   */
  digest!: Digest | undefined;

  /** The relay with this fingerprint. */
  relay(fingerprint: RsaIdentity | string): VoteRouterStatus | undefined {
    return findRelay(this.relays, fingerprint);
  }

  /** @hidden */
  validate(refuse: Refuse): void {
    requireSchedule(this, refuse);
    requireSorted(this.relays, refuse);
    if (this.flavor !== "ns") refuse("network-status-version", "a vote has no flavor");
    this.fingerprint = this.authority.fingerprint;
    this.digest = this.signature.digest && Digest.fromBytes(this.signature.digest);
    if (!this.fingerprint.equals(this.certificate.fingerprint))
      refuse("dir-source", "the authority is not the one in the vote's certificate");
    if (this.knownFlags.size > MAX_KNOWN_FLAGS)
      refuse("known-flags", `a vote may know at most ${MAX_KNOWN_FLAGS} flags`);
    const unlisted = this.relays.findIndex(({ flags }) => [...flags].some((flag) => !this.knownFlags.has(flag)));
    if (unlisted >= 0) refuse("s", "a flag is not listed in known-flags", unlisted);
    const identities = new Set<string>();
    this.relays.forEach(({ ed25519Identity: id = "none" }, i) => {
      if (id === "none") return;
      const key = id.toBase64();
      if (identities.has(key)) refuse("r", "an earlier relay has the same Ed25519 identity", i);
      identities.add(key);
    });
  }

  /** @hidden */
  refineSample(choices: Choices): void {
    sampleSchedule(this);
    this.flavor = "ns";
    this.relays = sortedSample(this.relays);
    this.knownFlags = new Set(
      [this.knownFlags, ...this.relays.map(({ flags }) => flags)].flatMap((flags) => [...flags]).sort(),
    );
    for (const relay of this.relays.slice(1)) relay.ed25519Identity = choices.pick(["none", undefined]);
    this.authority.fingerprint = this.certificate.fingerprint;
  }

  /** @hidden */
  checkSignatures(check: Checker, options: AuthorityOptions): void {
    const at = check.time(this.validAfter);
    const { certificate, signature: own } = this;
    checkCertification(certificate, check);
    const identified =
      own.fingerprint.equals(this.fingerprint) && own.signingKeyDigest.equals(certificate.signingKey.identity);
    const good = identified && own.digest !== undefined && certificate.signingKey.verify(own.digest, own.signature);
    check.require(
      "directory-signature",
      good,
      "the signature is wrong, or is not by the key in the vote's certificate",
    );
    check.require(
      "authority",
      electorateOf(options, this.validUntil).seats.has(this.fingerprint.toHex()),
      `${this.fingerprint.toHex()} is not a trusted authority`,
      "Untrusted",
    );
    const cast = secondsAfter(this.validAfter, -this.votingDelay.voteSeconds - this.votingDelay.distSeconds);
    check.period("vote lifetime", at, cast < this.published ? cast : this.published, this.validUntil);
    check.period("certificate lifetime", at, undefined, certificate.expires);
  }
}
