// The consensus, in both flavours (dir-spec §3.4.1, §3.9.2).
import type { Digest, RsaIdentity } from "@onionwire/llcrypto";
import { item, signature, subdocument } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { Checker } from "../schema/verification.js";
import { integer, integerPairs, oneOf } from "../values/basic.js";
import { hexSha1 } from "../values/keys.js";
import { checkQuorum, type ConsensusOptions, DirectorySignature } from "./directory-signature.js";
import {
  DirSource,
  NetworkStatus,
  requireLifetime,
  sampleLifetime,
  secondsAfter,
  SharedRandomValue,
} from "./network-status.js";
import { findRelay, requireSorted, RouterStatus, sortedSample } from "./router-status.js";

/** An authority whose vote went into a consensus. */
export class ConsensusAuthority extends DirSource {
  /** Absent for an authority's legacy key. */
  @item.optional("vote-digest", hexSha1) voteDigest?: Digest;
}

/** The authorities' joint list of relays. */
export class Consensus extends NetworkStatus {
  @item("vote-status", oneOf("consensus")) override type = "consensus" as const;
  @item.default("consensus-method", integer, 1, { writtenAfter: "vote-status" }) consensusMethod!: number;
  @item.optional("shared-rand-previous-value", SharedRandomValue) sharedRandPrevious?: SharedRandomValue;
  @item.optional("shared-rand-current-value", SharedRandomValue) sharedRandCurrent?: SharedRandomValue;
  @subdocument.atLeastOne(ConsensusAuthority) authorities!: ConsensusAuthority[];
  /** In ascending order of fingerprint. */
  @subdocument.many(RouterStatus) relays!: RouterStatus[];
  @item.flag("directory-footer") hasFooter = true;
  /** `Wgg` and the rest, out of the parameter `bwweightscale`. */
  @item.optional("bandwidth-weights", integerPairs) bandwidthWeights?: Map<string, number>;
  @signature.atLeastOne("directory-signature", DirectorySignature) signatures!: DirectorySignature[];

  /** The relay with this fingerprint. */
  relay(fingerprint: RsaIdentity | string): RouterStatus | undefined {
    return findRelay(this.relays, fingerprint);
  }

  /** @hidden */
  validate(refuse: Refuse): void {
    requireLifetime(this, refuse);
    requireSorted(this.relays, refuse);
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
    sampleLifetime(this);
    this.relays = sortedSample(this.relays).filter((relay) => this.flavor === "ns" || relay.microdescDigest);
    if (this.flavor === "microdesc") for (const relay of this.relays) relay.descriptorDigest = undefined;
  }

  /** @hidden */
  checkSignatures(check: Checker, options: ConsensusOptions): void {
    const at = check.time(this.validAfter);
    const checkCertificateDates = checkQuorum(check, "directory-signature", this.signatures, options, at);
    // It is published once the signatures have been exchanged, a little before it takes effect.
    check.period(
      "consensus lifetime",
      at,
      secondsAfter(this.validAfter, -this.votingDelay.distSeconds),
      this.validUntil,
    );
    checkCertificateDates();
  }
}
