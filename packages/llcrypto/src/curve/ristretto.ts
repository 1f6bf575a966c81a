// The Ristretto255 encoding of Edwards points, with the variable names of RFC 9496 §4.3.
import {
  BYTE,
  type BytesAddress,
  elementAt,
  FE,
  type FieldAddress,
  type PointAddress,
  tOf,
  xOf,
  yOf,
  zOf,
} from "./address.js";
import {
  D,
  D_MINUS_ONE_SQUARED,
  INVSQRT_A_MINUS_D,
  ONE,
  ONE_MINUS_D_SQUARED,
  SQRT_AD_MINUS_ONE,
  SQRT_MINUS_ONE,
} from "./binary.js";
import { copy, core, sameBytes, scratch } from "./core.js";
import { sameProduct } from "./edwards.js";
import { assignIf, isNegative, isZero, makeAbsolute, negate, negateIf, sqrtRatio } from "./field.js";

const POOL_SIZE = 24;
const pool = scratch(FE, POOL_SIZE);
const encoded = scratch(BYTE, 32);
let used = 0;

// Each result takes the next element of the pool, so the formulas below can be written as expressions.
function next(): FieldAddress {
  used++;
  return elementAt(pool, used - 1);
}
const operation =
  (name: "feMul" | "feAdd" | "feSub") =>
  (a: FieldAddress, b: FieldAddress, out = next()): FieldAddress => {
    core.ops[name](out, a, b);
    return out;
  };
const times = operation("feMul");
const plus = operation("feAdd");
const minus = operation("feSub");

function absoluteRoot(out: FieldAddress, u: FieldAddress, v: FieldAddress): number {
  const wasSquare = sqrtRatio(out, u, v);
  makeAbsolute(out);
  return wasSquare;
}

/** Whether the bytes are the one encoding of an element. If so, `out` is a point that stands for it. */
export function decodeRistretto(out: PointAddress, bytes: BytesAddress): boolean {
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
  makeAbsolute(times(plus(s, s), denX, xOf(out)));
  times(u1, times(times(invSqrt, denX), v), yOf(out));
  copy(zOf(out), ONE);
  times(xOf(out), yOf(out), tOf(out));
  return wasSquare === 1 && !isNegative(tOf(out)) && !isZero(yOf(out));
}

/** Overwrites the point. */
export function encodeRistretto(bytes: BytesAddress, p: PointAddress): BytesAddress {
  used = 0;
  const x = xOf(p);
  const y = yOf(p);
  const z = zOf(p);
  const t = tOf(p);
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
export function sameRistretto(p: PointAddress, q: PointAddress): boolean {
  return (sameProduct(xOf(p), yOf(q), yOf(p), xOf(q)) | sameProduct(yOf(p), yOf(q), xOf(p), xOf(q))) === 1;
}

/** The Elligator map from 32 bytes. */
export function mapToRistretto(out: PointAddress, bytes: BytesAddress): PointAddress {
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
  times(w0, w3, xOf(out));
  times(w2, w1, yOf(out));
  times(w1, w3, zOf(out));
  times(w0, w2, tOf(out));
  return out;
}
