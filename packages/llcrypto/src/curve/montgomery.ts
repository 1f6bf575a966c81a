// X25519 (RFC 7748), and the map between u on the Montgomery curve and y on the Edwards curve.
import { misuse } from "../error.js";
import {
  BYTE,
  FE,
  type FieldAddress,
  partOf,
  POINT,
  type PointAddress,
  type ScalarAddress,
  yOf,
  zOf,
} from "./address.js";
import { ONE, ZERO } from "./binary.js";
import { copy, core, get, put, scratch } from "./core.js";
import { invert, isZero } from "./field.js";

const u = scratch(FE);
const numerator = scratch(FE);
const denominator = scratch(FE);
const encoded = scratch(BYTE, 32);
const state = scratch(POINT);

function encodeRatio(top: FieldAddress, bottom: FieldAddress): Uint8Array {
  invert(denominator, bottom);
  core.ops.feMul(numerator, top, denominator);
  core.ops.feToBytes(encoded, numerator);
  return get(encoded);
}

/** Multiplies by the low 255 bits of `scalar`, in constant time. */
export function ladder(scalar: ScalarAddress, point: Uint8Array): Uint8Array {
  const x2 = partOf(state, 0);
  const z2 = partOf(state, 1);
  const x3 = partOf(state, 2);
  const z3 = partOf(state, 3);
  core.ops.feFromBytes(u, put(encoded, point));
  copy(x2, ONE);
  copy(z2, ZERO);
  copy(x3, u);
  copy(z3, ONE);
  let previous = 0;
  for (let i = 254; i >= 0; i--) {
    const bit = (core.memory[scalar + (i >> 3)]! >> (i & 7)) & 1;
    core.ops.ladderStep(state, u, previous ^ bit);
    previous = bit;
  }
  core.ops.feSwapIf(x2, x3, previous);
  core.ops.feSwapIf(z2, z3, previous);
  return encodeRatio(x2, z2);
}

/** u = (1 + y) / (1 - y). The neutral point maps to 0. */
export function edwardsToMontgomery(p: PointAddress): Uint8Array {
  core.ops.feAdd(numerator, zOf(p), yOf(p));
  core.ops.feSub(denominator, zOf(p), yOf(p));
  return encodeRatio(numerator, denominator);
}

/** The Edwards encoding with y = (u - 1) / (u + 1). It fails to decode if u is on the twist; u = -1 has no image. */
export function montgomeryToEdwards(point: Uint8Array, sign: 0 | 1): Uint8Array | undefined {
  if (sign !== 0 && sign !== 1) throw misuse("sign must be 0 or 1");
  core.ops.feFromBytes(u, put(encoded, point));
  core.ops.feSub(numerator, u, ONE);
  core.ops.feAdd(denominator, u, ONE);
  if (isZero(denominator)) return undefined;
  const bytes = encodeRatio(numerator, denominator);
  bytes[31]! |= sign << 7;
  return bytes;
}
