import { be, type BytesLike, concatBytes, equalBytes, type Kind, tagOf } from "@onionwire/bytes";
import { clamp } from "./curve/digits.js";
import { expandSeed, publicKeyOf, sign } from "./curve/eddsa.js";
import { sha512, type WideHash } from "./curve/sha512.js";
import { copyOf, CryptoError, requireBytes, requireInstance } from "./error.js";
import { hash } from "./hash.js";
import { Signature } from "./identity.js";
import { digestOf, domainOf, type Prehash, type SignOptions } from "./prehash.js";
import { randomBytes, type RandomSource, withRandom } from "./random.js";
import { Scalar } from "./scalar.js";
import { Secret } from "./values.js";
import { VerifyingKey, type VerifyOptions } from "./verifying-key.js";
import { X25519SecretKey } from "./x25519.js";

/** Anything that makes Ed25519 signatures: a {@link SigningKey}, an {@link ExpandedSecretKey}, or your own. */
export interface Ed25519Signer {
  /** The public key that checks its signatures. */
  readonly verifyingKey: VerifyingKey;
  /** A plain Ed25519 signature on the whole message, given at once and not as a promise. */
  sign(message: Uint8Array): Signature;
}

/** The class sets this. As a member it would let users pick the hash, and with it the nonce, which reveals the key. */
let signBytes: (hash: WideHash, key: ExpandedSecretKey, domain: Uint8Array, message: Uint8Array) => Uint8Array;

/** Signs with any wide hash. `domain` is RFC 8032's dom2, which is empty for plain Ed25519. */
export function signWith(
  wideHash: WideHash,
  key: ExpandedSecretKey,
  domain: Uint8Array,
  message: BytesLike,
): Signature {
  // A message in shared memory could change between the two passes over it, which would reveal the key.
  const bytes = requireBytes(message, "message");
  const steady = tagOf(bytes.buffer) === "ArrayBuffer" ? bytes : new Uint8Array(bytes);
  return Signature.fromBytes(signBytes(wideHash, key, domain, steady));
}

/** Anything that is an {@link Ed25519Signer}. */
export const aSigner: Kind = /* @__PURE__ */ be.having({
  verifyingKey: be.instanceOf(VerifyingKey),
  sign: be.synchronous,
});

/** What 64 bytes are instead of an expanded key, if that can be told. By chance, neither test ever holds. */
function mistakenForm(bytes: Uint8Array): string | undefined {
  const isHexDigit = (byte: number): boolean => (byte >= 0x30 && byte <= 0x39) || ((byte | 0x20) - 0x61) >>> 0 < 6;
  if (bytes.every(isHexDigit)) return "hex text; decode it with fromHex, and give a seed to SigningKey.fromSeed";
  const expanded = clamp(expandSeed(sha512, bytes.subarray(0, 32)));
  const isKeypair = equalBytes(publicKeyOf(expanded), bytes.subarray(32));
  expanded.fill(0);
  return isKeypair ? "a seed and its public key; give them to SigningKey.fromKeypairBytes" : undefined;
}

/**
 * A secret scalar and a nonce prefix, as tor stores keys and as blinding produces them. It derives its own public
 * key and takes none from the caller: two signatures on one message under different public keys reveal the scalar.
 */
export class ExpandedSecretKey extends Secret implements Ed25519Signer {
  readonly #verifyingKey: VerifyingKey;

  static {
    signBytes = (wideHash, key, domain, message) => sign(wideHash, key.secretBytes, key.#publicBytes, domain, message);
  }

  /** Out of the caller's reach, unlike `verifyingKey.bytes`. */
  readonly #publicBytes: Uint8Array;

  private constructor(bytes: Uint8Array) {
    super(bytes);
    this.#publicBytes = publicKeyOf(bytes);
    this.#verifyingKey = VerifyingKey.fromBytes(this.#publicBytes);
  }

  /**
   * 32 bytes of scalar, used as they are, then 32 of nonce prefix. Any 64 bytes would make some key, so the two things
   * that are mistaken for one are refused: a seed in hex, and a seed with its public key.
   */
  static fromBytes(bytes: BytesLike): ExpandedSecretKey {
    const own = copyOf(bytes, "an expanded secret key", 64);
    const mistake = mistakenForm(own);
    if (!mistake) return new ExpandedSecretKey(own);
    own.fill(0);
    throw new CryptoError("InvalidKey", `these 64 bytes are not an expanded secret key, but ${mistake}`);
  }

  /** Hashes and clamps a 32-byte seed (RFC 8032 §5.1.5). The seed cannot be recovered from the result. */
  static fromSeed(seed: BytesLike): ExpandedSecretKey {
    return new ExpandedSecretKey(clamp(expandSeed(sha512, requireBytes(seed, "seed", 32))));
  }

  /** The key with which tor cross-certifies an ntor key (dir-spec appendix C). The sign bit is the public key's top bit. */
  static fromX25519(key: X25519SecretKey): ExpandedSecretKey {
    const scalar = clamp(requireInstance(key, X25519SecretKey, "key").toBytes());
    const prefix = hash("sha512", scalar, "Derive high part of ed25519 key from curve25519 key\0");
    const bytes = concatBytes(scalar, prefix.subarray(0, 32));
    scalar.fill(0);
    prefix.fill(0);
    return new ExpandedSecretKey(bytes);
  }

  /** The public key that checks its signatures. */
  get verifyingKey(): VerifyingKey {
    return this.#verifyingKey;
  }

  /** The secret scalar, reduced. */
  toScalar(): Scalar {
    return Scalar.fromBytesModOrder(this.secretBytes.subarray(0, 32));
  }

  /** An Ed25519 signature, or with a context an Ed25519ctx one. The same input gives the same signature. */
  sign(message: BytesLike, options?: SignOptions): Signature {
    return signWith(sha512, this, domainOf(options, false), message);
  }

  /** Ed25519ph. */
  signPrehashed(prehash: Prehash, options?: SignOptions): Signature {
    return signWith(sha512, this, domainOf(options, true), digestOf(prehash, "sha512"));
  }
}

/** An Ed25519 key made from a 32-byte seed, which {@link toBytes} returns. */
export class SigningKey extends Secret implements Ed25519Signer {
  readonly #expanded: ExpandedSecretKey;

  private constructor(seed: Uint8Array) {
    super(seed);
    this.#expanded = ExpandedSecretKey.fromSeed(seed);
  }

  /** Copies a 32-byte seed, which RFC 8032 calls the private key. */
  static fromSeed(seed: BytesLike): SigningKey {
    return new SigningKey(copyOf(seed, "seed", 32));
  }

  /** A new key from 32 bytes of `random`, which by default is the host's generator. */
  static generate(random: RandomSource = randomBytes): SigningKey {
    return withRandom(random, 32, (seed) => SigningKey.fromSeed(seed));
  }

  /** The seed and then the public key, as Go and libsodium store them. Throws `MismatchedKeypair` if they disagree. */
  static fromKeypairBytes(keypair: BytesLike): SigningKey {
    const bytes = requireBytes(keypair, "keypair", 64);
    const key = SigningKey.fromSeed(bytes.subarray(0, 32));
    if (equalBytes(key.verifyingKey.bytes, bytes.subarray(32))) return key;
    key.wipe();
    throw new CryptoError("MismatchedKeypair", "the second half of keypair is not the public key of the first");
  }

  /** The public key that checks its signatures. */
  get verifyingKey(): VerifyingKey {
    return this.#expanded.verifyingKey;
  }

  /** The seed and then the public key: 64 bytes, which are the caller's to wipe. */
  toKeypairBytes(): Uint8Array {
    return concatBytes(this.secretBytes, this.verifyingKey.bytes);
  }

  /** A separate key, which has to be wiped separately. */
  toExpanded(): ExpandedSecretKey {
    return ExpandedSecretKey.fromSeed(this.secretBytes);
  }

  /** The unclamped scalar: the X25519 secret that matches `verifyingKey.toX25519()`. Prefer a separate key for that. */
  toScalarBytes(): Uint8Array {
    const expanded = expandSeed(sha512, this.secretBytes);
    const scalar = expanded.slice(0, 32);
    expanded.fill(0);
    return scalar;
  }

  /** The secret scalar, clamped and reduced. */
  toScalar(): Scalar {
    return this.#expanded.toScalar();
  }

  /** An Ed25519 signature, or with a context an Ed25519ctx one. The same input gives the same signature. */
  sign(message: BytesLike, options?: SignOptions): Signature {
    return this.#expanded.sign(message, options);
  }

  /** Ed25519ph. */
  signPrehashed(prehash: Prehash, options?: SignOptions): Signature {
    return this.#expanded.signPrehashed(prehash, options);
  }

  /** The same as `verifyingKey.verify`. */
  verify(message: BytesLike, signature: Signature, options?: VerifyOptions): boolean {
    return this.verifyingKey.verify(message, signature, options);
  }

  override wipe(): void {
    super.wipe();
    this.#expanded.wipe();
  }
}
