import { readdirSync, readFileSync } from "node:fs";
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
