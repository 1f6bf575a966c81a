import { be, type BytesLike, concatBytes, isBytes } from "@onionwire/bytes";
import { misuse, must } from "./error.js";
import { platform } from "#platform";
import type { Cipher, HashAlgorithm, Hasher } from "./platform/types.js";

const anAlgorithm = /* @__PURE__ */ be.oneOf("sha1", "sha256", "sha512", "sha3-256", "sha3-512");

/** Node refuses 2 GiB in one call. */
const MAX_PIECE_BYTES = 1 << 30;

/** A platform's hasher, behind checks of its arguments and its state. */
class CheckedHasher implements Hasher {
  #running: Hasher | undefined;

  constructor(running: Hasher) {
    this.#running = running;
  }

  update(bytes: BytesLike | string): Hasher {
    const running = this.#unfinished();
    bytes = must(bytes, be.bytesOrText, "data");
    if (bytes.length <= MAX_PIECE_BYTES) running.update(bytes);
    else
      for (let at = 0; at < bytes.length; at += MAX_PIECE_BYTES)
        running.update(bytes.subarray(at, at + MAX_PIECE_BYTES));
    return this;
  }

  digest(): Uint8Array {
    const running = this.#unfinished();
    this.#running = undefined;
    return running.digest();
  }

  copy(): Hasher {
    return new CheckedHasher(this.#unfinished().copy());
  }

  #unfinished(): Hasher {
    if (!this.#running) throw misuse("this hash has ended; to go on after a digest, take the digest of a copy");
    return this.#running;
  }
}

/** Starts a hash of data that comes in pieces. */
export function createHasher(algorithm: HashAlgorithm): Hasher {
  return new CheckedHasher(platform.createHasher(must(algorithm, anAlgorithm, "algorithm")));
}

/** Hashes the parts one after another, strings as UTF-8. */
export function hash(algorithm: HashAlgorithm, ...parts: readonly (BytesLike | string)[]): Uint8Array {
  const [first] = parts;
  if (parts.length === 1 && isBytes(first) && first.length <= MAX_PIECE_BYTES)
    return platform.hash(must(algorithm, anAlgorithm, "algorithm"), first);
  const hasher = createHasher(algorithm);
  for (const part of parts) hasher.update(must(part, be.bytesOrText, "data"));
  return hasher.digest();
}

/** The first `length` bytes of the SHAKE-256 of the parts. */
export function shake256(length: number, ...parts: readonly (Uint8Array | string)[]): Uint8Array {
  return platform.shake256(concatBytes(...parts), length);
}

/** AES in counter mode, with a key of 16 or 32 bytes. */
export function aesCtr(key: Uint8Array, iv: Uint8Array = new Uint8Array(16)): Cipher {
  return platform.aesCtr(key, iv);
}

/** AES on each 16-byte block by itself, without padding. */
export function aesBlocks(key: Uint8Array, direction: "encrypt" | "decrypt"): Cipher {
  return platform.aesBlocks(key, direction);
}
