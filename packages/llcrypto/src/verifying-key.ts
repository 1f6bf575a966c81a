import { be, type BytesLike, type Choices, type Reader } from "@onionwire/bytes";
import { POINT } from "./curve/address.js";
import { hasCore, loadCore, loadPoint, put, scratch, secretly, type StoredPoint } from "./curve/core.js";
import { decodePoint, type VerificationRule, verify } from "./curve/eddsa.js";
import { hasSmallOrder } from "./curve/edwards.js";
import { edwardsToMontgomery, montgomeryToEdwards } from "./curve/montgomery.js";
import { sha512, type WideHash } from "./curve/sha512.js";
import { isPoint } from "./curve/without-core.js";
import { copyOf, CryptoError, misuse, must, requireBytes, requireInstance } from "./error.js";
import { createHasher } from "./hash.js";
import { Ed25519Identity, Signature } from "./identity.js";
import { digestOf, domainOf, type Prehash, type SignOptions } from "./prehash.js";
import { parseBytes } from "./text.js";
import { PublicBytes, sampleChecked, takeChecked } from "./values.js";
import { X25519PublicKey } from "./x25519.js";

/** Settings for checking a signature. */
export interface VerifyOptions extends SignOptions {
  /** Default `"cofactorless"`, which is Tor's rule. */
  rule?: VerificationRule;
}

/** Checks a signature on a message that comes in pieces. Trust no piece before {@link finish} returns true. */
export interface StreamVerifier {
  /** Adds the next piece of the message, and returns this verifier. */
  update(chunk: BytesLike): StreamVerifier;
  /** Whether the signature is good for the pieces so far. */
  finish(): boolean;
}

function ruleOf(options: VerifyOptions | undefined): VerificationRule {
  const rule = must(options, be.optional(be.record), "options")?.rule ?? "cofactorless";
  if (rule === "cofactorless" || rule === "strict" || rule === "zip215") return rule;
  throw misuse('rule must be "cofactorless", "strict" or "zip215"');
}

const point = scratch(POINT);
/** The class sets this. As a member it would let users change the limbs that signatures are checked against. */
let readPoint: (key: VerifyingKey) => StoredPoint;

/** The limbs that a key was decoded to. Throws `NoWebAssembly` if the core cannot be loaded. */
export function pointOfKey(key: VerifyingKey): StoredPoint {
  return readPoint(key);
}

/** An Ed25519 public key that is known to be a point on the curve. It prints as unpadded base64. */
export class VerifyingKey extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  /** Absent only where there is no WebAssembly. */
  readonly #decoded: StoredPoint | undefined;

  static {
    readPoint = (key) => key.#point;
  }

  private constructor(bytes: Uint8Array, decoded: StoredPoint | undefined) {
    super(bytes);
    this.#decoded = decoded;
  }

  get #point(): StoredPoint {
    // If the key was made without the core, this throws the reason.
    loadCore();
    return this.#decoded!;
  }

  /** Returns nothing if the bytes are not a point. Non-canonical encodings are accepted, and kept as given. */
  static tryFromBytes(bytes: BytesLike): VerifyingKey | undefined {
    const own = copyOf(bytes, "key", 32);
    if (!hasCore()) return isPoint(own) ? new VerifyingKey(own, undefined) : undefined;
    const decoded = decodePoint(own);
    return decoded && new VerifyingKey(own, decoded);
  }

  /** Throws `InvalidPoint` if the bytes are not a point. */
  static fromBytes(bytes: BytesLike): VerifyingKey {
    const key = VerifyingKey.tryFromBytes(bytes);
    if (!key) throw new CryptoError("InvalidPoint", "key is not the encoding of a point on the Ed25519 curve");
    return key;
  }

  /** Reads base64, as it prints, or hex. */
  static parse(text: string): VerifyingKey {
    return VerifyingKey.fromBytes(parseBytes(text, 32));
  }

  /** Throws `InvalidPoint` if the identity is not a point. */
  static fromIdentity(identity: Ed25519Identity): VerifyingKey {
    return VerifyingKey.fromBytes(requireInstance(identity, Ed25519Identity, "identity").bytes);
  }

  /** The key that an X25519 key maps to, given the sign of x, or nothing for a key on the twist. */
  static fromX25519(key: X25519PublicKey, sign: 0 | 1): VerifyingKey | undefined {
    const u = requireInstance(key, X25519PublicKey, "key").bytes;
    const bytes = secretly(() => montgomeryToEdwards(u, sign));
    return bytes && VerifyingKey.tryFromBytes(bytes);
  }

  /** Reads 32 bytes. If they are not a point, that is the reader's error. */
  static takeFrom(r: Reader): VerifyingKey {
    return takeChecked(r, 32, "a point on the Ed25519 curve", (bytes) => VerifyingKey.tryFromBytes(bytes));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): VerifyingKey {
    return sampleChecked(choices, 32, (bytes) => VerifyingKey.tryFromBytes(bytes));
  }

  /** The same bytes, as the name of a relay. */
  toIdentity(): Ed25519Identity {
    return Ed25519Identity.fromBytes(this.bytes);
  }

  /** The same point on the Montgomery curve, which loses the sign of x. */
  toX25519(): X25519PublicKey {
    return X25519PublicKey.fromBytes(edwardsToMontgomery(loadPoint(point, this.#point)));
  }

  /** Whether the key has small order, so that anyone can make signatures for it. Only the strict rule refuses these. */
  isWeak(): boolean {
    return hasSmallOrder(loadPoint(point, this.#point));
  }

  /** Whether `signature` is this key's on `message`, under `options.rule`. A wrong one is `false`, not an error. */
  verify(message: BytesLike, signature: Signature, options?: VerifyOptions): boolean {
    return verifyWith(sha512, this, domainOf(options, false), message, signature, options);
  }

  /** Ed25519ph. */
  verifyPrehashed(prehash: Prehash, signature: Signature, options?: VerifyOptions): boolean {
    return verifyWith(sha512, this, domainOf(options, true), digestOf(prehash, "sha512"), signature, options);
  }

  /** The same check as {@link verify}, without holding the message in memory. */
  verifyStream(signature: Signature, options?: VerifyOptions): StreamVerifier {
    const bytes = requireInstance(signature, Signature, "signature").toBytes();
    const r = bytes.subarray(0, 32);
    const rule = ruleOf(options);
    const hasher = createHasher("sha512").update(domainOf(options, false)).update(r).update(this.bytes);
    const verifier: StreamVerifier = {
      update(chunk) {
        hasher.update(requireBytes(chunk, "chunk"));
        return verifier;
      },
      finish: () => verify(this.#point, bytes, rule, (out) => put(out, hasher.copy().digest())),
    };
    return verifier;
  }
}

/** Verifies with any wide hash. `domain` is RFC 8032's dom2, which is empty for plain Ed25519. */
export function verifyWith(
  hash: WideHash,
  key: VerifyingKey,
  domain: Uint8Array,
  message: BytesLike,
  signature: Signature,
  options?: VerifyOptions,
): boolean {
  const parts = [
    domain,
    requireInstance(signature, Signature, "signature").r,
    key.bytes,
    requireBytes(message, "message"),
  ];
  return verify(pointOfKey(key), signature.bytes, ruleOf(options), (out) => hash(out, parts));
}
