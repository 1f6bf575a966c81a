// An authority's key certificate (dir-spec §3.1).
import type { SocketAddress } from "@onionwire/bytes";
import { Digest, type RsaIdentity, type RsaPublicKey } from "@onionwire/llcrypto";
import { covered, item, object, signature } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { Checker } from "../schema/verification.js";
import { objectBytes } from "../values/bytes.js";
import { hexFingerprint, rsaKey, socketAddress } from "../values/keys.js";
import { integerIn } from "../values/numbers.js";
import { time } from "../values/time.js";

/** An RSA signature on the SHA-1 of a document through this item's line. */
export class RsaSignature {
  /** The bytes of the `SIGNATURE` object: PKCS #1 v1.5 over the bare digest. */
  @object(objectBytes("SIGNATURE")) signature!: Uint8Array;
  /** The SHA-1 of the signed text. It is computed, and never written. */
  @covered((text) => Digest.fromBytes(text.hash("sha1", "line"))) digest!: Digest;
}

/** Certificates from before tor 0.2.1.9 have no cross-certificate. The last of them had expired by this time. */
const CROSSCERT_REQUIRED_FROM = Date.UTC(2012, 0);

/** Binds a directory authority's medium-term signing key to its identity. It does not say that the authority is trusted. */
export class AuthorityCert {
  readonly type = "authority-cert";
  /** The version of the certificate format, which is always 3. */
  @item("dir-key-certificate-version", integerIn(3, 3)) version = 3;
  /** Where the authority serves the directory over HTTP. */
  @item.optional("dir-address", socketAddress) address?: SocketAddress;
  /** The authority's identity: the SHA-1 of {@link identityKey}. It differs from its fingerprint as a relay. */
  @item("fingerprint", hexFingerprint) fingerprint!: RsaIdentity;
  /** When the certificate and its signing key were made. */
  @item("dir-key-published", time) published!: Date;
  /** The time after which the signing key is no longer valid. */
  @item("dir-key-expires", time) expires!: Date;
  /** The authority's long-term key, which signs this certificate. */
  @item("dir-identity-key", rsaKey) identityKey!: RsaPublicKey;
  /** The medium-term key, which signs votes and consensuses. */
  @item("dir-signing-key", rsaKey) signingKey!: RsaPublicKey;
  /** The signing key's signature on {@link fingerprint}. Absent before tor 0.2.1.9. */
  @item.optional("dir-key-crosscert", objectBytes("ID SIGNATURE", "SIGNATURE")) crossCertificate?: Uint8Array;
  /** The identity key's signature on the certificate. */
  @signature("dir-key-certification", RsaSignature) signature!: RsaSignature;

  /** @hidden */
  validate(refuse: Refuse): void {
    if (!this.fingerprint.equals(this.identityKey.identity))
      refuse("fingerprint", `the fingerprint is not that of dir-identity-key, ${this.identityKey.identity.toHex()}`);
  }

  /** @hidden */
  refineSample(): void {
    this.fingerprint = this.identityKey.identity;
  }

  /** @hidden */
  checkSignatures(check: Checker): void {
    checkCertification(this, check);
    check.period("certificate lifetime", check.time(this.published), this.published, this.expires);
  }
}

/** Checks both of a certificate's signatures, but not its dates. */
export function checkCertification(cert: AuthorityCert, check: Pick<Checker, "require">): void {
  const { identityKey, signingKey, crossCertificate, signature: own } = cert;
  check.require(
    "dir-key-certification",
    identityKey.verify(own.digest.bytes, own.signature),
    "the identity key's signature is wrong",
  );
  if (!crossCertificate && cert.expires.getTime() < CROSSCERT_REQUIRED_FROM) return;
  const crossed = crossCertificate !== undefined && signingKey.verify(identityKey.identity.bytes, crossCertificate);
  check.require("dir-key-crosscert", crossed, "the signing key's signature on the identity is missing or wrong");
}
