// Field operations made of the module's primitives. All are constant-time, and conditions are the numbers 0 and 1.
import { BYTE, FE, type FieldAddress } from "./address.js";
import { SCALAR_ZERO, SQRT_MINUS_ONE, ZERO } from "./binary.js";
import { copy, core, sameBytes, scratch } from "./core.js";

const eleventh = scratch(FE);
const run10 = scratch(FE);
const run50 = scratch(FE);
const runA = scratch(FE);
const runB = scratch(FE);
const spare = scratch(FE);
const root = scratch(FE);
const product = scratch(FE);
const check = scratch(FE);
const encoded = scratch(BYTE, 32);

/** out = a^(2^shift) * b */
function shiftAndMultiply(out: FieldAddress, a: FieldAddress, shift: number, b: FieldAddress): void {
  core.ops.feSquareTimes(spare, a, shift);
  core.ops.feMul(out, spare, b);
}

/** Leaves a^(2^250 - 1) in runA and a^11 in `eleventh`. Each exponent is a run of one bits. */
function powerOf250Ones(a: FieldAddress): void {
  core.ops.feSquare(eleventh, a);
  shiftAndMultiply(runA, eleventh, 2, a); // a^9
  core.ops.feMul(eleventh, eleventh, runA);
  shiftAndMultiply(runA, eleventh, 1, runA); // 5 ones
  shiftAndMultiply(run10, runA, 5, runA);
  shiftAndMultiply(runA, run10, 10, run10); // 20
  shiftAndMultiply(runA, runA, 20, runA); // 40
  shiftAndMultiply(run50, runA, 10, run10);
  shiftAndMultiply(runB, run50, 50, run50); // 100
  shiftAndMultiply(runA, runB, 100, runB); // 200
  shiftAndMultiply(runA, runA, 50, run50);
}

/** a^(p - 2), so zero gives zero. */
export function invert(out: FieldAddress, a: FieldAddress): void {
  powerOf250Ones(a);
  shiftAndMultiply(out, runA, 5, eleventh);
}

export function isZero(a: FieldAddress): number {
  core.ops.feToBytes(encoded, a);
  return sameBytes(encoded, SCALAR_ZERO);
}

export function isEqual(a: FieldAddress, b: FieldAddress): number {
  core.ops.feSub(spare, a, b);
  return isZero(spare);
}

/** 1 if the canonical value is odd, which is what the encodings call negative. */
export function isNegative(a: FieldAddress): number {
  core.ops.feToBytes(encoded, a);
  return core.memory[encoded]! & 1;
}

export function negate(out: FieldAddress, a: FieldAddress): void {
  core.ops.feSub(out, ZERO, a);
}

export function negateIf(a: FieldAddress, condition: number): void {
  negate(spare, a);
  core.ops.feSwapIf(a, spare, condition);
}

export function assignIf(out: FieldAddress, a: FieldAddress, condition: number): void {
  copy(spare, a);
  core.ops.feSwapIf(out, spare, condition);
}

export function makeAbsolute(a: FieldAddress): void {
  negateIf(a, isNegative(a));
}

/**
 * A square root of u/v, of either sign, and 1; or if there is none, a root of i u/v, and 0. The candidate is
 * u (uv)^((p-5)/8), whose square times v is u times a fourth root of unity.
 */
export function sqrtRatio(out: FieldAddress, u: FieldAddress, v: FieldAddress): number {
  core.ops.feMul(product, u, v);
  powerOf250Ones(product);
  shiftAndMultiply(root, runA, 2, product);
  core.ops.feMul(root, root, u);
  core.ops.feSquare(check, root);
  core.ops.feMul(check, check, v);
  const right = isEqual(check, u);
  negate(check, check);
  const flipped = isEqual(check, u);
  core.ops.feMul(product, u, SQRT_MINUS_ONE);
  const flippedTimesI = isEqual(check, product);
  core.ops.feMul(product, root, SQRT_MINUS_ONE);
  core.ops.feSwapIf(root, product, flipped | flippedTimesI);
  copy(out, root);
  return right | flipped;
}
