// What a simulation showed, and the bounds that it must keep.
import type { Connection, Simulation } from "./simulation.js";
import { HOUR, SECOND } from "./time.js";

/** A line of the report. One with a bound says whether it was kept. */
export interface Figure {
  readonly name: string;
  readonly value: string;
  readonly bound?: string;
  readonly isKept?: boolean;
}

const MEGABYTE = 1e6;

const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
const mean = (values: number[]): number => sum(values) / values.length;
const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)}%`;
const seconds = (milliseconds: number): string => `${(milliseconds / SECOND).toFixed(1)} s`;
const megabytes = (bytes: number): string => `${(bytes / MEGABYTE).toFixed(1)} MB`;

/** The first and the last third. */
function ends(values: number[]): [number[], number[]] {
  const third = Math.floor(values.length / 3);
  return [values.slice(0, third), values.slice(-third)];
}

/** Shows that the network was as bad as it is said to be. */
function conditions({ scenario, weather, network }: Simulation): Figure[] {
  const dead = mean(weather.dead);
  const busy = mean(weather.busy);
  const answers = Object.entries(network.caches.answers).map(([kind, count]) => `${kind} ${count}`);
  return [
    { name: "Network", value: `${scenario.relays} relays, ${scenario.length / HOUR} hours awake` },
    { name: "Relays dead", value: percent(dead), bound: "about 10%", isKept: Math.abs(dead - 0.1) < 0.03 },
    { name: "Caches busy", value: percent(busy), bound: "about 20%", isKept: Math.abs(busy - 0.2) < 0.03 },
    { name: "Directory answers", value: answers.join(", ") },
  ];
}

function connections({ connections: all, starts }: Simulation): Figure[] {
  const counted = all.filter(({ metOutage }) => !metOutage);
  const excluded = all.filter(({ metOutage }) => metOutage);
  const successes = (some: Connection[]): number => some.filter(({ failure }) => !failure).length;
  const share = successes(counted) / counted.length;
  const waits = counted.flatMap(({ wait }) => wait ?? []);
  return [
    {
      name: "Connections that succeeded",
      value: `${successes(counted)} of ${counted.length}, ${percent(share, 2)}`,
      bound: "at least 99.9%",
      isKept: share >= 0.999,
    },
    { name: "Left out for meeting an outage", value: `${excluded.length}, of which ${successes(excluded)} succeeded` },
    {
      name: "Time to open: median, 90%, 99%, most",
      value: [0.5, 0.9, 0.99, 1].map((rank) => seconds(quantile(waits, rank))).join(", "),
    },
    {
      name: "Starts",
      value: starts.map(({ took, bytes }) => `${seconds(took)} and ${megabytes(bytes)}`).join(", then "),
    },
  ];
}

function guards({ network, fallbacks }: Simulation): Figure[] {
  const circuits = [...network.firstHops.values()].sort((a, b) => b - a);
  const share = sum(circuits.slice(0, 3)) / sum(circuits);
  const { dialled, dialledWhileUp } = network;
  const fallbacksDialled = [...dialled.keys()].filter((address) => fallbacks.has(address)).length;
  return [
    {
      name: "First hops of longer circuits",
      value: `${circuits.length}, for ${sum(circuits)} circuits`,
      bound: "at most 6",
      isKept: circuits.length <= 6,
    },
    { name: "Share of the busiest three", value: percent(share), bound: "at least 90%", isKept: share >= 0.9 },
    {
      name: "Relays dialled while the network was up",
      value: String(dialledWhileUp.size),
      bound: "at most 20",
      isKept: dialledWhileUp.size <= 20,
    },
    {
      name: "Relays dialled at any time",
      value: `${dialled.size}, of which ${fallbacksDialled} fallbacks`,
      bound: "at most 60",
      isKept: dialled.size <= 60,
    },
  ];
}

function flatCount(name: string, values: number[], slack: number): Figure {
  const [early, late] = ends(values).map(mean);
  return {
    name: `${name}: first third, last third, most`,
    value: `${early.toFixed(1)}, ${late.toFixed(1)}, ${Math.max(...values)}`,
    bound: `grows by at most ${slack}`,
    isKept: late <= early + slack,
  };
}

function resources({ samples, starts }: Simulation): Figure[] {
  const [early, late] = ends(samples.heap).map((part) => quantile(part, 0.5));
  const timers = sum(starts.map(({ timersLeft = NaN }) => timersLeft));
  const sockets = sum(starts.map(({ socketsLeft = NaN }) => socketsLeft));
  return [
    {
      name: "Heap: first third, last third",
      value: `${megabytes(early)}, ${megabytes(late)}`,
      bound: "grows by at most 4 MB",
      isKept: late <= early + 4 * MEGABYTE,
    },
    { name: "Storage: least, most", value: [0, 1].map((rank) => megabytes(quantile(samples.stored, rank))).join(", ") },
    flatCount("Timers", samples.timers, 3),
    flatCount("Sockets", samples.sockets, 1),
    {
      name: "Left after closing",
      value: `${timers} timers, ${sockets} sockets`,
      bound: "none",
      isKept: timers === 0 && sockets === 0,
    },
  ];
}

export function figuresOf(simulation: Simulation): Figure[] {
  return [conditions, connections, guards, resources].flatMap((part) => part(simulation));
}
