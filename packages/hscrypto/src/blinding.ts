// Key blinding (rend-spec-v3 appendix A.2), subcredentials (§2.1) and the MAC (§0.3).
import { be, type BytesLike, concatBytes } from "@onionwire/bytes";
import {
  EdwardsPoint,
  ExpandedSecretKey,
  hash,
  parseBytes,
  PublicBytes,
  Scalar,
  type VerifyingKey,
} from "@onionwire/llcrypto";
import { misuse, must, requireRole } from "./error.js";
import { HsBlindIdKey, HsBlindIdKeypair, HsIdKey, HsIdKeypair } from "./keys.js";
import { aPeriod, int8, type TimePeriod } from "./time-period.js";

const BASE_POINT =
  "(15112221349535400772501151409588531511454012693041857206046113283949847762202, 46316835694926478169428394003475163141307993866256225615783033603165251855960)";

/** The 32 bytes, not yet clamped, by which an identity is multiplied for a period. */
export function blindingFactor(identity: HsIdKey, period: TimePeriod): Uint8Array {
  must(period, aPeriod, "period");
  return hash(
    "sha3-256",
    concatBytes(
      "Derive temporary signing key\0",
      identity.bytes,
      BASE_POINT,
      "key-blind",
      int8(period.number),
      int8(period.lengthMinutes),
    ),
  );
}

/** Like tor, this takes the address to be public as far as timing goes. */
export function blindPoint(key: VerifyingKey, factor: Uint8Array): Uint8Array {
  return EdwardsPoint.doubleBaseMultiplyVartime(
    Scalar.fromClamped(factor),
    EdwardsPoint.fromKey(key),
    Scalar.ZERO,
  ).toBytes();
}

/** Blinds an expanded secret key, and wipes `expanded`. */
export function blindSecret(expanded: Uint8Array, factor: Uint8Array): ExpandedSecretKey {
  const scalar = Scalar.fromBytesModOrder(expanded.subarray(0, 32));
  const product = scalar.multiply(Scalar.fromClamped(factor));
  const parts = [product.toBytes(), hash("sha512", "Derive temporary signing key hash input", expanded.subarray(32))];
  const bytes = concatBytes(...parts);
  const blinded = ExpandedSecretKey.fromBytes(bytes.subarray(0, 64));
  for (const copy of [expanded, bytes, ...parts]) copy.fill(0);
  for (const value of [scalar, product]) value.wipe();
  return blinded;
}

/** The key under which a service is known to directories during a period. */
export function blindKey(identity: HsIdKey, period: TimePeriod): HsBlindIdKey {
  return HsBlindIdKey.fromBytes(blindPoint(requireRole(identity, HsIdKey).key, blindingFactor(identity, period)));
}

/** The secret of {@link blindKey}. Together with the address it reveals the identity's secret, so guard it as well. */
export function blindKeypair(identity: HsIdKeypair, period: TimePeriod): HsBlindIdKeypair {
  const factor = blindingFactor(requireRole(identity, HsIdKeypair).publicKey, period);
  const secret = blindSecret(identity.toBytes(), factor);
  const keypair = new HsBlindIdKeypair(secret);
  secret.wipe();
  return keypair;
}

/** Proves knowledge of a service's address during one period. Descriptors and introductions are encrypted with it. */
export class Subcredential extends PublicBytes {
  declare protected readonly subcredential: never;

  /** Copies 32 bytes. Throws `InvalidArgument` for any other number. */
  static fromBytes(bytes: BytesLike): Subcredential {
    const given = must(bytes, be.bytes, "bytes");
    if (given.length !== 32) throw misuse("a subcredential must be 32 bytes");
    return new Subcredential(new Uint8Array(given));
  }

  /** Reads base64, as it prints, or hex. */
  static parse(text: string): Subcredential {
    return new Subcredential(parseBytes(text, 32));
  }

  /** The subcredential for the period that `blinded` belongs to (rend-spec-v3 §2.1). */
  static derive(identity: HsIdKey, blinded: HsBlindIdKey): Subcredential {
    const credential = hash("sha3-256", "credential", requireRole(identity, HsIdKey).bytes);
    return new Subcredential(hash("sha3-256", "subcredential", credential, requireRole(blinded, HsBlindIdKey).bytes));
  }
}

/** The onion services' MAC: the SHA3-256 of the key's length, the key and the message. */
export function hsMac(key: BytesLike, ...message: readonly (BytesLike | string)[]): Uint8Array {
  const secret = must(key, be.bytes, "key");
  return hash("sha3-256", int8(secret.length), secret, ...message);
}
