// The same scalar and point operations in each library, on values that are already in the library's own form.
import { deepStrictEqual } from "node:assert";
import { ed25519 } from "@noble/curves/ed25519.js";
import { EdwardsPoint } from "onionwire/llcrypto";
import { race, timed } from "./measure.js";
import { terms } from "./peers.js";

/** Some operations are quicker than reading the clock, so this many are timed together. */
const COUNT = 64;
const { Point } = ed25519;
const { scalars, points } = terms(COUNT + 1);
const encodings = points.map((point) => point.toBytes());
const nobleScalars = scalars.map((scalar) => scalar.toBigInt());
const noblePoints = encodings.map((bytes) => Point.fromBytes(bytes));

/** For each operation, onionwire's way and noble's, given the index of the operands. */
const OPERATIONS = {
  "scalar-add": [(i) => scalars[i].add(scalars[i + 1]), (i) => Point.Fn.add(nobleScalars[i], nobleScalars[i + 1])],
  "scalar-multiply": [
    (i) => scalars[i].multiply(scalars[i + 1]),
    (i) => Point.Fn.mul(nobleScalars[i], nobleScalars[i + 1]),
  ],
  "scalar-invert": [(i) => scalars[i].invert(), (i) => Point.Fn.inv(nobleScalars[i])],
  "point-add": [(i) => points[i].add(points[i + 1]), (i) => noblePoints[i].add(noblePoints[i + 1])],
  "point-double": [(i) => points[i].double(), (i) => noblePoints[i].double()],
  "point-multiply": [(i) => points[i].multiply(scalars[i]), (i) => noblePoints[i].multiply(nobleScalars[i])],
  "base-multiply": [(i) => EdwardsPoint.multiplyBase(scalars[i]), (i) => Point.BASE.multiply(nobleScalars[i])],
  "point-decode": [(i) => EdwardsPoint.fromBytes(encodings[i]), (i) => Point.fromBytes(encodings[i])],
};

const indexes = Array.from({ length: COUNT }, (_, i) => i);
const contender = (operation) => timed(() => indexes.map(operation), 25);

/** Each operation's samples: for each library, the time of one. */
export async function sampleArithmetic() {
  const operations = {};
  for (const [name, [ours, noble]] of Object.entries(OPERATIONS)) {
    if (name.startsWith("scalar")) deepStrictEqual(ours(1).toBigInt(), noble(1));
    else deepStrictEqual(ours(1).toBytes(), noble(1).toBytes());
    const times = await race({ onionwire: contender(ours), "@noble/curves": contender(noble) }, { warmUp: 4 });
    operations[name] = {};
    for (const [library, seconds] of Object.entries(times))
      operations[name][library] = [[1, Number((seconds / COUNT).toPrecision(4))]];
  }
  return operations;
}
