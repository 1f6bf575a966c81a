// Estimates running times from measured samples, after zkalc's method: lines between samples, and a fit beyond them.

/** Seconds by size, in ascending order of size. */
export type Series = readonly (readonly [size: number, seconds: number])[];

/** One machine's file in bench/samples. */
export interface Samples {
  readonly machine: string;
  readonly operations: Readonly<Record<string, Readonly<Record<string, Series>>>>;
}

export interface Estimate {
  readonly seconds: number;
  readonly method: "measured" | "interpolated" | "least-squares fit" | "linear scaling";
}

/** Minimizes the squared relative error of a*f(n) + b*g(n), so that small sizes count as much as large ones. */
function fit(series: Series, f: (n: number) => number, g: (n: number) => number): [number, number] {
  const rows = series.map(([n, seconds]) => [f(n) / seconds, g(n) / seconds] as const);
  const sum = (term: (x: number, y: number) => number): number => rows.reduce((total, [x, y]) => total + term(x, y), 0);
  const [xx, xy, yy, x1, y1] = [
    sum((x) => x * x),
    sum((x, y) => x * y),
    sum((_, y) => y * y),
    sum((x) => x),
    sum((_, y) => y),
  ];
  const determinant = xx * yy - xy * xy;
  const [a, b] = [(x1 * yy - y1 * xy) / determinant, (y1 * xx - x1 * xy) / determinant];
  // A negative term would explode far from the samples, so it is dropped.
  return !(b >= 0) ? [x1 / xx, 0] : a < 0 ? [0, y1 / yy] : [a, b];
}

/** More work takes no less time, so a sample that is quicker than a smaller one is noise. */
function withoutDips(samples: Series): Series {
  return samples.filter(([, seconds], i) => samples.slice(0, i).every(([, earlier]) => earlier <= seconds));
}

/** The time for any size. It never falls as the size grows. */
export function estimate(samples: Series, size: number): Estimate {
  const series = withoutDips(samples);
  const above = series.findIndex(([n]) => n >= size);
  if (series[above]?.[0] === size) return { seconds: series[above]![1], method: "measured" };
  if (series.length === 1) return { seconds: (series[0]![1] * size) / series[0]![0], method: "linear scaling" };
  if (above > 0) {
    const [[n0, t0], [n1, t1]] = [series[above - 1]!, series[above]!];
    return { seconds: t0 + ((t1 - t0) * (size - n0)) / (n1 - n0), method: "interpolated" };
  }
  // Decoding and hashing are linear, and Pippenger's method is n / log n. The nearest samples say most.
  const amortized = (n: number): number => n / Math.log2(n + 1);
  const [a, b] = fit(above === 0 ? series.slice(0, 6) : series.slice(-6), (n) => n, amortized);
  const curve = (n: number): number => a * n + b * amortized(n);
  // A fit misses the nearest sample, so it gives only the shape, and is scaled to pass through that sample.
  const [nearestSize, nearestSeconds] = series.at(above === 0 ? 0 : -1)!;
  return { seconds: nearestSeconds * (curve(size) / curve(nearestSize)), method: "least-squares fit" };
}

export function duration(seconds: number): string {
  const [scale, unit] =
    seconds >= 1 ? [1, "s"] : seconds >= 1e-3 ? [1e3, "ms"] : seconds >= 1e-6 ? [1e6, "µs"] : [1e9, "ns"];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}
