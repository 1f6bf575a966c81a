// Variable-time sums of many multiples. Callers lay terms out at `termScalars` and `termPoints`.
import {
  BYTE,
  partOf,
  POINT,
  type PointAddress,
  pointAt,
  SCALAR,
  type ScalarAddress,
  scalarAt,
  tOf,
  xOf,
  yOf,
  zOf,
} from "./address.js";
import { BASE, NEUTRAL, ONE } from "./binary.js";
import { copy, core, reserve } from "./core.js";
import { boothDigit } from "./digits.js";
import { add, allToAffine, negatePoint, toAffine } from "./edwards.js";
import { MAX_STRAUS_TERMS, straus } from "./straus.js";

/** Longer sums are done in parts of this many terms, so memory is bounded. */
export const MAX_TERMS = 16_384;
export const MAX_WINDOW = 13;
export const termScalars = reserve(SCALAR, MAX_TERMS + 1);
export const termPoints = reserve(POINT, MAX_TERMS + 1);
/** Until they are filled, they lend `allToAffine` an element for each term. */
const buckets = reserve(POINT, Math.max(1 << (MAX_WINDOW - 1), Math.ceil((MAX_TERMS + 1) / 4)));
const filled = reserve(BYTE, 1 << (MAX_WINDOW - 1));
const running = reserve(POINT);
const cached = reserve(POINT);

/** Overrides for measuring. By default both are chosen from the number of terms. */
export interface MultiscalarOptions {
  /** Straus's method is the faster for few terms, and Pippenger's for many. */
  algorithm?: "straus" | "pippenger";
  /** Pippenger's digit width, from 2 to 13. */
  window?: number;
}

// Measured with `npm run bench -- thresholds`; docs/performance.md has the figures.
const PIPPENGER_FROM = 150;
const WINDOWS: readonly (readonly [below: number, window: number])[] = [
  [150, 5],
  [250, 6],
  [700, 7],
  [2500, 8],
  [6000, 9],
  [12_000, 10],
];
const LAST_WINDOW = 11;

/** Pippenger's quickest digit width for so many terms. */
function windowFor(count: number): number {
  return WINDOWS.find(([below]) => count < below)?.[1] ?? LAST_WINDOW;
}

/** Starts a bucket from an affine point, for one multiplication instead of an addition's seven. */
function fromAffine(out: PointAddress, p: PointAddress): void {
  core.ops.feSub(xOf(out), partOf(p, 0), partOf(p, 1));
  core.ops.feAdd(yOf(out), partOf(p, 0), partOf(p, 1));
  copy(zOf(out), ONE);
  core.ops.feMul(tOf(out), xOf(out), yOf(out));
}

/** For each digit position, sorts the points into buckets by digit, and adds the buckets up by weight. */
function pippenger(out: PointAddress, count: number, window: number): void {
  const bucketCount = 1 << (window - 1);
  core.ops.copyPoint(out, NEUTRAL);
  for (let position = window * Math.floor(255 / window); position >= 0; position -= window) {
    core.memory.fill(0, filled, filled + bucketCount);
    for (let i = 0; i < count; i++) {
      const digit = boothDigit(core.memory, scalarAt(termScalars, i), position, window);
      if (digit === 0) continue;
      const index = Math.abs(digit) - 1;
      const bucket = pointAt(buckets, index);
      if (core.memory[filled + index] === 0) {
        core.memory[filled + index] = 1;
        fromAffine(bucket, pointAt(termPoints, i));
        if (digit < 0) negatePoint(bucket);
      } else if (digit > 0) core.ops.addAffine(bucket, bucket, pointAt(termPoints, i), 1);
      else core.ops.subtractAffine(bucket, bucket, pointAt(termPoints, i), 1);
    }
    // Summing the running total from the top counts bucket i exactly i + 1 times.
    for (let index = bucketCount - 1, started = false; index >= 0; index--) {
      if (core.memory[filled + index] !== 0) {
        if (started) core.ops.addCached(running, pointAt(buckets, index), cached, 1);
        core.ops.toCached(cached, started ? running : pointAt(buckets, index));
        started = true;
      }
      if (started) core.ops.addCached(out, out, cached, 1);
    }
    if (position > 0) core.ops.double(out, out, window);
  }
}

/** Sums `count` terms, and `baseScalar` times the base point if given. `decoded` says that every Z is 1. */
export function sumTerms(
  out: PointAddress,
  count: number,
  decoded: boolean,
  baseScalar?: ScalarAddress,
  options: MultiscalarOptions = {},
): PointAddress {
  if (options.algorithm ? options.algorithm === "straus" : count < PIPPENGER_FROM) {
    straus(out, termScalars, termPoints, Math.min(count, MAX_STRAUS_TERMS), baseScalar);
    for (let i = MAX_STRAUS_TERMS; i < count; i += MAX_STRAUS_TERMS) {
      const length = Math.min(count - i, MAX_STRAUS_TERMS);
      add(out, out, straus(running, scalarAt(termScalars, i), pointAt(termPoints, i), length));
    }
    return out;
  }
  const terms = baseScalar === undefined ? count : count + 1;
  if (baseScalar !== undefined) {
    core.memory.copyWithin(scalarAt(termScalars, count), baseScalar, baseScalar + SCALAR);
    core.ops.copyPoint(pointAt(termPoints, count), BASE);
  }
  if (decoded) for (let i = 0; i < terms; i++) toAffine(pointAt(termPoints, i));
  else allToAffine(termPoints, terms, partOf(buckets, 0));
  pippenger(out, terms, options.window ?? windowFor(count));
  return out;
}
