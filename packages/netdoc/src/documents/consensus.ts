// The consensus, in both flavours (dir-spec §3.4.1, §3.9.2).
import { be, quoteUnlessSecret } from "@onionwire/bytes";
import { Digest, type RsaIdentity } from "@onionwire/llcrypto";
import { misuse, must } from "../error.js";
import { item, signature, subdocument } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { Checker } from "../schema/verification.js";
import { hexSha1 } from "../values/keys.js";
import { integerPairs } from "../values/lists.js";
import { integer } from "../values/numbers.js";
import { oneOf } from "../values/text.js";
import { secondsAfter } from "../values/time.js";
import { DirectorySignature, IN_ANY_ALGORITHM, isKnownAlgorithm } from "./directory-signature.js";
import { DirSource, NetworkStatus, requireSchedule, sampleSchedule, SharedRandomValue } from "./network-status.js";
import { NETWORK_PARAMETERS, type ParameterBounds, type ParameterName } from "./parameters.js";
import { ballotFor, checkQuorum, type ConsensusOptions } from "./quorum.js";
import { findRelay, requireSorted, RouterStatus, sortedSample } from "./router-status.js";

const aTriple = be.optional(
  be.satisfying(
    "[default, least, greatest]",
    (bounds) => Array.isArray(bounds) && bounds.length === 3 && bounds.every((bound) => typeof bound === "number"),
  ),
);
const aListOfDescriptors = be.listOf(be.having({ digest: be.instanceOf(Digest) }));

const isParameterName = (name: string): name is ParameterName => Object.hasOwn(NETWORK_PARAMETERS, name);

function knownBoundsOf(name: string): ParameterBounds {
  if (isParameterName(name)) return NETWORK_PARAMETERS[name];
  throw misuse(`the bounds of the parameter ${quoteUnlessSecret(name)} are not known; pass them`);
}

/** An authority whose vote went into a consensus. */
export class ConsensusAuthority extends DirSource {
  /** The SHA-1 of the signed part of its vote. Absent in the entry for a legacy key. */
  @item.optional("vote-digest", hexSha1) voteDigest?: Digest;
}

/** The authorities' joint list of relays. */
export class Consensus extends NetworkStatus {
  /** From `vote-status`. It tells a consensus from every other document. */
  @item("vote-status", oneOf("consensus")) override type = "consensus" as const;
  /** The version of the rules by which the votes were combined. It is 1 if the line is absent. */
  @item.default("consensus-method", integer, 1, { writtenAfter: "vote-status" }) consensusMethod!: number;
  /** The shared random value of the run before the latest. A run takes a day on the public network. */
  @item.optional("shared-rand-previous-value", SharedRandomValue, { lenient: true })
  sharedRandPrevious?: SharedRandomValue;
  /** The latest shared random value, which helps to place onion descriptors on directories. */
  @item.optional("shared-rand-current-value", SharedRandomValue, { lenient: true })
  sharedRandCurrent?: SharedRandomValue;
  /** The authorities whose votes were counted, and any legacy keys of theirs. */
  @subdocument.atLeastOne(ConsensusAuthority) authorities!: ConsensusAuthority[];
  /** In ascending order of fingerprint, until you sort them otherwise. */
  @subdocument.many(RouterStatus) relays!: RouterStatus[];
  /** Whether it has the line `directory-footer`, as it does from consensus method 9 on. */
  @item.flag("directory-footer") hasFooter = true;
  /**
   * The factors on relays' bandwidths, by position and kind of relay: `Wgg` is for a guard in the guard's position.
   * Divide each by the parameter `bwweightscale`.
   */
  @item.optional("bandwidth-weights", integerPairs) bandwidthWeights?: Map<string, number>;
  /** The authorities' signatures. Verifying needs a quorum, so some of these may still be bad or untrusted. */
  @signature.atLeastOne("directory-signature", DirectorySignature, IN_ANY_ALGORITHM) signatures!: DirectorySignature[];

  /** The relay with this fingerprint. */
  relay(fingerprint: RsaIdentity | string): RouterStatus | undefined {
    return findRelay(this.relays, fingerprint);
  }

  /** A network parameter: its default if the consensus does not set it, and within its bounds if it does. */
  parameter(name: ParameterName): number;
  /** A parameter that is not known here, with the default and bounds that you give. */
  parameter(name: string, bounds: ParameterBounds): number;
  parameter(name: string, bounds?: ParameterBounds): number {
    must(name, be.string, "name");
    must(bounds, aTriple, "bounds");
    const [fallback, min, max] = bounds ?? knownBoundsOf(name);
    const value = this.params?.get(name);
    return value === undefined ? fallback : Math.min(max, Math.max(min, value));
  }

  /**
   * Pairs each relay with the microdescriptor or server descriptor whose digest it lists. Relays without one, and
   * descriptors that are not listed, are left out.
   */
  join<T extends { readonly digest: Digest }>(descriptors: Iterable<T>): { relay: RouterStatus; descriptor: T }[] {
    const given = must(descriptors, aListOfDescriptors, "descriptors");
    const byDigest = new Map(Array.from(given, (descriptor) => [descriptor.digest.toBase64(), descriptor]));
    return this.relays.flatMap((relay) => {
      const descriptor = byDigest.get((relay.microdescDigest ?? relay.descriptorDigest)?.toBase64() ?? "");
      return descriptor ? { relay, descriptor } : [];
    });
  }

  /** @hidden */
  validate(refuse: Refuse): void {
    requireSchedule(this, refuse);
    requireSorted(this.relays, refuse);
    const voters = new Set(this.authorities.map(({ fingerprint }) => fingerprint.toHex()));
    const stranger = this.signatures.findIndex(
      ({ algorithm, fingerprint }) => isKnownAlgorithm(algorithm) && !voters.has(fingerprint.toHex()),
    );
    if (stranger >= 0) refuse("directory-signature", "the signer is not listed in any dir-source", stranger);
    const microdesc = this.flavor === "microdesc";
    const odd = this.relays.findIndex((relay) => !relay.descriptorDigest !== microdesc);
    if (odd >= 0)
      refuse(
        "r",
        `in a consensus of flavor ${this.flavor}, an r line must have ${microdesc ? "no" : "a"} descriptor digest`,
        odd,
      );
    // Before method 13, a relay could be listed although its microdescriptor was not agreed on.
    const bare =
      microdesc && this.consensusMethod >= 13 ? this.relays.findIndex((relay) => !relay.microdescDigest) : -1;
    if (bare >= 0) refuse("r", "in a microdesc consensus, each relay must have an m line", bare);
  }

  /** @hidden */
  refineSample(): void {
    sampleSchedule(this);
    for (const entry of this.signatures) entry.fingerprint = this.authorities[0]!.fingerprint;
    this.relays = sortedSample(this.relays).filter((relay) => this.flavor === "ns" || relay.microdescDigest);
    if (this.flavor === "microdesc") for (const relay of this.relays) relay.descriptorDigest = undefined;
  }

  /** @hidden */
  checkSignatures(check: Checker, options: ConsensusOptions): void {
    const at = check.time(this.validAfter);
    const ballot = ballotFor(options, this.validUntil, at);
    const checkCertificateDates = checkQuorum(check, "directory-signature", this.signatures, ballot);
    // It is published once the signatures have been exchanged, a little before it takes effect.
    const published = secondsAfter(this.validAfter, -this.votingDelay.distSeconds);
    check.period("consensus lifetime", at, published, this.validUntil);
    checkCertificateDates();
  }
}
