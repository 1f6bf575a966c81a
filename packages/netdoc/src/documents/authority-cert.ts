// An authority's key certificate (dir-spec §3.1).
import { be, type Kind, type SocketAddress } from "@onionwire/bytes";
import { Digest, RsaIdentity, type RsaPublicKey } from "@onionwire/llcrypto";
import { must } from "../error.js";
import { covered, item, object, signature } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import type { Checker } from "../schema/verification.js";
import { integerIn, objectBytes, time } from "../values/basic.js";
import { hexFingerprint, rsaKey, socketAddress } from "../values/keys.js";

/** Text, which no caller can change as it could the bytes of an identity. */
const PUBLIC_FINGERPRINTS = [
  "0232AF901C31A04EE9848595AF9BB7620D4C5B2E", // dannenberg
  "23D15D965BC35114467363C165C4F724B64B4F66", // longclaw
  "27102BC123E7AF1D4741AE047E160C91ADC76B21", // bastet
  "2F3DF9CA0E5D36F2685A2DA67184EB8DCB8CBA8C", // tor26
  "49015F787433103580E3B66A1707A00E60F2D15B", // maatuska
  "70849B868D606BAECFB6128C5E3D782029AA394F", // faravahar
  "E8A9C45EDE6D711294FADF8E7951F4DE6CA56B58", // dizum
  "ED03BB616EB2F60BEC80151114BB25CEF515B226", // gabelmoo
  "F533C81CEF0BC0267857C99B2F471ADF249FA232", // moria1
];

/** The identity fingerprints of the public network's directory authorities, as built into tor 0.4.9.11. */
export const PUBLIC_AUTHORITIES: readonly RsaIdentity[] = Object.freeze(
  PUBLIC_FINGERPRINTS.map((hex) => RsaIdentity.parse(hex)),
);

export const aListOfAuthorities: Kind = be.listOf(be.textOr(be.instanceOf(RsaIdentity)));

/** Whom to trust. */
export interface AuthorityOptions {
  /** The authorities' identity fingerprints. Default {@link PUBLIC_AUTHORITIES}. */
  authorities?: Iterable<RsaIdentity | string>;
}

/** The trusted fingerprints in hex, each once. */
export function trustedAuthorities({ authorities: given = PUBLIC_FINGERPRINTS }: AuthorityOptions): Set<string> {
  const authorities = must(given, aListOfAuthorities, "options.authorities");
  return new Set(Array.from(authorities, (id) => (typeof id === "string" ? RsaIdentity.parse(id) : id).toHex()));
}

/** An RSA signature on the SHA-1 of a document through this item's line. */
export class RsaSignature {
  @object(objectBytes("SIGNATURE")) signature!: Uint8Array;
  @covered((text) => Digest.fromBytes(text.hash("sha1", "line"))) digest!: Digest;
}

/** Certificates from before tor 0.2.1.9 have no cross-certificate. The last of them had expired by this time. */
const CROSSCERT_REQUIRED_FROM = Date.UTC(2012, 0);

/** Binds a directory authority's medium-term signing key to its identity. It does not say that the authority is trusted. */
export class AuthorityCert {
  readonly type = "authority-cert";
  @item("dir-key-certificate-version", integerIn(3, 3)) version = 3;
  @item.optional("dir-address", socketAddress) address?: SocketAddress;
  @item("fingerprint", hexFingerprint) fingerprint!: RsaIdentity;
  @item("dir-key-published", time) published!: Date;
  @item("dir-key-expires", time) expires!: Date;
  @item("dir-identity-key", rsaKey) identityKey!: RsaPublicKey;
  @item("dir-signing-key", rsaKey) signingKey!: RsaPublicKey;
  @item.optional("dir-key-crosscert", objectBytes("ID SIGNATURE", "SIGNATURE")) crossCertificate?: Uint8Array;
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
