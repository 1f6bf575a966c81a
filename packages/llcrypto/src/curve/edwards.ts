// Encoding, decoding and comparing extended points.
import {
  type BytesAddress,
  elementAt,
  FE,
  type FieldAddress,
  partOf,
  POINT,
  type PointAddress,
  pointAt,
  tOf,
  xOf,
  yOf,
  zOf,
} from "./address.js";
import { D, HALF, ONE } from "./binary.js";
import { copy, core, scratch } from "./core.js";
import { invert, isEqual, isNegative, isZero, negate, negateIf, sqrtRatio } from "./field.js";

const u = scratch(FE);
const v = scratch(FE);
const w = scratch(FE);
const spare = scratch(POINT);

/** Like Go and dalek, this accepts a y of p or more, and a zero x with the sign bit set. The result has Z = 1. */
export function decompress(out: PointAddress, bytes: BytesAddress): boolean {
  core.ops.feFromBytes(yOf(out), bytes);
  core.ops.feSquare(u, yOf(out));
  core.ops.feMul(v, u, D);
  core.ops.feSub(u, u, ONE);
  core.ops.feAdd(v, v, ONE);
  // x^2 = (y^2 - 1) / (d y^2 + 1)
  if (!sqrtRatio(xOf(out), u, v)) return false;
  negateIf(xOf(out), isNegative(xOf(out)) ^ (core.memory[bytes + 31]! >> 7));
  copy(zOf(out), ONE);
  core.ops.feMul(tOf(out), xOf(out), yOf(out));
  return true;
}

/** Writes the canonical encoding, and returns `bytes`. */
export function compress(bytes: BytesAddress, p: PointAddress): BytesAddress {
  invert(w, zOf(p));
  core.ops.feMul(u, xOf(p), w);
  core.ops.feMul(v, yOf(p), w);
  core.ops.feToBytes(bytes, v);
  core.memory[bytes + 31]! |= isNegative(u) << 7;
  return bytes;
}

export function add(out: PointAddress, p: PointAddress, q: PointAddress): void {
  core.ops.toCached(spare, q);
  core.ops.addCached(out, p, spare, 1);
}

export function subtract(out: PointAddress, p: PointAddress, q: PointAddress): void {
  core.ops.toCached(spare, q);
  core.ops.subtractCached(out, p, spare, 1);
}

export function negatePoint(p: PointAddress): void {
  negate(xOf(p), xOf(p));
  negate(tOf(p), tOf(p));
}

/** Exchanges two points if `condition` is 1, without a branch. */
export function swapPointsIf(p: PointAddress, q: PointAddress, condition: number): void {
  core.ops.feSwapIf(xOf(p), xOf(q), condition);
  core.ops.feSwapIf(yOf(p), yOf(q), condition);
  core.ops.feSwapIf(zOf(p), zOf(q), condition);
  core.ops.feSwapIf(tOf(p), tOf(q), condition);
}

/** Whether ab = cd. */
export function sameProduct(a: FieldAddress, b: FieldAddress, c: FieldAddress, d: FieldAddress): number {
  core.ops.feMul(u, a, b);
  core.ops.feMul(v, c, d);
  return isEqual(u, v);
}

export function samePoint(p: PointAddress, q: PointAddress): boolean {
  return (sameProduct(xOf(p), zOf(q), xOf(q), zOf(p)) & sameProduct(yOf(p), zOf(q), yOf(q), zOf(p))) === 1;
}

export function isNeutral(p: PointAddress): boolean {
  return (isZero(xOf(p)) & isEqual(yOf(p), zOf(p))) === 1;
}

/** Whether eight times the point is neutral. */
export function hasSmallOrder(p: PointAddress): boolean {
  core.ops.double(spare, p, 3);
  return isNeutral(spare);
}

/** Rewrites an extended point in the affine form, given the address of 1/(2Z). */
export function toAffine(p: PointAddress, halfInverseZ: FieldAddress = HALF): void {
  core.ops.feMul(u, xOf(p), halfInverseZ);
  core.ops.feMul(v, yOf(p), halfInverseZ);
  core.ops.feMul(w, tOf(p), halfInverseZ);
  core.ops.feAdd(partOf(p, 0), v, u);
  core.ops.feSub(partOf(p, 1), v, u);
  core.ops.feAdd(w, w, w);
  core.ops.feMul(partOf(p, 2), w, D);
}

const running = scratch(FE);
const inverseZ = scratch(FE);

/** Rewrites a row of extended points in the affine form with one inversion. Needs `count` elements at `prefixes`. */
export function allToAffine(points: PointAddress, count: number, prefixes: FieldAddress): void {
  copy(running, ONE);
  for (let i = 0; i < count; i++) {
    copy(elementAt(prefixes, i), running);
    core.ops.feMul(running, running, zOf(pointAt(points, i)));
  }
  invert(running, running);
  core.ops.feMul(running, running, HALF);
  for (let i = count - 1; i >= 0; i--) {
    core.ops.feMul(inverseZ, running, elementAt(prefixes, i));
    core.ops.feMul(running, running, zOf(pointAt(points, i)));
    toAffine(pointAt(points, i), inverseZ);
  }
}
