// Turns untrusted data into a frozen machine definition with every default filled in.
import { plural } from "@onionwire/bytes";
import { arrayOf, type Check, invalid, number, oneOf, optional, record, variant, withDefault } from "./checks.js";
import {
  type Action,
  ACTION_FIELDS,
  type CheckedDefinition,
  type CounterUpdate,
  type Dist,
  DIST_PARAMETERS,
  EVENTS,
  MAX_STATES,
  MAX_U64,
  OPERATIONS,
  type State,
  TIMERS,
  type Transition,
} from "./definition.js";
import type { Path } from "./error.js";
import { keysOf, tableOf } from "./tables.js";

const flag = withDefault(false, oneOf([true, false]));
const fraction = withDefault(
  0,
  number("a fraction from 0 to 1", (x) => x >= 0 && x <= 1),
);
const constant = number("a finite number of 0 or more", (x) => x >= 0 && x < Infinity);
const cap = withDefault(
  0,
  number("a number", (x) => !Number.isNaN(x)),
);

/** The check for each of the ranges that `DIST_PARAMETERS` names. */
const RANGES = {
  finite: number("a finite number", Number.isFinite),
  positive: number("a finite number above 0", (x) => x > 0 && x < Infinity),
  chance: number("0, or a probability from 1e-9 to 1", (x) => x === 0 || (x >= 1e-9 && x <= 1)),
  trials: number("a whole number from 0 to 1e9", (x) => Number.isInteger(x) && x >= 0 && x <= 1e9),
  rate: number("a number above 0 and at most 1e42", (x) => x > 0 && x <= 1e42),
};

const distribution = variant<Exclude<Dist, number>>(keysOf(DIST_PARAMETERS), (type) => [
  ...Object.entries<keyof typeof RANGES>(DIST_PARAMETERS[type]).map(([name, range]) => [name, RANGES[range]] as const),
  ["start", withDefault(0, RANGES.finite)],
  ["max", cap],
]);

/** A constant is kept as the format has it: as the `start` of a distribution that is always 0. */
function dist(value: unknown, path: Path): Dist {
  if (typeof value === "number")
    return Object.freeze({ type: "Uniform", low: 0, high: 0, start: constant(value, path), max: 0 });
  if (typeof value !== "object") throw invalid(path, "a number or a distribution", value);
  const checked = distribution(value, path);
  if (checked.type === "Uniform" && !(checked.low <= checked.high && checked.high - checked.low < Infinity))
    throw invalid([...path, "high"], `at least ${checked.low}, and a finite distance from it`, checked.high);
  return checked;
}

const ACTION_CHECKS = {
  timer: oneOf(TIMERS),
  bypass: flag,
  replace: flag,
  timeout: dist,
  duration: dist,
  limit: optional(dist),
};
const action = variant<Action>(keysOf(ACTION_FIELDS), (type) =>
  ACTION_FIELDS[type].map((name) => [name, ACTION_CHECKS[name]]),
);

const counter = optional(record<CounterUpdate>({ operation: oneOf(OPERATIONS), value: optional(dist), copy: flag }));

const bothCounters = record({ a: counter, b: counter });

function counters(value: unknown, path: Path): State["counters"] {
  const both = bothCounters(value, path);
  return both.a || both.b ? both : undefined;
}

function allowance(value: unknown, path: Path): bigint {
  if (value === undefined) return 0n;
  if (value === Infinity) return MAX_U64;
  const whole = typeof value === "number" && Number.isInteger(value) ? BigInt(value) : value;
  if (typeof whole !== "bigint" || whole < 0n || whole > MAX_U64)
    throw invalid(path, "a whole number from 0 to 2^64 - 1, or Infinity", value);
  return whole;
}

const probability = number("a probability above 0 and at most 1", (x) => Math.fround(x) > 0 && x <= 1);

/** The check of one event's transitions, in a machine of so many states. An empty list is the same as none. */
function transitionsAmong(stateCount: number): Check<readonly Transition[] | undefined> {
  const index = number(
    `a state from 0 to ${stateCount - 1}, "end" or "signal"`,
    (x) => Number.isInteger(x) && x >= 0 && x < stateCount,
  );
  const transition = record<Transition>({
    to: (value, path) => (value === "end" || value === "signal" ? value : index(value, path)),
    probability: (value, path) => Math.fround(probability(value, path)),
  });
  return optional((value, path) => {
    const targets = new Set<Transition["to"]>();
    let sum = 0;
    const list = Array.from(arrayOf(value, path), (item, i) => {
      const checked = transition(item, [...path, i]);
      if (targets.has(checked.to)) throw invalid([...path, i, "to"], "a target not yet in the list", checked.to);
      targets.add(checked.to);
      sum = Math.fround(sum + checked.probability);
      return checked;
    });
    if (sum > 1) throw invalid(path, "probabilities whose sum in 32-bit floats is at most 1", sum);
    return list.length > 0 ? Object.freeze(list) : undefined;
  });
}

function states(value: unknown, path: Path): readonly State[] {
  const list = arrayOf(value, path);
  if (list.length < 1 || list.length > MAX_STATES)
    throw invalid(path, `1 to ${plural(MAX_STATES, "state")}`, list.length);
  const transitions = transitionsAmong(list.length);
  const state = record<State>({
    action: optional(action),
    counters: optional(counters),
    transitions: withDefault(Object.freeze({}), record(tableOf(EVENTS, () => transitions))),
  });
  return Object.freeze(Array.from(list, (item, i) => state(item, [...path, i])));
}

const definition = record<CheckedDefinition>({
  allowedPaddingPackets: allowance,
  maxPaddingFraction: fraction,
  allowedBlockedMicroseconds: allowance,
  maxBlockingFraction: fraction,
  states,
});

/** A deeply frozen copy of a definition. Throws `InvalidMachine`. */
export function checkDefinition(value: unknown): CheckedDefinition {
  return definition(value, []);
}
