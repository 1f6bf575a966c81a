// Turns untrusted data into a frozen machine definition with every default filled in.
import { plural } from "@onionwire/bytes";
import {
  type Action,
  ACTION_FIELDS,
  type CheckedDefinition,
  type CounterUpdate,
  type Dist,
  DIST_PARAMETERS,
  EVENTS,
  keysOf,
  MAX_STATES,
  MAX_U64,
  OPERATIONS,
  type State,
  TIMERS,
  type Transition,
} from "./definition.js";
import { type MaybenotError, mismatch, type Path } from "./error.js";

type Check<T> = (value: unknown, path: Path) => T;
type Checks<T> = { [Name in keyof T]: Check<T[Name]> };

const invalid = (path: Path, expected: string, found: unknown): MaybenotError =>
  mismatch("InvalidMachine", path, expected, found);

/** Each test says what is allowed, so that NaN fails it. */
function number(expected: string, allows: (value: number) => boolean): Check<number> {
  return (value, path) => {
    if (typeof value !== "number" || !allows(value)) throw invalid(path, expected, value);
    return value;
  };
}

function oneOf<T>(names: readonly T[]): Check<T> {
  return (value, path) => {
    if (!names.includes(value as T)) throw invalid(path, `one of ${names.join(", ")}`, value);
    return value as T;
  };
}

function optional<T, Default = undefined>(check: Check<T>, fallback?: Default): Check<T | Default> {
  return (value, path) => (value === undefined ? (fallback as Default) : check(value, path));
}

function fieldsOf(value: unknown, path: Path): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw invalid(path, "an object", value);
  return value as Record<string, unknown>;
}

/** Unknown names are refused: a misspelt event or limit would otherwise make a machine that quietly does less. */
function record<T extends object>(checks: Checks<T>): Check<T> {
  const names = keysOf(checks);
  return (value, path) => {
    const fields = fieldsOf(value, path);
    const unknown = Object.keys(fields).find((name) => !Object.hasOwn(checks, name));
    if (unknown !== undefined) throw invalid(path, `a field among ${names.join(", ")}`, unknown);
    const result: Partial<T> = {};
    for (const name of names) {
      const checked = checks[name](fields[name], [...path, name]);
      if (checked !== undefined) result[name] = checked;
    }
    return Object.freeze(result) as T;
  };
}

function variant<T, Type extends string>(
  types: readonly Type[],
  checksOf: (type: Type) => (readonly [string, Check<unknown>])[],
): Check<T> {
  const type = oneOf(types);
  const records = new Map(types.map((name) => [name, record({ type, ...Object.fromEntries(checksOf(name)) })]));
  return (value, path) => records.get(type(fieldsOf(value, path).type, [...path, "type"]))!(value, path) as T;
}

function arrayOf(value: unknown, path: Path): readonly unknown[] {
  if (!Array.isArray(value)) throw invalid(path, "an array", value);
  return value;
}

const flag = optional(oneOf([true, false]), false);
const fraction = optional(
  number("a fraction from 0 to 1", (x) => x >= 0 && x <= 1),
  0,
);
const constant = number("a finite number of 0 or more", (x) => x >= 0 && x < Infinity);
const cap = optional(
  number("a number", (x) => !Number.isNaN(x)),
  0,
);

const RANGES = {
  finite: number("a finite number", Number.isFinite),
  positive: number("a finite number above 0", (x) => x > 0 && x < Infinity),
  chance: number("0, or a probability from 1e-9 to 1", (x) => x === 0 || (x >= 1e-9 && x <= 1)),
  trials: number("a whole number from 0 to 1e9", (x) => Number.isInteger(x) && x >= 0 && x <= 1e9),
  rate: number("a number above 0 and at most 1e42", (x) => x > 0 && x <= 1e42),
};

const distribution = variant<Exclude<Dist, number>, keyof typeof DIST_PARAMETERS>(keysOf(DIST_PARAMETERS), (type) => [
  ...Object.entries<keyof typeof RANGES>(DIST_PARAMETERS[type]).map(([name, range]) => [name, RANGES[range]] as const),
  ["start", optional(RANGES.finite, 0)],
  ["max", cap],
]);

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
const action = variant<Action, Action["type"]>(keysOf(ACTION_FIELDS), (type) =>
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
    transitions: optional(record(Object.fromEntries(EVENTS.map((event) => [event, transitions]))), Object.freeze({})),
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

export function checkDefinition(value: unknown): CheckedDefinition {
  return definition(value, []);
}
