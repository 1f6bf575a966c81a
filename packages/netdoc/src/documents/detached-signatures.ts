// The signatures that authorities exchange before publishing a consensus (dir-spec §3.10).
import type { Digest, RsaIdentity } from "@onionwire/llcrypto";
import type { ItemOptions } from "../schema/declarations.js";
import { arg, item, object } from "../schema/decorators.js";
import { MAX_SIGNATURES, type Refuse } from "../schema/parser.js";
import type { Checker } from "../schema/verification.js";
import { hexBytes, objectBytes } from "../values/bytes.js";
import { hexFingerprint, hexSha1 } from "../values/keys.js";
import { word } from "../values/text.js";
import { time } from "../values/time.js";
import { AuthoritySignature, IN_ANY_ALGORITHM, isKnownAlgorithm } from "./directory-signature.js";
import { requireLifetime, sampleLifetime } from "./network-status.js";
import { ballotFor, checkQuorum, type ConsensusOptions } from "./quorum.js";

/** Each is checked against every signature, so their number is bounded. */
const MAX_ADDITIONAL_DIGESTS = 16;

/** The digest of another flavor of the consensus. */
export class AdditionalDigest {
  /** The flavor of the consensus, such as `microdesc`. */
  @arg(word) flavor!: string;
  /** The name of the hash, such as `sha256`. */
  @arg(word) algorithm!: string;
  /** The hash of that consensus's signed part. */
  @arg(hexBytes()) digest!: Uint8Array;
}

/** A signature on an {@link AdditionalDigest}. */
export class AdditionalSignature {
  /** The flavor of the consensus that is signed, such as `microdesc`. */
  @arg(word) flavor!: string;
  /** The name of the hash. With {@link flavor}, it selects the digest that is signed. */
  @arg(word) algorithm!: string;
  /** The identity of the authority that signed. */
  @arg(hexFingerprint) fingerprint!: RsaIdentity;
  /** The fingerprint of the signing key, which selects among the authority's certificates. */
  @arg(hexFingerprint) signingKeyDigest!: RsaIdentity;
  /** The bytes of the RSA signature. */
  @object(objectBytes("SIGNATURE")) signature!: Uint8Array;
}

/** For an item whose second argument is an algorithm, which may be one yet to come. */
const AFTER_FLAVOR: ItemOptions = {
  isFuture: ([, algorithm]) => algorithm !== undefined && !isKnownAlgorithm(algorithm),
};

/** Signatures without their consensus. Verifying needs a quorum on every digest. Only the digests are signed, not the times. */
export class DetachedSignatures {
  readonly type = "detached-signatures";
  /** The SHA-1 of the signed part of the consensus of flavor `ns`. */
  @item("consensus-digest", hexSha1) consensusDigest!: Digest;
  /** When the consensus takes effect. */
  @item("valid-after", time) validAfter!: Date;
  /** When the next consensus is due. */
  @item("fresh-until", time) freshUntil!: Date;
  /** When the consensus expires. */
  @item("valid-until", time) validUntil!: Date;
  /** The digests of the other flavors. */
  @item.many("additional-digest", AdditionalDigest, AFTER_FLAVOR) additionalDigests!: AdditionalDigest[];
  /** The signatures on {@link additionalDigests}. */
  @item.many("additional-signature", AdditionalSignature, AFTER_FLAVOR) additionalSignatures!: AdditionalSignature[];
  /** The signatures on {@link consensusDigest}. */
  @item.many("directory-signature", AuthoritySignature, IN_ANY_ALGORITHM) signatures!: AuthoritySignature[];

  /** @hidden */
  validate(refuse: Refuse): void {
    requireLifetime(this, refuse);
    if (this.additionalDigests.length > MAX_ADDITIONAL_DIGESTS)
      refuse(
        "additional-digest",
        `there are more than ${MAX_ADDITIONAL_DIGESTS} additional digests`,
        MAX_ADDITIONAL_DIGESTS,
      );
    if (this.signatures.length + this.additionalSignatures.length > MAX_SIGNATURES)
      refuse("consensus-digest", `there are more than ${MAX_SIGNATURES} signatures`);
  }

  /** @hidden */
  refineSample(): void {
    sampleLifetime(this);
  }

  /** @hidden */
  checkSignatures(check: Checker, given: ConsensusOptions): void {
    const at = check.time(this.validAfter);
    const ballot = ballotFor(given, this.validUntil, at);
    const plain = this.signatures.map((entry) => ({
      ...entry,
      digest: entry.algorithm === "sha1" ? this.consensusDigest.bytes : undefined,
    }));
    const dateChecks = [checkQuorum(check, "directory-signature", plain, ballot)];
    for (const { flavor, algorithm, digest } of this.additionalDigests) {
      if (!isKnownAlgorithm(algorithm)) {
        check.note({ name: "additional-digest", status: "unchecked", detail: "unknown digest algorithm" });
        continue;
      }
      const signatures = this.additionalSignatures.filter(
        (entry) => entry.flavor === flavor && entry.algorithm === algorithm,
      );
      const withDigest = signatures.map((entry) => ({ ...entry, digest }));
      dateChecks.push(checkQuorum(check, "additional-signature", withDigest, ballot));
    }
    check.period("consensus lifetime", at, undefined, this.validUntil);
    for (const checkDates of dateChecks) checkDates();
  }
}
