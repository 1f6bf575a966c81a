// Tor's own format of Ed25519 certificate (cert-spec §2.1).
import {
  aReader,
  aWriter,
  be,
  type BytesLike,
  type Choices,
  decode,
  openEnum,
  type Reader,
  sampleOf,
  u8,
  Writer,
} from "@onionwire/bytes";
import { CryptoError, misuse, must, requireInstance } from "./error.js";
import { expiry, HOUR_MS, hoursOf, requireUnexpired } from "./expiry.js";
import { Ed25519Identity, Signature } from "./identity.js";
import { aSigner, type Ed25519Signer, SigningKey } from "./signing-key.js";
import { sampleBytes } from "./values.js";
import { VerifyingKey } from "./verifying-key.js";

const CERTIFICATE_TYPES = {
  IDENTITY_V_SIGNING: 4,
  SIGNING_V_TLS_CERT: 5,
  SIGNING_V_LINK_AUTH: 6,
  HS_BLINDED_ID_V_SIGNING: 8,
  HS_IP_V_SIGNING: 9,
  NTOR_CC_IDENTITY: 10,
  HS_IP_CC_SIGNING: 11,
  FAMILY_V_IDENTITY: 12,
};

/** What a certificate is for (cert-spec A.1), or the number of a type that has no name. */
export type CertificateType =
  | "IDENTITY_V_SIGNING"
  | "SIGNING_V_TLS_CERT"
  | "SIGNING_V_LINK_AUTH"
  | "HS_BLINDED_ID_V_SIGNING"
  | "HS_IP_V_SIGNING"
  | "NTOR_CC_IDENTITY"
  | "HS_IP_CC_SIGNING"
  | "FAMILY_V_IDENTITY"
  | number;

/** What the 32 certified bytes are (cert-spec A.4). */
export type CertifiedKeyType = "ED25519" | "SHA256_OF_RSA" | "SHA256_OF_X509" | number;

/** A certificate extension that has no meaning here. */
export interface CertificateExtension {
  /** Its ExtType (cert-spec §2.1). */
  readonly type: number;
  /** Its ExtFlags. Bit 0 is clear, since an unknown extension that affects validation is refused. */
  readonly flags: number;
  /** A copy of its ExtData. */
  readonly body: Uint8Array;
}

/** What {@link Ed25519Certificate.create} certifies. */
export interface CertificateContents {
  /** What the certificate is for. */
  type: CertificateType;
  /** Rounded up to the hour. */
  expires: Date;
  /** Any key or digest of 32 bytes. */
  certifiedKey: { readonly bytes: Uint8Array };
  /** Default `"ED25519"`. */
  keyType?: CertifiedKeyType;
  /** Whether to name the signer in an extension. Default true. */
  includeSigningKey?: boolean;
}

const certificateType = /* @__PURE__ */ openEnum(u8, CERTIFICATE_TYPES);
const keyType = /* @__PURE__ */ openEnum(u8, { ED25519: 1, SHA256_OF_RSA: 2, SHA256_OF_X509: 3 });
const VERSION = 1;
/** The type of the extension that names the signer. */
const SIGNED_WITH_KEY = 4;
/** The flag of an extension that must be understood. */
const AFFECTS_VALIDATION = 1;

const aName = /* @__PURE__ */ be.textOr(be.integer(0, 255));
const aPublicKey = /* @__PURE__ */ be.having({ bytes: be.bytes });
const CONTENTS = /* @__PURE__ */ be.shape(
  { type: aName, expires: be.date, certifiedKey: aPublicKey },
  { keyType: aName, includeSigningKey: be.boolean },
);
const VERIFY_OPTIONS = /* @__PURE__ */ be.shape(
  { at: be.date },
  { type: aName, signedBy: be.instanceOf(VerifyingKey) },
);

/** Writes the number of extensions, and then the one that names the signer, if that is given. */
function writeExtensions(w: Writer, signingKey: VerifyingKey | undefined): void {
  w.writeU8(signingKey ? 1 : 0);
  if (!signingKey) return;
  const flags = 0;
  w.writeU16(32).writeU8(SIGNED_WITH_KEY).writeU8(flags).writeBytes(signingKey.bytes);
}

/** An Ed25519 certificate. Reading one checks only its form: call {@link verify} before trusting it. */
export class Ed25519Certificate {
  /** The length in bytes of one without extensions. */
  static readonly minLength = 104;
  /** What it is for (CERT_TYPE). */
  readonly type: CertificateType;
  /** The last moment at which it is valid, on the hour (EXPIRATION_DATE). */
  readonly expires: Date;
  /** What {@link certifiedKey} is (CERT_KEY_TYPE). */
  readonly keyType: CertifiedKeyType;
  /** A key, or a digest if {@link keyType} says so. */
  readonly certifiedKey: Ed25519Identity;
  /** The signer, if the certificate names it. */
  readonly signingKey: Ed25519Identity | undefined;
  /** Every extension but the one that names the signer, in their order. */
  readonly unknownExtensions: CertificateExtension[] = [];
  /** The signature on {@link signedBytes}. */
  readonly signature: Signature;
  readonly #bytes: Uint8Array;

  private constructor(r: Reader) {
    const start = must(r, aReader, "r").cursor();
    const version = r.field("version", u8);
    if (version !== VERSION) throw r.invalid("certificate version 1", version, start);
    this.type = r.field("type", certificateType);
    this.expires = r.field("expires", expiry);
    this.keyType = r.field("keyType", keyType);
    this.certifiedKey = r.field("certifiedKey", Ed25519Identity);
    for (let left = r.field("extensionCount", u8); left > 0; left--) {
      const at = r.cursor();
      const length = r.takeU16();
      const type = r.takeU8();
      const flags = r.takeU8();
      if (type === SIGNED_WITH_KEY) {
        if (length !== 32 || this.signingKey)
          throw r.invalid("one signing-key extension of 32 bytes", this.signingKey ? "a second" : length, at);
        this.signingKey = r.field("signingKey", Ed25519Identity);
      } else if (flags & AFFECTS_VALIDATION) {
        throw r.invalid("no unknown extension that affects validation", `type ${type}`, at);
      } else {
        this.unknownExtensions.push({ type, flags, body: r.take(length).slice() });
      }
    }
    this.signature = r.field("signature", Signature);
    this.#bytes = r.range(start, r.cursor()).slice();
  }

  /** Reads one of version 1. An unknown extension that affects validation is the reader's error. */
  static takeFrom(r: Reader): Ed25519Certificate {
    return new Ed25519Certificate(r);
  }

  /** Reads exactly one certificate, without verifying it. Throws a `BytesError` if it is malformed. */
  static fromBytes(bytes: BytesLike): Ed25519Certificate {
    return decode(Ed25519Certificate, bytes);
  }

  /** Makes a certificate, and has `signer` sign it. */
  static create(contents: CertificateContents, signer: Ed25519Signer): Ed25519Certificate {
    contents = must(contents, CONTENTS, "contents");
    must(signer, aSigner, "signer");
    const w = new Writer().writeU8(VERSION);
    w.field("type", certificateType, contents.type).writeU32(hoursOf(contents.expires));
    w.write(keyType, contents.keyType ?? "ED25519");
    w.write(Ed25519Identity, Ed25519Identity.fromBytes(contents.certifiedKey.bytes));
    writeExtensions(w, contents.includeSigningKey === false ? undefined : signer.verifyingKey);
    const signature = signer.sign(w.toBytes());
    return Ed25519Certificate.fromBytes(w.write(Signature, signature).toBytes());
  }

  /** A correctly signed certificate for tests, of `type` if that is given. */
  static sample(choices: Choices, type?: CertificateType): Ed25519Certificate {
    must(choices, be.choices, "choices");
    const contents = {
      type: type ?? sampleOf(certificateType, choices),
      expires: new Date(choices.integer(0, 1e6) * HOUR_MS),
      certifiedKey: VerifyingKey.sample(choices),
    };
    return Ed25519Certificate.create(contents, SigningKey.fromSeed(sampleBytes(choices, 32)));
  }

  /** A copy of what the signature covers. */
  get signedBytes(): Uint8Array {
    return this.#bytes.slice(0, -64);
  }

  /** Checks the signature alone, and that the certificate names no other signer. */
  isSignedBy(key: VerifyingKey): boolean {
    requireInstance(key, VerifyingKey, "key");
    return (this.signingKey?.equals(key.toIdentity()) ?? true) && key.verify(this.signedBytes, this.signature);
  }

  /**
   * Checks type, signer, signature and expiry, and returns the certified key. Without `signedBy` the signer that the
   * certificate names is used, and it is for the caller to decide whether to trust {@link signingKey}.
   */
  verify(options: { at: Date; type?: CertificateType; signedBy?: VerifyingKey }): Ed25519Identity {
    const settings = must(options, VERIFY_OPTIONS, "options");
    // A look-up that found nothing must not turn into trust in whichever signer the certificate names.
    if (options.signedBy === null) throw misuse("options.signedBy must be of type VerifyingKey, not null");
    if (settings.type !== undefined && settings.type !== this.type)
      throw new CryptoError("BadCertificate", `expected a certificate of type ${settings.type}, found ${this.type}`);
    const key = settings.signedBy ?? (this.signingKey && VerifyingKey.tryFromBytes(this.signingKey.bytes));
    if (!key) throw new CryptoError("BadCertificate", "the certificate names no valid signer, and none was given");
    if (!this.isSignedBy(key))
      throw new CryptoError("BadCertificate", `the certificate is not signed by ${key.toString()}`);
    requireUnexpired(this.expires, settings.at);
    return this.certifiedKey;
  }

  /** A copy of the bytes that it was read from, signature included. */
  toBytes(): Uint8Array {
    return this.#bytes.slice();
  }

  /** Writes the bytes of {@link toBytes}. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w").writeBytes(this.#bytes);
  }
}
