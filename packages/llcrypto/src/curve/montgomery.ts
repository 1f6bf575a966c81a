// X25519 (RFC 7748), and the map between u on the Montgomery curve and y on the Edwards curve.
import { misuse } from "../error.js";
import { ONE, ZERO } from "./binary.js";
import { copy, core, FE, get, POINT, put, scratch, Y, Z } from "./core.js";
import { invert, isZero } from "./field.js";

const u = scratch(FE);
const numerator = scratch(FE);
const denominator = scratch(FE);
const encoded = scratch(32);
const state = scratch(POINT);
const x2 = state;
const z2 = state + FE;
const x3 = state + 2 * FE;
const z3 = state + 3 * FE;

function encodeRatio(top: number, bottom: number): Uint8Array {
  invert(denominator, bottom);
  core.ops.feMul(numerator, top, denominator);
  core.ops.feToBytes(encoded, numerator);
  return get(encoded);
}

/** Multiplies by the low 255 bits of `scalar`, in constant time. */
export function ladder(scalar: number, point: Uint8Array): Uint8Array {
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
export function edwardsToMontgomery(p: number): Uint8Array {
  core.ops.feAdd(numerator, p + Z, p + Y);
  core.ops.feSub(denominator, p + Z, p + Y);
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
