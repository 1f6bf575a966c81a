// Checks of untrusted data that can be put together. Each throws `InvalidMachine`, with the path to what is wrong.
import { type MaybenotError, mismatch, type Path } from "./error.js";
import { keysOf, tableOf } from "./tables.js";

/** Gives a value's checked form. `path` is where the value lies in the definition. */
export type Check<T> = (value: unknown, path: Path) => T;
type Checks<T> = { [Name in keyof T]: Check<T[Name]> };

/** The error for a value that breaks a rule. */
export const invalid = (path: Path, expected: string, found: unknown): MaybenotError =>
  mismatch("InvalidMachine", path, expected, found);

/** A number. The test says what is allowed, so that NaN fails it. */
export function number(expected: string, allows: (value: number) => boolean): Check<number> {
  return (value, path) => {
    if (typeof value !== "number" || !allows(value)) throw invalid(path, expected, value);
    return value;
  };
}

/** One of some fixed values. */
export function oneOf<T>(names: readonly T[]): Check<T> {
  return (value, path) => {
    const name = names.find((each) => each === value);
    if (name === undefined) throw invalid(path, `one of ${names.join(", ")}`, value);
    return name;
  };
}

/** A value that is `fallback` if it is left out. */
export function withDefault<T, Default>(fallback: Default, check: Check<T>): Check<T | Default> {
  return (value, path) => (value === undefined ? fallback : check(value, path));
}

/** A value that may be left out. */
export const optional = <T>(check: Check<T>): Check<T | undefined> => withDefault(undefined, check);

/** An array, whose elements have yet to be checked. */
export function arrayOf(value: unknown, path: Path): readonly unknown[] {
  if (!Array.isArray(value)) throw invalid(path, "an array", value);
  return value;
}

function fieldsOf(value: unknown, path: Path): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw invalid(path, "an object", value);
  // Any object can be asked for any name.
  return value as Record<string, unknown>;
}

/**
 * An object, which is copied and frozen. Unknown names are refused: a misspelt event or limit would otherwise make a
 * machine that quietly does less.
 */
export function record<T extends object>(checks: Checks<T>): Check<T> {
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
    // Every field has had its check.
    return Object.freeze(result) as T;
  };
}

/** An object whose `type` says which other fields it has. */
export function variant<T extends { type: string }>(
  types: readonly T["type"][],
  checksOf: (type: T["type"]) => (readonly [string, Check<unknown>])[],
): Check<T> {
  const checkType = oneOf(types);
  const records = tableOf(types, (type) => record({ type: checkType, ...Object.fromEntries(checksOf(type)) }));
  return (value, path) => {
    const type = checkType(fieldsOf(value, path).type, [...path, "type"]);
    // The fields come from a table, which the compiler cannot hold against `T`.
    return records[type](value, path) as T;
  };
}
