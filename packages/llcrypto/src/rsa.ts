// RSA as Tor uses it: PKCS#1 v1.5 padding around a bare digest, with no DigestInfo.
import { aReader, be, type BytesLike, type Choices, compareBytes, equalBytes, type Reader } from "@onionwire/bytes";
import { platform } from "#platform";
import { encodeIntegers, subjectKeyOf } from "./der.js";
import { copyOf, CryptoError, misuse, must, requireBytes } from "./error.js";
import { hash } from "./hash.js";
import { RsaIdentity } from "./identity.js";
import {
  decodePublicNumbers,
  decodeSecretNumbers,
  fromPem,
  type RsaPublicNumbers,
  secretDerOfJwk,
  takePublicNumbers,
  toPem,
} from "./pkcs1.js";
import type { RsaOperation } from "./platform/types.js";
import { PublicBytes, sampleBytes, Secret } from "./values.js";

const MIN_BITS = 512;
/** OpenSSL's own ceiling. */
const MAX_BITS = 16_384;

const bitLength = (value: Uint8Array): number =>
  value.length === 0 ? 0 : 8 * value.length + 24 - Math.clz32(value[0]!);

/** Zero has no bytes. */
const isEven = (value: Uint8Array): boolean => (value.at(-1) ?? 0) % 2 === 0;

/** Why the numbers make no usable key, if they do not. */
function problemWith({ modulus, exponent }: RsaPublicNumbers): string | undefined {
  const bits = bitLength(modulus);
  if (bits < MIN_BITS || bits > MAX_BITS) return `a modulus of ${bits} bits, outside ${MIN_BITS} to ${MAX_BITS}`;
  if (isEven(modulus)) return "an even modulus";
  if (bitLength(exponent) < 2 || exponent.length > 6 || isEven(exponent))
    return "an exponent that is not an odd number from 3 to 2^48";
  return undefined;
}

/** The block of `length` bytes that is signed: 00 01, at least eight of FF, 00, and the payload. */
function padded(payload: Uint8Array, length: number): Uint8Array {
  if (payload.length > length - 11)
    throw new CryptoError("InvalidLength", `digest must be at most ${length - 11} bytes, not ${payload.length}`);
  const block = new Uint8Array(length).fill(0xff, 2, length - payload.length - 1);
  block[1] = 1;
  block.set(payload, length - payload.length);
  return block;
}

const VERIFY_OPTIONS = /* @__PURE__ */ be.options({ allowSuffix: be.boolean });

const RELAY_KEY_HEAD = [0x30, 0x81, 0x89, 0x02, 0x81, 0x81, 0x00];
const RELAY_KEY_TAIL = [0x02, 0x03, 0x01, 0x00, 0x01];

/** A 1024-bit key with exponent 65537 has one fixed layout, and a directory holds thousands. */
function isRelayKey(der: Uint8Array): boolean {
  if (der.length !== 140 || der[7]! < 0x80 || !(der[134]! & 1)) return false;
  return RELAY_KEY_HEAD.every((byte, i) => der[i] === byte) && RELAY_KEY_TAIL.every((byte, i) => der[135 + i] === byte);
}

/** An RSA public key. Its {@link bytes} are PKCS#1 DER, and it prints as PEM. */
export class RsaPublicKey extends PublicBytes {
  readonly #bits: number = 1024;
  readonly #exponent: number = 65_537;
  #identity: RsaIdentity | undefined;
  #verifier: { modulus: Uint8Array; operation: RsaOperation } | undefined;

  private constructor(der: Uint8Array) {
    super(der);
    if (isRelayKey(der)) return;
    const numbers = decodePublicNumbers(der);
    const problem = problemWith(numbers);
    if (problem) throw new CryptoError("InvalidKey", `an RSA key with ${problem}`);
    this.#bits = bitLength(numbers.modulus);
    this.#exponent = numbers.exponent.reduce((value, byte) => value * 256 + byte, 0);
  }

  /** Copies a PKCS#1 RSAPublicKey. Throws `InvalidEncoding` or, for an unusable one, `InvalidKey`. */
  static fromDer(der: BytesLike): RsaPublicKey {
    return new RsaPublicKey(copyOf(der, "der"));
  }

  /** Reads the first `RSA PUBLIC KEY` block in the text. It throws as {@link fromDer} does. */
  static fromPem(pem: string): RsaPublicKey {
    return new RsaPublicKey(fromPem("RSA PUBLIC KEY", pem));
  }

  /** Reads PEM, as it prints. */
  static parse(text: string): RsaPublicKey {
    return RsaPublicKey.fromPem(text);
  }

  /** The subject key of an X.509 certificate in DER. The certificate is not verified. */
  static fromX509(certificate: BytesLike): RsaPublicKey {
    return RsaPublicKey.fromDer(subjectKeyOf(requireBytes(certificate, "certificate")));
  }

  /** Reads PKCS#1 DER, which says its own length. An unusable key is the reader's error. */
  static takeFrom(r: Reader): RsaPublicKey {
    const start = must(r, aReader, "r").cursor();
    const problem = problemWith(takePublicNumbers(r));
    if (problem) throw r.invalid("a usable RSA key", problem, start);
    return new RsaPublicKey(r.range(start, r.cursor()).slice());
  }

  /** Well-formed, though nobody knows its factors. */
  static sample(choices: Choices): RsaPublicKey {
    const modulus = sampleBytes(choices, 128);
    modulus[0]! |= 0x80;
    modulus[127]! |= 1;
    return new RsaPublicKey(encodeIntegers([modulus, Uint8Array.of(1, 0, 1)]));
  }

  /** The length of the modulus, from 512 to 16,384. */
  get bits(): number {
    return this.#bits;
  }

  /** The public exponent, which for a relay's key is 65537. */
  get exponent(): number {
    return this.#exponent;
  }

  /** The key's fingerprint. */
  get identity(): RsaIdentity {
    this.#identity ??= RsaIdentity.fromBytes(hash("sha1", this.bytes));
    return this.#identity;
  }

  /** Whether `signature` is over exactly `digest`. With `allowSuffix`, as for tor's cross-certificates, more may follow it. */
  verify(digest: BytesLike, signature: BytesLike, options?: { allowSuffix?: boolean }): boolean {
    const signed = requireBytes(digest, "digest");
    const claimed = requireBytes(signature, "signature");
    const allowSuffix = must(options, VERIFY_OPTIONS, "options")?.allowSuffix;
    if (!this.#verifier) {
      const { modulus, exponent } = decodePublicNumbers(this.bytes);
      this.#verifier = { modulus, operation: platform.rsaPublic(modulus, exponent) };
    }
    const { modulus, operation } = this.#verifier;
    if (claimed.length !== modulus.length || compareBytes(claimed, modulus) >= 0) return false;
    const block = operation(claimed);
    const separator = block.indexOf(0, 2);
    if (separator < 10) return false;
    const payload = block.subarray(separator + 1);
    return (
      equalBytes(block, padded(payload, block.length)) &&
      equalBytes(allowSuffix ? payload.subarray(0, signed.length) : payload, signed)
    );
  }

  override toString(): string {
    return toPem("RSA PUBLIC KEY", this.bytes);
  }
}

/** An RSA private key, for signing documents. Its bytes are PKCS#1 DER. Outside Node, signing is not constant-time. */
export class RsaPrivateKey extends Secret {
  /** The key that checks its signatures. */
  readonly publicKey: RsaPublicKey;
  #operation: RsaOperation | undefined;

  private constructor(der: Uint8Array) {
    super(der);
    const { n, e } = decodeSecretNumbers(this.secretBytes);
    this.publicKey = RsaPublicKey.fromDer(encodeIntegers([n, e]));
  }

  /** Copies a PKCS#1 RSAPrivateKey. Throws `InvalidEncoding` or, for an unusable one, `InvalidKey`. */
  static fromDer(der: BytesLike): RsaPrivateKey {
    return new RsaPrivateKey(copyOf(der, "der"));
  }

  /** Reads the format of tor's `secret_id_key`. */
  static fromPem(pem: string): RsaPrivateKey {
    return new RsaPrivateKey(fromPem("RSA PRIVATE KEY", pem));
  }

  /** Relay keys must have 1024 bits. */
  static async generate(bits = 1024): Promise<RsaPrivateKey> {
    if (typeof bits !== "number" || !Number.isInteger(bits / 8) || bits < 1024 || bits > MAX_BITS)
      throw misuse(`bits must be a multiple of 8 from 1024 to ${MAX_BITS}`);
    const algorithm = {
      name: "RSASSA-PKCS1-v1_5",
      modulusLength: bits,
      publicExponent: Uint8Array.of(1, 0, 1),
      hash: "SHA-256",
    };
    const { privateKey } = await crypto.subtle.generateKey(algorithm, true, ["sign"]);
    return new RsaPrivateKey(secretDerOfJwk(await crypto.subtle.exportKey("jwk", privateKey)));
  }

  /** Pads a bare digest by PKCS#1 v1.5 and signs it. Throws `InvalidKey` if the result does not verify. */
  sign(digest: BytesLike): Uint8Array {
    const block = padded(requireBytes(digest, "digest"), Math.ceil(this.publicKey.bits / 8));
    const numbers = decodeSecretNumbers(this.secretBytes);
    try {
      this.#operation ??= platform.rsaPrivate(numbers);
      const signature = this.#operation(block);
      if (this.publicKey.verify(digest, signature)) return signature;
    } catch {
      // The platform refuses some damaged keys; the check above catches the rest.
    }
    throw new CryptoError("InvalidKey", "the RSA private key does not match its own public key");
  }

  /** The secret in the format of tor's `secret_id_key`, unencrypted. */
  toPem(): string {
    return toPem("RSA PRIVATE KEY", this.secretBytes);
  }

  override wipe(): void {
    super.wipe();
    this.#operation = undefined;
  }
}
