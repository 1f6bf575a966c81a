// Encoding, decoding and comparing extended points.
import { D, HALF, ONE } from "./binary.js";
import { copy, core, FE, POINT, scratch, T, X, Y, Z } from "./core.js";
import { invert, isEqual, isNegative, isZero, negate, negateIf, sqrtRatio } from "./field.js";

const u = scratch(FE);
const v = scratch(FE);
const w = scratch(FE);
const spare = scratch(POINT);

/** Like Go and dalek, this accepts a y of p or more, and a zero x with the sign bit set. The result has Z = 1. */
export function decompress(out: number, bytes: number): boolean {
  core.ops.feFromBytes(out + Y, bytes);
  core.ops.feSquare(u, out + Y);
  core.ops.feMul(v, u, D);
  core.ops.feSub(u, u, ONE);
  core.ops.feAdd(v, v, ONE);
  // x^2 = (y^2 - 1) / (d y^2 + 1)
  if (!sqrtRatio(out + X, u, v)) return false;
  negateIf(out + X, isNegative(out + X) ^ (core.memory[bytes + 31]! >> 7));
  copy(out + Z, ONE);
  core.ops.feMul(out + T, out + X, out + Y);
  return true;
}

/** Writes the canonical encoding, and returns `bytes`. */
export function compress(bytes: number, p: number): number {
  invert(w, p + Z);
  core.ops.feMul(u, p + X, w);
  core.ops.feMul(v, p + Y, w);
  core.ops.feToBytes(bytes, v);
  core.memory[bytes + 31]! |= isNegative(u) << 7;
  return bytes;
}

export function add(out: number, p: number, q: number): void {
  core.ops.toCached(spare, q);
  core.ops.addCached(out, p, spare, 1);
}

export function subtract(out: number, p: number, q: number): void {
  core.ops.toCached(spare, q);
  core.ops.subtractCached(out, p, spare, 1);
}

export function negatePoint(p: number): void {
  negate(p + X, p + X);
  negate(p + T, p + T);
}

/** Exchanges two points if `condition` is 1, without a branch. */
export function swapPointsIf(p: number, q: number, condition: number): void {
  for (let offset = 0; offset < POINT; offset += FE) core.ops.feSwapIf(p + offset, q + offset, condition);
}

/** Whether ab = cd. */
export function sameProduct(a: number, b: number, c: number, d: number): number {
  core.ops.feMul(u, a, b);
  core.ops.feMul(v, c, d);
  return isEqual(u, v);
}

export function samePoint(p: number, q: number): boolean {
  return (sameProduct(p + X, q + Z, q + X, p + Z) & sameProduct(p + Y, q + Z, q + Y, p + Z)) === 1;
}

export function isNeutral(p: number): boolean {
  return (isZero(p + X) & isEqual(p + Y, p + Z)) === 1;
}

/** Whether eight times the point is neutral. */
export function hasSmallOrder(p: number): boolean {
  core.ops.double(spare, p, 3);
  return isNeutral(spare);
}

/** Rewrites an extended point in the affine form, given the address of 1/(2Z). */
export function toAffine(p: number, halfInverseZ: number = HALF): void {
  core.ops.feMul(u, p + X, halfInverseZ);
  core.ops.feMul(v, p + Y, halfInverseZ);
  core.ops.feMul(w, p + T, halfInverseZ);
  core.ops.feAdd(p, v, u);
  core.ops.feSub(p + FE, v, u);
  core.ops.feAdd(w, w, w);
  core.ops.feMul(p + 2 * FE, w, D);
}

const running = scratch(FE);
const inverseZ = scratch(FE);

/** Rewrites a row of extended points in the affine form with one inversion. Needs `count` elements at `prefixes`. */
export function allToAffine(points: number, count: number, prefixes: number): void {
  copy(running, ONE);
  for (let i = 0; i < count; i++) {
    copy(prefixes + i * FE, running);
    core.ops.feMul(running, running, points + i * POINT + Z);
  }
  invert(running, running);
  core.ops.feMul(running, running, HALF);
  for (let i = count - 1; i >= 0; i--) {
    core.ops.feMul(inverseZ, running, prefixes + i * FE);
    core.ops.feMul(running, running, points + i * POINT + Z);
    toAffine(points + i * POINT, inverseZ);
  }
}
