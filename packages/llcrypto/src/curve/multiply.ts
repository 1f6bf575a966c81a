// Multiplication by a secret scalar below 2^255: no branch and no address depends on it.
import { BYTE, FE, POINT, type PointAddress, pointAt, SCALAR, type ScalarAddress, scalarAt } from "./address.js";
import { BASE, NEUTRAL } from "./binary.js";
import { core, reserve, scratch } from "./core.js";
import { signedRadix } from "./digits.js";
import { add, allToAffine } from "./edwards.js";

const digitsAt = scratch(BYTE, 64);
const entry = scratch(POINT);
const multiples = scratch(POINT, 8);
/** Row i holds 1 to 8 times 256^i B. */
const baseTable = reserve(POINT, 32 * 8);
const prefixes = reserve(FE, 32 * 8);
let baseTableBuilt = false;
let digits: Int8Array | undefined;

function radix16(scalar: ScalarAddress): Int8Array {
  digits ??= new Int8Array(core.memory.buffer, digitsAt, 64);
  signedRadix(digits, core.memory, scalar, 4);
  return digits;
}

function buildBaseTable(): void {
  core.ops.copyPoint(baseTable, BASE);
  for (let i = 0; i < 32; i++) {
    const row = pointAt(baseTable, 8 * i);
    for (let j = 1; j < 8; j++) add(pointAt(row, j), pointAt(row, j - 1), row);
    if (i < 31) core.ops.double(pointAt(row, 8), row, 8);
  }
  allToAffine(baseTable, 32 * 8, prefixes);
  baseTableBuilt = true;
}

/** Writes `scalar` times the base point, and returns `out`. */
export function multiplyBase(out: PointAddress, scalar: ScalarAddress): PointAddress {
  if (!baseTableBuilt) buildBaseTable();
  const radix = radix16(scalar);
  core.ops.copyPoint(out, NEUTRAL);
  // The odd digits, times 16, then the even ones: half the table for four doublings.
  for (let parity = 1; parity >= 0; parity--) {
    for (let row = 0; row < 32; row++) {
      core.ops.lookUpAffine(entry, pointAt(baseTable, row * 8), radix[2 * row + parity]!);
      core.ops.addAffine(out, out, entry, 1);
    }
    if (parity === 1) core.ops.double(out, out, 4);
  }
  return out;
}

/** Fills `table` with 1 to 8 times the point, using `spare` on the way. */
function tabulate(table: PointAddress, p: PointAddress, spare: PointAddress): void {
  core.ops.toCached(table, p);
  core.ops.copyPoint(spare, p);
  for (let i = 1; i < 8; i++) {
    core.ops.addCached(spare, spare, table, 1);
    core.ops.toCached(pointAt(table, i), spare);
  }
}

/** Writes `scalar` times `p`, and returns `out`, which must not be `p`. */
export function multiply(out: PointAddress, scalar: ScalarAddress, p: PointAddress): PointAddress {
  const radix = radix16(scalar);
  tabulate(multiples, p, out);
  core.ops.copyPoint(out, NEUTRAL);
  for (let i = 63; i >= 0; i--) {
    core.ops.lookUpCached(entry, multiples, radix[i]!);
    core.ops.addCached(out, out, entry, i === 0 ? 1 : 0);
    if (i > 0) core.ops.double(out, out, 4);
  }
  return out;
}

/** How many terms share one chain of doublings. Beyond this the doublings are a twentieth of the work. */
export const MAX_SECRET_TERMS = 64;
export const secretScalars = reserve(SCALAR, MAX_SECRET_TERMS);
export const secretPoints = reserve(POINT, MAX_SECRET_TERMS);
const termMultiples = reserve(POINT, 8 * MAX_SECRET_TERMS);
const termDigits = reserve(BYTE, 64 * MAX_SECRET_TERMS);

/**
 * The sum over the first `count` of `secretScalars` and `secretPoints`, by Straus's method with signed radix-16 digits.
 * Each digit costs one addition, and selects its multiple by reading all eight and negating without a branch.
 * These rows are too large for the scratch memory, so they are wiped here.
 */
export function sumSecretTerms(out: PointAddress, count: number): PointAddress {
  const allDigits = new Int8Array(core.memory.buffer, termDigits, 64 * count);
  for (let term = 0; term < count; term++) {
    signedRadix(allDigits.subarray(64 * term, 64 * term + 64), core.memory, scalarAt(secretScalars, term), 4);
    tabulate(pointAt(termMultiples, 8 * term), pointAt(secretPoints, term), out);
  }
  core.ops.copyPoint(out, NEUTRAL);
  for (let position = 63; position >= 0; position--) {
    for (let term = 0; term < count; term++) {
      core.ops.lookUpCached(entry, pointAt(termMultiples, 8 * term), allDigits[64 * term + position]!);
      core.ops.addCached(out, out, entry, 1);
    }
    if (position > 0) core.ops.double(out, out, 4);
  }
  core.memory.fill(0, secretScalars, termDigits + 64 * MAX_SECRET_TERMS);
  return out;
}
