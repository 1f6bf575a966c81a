// Multiplication by a secret scalar below 2^255: no branch and no address depends on it.
import { BASE, NEUTRAL } from "./binary.js";
import { FE, memory, ops, POINT, reserve, scratch } from "./core.js";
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
  digits ??= new Int8Array(memory.buffer, digitsAt, 64);
  signedRadix(digits, memory, scalar, 4);
  return digits;
}

function buildBaseTable(): void {
  ops.copyPoint(baseTable, BASE);
  for (let row = baseTable, i = 0; i < 32; i++, row += 8 * POINT) {
    for (let j = 1; j < 8; j++) add(row + j * POINT, row + (j - 1) * POINT, row);
    if (i < 31) ops.double(row + 8 * POINT, row, 8);
  }
  allToAffine(baseTable, 32 * 8, prefixes);
  baseTableBuilt = true;
}

export function multiplyBase(out: number, scalar: number): number {
  if (!baseTableBuilt) buildBaseTable();
  const radix = radix16(scalar);
  ops.copyPoint(out, NEUTRAL);
  // The odd digits, times 16, then the even ones: half the table for four doublings.
  for (let parity = 1; parity >= 0; parity--) {
    for (let row = 0; row < 32; row++) {
      ops.lookUpAffine(entry, baseTable + row * 8 * POINT, radix[2 * row + parity]!);
      ops.addAffine(out, out, entry, 1);
    }
    if (parity === 1) ops.double(out, out, 4);
  }
  return out;
}

export function multiply(out: number, scalar: number, p: number): number {
  const radix = radix16(scalar);
  ops.toCached(multiples, p);
  ops.copyPoint(out, p);
  for (let i = 1; i < 8; i++) {
    ops.addCached(out, out, multiples, 1);
    ops.toCached(multiples + i * POINT, out);
  }
  ops.copyPoint(out, NEUTRAL);
  for (let i = 63; i >= 0; i--) {
    ops.lookUpCached(entry, multiples, radix[i]!);
    ops.addCached(out, out, entry, i === 0 ? 1 : 0);
    if (i > 0) ops.double(out, out, 4);
  }
  return out;
}
