import { expect, test } from "vitest";
import { DIST_PARAMETERS } from "../src/definition.js";
import { Machine } from "../src/index.js";
import { uniformFrom } from "../src/random.js";
import { sample } from "../src/sample.js";
import { refusal, seeded } from "./support.js";

const COUNT = 40_000;
function draws(dist) {
  const uniform = uniformFrom(seeded());
  return Array.from({ length: COUNT }, () => sample(dist, uniform));
}

/** Holds the average of `values` to within four standard errors. */
function expectAverage(values, expected) {
  const mean = values.reduce((sum, x) => sum + x) / COUNT;
  const variance = values.reduce((sum, x) => sum + (x - mean) ** 2, 0) / COUNT;
  expect(Math.abs(mean - expected)).toBeLessThan(4 * Math.sqrt(variance / COUNT));
}

// Each gives a distribution with its mean, variance and skewness.
const { sqrt, exp, PI } = Math;
function fromRawMoments(first, second, third) {
  const variance = second - first ** 2;
  return [first, variance, (third - 3 * first * variance - first ** 3) / variance ** 1.5];
}
function skewNormal(shape) {
  const m = (shape / sqrt(1 + shape ** 2)) * sqrt(2 / PI);
  const skewness = (((4 - PI) / 2) * m ** 3) / (1 - m * m) ** 1.5;
  return [{ type: "SkewNormal", location: 100, scale: 3, shape }, 100 + 3 * m, 9 * (1 - m * m), skewness];
}
function binomial(trials, p) {
  const variance = trials * p * (1 - p);
  return [{ type: "Binomial", trials, probability: p }, trials * p, variance, (1 - 2 * p) / sqrt(variance)];
}
const geometric = (p) => [{ type: "Geometric", probability: p }, (1 - p) / p, (1 - p) / p ** 2, (2 - p) / sqrt(1 - p)];
const poisson = (lambda) => [{ type: "Poisson", lambda }, lambda, lambda, 1 / sqrt(lambda)];
const gamma = (shape) => [{ type: "Gamma", scale: 3, shape }, 3 * shape, 9 * shape, 2 / sqrt(shape)];
const beta = (a, b) => [
  { type: "Beta", alpha: a, beta: b },
  a / (a + b),
  (a * b) / (a + b) ** 2 / (a + b + 1),
  (2 * (b - a) * sqrt(a + b + 1)) / (a + b + 2) / sqrt(a * b),
];

test.each([
  [{ type: "Uniform", low: 10, high: 22 }, 16, 12, 0],
  [{ type: "Normal", mean: 100, stdev: 7 }, 100, 49, 0],
  ...[-4, 0, 1, 50].map(skewNormal),
  [{ type: "LogNormal", mu: 1, sigma: 0.4 }, ...fromRawMoments(...[1, 2, 3].map((k) => exp(k + 0.08 * k * k)))],
  ...[binomial(10, 0.3), binomial(17, 0.9), binomial(1000, 0.2), binomial(1e9, 1e-9), binomial(1e9, 0.5)],
  ...[0.9, 0.2, 1e-9].map(geometric),
  [{ type: "Pareto", scale: 2, shape: 12 }, ...fromRawMoments(...[1, 2, 3].map((k) => (12 * 2 ** k) / (12 - k)))],
  ...[0.1, 4, 16, 17, 300, 1e15].map(poisson),
  [{ type: "Weibull", scale: 3, shape: 2 }, ...fromRawMoments(1.5 * sqrt(PI), 9, 20.25 * sqrt(PI))],
  [{ type: "Weibull", scale: 1, shape: 0.5 }, ...fromRawMoments(2, 24, 720)],
  ...[0.2, 1, 7.5, 1e12].map(gamma),
  ...[beta(2, 5), beta(0.5, 0.5), beta(0.3, 4), beta(1e-4, 3e-4)],
])("%j has its mean, variance and skewness", (dist, mean, variance, skewness) => {
  const scores = draws(dist).map((x) => (x - mean) / sqrt(variance));
  [0, 1, skewness].forEach((moment, i) =>
    expectAverage(
      scores.map((z) => z ** (i + 1)),
      moment,
    ),
  );
});

test.each([
  [{ type: "Uniform", low: 3, high: 3, start: 4 }, 7],
  [{ type: "Uniform", low: 3, high: 9, start: -9 }, 0],
  [{ type: "Uniform", low: 3, high: 9, start: 5, max: 8 }, 8],
  [{ type: "Uniform", low: 3, high: 3, max: -1 }, 3],
  [{ type: "LogNormal", mu: 1000, sigma: 1, max: 5 }, 0],
  [{ type: "Binomial", trials: 1e9, probability: 1 }, 1e9],
  [{ type: "Binomial", trials: 1e9, probability: 0 }, 0],
  [{ type: "Geometric", probability: 1 }, 0],
  [{ type: "Geometric", probability: 0 }, 2 ** 64],
])("%j is always %d", (dist, expected) => expect([...new Set(draws(dist))]).toEqual([expected]));

const EXTREMES = [0, 5e-324, 1e-300, 1e-9, 0.5, 1 - 2 ** -53, 1, 17, 1e9, 1e20, 1e42, Number.MAX_VALUE, -1, -1e308];

test.each(Object.keys(DIST_PARAMETERS))("%s takes few draws at any extreme, even from a stuck source", (type) => {
  const accepted = Object.keys(DIST_PARAMETERS[type])
    .reduce((dists, name) => dists.flatMap((dist) => EXTREMES.map((x) => ({ ...dist, [name]: x }))), [{ type }])
    .filter(
      (timeout) =>
        refusal(() => Machine.from({ states: [{ action: { type: "SendPadding", timeout } }] })) === "accepted",
    );
  expect(accepted.length).toBeGreaterThan(3);
  const stuck = (byte) => [(length) => new Uint8Array(length).fill(byte), 6000];
  for (const [source, maxDraws] of [[seeded(), 300], stuck(0), stuck(0x80), stuck(0xff)]) {
    const uniform = uniformFrom(source);
    for (const dist of accepted) {
      let used = 0;
      const value = sample(dist, () => (used++, uniform()));
      expect([dist, value >= 0 && value < Infinity, used <= maxDraws]).toEqual([dist, true, true]);
    }
  }
});
