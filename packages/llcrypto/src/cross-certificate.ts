// The RSA to Ed25519 cross-certificate (cert-spec §2.3).
import {
  aReader,
  aWriter,
  be,
  type BytesLike,
  type Choices,
  decode,
  prefixed,
  type Reader,
  u8,
  Writer,
} from "@onionwire/bytes";
import { CryptoError, must, requireInstance } from "./error.js";
import { expiry, hoursOf, requireUnexpired } from "./expiry.js";
import { hash } from "./hash.js";
import { Ed25519Identity } from "./identity.js";
import { RsaPrivateKey, RsaPublicKey } from "./rsa.js";
import { sampleBytes } from "./values.js";

/** The certified key and the expiry, which are what is signed. */
const SIGNED_BYTES = 36;

const VERIFY_OPTIONS = /* @__PURE__ */ be.shape({ at: be.date, signedBy: be.instanceOf(RsaPublicKey) });
const rsaSignature = /* @__PURE__ */ prefixed(u8);
const crossDigest = (signed: Uint8Array): Uint8Array => hash("sha256", "Tor TLS RSA/Ed25519 cross-certificate", signed);

/** An RSA identity key's statement of its Ed25519 identity. Call {@link verify} before trusting it. */
export class RsaCrossCertificate {
  /** The length in bytes of all but the signature itself. */
  static readonly minLength = 37;
  /** The Ed25519 identity that the RSA key vouches for. */
  readonly certifiedKey: Ed25519Identity;
  /** The last moment at which it is valid, on the hour. */
  readonly expires: Date;
  /** The RSA signature on the SHA-256 of a fixed prefix, the key and the expiry. */
  readonly signature: Uint8Array;
  readonly #bytes: Uint8Array;

  private constructor(r: Reader) {
    const start = must(r, aReader, "r").cursor();
    this.certifiedKey = r.field("certifiedKey", Ed25519Identity);
    this.expires = r.field("expires", expiry);
    this.signature = r.field("signature", rsaSignature).slice();
    this.#bytes = r.range(start, r.cursor()).slice();
  }

  /** Reads one, without verifying it. */
  static takeFrom(r: Reader): RsaCrossCertificate {
    return new RsaCrossCertificate(r);
  }

  /** Reads exactly one certificate, without verifying it. Throws a `BytesError` if it is malformed. */
  static fromBytes(bytes: BytesLike): RsaCrossCertificate {
    return decode(RsaCrossCertificate, bytes);
  }

  /** Has `signer` certify `identity`. `expires` is rounded up to the hour. */
  static create(identity: Ed25519Identity, expires: Date, signer: RsaPrivateKey): RsaCrossCertificate {
    requireInstance(signer, RsaPrivateKey, "signer");
    const w = new Writer().write(Ed25519Identity, identity).writeU32(hoursOf(must(expires, be.date, "expires")));
    const signature = signer.sign(crossDigest(w.toBytes()));
    return RsaCrossCertificate.fromBytes(w.write(rsaSignature, signature).toBytes());
  }

  /** A well-formed certificate for tests, whose signature is arbitrary bytes. */
  static sample(choices: Choices): RsaCrossCertificate {
    const w = new Writer().writeBytes(sampleBytes(choices, SIGNED_BYTES));
    return RsaCrossCertificate.fromBytes(w.write(rsaSignature, choices.bytes(128)).toBytes());
  }

  /** Checks signature and expiry, and returns the certified identity. */
  verify(options: { at: Date; signedBy: RsaPublicKey }): Ed25519Identity {
    const { at, signedBy } = must(options, VERIFY_OPTIONS, "options");
    const digest = crossDigest(this.#bytes.subarray(0, SIGNED_BYTES));
    if (!signedBy.verify(digest, this.signature))
      throw new CryptoError("BadCertificate", `the cross-certificate is not signed by ${signedBy.identity.toString()}`);
    requireUnexpired(this.expires, at);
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
