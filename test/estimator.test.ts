import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { estimate } from "../bench/estimator.js";
import { root } from "./support/samples.js";

test("says which method it used", () => {
  const series = [
    [10, 1],
    [20, 3],
    [40, 4],
  ];
  expect([20, 15].map((size) => estimate(series, size))).toEqual([
    { seconds: 3, method: "measured" },
    { seconds: 2, method: "interpolated" },
  ]);
  expect([5, 80].map((size) => estimate(series, size).method)).toEqual(["least-squares fit", "least-squares fit"]);
  expect(estimate([[1, 2]], 50)).toEqual({ seconds: 100, method: "linear scaling" });
});

test("recovers a known curve far beyond its samples", () => {
  const cost = (n) => 3 * n + (40 * n) / Math.log2(n + 1);
  expect(
    estimate(
      [16, 64, 256, 1024].map((n) => [n, cost(n)]),
      1e7,
    ).seconds / cost(1e7),
  ).toBeCloseTo(1, 6);
});

test.each(readdirSync(`${root}/bench/samples`))(
  "predicts the three largest stored sizes of %s without seeing them",
  (name) => {
    const { operations } = JSON.parse(readFileSync(`${root}/bench/samples/${name}`, "utf8"));
    for (const series of [operations["batch-verify"].onionwire, operations.multiscalar.onionwire]) {
      for (const [size, seconds] of series.slice(-3))
        expect(Math.abs(estimate(series.slice(0, -3), size).seconds / seconds - 1)).toBeLessThan(0.25);
    }
  },
);

const machines = readdirSync(`${root}/bench/samples`).map((name) =>
  JSON.parse(readFileSync(`${root}/bench/samples/${name}`, "utf8")),
);

/** Checks the given sizes, and those at and beside each sample, where the method changes. */
function expectNoFall(series, others) {
  const sizes = [...others, ...series.flatMap(([n]) => [n - 1, n, n + 1])].filter((n) => n > 0);
  let previous = Number.MIN_VALUE;
  for (const size of sizes.sort((a, b) => a - b)) {
    const { seconds } = estimate(series, size);
    expect(seconds, `at size ${size}`).toBeGreaterThanOrEqual(previous);
    expect(seconds).toBeLessThan(Infinity);
    previous = seconds;
  }
}

test("never falls as size grows, on the stored samples", () => {
  const powersOfThree = Array.from({ length: 20 }, (_, i) => 3 ** i);
  for (const { operations } of machines)
    for (const series of Object.values(operations).flatMap(Object.values)) expectNoFall(series, powersOfThree);
});

test("never falls as size grows, however noisy the samples", () => {
  const seconds = fc.integer({ min: 1, max: 1e9 }).map((nanoseconds) => nanoseconds / 1e9);
  const series = fc
    .uniqueArray(fc.tuple(fc.integer({ min: 1, max: 1e5 }), seconds), { minLength: 1, selector: ([size]) => size })
    .map((samples) => samples.toSorted(([a], [b]) => a - b));
  const sizes = fc.array(fc.integer({ min: 1, max: 1e9 }));
  fc.assert(fc.property(series, sizes, expectNoFall), { seed: 1, numRuns: 500 });
});

test.each(["scalar-add", "scalar-multiply", "scalar-invert", "point-add", "point-multiply", "base-multiply"])(
  "covers %s, as so many operations in a row",
  (operation) => {
    for (const { operations } of machines) {
      const series = operations[operation].onionwire;
      expect(estimate(series, 1000).seconds / estimate(series, 1).seconds).toBeCloseTo(1000);
    }
  },
);
