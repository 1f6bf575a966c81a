// The Ristretto255 encoding of Edwards points, with the variable names of RFC 9496 §4.3.
import {
  D,
  D_MINUS_ONE_SQUARED,
  INVSQRT_A_MINUS_D,
  ONE,
  ONE_MINUS_D_SQUARED,
  SQRT_AD_MINUS_ONE,
  SQRT_MINUS_ONE,
} from "./binary.js";
import { copy, core, FE, sameBytes, scratch, T, X, Y, Z } from "./core.js";
import { sameProduct } from "./edwards.js";
import { assignIf, isNegative, isZero, makeAbsolute, negate, negateIf, sqrtRatio } from "./field.js";

const POOL_SIZE = 24;
const pool = scratch(POOL_SIZE * FE);
const encoded = scratch(32);
let used = 0;

// Each result takes the next element of the pool, so the formulas below can be written as expressions.
function next(): number {
  used++;
  return pool + FE * (used - 1);
}
const operation =
  (name: "feMul" | "feAdd" | "feSub") =>
  (a: number, b: number, out = next()): number => {
    core.ops[name](out, a, b);
    return out;
  };
const times = operation("feMul");
const plus = operation("feAdd");
const minus = operation("feSub");

function absoluteRoot(out: number, u: number, v: number): number {
  const wasSquare = sqrtRatio(out, u, v);
  makeAbsolute(out);
  return wasSquare;
}

/** Whether the bytes are the one encoding of an element. If so, `out` is a point that stands for it. */
export function decodeRistretto(out: number, bytes: number): boolean {
  used = 0;
  const s = next();
  const invSqrt = next();
  core.ops.feFromBytes(s, bytes);
  core.ops.feToBytes(encoded, s);
  if (!sameBytes(encoded, bytes) || isNegative(s)) return false;
  const ss = times(s, s);
  const u1 = minus(ONE, ss);
  const u2 = plus(ONE, ss);
  const u2Squared = times(u2, u2);
  const v = plus(times(D, times(u1, u1)), u2Squared);
  negate(v, v);
  const wasSquare = absoluteRoot(invSqrt, ONE, times(v, u2Squared));
  const denX = times(invSqrt, u2);
  makeAbsolute(times(plus(s, s), denX, out + X));
  times(u1, times(times(invSqrt, denX), v), out + Y);
  copy(out + Z, ONE);
  times(out + X, out + Y, out + T);
  return wasSquare === 1 && !isNegative(out + T) && !isZero(out + Y);
}

/** Overwrites the point. */
export function encodeRistretto(bytes: number, p: number): number {
  used = 0;
  const x = p + X;
  const y = p + Y;
  const z = p + Z;
  const t = p + T;
  const u1 = times(plus(z, y), minus(z, y));
  const u2 = times(x, y);
  const invSqrt = next();
  absoluteRoot(invSqrt, ONE, times(u1, times(u2, u2)));
  const den1 = times(invSqrt, u1);
  const den2 = times(invSqrt, u2);
  const zInv = times(times(den1, den2), t);
  const ix = times(x, SQRT_MINUS_ONE);
  const iy = times(y, SQRT_MINUS_ONE);
  const rotate = isNegative(times(t, zInv));
  assignIf(x, iy, rotate);
  assignIf(y, ix, rotate);
  assignIf(den2, times(den1, INVSQRT_A_MINUS_D), rotate);
  negateIf(y, isNegative(times(x, zInv)));
  const s = times(den2, minus(z, y));
  makeAbsolute(s);
  core.ops.feToBytes(bytes, s);
  return bytes;
}

/** Whether two points stand for the same element. */
export function sameRistretto(p: number, q: number): boolean {
  return (sameProduct(p + X, q + Y, p + Y, q + X) | sameProduct(p + Y, q + Y, p + X, q + X)) === 1;
}

/** The Elligator map from 32 bytes. */
export function mapToRistretto(out: number, bytes: number): number {
  used = 0;
  const t = next();
  const s = next();
  const c = next();
  core.ops.feFromBytes(t, bytes);
  const r = times(SQRT_MINUS_ONE, times(t, t));
  const u = times(plus(r, ONE), ONE_MINUS_D_SQUARED);
  negate(c, ONE);
  const v = times(minus(c, times(r, D)), plus(r, D));
  const notSquare = absoluteRoot(s, u, v) ^ 1;
  const sPrime = times(s, t);
  negateIf(sPrime, isNegative(sPrime) ^ 1);
  assignIf(s, sPrime, notSquare);
  assignIf(c, r, notSquare);
  const n = minus(times(times(c, minus(r, ONE)), D_MINUS_ONE_SQUARED), v);
  const ss = times(s, s);
  const w0 = times(plus(s, s), v);
  const w1 = times(n, SQRT_AD_MINUS_ONE);
  const w2 = minus(ONE, ss);
  const w3 = plus(ONE, ss);
  times(w0, w3, out + X);
  times(w2, w1, out + Y);
  times(w1, w3, out + Z);
  times(w0, w2, out + T);
  return out;
}
