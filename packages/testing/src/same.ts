import { escapeControls, isBytes, toJson } from "@onionwire/bytes";

/**
 * Structural equality that ignores classes and absent members, and uses a value's own `equals`. With `partly`, members
 * that `a` lacks are not compared.
 */
export function same(a: unknown, b: unknown, partly = false): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return Object.is(a, b);
  if ("equals" in a && typeof a.equals === "function" && a.constructor === b.constructor)
    return (a.equals as (other: unknown) => boolean)(b);
  if (a instanceof Date || b instanceof Date) return Number(a) === Number(b);
  if (Symbol.iterator in a || Symbol.iterator in b) {
    const [left, right] = [a, b].map((value) =>
      Symbol.iterator in value ? [...(value as Iterable<unknown>)] : undefined,
    );
    if (!left || left.length !== right?.length || isBytes(a) !== isBytes(b)) return false;
    return left.every((element, i) =>
      a instanceof Set ? right.some((other) => same(element, other, partly)) : same(element, right[i], partly),
    );
  }
  const [left, right] = [a, b] as Record<PropertyKey, unknown>[];
  return Reflect.ownKeys({ ...a, ...b }).every(
    (key) => (partly && left![key] === undefined) || same(left![key], right![key], partly),
  );
}

export function show(value: unknown): string {
  const text = escapeControls(JSON.stringify(toJson(value)));
  return text.length > 400 ? `${text.slice(0, 400)}...` : text;
}
