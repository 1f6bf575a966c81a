import type { BytesLike } from "@onionwire/bytes";
import { put } from "./curve/core.js";
import { clamp } from "./curve/digits.js";
import type { WideHash } from "./curve/sha512.js";
import { requireBytes, requireInstance } from "./error.js";
import { hash } from "./hash.js";
import type { Signature } from "./identity.js";
import { digestOf, domainOf, type Prehash, prehashOf, type SignOptions } from "./prehash.js";
import { ExpandedSecretKey, signWith } from "./signing-key.js";
import { VerifyingKey, type VerifyOptions, verifyWith } from "./verifying-key.js";

/** The operations of {@link hazardousEd25519Sha3}. */
export interface HazardousEd25519Sha3 {
  /** Expands a 32-byte seed with SHA3-512. */
  keyFromSeed(seed: BytesLike): ExpandedSecretKey;
  /** The SHA3-512 of a message, for {@link signPrehashed} and {@link verifyPrehashed}. */
  prehash(message: BytesLike): Prehash;
  /** Signs a whole message, as `key.sign` does with SHA-512. */
  sign(key: ExpandedSecretKey, message: BytesLike, options?: SignOptions): Signature;
  /** Signs what {@link prehash} gave. A SHA-512 prehash is `InvalidArgument`. */
  signPrehashed(key: ExpandedSecretKey, prehash: Prehash, options?: SignOptions): Signature;
  /** Whether `signature` is one that {@link sign} could have made. */
  verify(key: VerifyingKey, message: BytesLike, signature: Signature, options?: VerifyOptions): boolean;
  /** Whether `signature` is one that {@link signPrehashed} could have made. */
  verifyPrehashed(key: VerifyingKey, prehash: Prehash, signature: Signature, options?: VerifyOptions): boolean;
}

const sha3: WideHash = (out, parts) => {
  const digest = hash("sha3-512", ...parts);
  put(out, digest);
  digest.fill(0);
};

const secret = (key: ExpandedSecretKey): ExpandedSecretKey => requireInstance(key, ExpandedSecretKey, "key");
const known = (key: VerifyingKey): VerifyingKey => requireInstance(key, VerifyingKey, "key");

/**
 * Ed25519 with SHA3-512 in place of SHA-512, for the few systems that chose it. Hazardous: it is no standard, nothing
 * else accepts its signatures, and no key that is used here should be used elsewhere.
 */
export const hazardousEd25519Sha3: HazardousEd25519Sha3 = {
  keyFromSeed(seed) {
    const expanded = clamp(hash("sha3-512", requireBytes(seed, "seed", 32)));
    const key = ExpandedSecretKey.fromBytes(expanded);
    expanded.fill(0);
    return key;
  },
  prehash: (message) => prehashOf("sha3-512", hash("sha3-512", requireBytes(message, "message"))),
  sign: (key, message, options) => signWith(sha3, secret(key), domainOf(options, false), message),
  signPrehashed: (key, prehash, options) =>
    signWith(sha3, secret(key), domainOf(options, true), digestOf(prehash, "sha3-512")),
  verify: (key, message, signature, options) =>
    verifyWith(sha3, known(key), domainOf(options, false), message, signature, options),
  verifyPrehashed: (key, prehash, signature, options) =>
    verifyWith(sha3, known(key), domainOf(options, true), digestOf(prehash, "sha3-512"), signature, options),
};
