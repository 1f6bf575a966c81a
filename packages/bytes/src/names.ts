import * as be from "./kinds.js";
import { misuse, must } from "./error.js";
import { quoteUnlessSecret } from "./text.js";
import { kindOf } from "./values.js";

type Fail = (message: string) => Error;

/** The members of a plain object. An instance that shows none is some other thing, given by mistake. */
export function membersOf<T>(members: Readonly<Record<string, T>>, what: string, fail: Fail = misuse): [string, T][] {
  const entries = Object.entries(must(members, be.record, what));
  const prototype: unknown = Object.getPrototypeOf(members);
  const isPlain = prototype === null || Object.getPrototypeOf(prototype) === null;
  if (entries.length === 0 && !isPlain) throw fail(`${what} must be a plain object, not ${kindOf(members)}`);
  return entries;
}

/**
 * The members of an object that declares fields, in their order. JavaScript moves whole-number keys to the front, and
 * `__proto__` is no ordinary key, so both are refused.
 */
export function namedMembers<T>(
  members: Readonly<Record<string, T>>,
  what: string,
  fail: Fail = misuse,
): [string, T][] {
  const entries = membersOf(members, what, fail);
  const odd = entries.find(([name]) => name === "__proto__" || /^(?:0|[1-9]\d*)$/.test(name));
  if (odd) throw fail(`${what}: a field cannot be called ${quoteUnlessSecret(odd[0])}`);
  return entries;
}
