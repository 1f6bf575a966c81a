import { concatBytes, isBytes } from "@onionwire/bytes";
import { platform } from "#platform";
import { CryptoError, requireBytes } from "./error.js";
import type { Cipher, HashAlgorithm, Hasher } from "./platform/types.js";

const ALGORITHMS: readonly HashAlgorithm[] = ["sha1", "sha256", "sha512", "sha3-256", "sha3-512"];

/** Starts a hash of data that comes in pieces. */
export function createHasher(algorithm: HashAlgorithm): Hasher {
  return platform.createHasher(known(algorithm));
}

function known(algorithm: HashAlgorithm): HashAlgorithm {
  if (ALGORITHMS.includes(algorithm)) return algorithm;
  throw new CryptoError("InvalidArgument", `algorithm must be one of ${ALGORITHMS.join(", ")}`);
}

/** Hashes the parts one after another, strings as UTF-8. */
export function hash(algorithm: HashAlgorithm, ...parts: readonly (Uint8Array | string)[]): Uint8Array {
  const [first] = parts;
  if (parts.length === 1 && isBytes(first)) return platform.hash(known(algorithm), first);
  const hasher = createHasher(algorithm);
  for (const part of parts) hasher.update(typeof part === "string" ? concatBytes(part) : requireBytes(part, "data"));
  return hasher.digest();
}

export function shake256(length: number, ...parts: readonly (Uint8Array | string)[]): Uint8Array {
  return platform.shake256(concatBytes(...parts), length);
}

export function aesCtr(key: Uint8Array, iv: Uint8Array = new Uint8Array(16)): Cipher {
  return platform.aesCtr(key, iv);
}

export function aesBlocks(key: Uint8Array, direction: "encrypt" | "decrypt"): Cipher {
  return platform.aesBlocks(key, direction);
}
