// A relay's signed description of itself (dir-spec §2.1.1).
import { type Choices, concatBytes } from "@onionwire/bytes";
import {
  type CertificateType,
  type Digest,
  Ed25519Certificate,
  type RsaPublicKey,
  SigningKey,
  VerifyingKey,
  X25519PublicKey,
} from "@onionwire/llcrypto";
import { arg, item, object, signature } from "../schema/decorators.js";
import { MAX_SIGNATURES, type Refuse } from "../schema/parser.js";
import { unknownItems } from "../schema/unknown.js";
import type { Checker } from "../schema/verification.js";
import { objectBytes } from "../values/bytes.js";
import { ExitRule } from "../values/exit-policy.js";
import { familyIdOf } from "../values/family.js";
import { ed25519Certificate, rsa1024Key, signerOf } from "../values/keys.js";
import { bit } from "../values/numbers.js";
import { DAY_SECONDS, secondsAfter } from "../values/time.js";
import { RsaSignature } from "./authority-cert.js";
import { RelayDescriptor } from "./relay-descriptor.js";
import {
  checkCertificate,
  Ed25519RouterSignature,
  identityCertificate,
  sampleRouterSignature,
} from "./router-signature.js";

/** tor has refused descriptors without an Ed25519 identity since 0.4.5, whose first stable release was before this. */
const ED25519_REQUIRED_FROM = Date.UTC(2021, 2);

/** Proof that the relay holds the secret of its ntor key. */
export class NtorCrossCertificate {
  /** The sign of x, with which the ntor key maps to the Ed25519 key that signed. */
  @arg(bit) negative!: boolean;
  /** Certifies the relay's Ed25519 identity, and is signed by the Ed25519 form of the ntor key. */
  @object(ed25519Certificate("NTOR_CC_IDENTITY", { namesSigner: false })) certificate!: Ed25519Certificate;
}

/** What a descriptor with an Ed25519 identity must have besides. */
interface Ed25519Companions {
  readonly ed25519Signature: Ed25519RouterSignature;
  readonly ntorKey: X25519PublicKey;
  readonly ntorCrossCertificate: NtorCrossCertificate;
  /** It is there only if there is a TAP key. */
  readonly tapCrossCertificate: Uint8Array;
}

/** Only for a descriptor with `identity-ed25519`, of which parsing has demanded each of these. */
const companionsOf = (descriptor: Partial<Ed25519Companions>): Ed25519Companions => descriptor as Ed25519Companions;

/** A relay's keys, addresses, exit policy and more, signed by the relay. */
export class ServerDescriptor extends RelayDescriptor {
  readonly type = "server-descriptor";
  /** Certifies the Ed25519 signing key. Absent before 2015, and for some relays until 2020. */
  @item.optional("identity-ed25519", identityCertificate, { position: 1, writtenAfter: "router" })
  identityCertificate?: Ed25519Certificate;
  /** The RSA key of the retired TAP handshake, which the format calls `onion-key`. */
  @item.optional("onion-key", rsa1024Key, { writtenAfter: "caches-extra-info" }) tapKey?: RsaPublicKey;
  /** The RSA identity key, which the format calls `signing-key`. */
  @item("signing-key", rsa1024Key, { writtenAfter: "onion-key" }) identityKey!: RsaPublicKey;
  /** The signature of {@link tapKey} on both identities, which proves that the relay holds that key. */
  @item.optional("onion-key-crosscert", objectBytes("CROSSCERT"), { writtenAfter: "signing-key" })
  tapCrossCertificate?: Uint8Array;
  /** Proves that the relay holds its ntor key. It is required with {@link identityCertificate}. */
  @item.optional("ntor-onion-key-crosscert", NtorCrossCertificate, { writtenAfter: "onion-key-crosscert" })
  ntorCrossCertificate?: NtorCrossCertificate;
  /** One for each family that it belongs to: the family's key certifies its Ed25519 identity. */
  @item.many("family-cert", ed25519Certificate("FAMILY_V_IDENTITY", { label: "FAMILY CERT" }), {
    writtenAfter: "family",
  })
  familyCertificates!: Ed25519Certificate[];
  /** The signature of the Ed25519 signing key. It is present exactly if {@link identityCertificate} is. */
  @signature.optional("router-sig-ed25519", Ed25519RouterSignature, { noExtraArguments: true })
  ed25519Signature?: Ed25519RouterSignature;
  /** The signature of {@link identityKey}, which covers the Ed25519 signature too. */
  @signature("router-signature", RsaSignature) signature!: RsaSignature;
  /** The SHA-1 of its signed part, which a consensus gives as `descriptorDigest`. */
  digest!: Digest;
  /** The ids that {@link familyCertificates} prove. */
  familyIds!: readonly string[];
  /** The key that {@link identityCertificate} certifies. Decoding it is costly, so it is kept from `validate`. */
  #signingKey: VerifyingKey | undefined;

  /** @hidden */
  validate(refuse: Refuse): void {
    const { identityKey, identityCertificate: certificate } = this;
    this.digest = this.signature.digest;
    if (this.familyCertificates.length > MAX_SIGNATURES)
      refuse("family-cert", `there are more than ${MAX_SIGNATURES} family certificates`, MAX_SIGNATURES);
    this.familyIds = this.familyCertificates.map((each) => familyIdOf(signerOf(each)));
    this.fingerprint ??= identityKey.identity;
    if (!this.fingerprint.equals(identityKey.identity))
      refuse("fingerprint", `the fingerprint is not that of signing-key, ${identityKey.identity.toHex()}`);
    if (this.orPort === 0) refuse("router", "the ORPort may not be 0");
    if (this.bandwidth.average === 0) refuse("bandwidth", "the average bandwidth may not be 0");
    const ipv6 = unknownItems(this).find(({ keyword }) => keyword === "accept6" || keyword === "reject6");
    if (ipv6) refuse(ipv6.keyword, "a policy for IPv6 belongs in ipv6-policy");
    if (this.exitPolicy.rules.some(({ address }) => address?.family === 6))
      refuse("router", "the exit policy has a rule for IPv6, which belongs in ipv6-policy");
    if (this.tapCrossCertificate && !this.tapKey)
      refuse("onion-key-crosscert", "onion-key-crosscert needs an onion-key");
    if (!this.tapKey && !this.ntorKey)
      refuse("router", "the descriptor has neither an onion-key nor an ntor-onion-key");
    if (certificate) this.#validateEd25519(certificate, refuse);
    else this.#validateRsaOnly(refuse);
  }

  /** Without an Ed25519 identity, nothing that depends on one may be there. */
  #validateRsaOnly(refuse: Refuse): void {
    const dependents = {
      "router-sig-ed25519": this.ed25519Signature,
      "master-key-ed25519": this.ed25519Identity,
      "family-cert": this.familyCertificates[0],
    };
    for (const [keyword, value] of Object.entries(dependents))
      if (value) refuse(keyword, `${keyword} needs identity-ed25519`);
  }

  /** With one, its companions must be there, and every certificate must be about that identity. */
  #validateEd25519(certificate: Ed25519Certificate, refuse: Refuse): void {
    const companions = {
      "router-sig-ed25519": this.ed25519Signature,
      "ntor-onion-key": this.ntorKey,
      "ntor-onion-key-crosscert": this.ntorCrossCertificate,
      "onion-key-crosscert": this.tapCrossCertificate ?? !this.tapKey,
    };
    for (const [keyword, value] of Object.entries(companions)) {
      if (!value) refuse("identity-ed25519", `a descriptor with identity-ed25519 must also have ${keyword}`);
    }
    this.#signingKey =
      VerifyingKey.tryFromBytes(certificate.certifiedKey.bytes) ??
      refuse("identity-ed25519", "the certified signing key is not a point on the curve");
    const identity = this.ed25519Identity ?? signerOf(certificate);
    this.ed25519Identity = identity;
    if (!identity.equals(certificate.signingKey))
      refuse("master-key-ed25519", "master-key-ed25519 is not the key that signed identity-ed25519");
    if (!identity.equals(companionsOf(this).ntorCrossCertificate.certificate.certifiedKey))
      refuse("ntor-onion-key-crosscert", "the cross-certificate is for another relay's identity");
    const foreign = this.familyCertificates.findIndex(({ certifiedKey }) => !identity.equals(certifiedKey));
    if (foreign >= 0) refuse("family-cert", "the family certificate is for another relay's identity", foreign);
  }

  /** @hidden */
  refineSample(choices: Choices): void {
    this.fingerprint = this.identityKey.identity;
    this.tapKey ??= this.identityKey;
    this.orPort ||= 1;
    this.bandwidth.average ||= 1;
    this.exitPolicy.rules = this.exitPolicy.rules.map((rule) =>
      rule.address?.family === 6 ? ExitRule.parse("reject *:*") : rule,
    );
    if (!this.identityCertificate) {
      this.ed25519Identity = undefined;
      this.ed25519Signature = undefined;
      this.ntorCrossCertificate = undefined;
      this.tapCrossCertificate = undefined;
      this.familyCertificates = [];
      return;
    }
    const certifiedKey = signerOf(this.identityCertificate);
    this.ed25519Identity = certifiedKey;
    const signer = SigningKey.fromSeed(choices.bytes(32));
    const certify = (type: CertificateType): Ed25519Certificate =>
      Ed25519Certificate.create({ type, certifiedKey, expires: this.published }, signer);
    this.ntorKey ??= X25519PublicKey.sample(choices);
    this.tapCrossCertificate ??= choices.bytes(128);
    this.ntorCrossCertificate = { negative: false, certificate: certify("NTOR_CC_IDENTITY") };
    this.familyCertificates = this.familyCertificates.map(() => certify("FAMILY_V_IDENTITY"));
    this.ed25519Signature ??= sampleRouterSignature(choices);
  }

  /** @hidden */
  checkSignatures(check: Checker): void {
    const at = check.time(this.published);
    const { identityKey, identityCertificate: certificate } = this;
    check.require(
      "router-signature",
      identityKey.verify(this.signature.digest.bytes, this.signature.signature),
      "the RSA signature is wrong",
    );
    // A day for clock skew, and the age at which tor discards a descriptor.
    check.period(
      "descriptor lifetime",
      at,
      secondsAfter(this.published, -DAY_SECONDS),
      secondsAfter(this.published, 5 * DAY_SECONDS),
    );
    if (certificate) this.#checkEd25519(check, certificate, at);
    else this.#checkRsaOnly(check);
  }

  /** A descriptor without an Ed25519 identity must be old, and have nothing that could be checked only with one. */
  #checkRsaOnly(check: Checker): void {
    if (this.published.getTime() >= ED25519_REQUIRED_FROM)
      check.require("identity-ed25519", false, "the descriptor has no Ed25519 identity, which tor requires since 2021");
    else if (this.ntorCrossCertificate ?? this.tapCrossCertificate)
      check.require("identity-ed25519", false, "the descriptor has a cross-certificate, but no Ed25519 identity");
  }

  /** The identity's certificate and signature, and then each other key's proof that it belongs to that identity. */
  #checkEd25519(check: Checker, certificate: Ed25519Certificate, at: Date): void {
    const { ed25519Signature: own, ntorKey, ntorCrossCertificate: cross, tapCrossCertificate } = companionsOf(this);
    checkCertificate(check, "identity-ed25519", certificate, at);
    check.ed25519("router-sig-ed25519", this.#signingKey, own.digest, own.signature);
    const ntorSigner = VerifyingKey.fromX25519(ntorKey, cross.negative ? 1 : 0);
    check.ed25519("ntor-onion-key-crosscert", ntorSigner, cross.certificate.signedBytes, cross.certificate.signature);
    check.period("ntor-onion-key-crosscert lifetime", at, undefined, cross.certificate.expires);
    for (const familyCertificate of this.familyCertificates)
      checkCertificate(check, "family-cert", familyCertificate, at);
    if (!this.tapKey) return;
    const identities = concatBytes(this.identityKey.identity.bytes, signerOf(certificate).bytes);
    check.require(
      "onion-key-crosscert",
      this.tapKey.verify(identities, tapCrossCertificate, { allowSuffix: true }),
      "the onion key's signature on the relay's identities is wrong",
    );
  }
}
