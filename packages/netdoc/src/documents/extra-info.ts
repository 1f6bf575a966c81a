// A relay's signed statistics (dir-spec §2.1.2).
import { be, type Choices } from "@onionwire/bytes";
import { Digest, type Ed25519Certificate, hash, RsaPublicKey, VerifyingKey } from "@onionwire/llcrypto";
import { must } from "../error.js";
import { computed, item, signature } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { Checker } from "../schema/verification.js";
import { RsaSignature } from "./authority-cert.js";
import { RelayStatistics } from "./relay-statistics.js";
import {
  checkCertificate,
  Ed25519RouterSignature,
  identityCertificate,
  sampleRouterSignature,
} from "./router-signature.js";
import type { ServerDescriptor } from "./server-descriptor.js";

/** What checking an extra-info needs. */
export interface ExtraInfoOptions {
  /**
   * The verified descriptor that names it, which has the key. Without one, the checks that need it are reported as
   * unchecked, and `verify` throws `Unverifiable`.
   */
  descriptor?:
    | Pick<ServerDescriptor, "nickname" | "identityKey" | "ed25519Identity" | "extraInfoDigest" | "extraInfoSha256">
    | undefined;
}

const aDescriptor = be.optional(be.having({ nickname: be.string, identityKey: be.instanceOf(RsaPublicKey) }));

/** The statistics that a relay publishes beside its server descriptor. */
export class ExtraInfo extends RelayStatistics {
  readonly type = "extra-info";
  /** Certifies the Ed25519 signing key, as in the relay's server descriptor. */
  @item.optional("identity-ed25519", identityCertificate, { position: 1 }) identityCertificate?: Ed25519Certificate;
  /** The signature of that signing key. It is present exactly if {@link identityCertificate} is. */
  @signature.optional("router-sig-ed25519", Ed25519RouterSignature, { noExtraArguments: true })
  ed25519Signature?: Ed25519RouterSignature;
  /** The signature of the RSA identity key, which only the server descriptor has. */
  @signature("router-signature", RsaSignature) signature!: RsaSignature;
  /** The SHA-1 of its signed part, which a descriptor gives as `extraInfoDigest`. */
  digest!: Digest;
  /** The SHA-256 of all of it, which a descriptor gives as `extraInfoSha256`. */
  @computed((bytes) => Digest.fromBytes(hash("sha256", bytes))) sha256!: Digest;

  /** @hidden */
  validate(refuse: Refuse): void {
    this.digest = this.signature.digest;
    if (!this.identityCertificate !== !this.ed25519Signature)
      refuse("extra-info", "identity-ed25519 and router-sig-ed25519 must come together");
  }

  /** @hidden */
  refineSample(choices: Choices): void {
    this.ed25519Signature = this.identityCertificate && sampleRouterSignature(choices);
  }

  /** @hidden */
  checkSignatures(check: Checker, { descriptor }: ExtraInfoOptions): void {
    must(descriptor, aDescriptor, "options.descriptor");
    const { identityCertificate: certificate, ed25519Signature: own } = this;
    if (certificate && own) {
      checkCertificate(check, "identity-ed25519", certificate, check.time(this.published));
      const signingKey = VerifyingKey.tryFromBytes(certificate.certifiedKey.bytes);
      check.ed25519("router-sig-ed25519", signingKey, own.digest, own.signature);
    }
    if (!descriptor)
      return check.require(
        "router-signature",
        false,
        "the relay's server descriptor is needed to check this",
        "Unverifiable",
      );
    const { identityKey, ed25519Identity, extraInfoSha256 } = descriptor;
    const sameEd25519 = ed25519Identity ? ed25519Identity.equals(certificate?.signingKey) : !certificate;
    check.require(
      "identity",
      identityKey.identity.equals(this.fingerprint) && descriptor.nickname === this.nickname && sameEd25519,
      "the descriptor is another relay's",
      "Inconsistent",
    );
    check.require(
      "router-signature",
      identityKey.verify(this.signature.digest.bytes, this.signature.signature),
      "the RSA signature is wrong",
    );
    check.require(
      "extra-info-digest",
      this.digest.equals(descriptor.extraInfoDigest) && (extraInfoSha256?.equals(this.sha256) ?? true),
      "the descriptor names another extra-info",
      "DigestMismatch",
    );
  }
}
