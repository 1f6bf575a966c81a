// Every sampler here takes a bounded number of draws, whatever its parameters and even if the source is stuck.
import type { Dist, DistShape } from "./definition.js";
import type { Uniform } from "./random.js";

/** A try succeeds at least 95 times in 100, so a working source never uses them all. */
const MAX_GAMMA_TRIES = 32;
/** Up to here, counting events one by one is cheaper than splitting. */
const SMALL_COUNT = 16;

/** Beyond this many terms of a small Poisson distribution, what remains is far below the source's resolution. */
const MAX_POISSON_TERMS = 100;

/** One value of a distribution, after its `start` and `max`. What is negative, infinite or no number becomes 0. */
export function sample(dist: Dist, uniform: Uniform): number {
  if (typeof dist === "number") return dist;
  const { start = 0, max = 0 } = dist;
  const value = draw(dist, uniform) + start;
  if (!(value > 0 && value < Infinity)) return 0;
  return max > 0 ? Math.min(value, max) : value;
}

function draw(dist: DistShape, uniform: Uniform): number {
  switch (dist.type) {
    case "Uniform":
      return dist.low === dist.high ? dist.low : dist.low + (dist.high - dist.low) * uniform();
    case "Normal":
      return dist.mean + dist.stdev * normal(uniform);
    case "SkewNormal": {
      // Henze's representation: a mix of a half-normal and a normal.
      const norm = Math.hypot(1, dist.shape);
      const halfNormal = Math.abs(normal(uniform));
      return dist.location + dist.scale * ((dist.shape / norm) * halfNormal + normal(uniform) / norm);
    }
    case "LogNormal":
      return Math.exp(dist.mu + dist.sigma * normal(uniform));
    case "Binomial":
      return binomial(dist.trials, dist.probability, uniform);
    case "Geometric":
      // Success never comes at probability 0, which Maybenot counts as the largest u64.
      return dist.probability === 0 ? 2 ** 64 : Math.floor(Math.log(uniform()) / Math.log1p(-dist.probability));
    case "Pareto":
      return dist.scale * Math.exp(exponential(uniform) / dist.shape);
    case "Poisson":
      return poisson(dist.lambda, uniform);
    case "Weibull":
      return dist.scale * Math.exp(Math.log(exponential(uniform)) / dist.shape);
    case "Gamma":
      return dist.scale * (dist.shape >= 1 ? gamma(dist.shape, uniform) : Math.exp(logOfGamma(dist.shape, uniform)));
    case "Beta":
      return beta(dist.alpha, dist.beta, uniform);
  }
}

function exponential(uniform: Uniform): number {
  return -Math.log(uniform());
}

/** Box and Muller's transform. */
function normal(uniform: Uniform): number {
  return Math.sqrt(2 * exponential(uniform)) * Math.cos(2 * Math.PI * uniform());
}

/** Marsaglia and Tsang's method, for a shape of 1 or more. */
function gamma(shape: number, uniform: Uniform): number {
  const centre = shape - 1 / 3;
  const spread = 1 / (3 * Math.sqrt(centre));
  for (let tries = 0; tries < MAX_GAMMA_TRIES; tries++) {
    const z = normal(uniform);
    const cube = (1 + spread * z) ** 3;
    if (cube > 0 && Math.log(uniform()) < (z * z) / 2 + centre * (1 - cube + Math.log(cube))) return centre * cube;
  }
  return centre;
}

/** The logarithm of a gamma draw of any shape. With a small shape, the draw itself underflows. */
function logOfGamma(shape: number, uniform: Uniform): number {
  if (shape >= 1) return Math.log(gamma(shape, uniform));
  return Math.log(gamma(shape + 1, uniform)) - exponential(uniform) / shape;
}

function beta(a: number, b: number, uniform: Uniform): number {
  const logOdds = logOfGamma(a, uniform) - logOfGamma(b, uniform);
  // Shapes so small that both logarithms overflow leave all the weight at 0 and 1.
  if (Number.isNaN(logOdds)) return uniform() < a / (a + b) ? 1 : 0;
  return 1 / (1 + Math.exp(-logOdds));
}

/** The median of n uniform draws is beta-distributed, and settles half of the trials at once (Knuth 3.4.1 F). */
function binomial(trials: number, chance: number, uniform: Uniform): number {
  let successes = 0;
  while (trials > SMALL_COUNT && chance > 0 && chance < 1) {
    const rank = Math.ceil(trials / 2);
    const median = beta(rank, trials + 1 - rank, uniform);
    if (median < chance) {
      successes += rank;
      trials -= rank;
      chance = (chance - median) / (1 - median);
    } else {
      trials = rank - 1;
      chance /= median;
    }
  }
  if (chance <= 0) return successes;
  if (chance >= 1) return successes + trials;
  for (let i = 0; i < trials; i++) if (uniform() < chance) successes++;
  return successes;
}

/** The time of the nth arrival is gamma-distributed, and skips most of the interval at once (Knuth 3.4.1 F). */
function poisson(interval: number, uniform: Uniform): number {
  let arrivals = 0;
  while (interval > SMALL_COUNT) {
    const skipped = Math.floor(interval * 0.875);
    const time = gamma(skipped, uniform);
    if (time >= interval) return arrivals + binomial(skipped - 1, interval / time, uniform);
    arrivals += skipped;
    interval -= time;
  }
  // The rest is by inversion.
  let rest = uniform();
  let term = Math.exp(-interval);
  let count = 0;
  while (rest > term && count < MAX_POISSON_TERMS) {
    rest -= term;
    count++;
    term *= interval / count;
  }
  return arrivals + count;
}
