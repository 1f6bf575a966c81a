// Ed25519ph and Ed25519ctx (RFC 8032 §5.1).
import { be, type BytesLike, concatBytes } from "@onionwire/bytes";
import { CryptoError, misuse, must, requireBytes } from "./error.js";
import { createHasher } from "./hash.js";

declare const madeByHashing: unique symbol;

/**
 * The hash of a message, for Ed25519ph. It is plain data, so `postMessage` can carry it to a worker. Only hashing
 * makes one: whoever can choose these bytes freely does not need to know a message that has them.
 */
export interface Prehash {
  /** The hash that made it. Only `hazardousEd25519Sha3` uses SHA3-512. */
  readonly algorithm: "sha512" | "sha3-512";
  /** The hash's 64 bytes. */
  readonly digest: Uint8Array;
  /** @hidden */
  readonly [madeByHashing]: true;
}

/** Brands a digest that the caller has just made by hashing. The brand exists only for the compiler. */
export function prehashOf(algorithm: Prehash["algorithm"], digest: Uint8Array): Prehash {
  return { algorithm, digest } as Prehash;
}

/** Hashes a message that comes in pieces. */
export class Prehasher {
  readonly #hasher = createHasher("sha512");

  /** Adds the next piece of the message, and returns this. */
  update(chunk: BytesLike): this {
    this.#hasher.update(requireBytes(chunk, "chunk"));
    return this;
  }

  /** The hash of the pieces so far. More may be added afterwards. */
  finish(): Prehash {
    return prehashOf("sha512", this.#hasher.copy().digest());
  }
}

/** Hashes a whole message for Ed25519ph. */
export function prehash(message: BytesLike): Prehash {
  return new Prehasher().update(message).finish();
}

/** The prehash's 64 bytes. Throws `InvalidArgument` if another hash made it. */
export function digestOf(given: Prehash, algorithm: Prehash["algorithm"]): Uint8Array {
  if (given?.algorithm !== algorithm) throw misuse(`prehash must be a Prehash made with ${algorithm}`);
  return requireBytes(given.digest, "prehash.digest", 64);
}

/** Settings for making a signature. */
export interface SignOptions {
  /** Up to 255 bytes that bind the signature to one use. With a whole message it selects Ed25519ctx, and may not be empty. */
  context?: BytesLike;
}

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

const SIGN_OPTIONS = /* @__PURE__ */ be.options({ context: be.bytes });

/** RFC 8032's dom2. */
export function domainOf(options: SignOptions | undefined, prehashed: boolean): Uint8Array {
  const given = options === undefined ? undefined : must(options, SIGN_OPTIONS, "options").context;
  if (given === undefined && !prehashed) return NOTHING;
  const context = requireBytes(given ?? NOTHING, "context");
  const min = prehashed ? 0 : 1;
  if (context.length < min || context.length > 255)
    throw new CryptoError("InvalidLength", `context must be ${min} to 255 bytes, not ${context.length}`);
  return concatBytes("SigEd25519 no Ed25519 collisions", Uint8Array.of(prehashed ? 1 : 0, context.length), context);
}
