// Log-log plots of time against size, as SVG. All of its text comes from our own samples.
import { duration, estimate, type Series } from "./estimator.js";

const COLOURS = ["#7d4698", "#d1495b", "#00798c", "#c98a00", "#5c7f2b", "#66717e"];
const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [760, 400, 70, 570, 40, 350];
const escape = (text: string): string => text.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);
const powers = (low: number, high: number): number[] =>
  Array.from({ length: high - low + 1 }, (_, i) => 10 ** (low + i));

/** Solid lines join samples, and dashed ones are estimates beyond them. `mark` draws a rule at one size. */
export function plot(title: string, libraries: Readonly<Record<string, Series>>, mark?: number): string {
  const all = Object.values(libraries);
  const decades = Math.max(5, Math.ceil(Math.log10(mark ?? 1)));
  const times = all.flatMap((series) => [1, 10 ** decades].map((n) => Math.log10(estimate(series, n).seconds)));
  const [low, high] = [Math.floor(Math.min(...times)), Math.ceil(Math.max(...times))];
  const x = (size: number): string => (LEFT + ((RIGHT - LEFT) * Math.log10(size)) / decades).toFixed(1);
  const y = (seconds: number): string =>
    (BOTTOM - ((BOTTOM - TOP) * (Math.log10(seconds) - low)) / (high - low)).toFixed(1);
  const parts = [
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/><text x="${LEFT}" y="24" font-size="15" font-weight="600">${escape(title)}</text>`,
    ...powers(0, decades).map(
      (n) =>
        `<path d="M${x(n)} ${TOP}V${BOTTOM}" stroke="#e4e4ea"/><text x="${x(n)}" y="${BOTTOM + 18}" text-anchor="middle">${n > 1e5 ? n.toExponential().replace("+", "") : n.toLocaleString("en-US")}</text>`,
    ),
    ...powers(low, high).map(
      (t) =>
        `<path d="M${LEFT} ${y(t)}H${RIGHT}" stroke="#e4e4ea"/><text x="${LEFT - 8}" y="${y(t)}" dy="4" text-anchor="end">${duration(t * 1.0001)}</text>`,
    ),
    `<text x="${(LEFT + RIGHT) / 2}" y="${BOTTOM + 40}" text-anchor="middle">size (dots are measured, dashes estimated)</text>`,
    mark ? `<path d="M${x(mark)} ${TOP}V${BOTTOM}" stroke="#222"/>` : "",
  ];
  Object.entries(libraries).forEach(([name, series], i) => {
    const line = (points: Series, extra: string): string =>
      `<polyline points="${points.map(([n, t]) => `${x(n)},${y(t)}`).join(" ")}" fill="none" stroke="${COLOURS[i]}" stroke-width="2" ${extra}/>`;
    const last = series.at(-1)!;
    const beyond = powers(0, decades)
      .filter((n) => n > last[0])
      .map((n) => [n, estimate(series, n).seconds] as const);
    parts.push(
      line(series, ""),
      line([last, ...beyond], 'stroke-dasharray="5 4"'),
      ...series.map(([n, t]) => `<circle cx="${x(n)}" cy="${y(t)}" r="2.5" fill="${COLOURS[i]}"/>`),
    );
    parts.push(
      `<rect x="${RIGHT + 20}" y="${TOP + 22 * i}" width="12" height="12" fill="${COLOURS[i]}"/><text x="${RIGHT + 38}" y="${TOP + 22 * i + 10}">${escape(name)}</text>`,
    );
  });
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#222" role="img" aria-label="${escape(title)}">\n${parts.join("\n")}\n</svg>\n`;
}
