// Ed25519ph and Ed25519ctx (RFC 8032 §5.1).
import { concatBytes } from "@onionwire/bytes";
import { CryptoError, requireBytes } from "./error.js";
import { createHasher } from "./hash.js";

declare const madeByHashing: unique symbol;

/**
 * The hash of a message, for Ed25519ph. It is plain data, so `postMessage` can carry it to a worker. Only hashing
 * makes one: whoever can choose these bytes freely does not need to know a message that has them.
 */
export interface Prehash {
  readonly algorithm: "sha512" | "sha3-512";
  readonly digest: Uint8Array;
  /** @hidden */
  readonly [madeByHashing]: true;
}

/** Hashes a message that comes in pieces. */
export class Prehasher {
  readonly #hasher = createHasher("sha512");

  update(chunk: Uint8Array): this {
    this.#hasher.update(requireBytes(chunk, "chunk"));
    return this;
  }

  finish(): Prehash {
    return { algorithm: "sha512", digest: this.#hasher.copy().digest() } as Prehash;
  }
}

/** Hashes a whole message for Ed25519ph. */
export function prehash(message: Uint8Array): Prehash {
  return new Prehasher().update(message).finish();
}

export function digestOf(given: Prehash, algorithm: Prehash["algorithm"]): Uint8Array {
  if (given?.algorithm !== algorithm)
    throw new CryptoError("InvalidArgument", `prehash must be a Prehash made with ${algorithm}`);
  return requireBytes(given.digest, "prehash.digest", 64);
}

/** Settings for making a signature. */
export interface SignOptions {
  /** Up to 255 bytes that bind the signature to one use. With a whole message it selects Ed25519ctx, and may not be empty. */
  context?: Uint8Array;
}

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** RFC 8032's dom2. */
export function domainOf(options: SignOptions | undefined, prehashed: boolean): Uint8Array {
  if (options?.context === undefined && !prehashed) return NOTHING;
  const context = requireBytes(options?.context ?? NOTHING, "context");
  const min = prehashed ? 0 : 1;
  if (context.length < min || context.length > 255)
    throw new CryptoError("InvalidLength", `context must be ${min} to 255 bytes, not ${context.length}`);
  return concatBytes("SigEd25519 no Ed25519 collisions", Uint8Array.of(prehashed ? 1 : 0, context.length), context);
}
