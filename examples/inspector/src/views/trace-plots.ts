// Throughput and congestion window over time, with a line for each circuit or conflux leg.
import { card, h } from "../dom.js";
import { number } from "../format.js";
import type { TraceCircuit, TraceModel } from "../model.js";

const WIDTH = 600;
const HEIGHT = 90;
const MAX_BINS = 100;
/** As many as there are colours. */
const MAX_LINES = 4;

type Point = readonly [time: number, value: number];

interface Line {
  readonly name: string;
  readonly className: string;
  readonly points: readonly Point[];
}

/** A stretch of the trace's time, in milliseconds. */
interface Span {
  readonly start: number;
  readonly end: number;
}

function svg(tag: string, attributes: Record<string, string>): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const seconds = (milliseconds: number): string => `${(milliseconds / 1000).toFixed(2)} s`;

function plot(title: string, unit: string, lines: readonly Line[], { start, end }: Span): HTMLElement {
  const top = lines.flatMap(({ points }) => points).reduce((most, [, value]) => Math.max(most, value), 1);
  const x = (time: number): string => ((WIDTH * (time - start)) / (end - start)).toFixed(1);
  const y = (value: number): string => (HEIGHT - 1 - ((HEIGHT - 2) * value) / top).toFixed(1);
  const viewBox = `0 0 ${WIDTH} ${HEIGHT}`;
  const picture = svg("svg", { viewBox, preserveAspectRatio: "none", role: "img", "aria-label": title });
  for (const { points, className } of lines) {
    const path = points.map(([time, value]) => `${x(time)},${y(value)}`).join(" ");
    picture.append(svg("polyline", { points: path, class: className }));
  }
  const legend = lines.map(({ name, className }) => h("span", "", h("i", className), name));
  const axis = [h("span", {}, seconds(start)), h("span", "legend", ...legend), h("span", {}, seconds(end))];
  const scale = h("small", "muted", `${number(Math.round(top))} ${unit}`);
  return card("trace-plot", title, scale, picture, h("small", "axis muted", ...axis));
}

/** Stream data in both directions, in kB/s, as steps. */
function throughput({ rows }: TraceModel, circuit: number, { start, end }: Span, binCount: number): Point[] {
  const width = (end - start) / binCount;
  const bins = new Array<number>(binCount).fill(0);
  for (const row of rows) {
    if (row.circuit !== circuit || row.dataBytes === 0) continue;
    const bin = Math.min(binCount - 1, Math.floor((row.time - start) / width));
    bins[bin]! += row.dataBytes;
  }
  return bins.flatMap((bytes, bin): Point[] => [
    [start + bin * width, bytes / width],
    [start + (bin + 1) * width, bytes / width],
  ]);
}

/** The window towards the last hop, as steps. */
function windowSteps({ windows }: TraceCircuit, { start, end }: Span): Point[] {
  const lastHop = windows.reduce((most, { hop }) => Math.max(most, hop), 0);
  const points: Point[] = [];
  for (const { time, hop, cells } of windows) {
    const before = points.at(-1)?.[1];
    if (hop !== lastHop || cells === before || time > end) continue;
    if (before !== undefined) points.push([Math.max(start, time), before]);
    points.push([Math.max(start, time), cells]);
  }
  const last = points.at(-1);
  return last ? [...points, [end, last[1]]] : [];
}

/** The indexes, in order, of those among some circuits that carried the most data. */
function busiestOf({ rows }: TraceModel, circuits: ReadonlySet<number>): number[] {
  const totals = new Map<number, number>();
  for (const { circuit, dataBytes } of rows)
    if (dataBytes > 0 && circuits.has(circuit)) totals.set(circuit, (totals.get(circuit) ?? 0) + dataBytes);
  const busiest = [...totals].sort((a, b) => b[1] - a[1]).slice(0, MAX_LINES);
  return busiest.map(([index]) => index).sort((a, b) => a - b);
}

/** A line for each circuit that is shown. One whose colour an earlier one has is dashed. */
function linesOf(
  model: TraceModel,
  shown: readonly number[],
  pointsOf: (circuit: TraceCircuit, index: number) => Point[],
): Line[] {
  const tints = new Set<string>();
  return shown.map((index) => {
    const circuit = model.circuits[index]!;
    const dash = tints.has(circuit.tint) ? "dashed" : "";
    tints.add(circuit.tint);
    return { name: circuit.name, className: `${circuit.tint} ${dash}`, points: pointsOf(circuit, index) };
  });
}

/** Plots the busiest of some circuits, over the time in which they carried data. Nothing, if they carried none. */
export function tracePlots(model: TraceModel, circuits: ReadonlySet<number>): HTMLElement | undefined {
  const shown = busiestOf(model, circuits);
  const data = model.rows.filter(({ circuit, dataBytes }) => dataBytes > 0 && shown.includes(circuit));
  if (data.length === 0) return undefined;
  const start = data.reduce((least, { time }) => Math.min(least, time), Infinity);
  const span = { start, end: data.reduce((most, { time }) => Math.max(most, time), start + 1) };
  const binCount = Math.min(MAX_BINS, Math.ceil(data.length / 4));
  const rates = linesOf(model, shown, (_, index) => throughput(model, index, span, binCount));
  const windows = linesOf(model, shown, (circuit) => windowSteps(circuit, span));
  const plots = [
    plot("Throughput", "kB/s", rates, span),
    plot("Congestion window for sending", "cells", windows, span),
  ];
  return h("div", "charts", ...plots);
}
