// Multiplication by a secret scalar below 2^255: no branch and no address depends on it.
import { BASE, NEUTRAL } from "./binary.js";
import { core, FE, POINT, reserve, scratch } from "./core.js";
import { signedRadix } from "./digits.js";
import { add, allToAffine } from "./edwards.js";

const digitsAt = scratch(64);
const entry = scratch(POINT);
const multiples = scratch(8 * POINT);
/** Row i holds 1 to 8 times 256^i B. */
const baseTable = reserve(32 * 8 * POINT);
const prefixes = reserve(32 * 8 * FE);
let baseTableBuilt = false;
let digits: Int8Array | undefined;

function radix16(scalar: number): Int8Array {
  digits ??= new Int8Array(core.memory.buffer, digitsAt, 64);
  signedRadix(digits, core.memory, scalar, 4);
  return digits;
}

function buildBaseTable(): void {
  core.ops.copyPoint(baseTable, BASE);
  for (let row = baseTable, i = 0; i < 32; i++, row += 8 * POINT) {
    for (let j = 1; j < 8; j++) add(row + j * POINT, row + (j - 1) * POINT, row);
    if (i < 31) core.ops.double(row + 8 * POINT, row, 8);
  }
  allToAffine(baseTable, 32 * 8, prefixes);
  baseTableBuilt = true;
}

/** Writes `scalar` times the base point, and returns `out`. */
export function multiplyBase(out: number, scalar: number): number {
  if (!baseTableBuilt) buildBaseTable();
  const radix = radix16(scalar);
  core.ops.copyPoint(out, NEUTRAL);
  // The odd digits, times 16, then the even ones: half the table for four doublings.
  for (let parity = 1; parity >= 0; parity--) {
    for (let row = 0; row < 32; row++) {
      core.ops.lookUpAffine(entry, baseTable + row * 8 * POINT, radix[2 * row + parity]!);
      core.ops.addAffine(out, out, entry, 1);
    }
    if (parity === 1) core.ops.double(out, out, 4);
  }
  return out;
}

/** Fills `table` with 1 to 8 times the point, using `spare` on the way. */
function tabulate(table: number, p: number, spare: number): void {
  core.ops.toCached(table, p);
  core.ops.copyPoint(spare, p);
  for (let i = 1; i < 8; i++) {
    core.ops.addCached(spare, spare, table, 1);
    core.ops.toCached(table + i * POINT, spare);
  }
}

/** Writes `scalar` times `p`, and returns `out`, which must not be `p`. */
export function multiply(out: number, scalar: number, p: number): number {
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
export const secretScalars = reserve(32 * MAX_SECRET_TERMS);
export const secretPoints = reserve(POINT * MAX_SECRET_TERMS);
const termMultiples = reserve(8 * POINT * MAX_SECRET_TERMS);
const termDigits = reserve(64 * MAX_SECRET_TERMS);

/**
 * The sum over the first `count` of `secretScalars` and `secretPoints`, by Straus's method with signed radix-16 digits.
 * Each digit costs one addition, and selects its multiple by reading all eight and negating without a branch.
 * These rows are too large for the scratch memory, so they are wiped here.
 */
export function sumSecretTerms(out: number, count: number): number {
  const allDigits = new Int8Array(core.memory.buffer, termDigits, 64 * count);
  for (let term = 0; term < count; term++) {
    signedRadix(allDigits.subarray(64 * term, 64 * term + 64), core.memory, secretScalars + 32 * term, 4);
    tabulate(termMultiples + 8 * POINT * term, secretPoints + POINT * term, out);
  }
  core.ops.copyPoint(out, NEUTRAL);
  for (let position = 63; position >= 0; position--) {
    for (let term = 0; term < count; term++) {
      core.ops.lookUpCached(entry, termMultiples + 8 * POINT * term, allDigits[64 * term + position]!);
      core.ops.addCached(out, out, entry, 1);
    }
    if (position > 0) core.ops.double(out, out, 4);
  }
  core.memory.fill(0, secretScalars, termDigits + 64 * MAX_SECRET_TERMS);
  return out;
}
