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
  const top = lines.reduce((most, { points }) => points.reduce((m, [, value]) => Math.max(m, value), most), 1);
  const x = (time: number): string => ((WIDTH * (time - start)) / (end - start)).toFixed(1);
  const y = (value: number): string => (HEIGHT - 1 - ((HEIGHT - 2) * value) / top).toFixed(1);
  const viewBox = `0 0 ${WIDTH} ${HEIGHT}`;
  const picture = svg("svg", { viewBox, preserveAspectRatio: "none", role: "img", "aria-label": title });
  for (const { points, className } of lines) {
    const path = points.map(([time, value]) => `${x(time)},${y(value)}`).join(" ");
    picture.append(svg("polyline", { points: path, class: className }));
  }
  const legend = lines.map(({ name, className }) => h("span", "", h("i", className), name));
  return card(
    "trace-plot",
    title,
    h("small", "muted", `${number(Math.round(top))} ${unit}`),
    picture,
    h(
      "small",
      "axis muted",
      h("span", {}, seconds(start)),
      h("span", "legend", ...legend),
      h("span", {}, seconds(end)),
    ),
  );
}

/** Stream data in both directions, in kB/s, as steps. */
function throughput({ rows }: TraceModel, circuit: number, { start, end }: Span, binCount: number): Point[] {
  const width = (end - start) / binCount;
  const bins = new Array<number>(binCount).fill(0);
  for (const row of rows) {
    if (row.circuit !== circuit || row.dataBytes === 0) continue;
    bins[Math.min(binCount - 1, Math.floor((row.time - start) / width))]! += row.dataBytes;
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

/** Plots the busiest of some circuits, over the time in which they carried data. Nothing, if they carried none. */
export function tracePlots(model: TraceModel, circuits: ReadonlySet<number>): HTMLElement | undefined {
  const totals = new Map<number, number>();
  for (const { circuit, dataBytes } of model.rows)
    if (dataBytes > 0 && circuits.has(circuit)) totals.set(circuit, (totals.get(circuit) ?? 0) + dataBytes);
  const busiest = [...totals].sort((a, b) => b[1] - a[1]).slice(0, MAX_LINES);
  const shown = busiest.map(([index]) => index).sort((a, b) => a - b);
  const data = model.rows.filter(({ circuit, dataBytes }) => dataBytes > 0 && shown.includes(circuit));
  if (data.length === 0) return undefined;
  const start = data.reduce((least, { time }) => Math.min(least, time), Infinity);
  const span = { start, end: data.reduce((most, { time }) => Math.max(most, time), start + 1) };
  const binCount = Math.min(MAX_BINS, Math.ceil(data.length / 4));
  const lines = (pointsOf: (circuit: TraceCircuit, index: number) => Point[]): Line[] =>
    shown.flatMap((index) => {
      const circuit = model.circuits[index];
      if (!circuit) return [];
      const sharesTint = shown.some((other) => other < index && model.circuits[other]?.tint === circuit.tint);
      return {
        name: circuit.name,
        className: `${circuit.tint} ${sharesTint ? "dashed" : ""}`,
        points: pointsOf(circuit, index),
      };
    });
  return h(
    "div",
    "charts",
    plot(
      "Throughput",
      "kB/s",
      lines((_, index) => throughput(model, index, span, binCount)),
      span,
    ),
    plot(
      "Congestion window for sending",
      "cells",
      lines((circuit) => windowSteps(circuit, span)),
      span,
    ),
  );
}
