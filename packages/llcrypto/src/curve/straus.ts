// Variable-time sums of a few multiples, by Straus's method: one chain of doublings shared by all the terms.
import { partOf, POINT, type PointAddress, pointAt, type ScalarAddress, scalarAt } from "./address.js";
import { BASE, NEUTRAL } from "./binary.js";
import { core, reserve } from "./core.js";
import { nonAdjacentForm } from "./digits.js";
import { add, allToAffine } from "./edwards.js";

export const MAX_STRAUS_TERMS = 1024;
const WIDTH = 5;
const ENTRIES = 1 << (WIDTH - 2);
const BASE_WIDTH = 8;
const BASE_ENTRIES = 1 << (BASE_WIDTH - 2);

// Odd multiples. The base point's are affine and lie below all the others, which is how the two are told apart.
const baseTable = reserve(POINT, BASE_ENTRIES);
const tables = reserve(POINT, MAX_STRAUS_TERMS * ENTRIES);
const twice = reserve(POINT);
const twiceCached = reserve(POINT);
const multiple = reserve(POINT);

// For each bit position, a linked list of the table entries to add there, negated if they are to be subtracted.
let heads: Int32Array;
let steps: Int32Array;
let stepCount = 0;
/** The table of the term whose digits are being scheduled. */
let table = baseTable;

function prepare(): void {
  heads = new Int32Array(256);
  steps = new Int32Array(2 * (MAX_STRAUS_TERMS + 1) * Math.ceil(256 / WIDTH + 1));
  core.ops.double(twice, BASE, 1);
  core.ops.copyPoint(baseTable, BASE);
  for (let i = 1; i < BASE_ENTRIES; i++) add(pointAt(baseTable, i), pointAt(baseTable, i - 1), twice);
  allToAffine(baseTable, BASE_ENTRIES, partOf(tables, 0)); // The other tables are not in use yet.
}

function schedule(position: number, digit: number): void {
  stepCount += 2;
  const entry: number = pointAt(table, Math.abs(digit) >> 1);
  steps[stepCount] = digit > 0 ? entry : -entry;
  steps[stepCount + 1] = heads[position]!;
  heads[position] = stepCount;
}

/** The sum over a row of scalars and a row of extended points, plus `baseScalar` times the base point if given. */
export function straus(
  out: PointAddress,
  scalars: ScalarAddress,
  points: PointAddress,
  count: number,
  baseScalar?: ScalarAddress,
): PointAddress {
  if (!heads) prepare();
  heads.fill(0);
  stepCount = 0;
  for (let i = 0; i < count; i++) {
    table = pointAt(tables, i * ENTRIES);
    core.ops.copyPoint(multiple, pointAt(points, i));
    core.ops.double(twice, multiple, 1);
    core.ops.toCached(twiceCached, twice);
    for (let j = 0; j < ENTRIES; j++) {
      if (j > 0) core.ops.addCached(multiple, multiple, twiceCached, 1);
      core.ops.toCached(pointAt(table, j), multiple);
    }
    nonAdjacentForm(core.memory, scalarAt(scalars, i), WIDTH, schedule);
  }
  table = baseTable;
  if (baseScalar !== undefined) nonAdjacentForm(core.memory, baseScalar, BASE_WIDTH, schedule);

  core.ops.copyPoint(out, NEUTRAL);
  let position = 255;
  while (position > 0 && heads[position] === 0) position--;
  for (;;) {
    for (let step = heads[position]!; step !== 0;) {
      const entry = steps[step]!;
      step = steps[step + 1]!;
      const withT = step !== 0 || position === 0 ? 1 : 0;
      // `schedule` stored an address, with the digit's sign.
      const at = Math.abs(entry) as PointAddress;
      if (entry >= tables) core.ops.addCached(out, out, at, withT);
      else if (entry > 0) core.ops.addAffine(out, out, at, withT);
      else if (at < tables) core.ops.subtractAffine(out, out, at, withT);
      else core.ops.subtractCached(out, out, at, withT);
    }
    if (position === 0) return out;
    const from = position;
    position--;
    while (position > 0 && heads[position] === 0) position--;
    core.ops.double(out, out, from - position);
  }
}
