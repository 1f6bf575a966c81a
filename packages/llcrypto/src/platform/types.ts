/** The hash functions that Tor uses. */
export type HashAlgorithm = "sha1" | "sha256" | "sha512" | "sha3-256" | "sha3-512";

/** A hash in progress. */
export interface Hasher {
  /** Adds bytes, and returns this hasher. */
  update(data: Uint8Array): Hasher;
  /** Ends the hash. To go on afterwards, take the digest of a {@link copy}. */
  digest(): Uint8Array;
  /** A separate hasher in the same state. */
  copy(): Hasher;
}

/** An AES keystream, or AES on whole blocks. Each call returns new bytes. */
export interface Cipher {
  update(data: Uint8Array): Uint8Array;
}

/** An RSA private key's numbers, big-endian, under their names in PKCS#1. */
export type RsaSecretNumbers = Record<"n" | "e" | "d" | "p" | "q" | "dp" | "dq" | "qi", Uint8Array>;

/** RSA without padding, on a block as long as the modulus and smaller than it. */
export type RsaOperation = (block: Uint8Array) => Uint8Array;

/** What differs between Node and other hosts, selected by the conditional import `#platform`. */
export interface Platform {
  hash(algorithm: HashAlgorithm, data: Uint8Array): Uint8Array;
  createHasher(algorithm: HashAlgorithm): Hasher;
  shake256(data: Uint8Array, length: number): Uint8Array;
  aesCtr(key: Uint8Array, iv: Uint8Array): Cipher;
  aesBlocks(key: Uint8Array, direction: "encrypt" | "decrypt"): Cipher;
  rsaPublic(modulus: Uint8Array, exponent: Uint8Array): RsaOperation;
  rsaPrivate(numbers: RsaSecretNumbers): RsaOperation;
  /** For the WebAssembly binary, which is decoded before anything has been optimized. */
  fromBase64(text: string): Uint8Array;
  /** Resolves after timers and I/O have had a turn. */
  yieldToEventLoop(): Promise<void>;
}
