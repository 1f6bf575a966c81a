import { misuse } from "./error.js";
import { toHex } from "./radix.js";
import { isBytes } from "./values.js";

/** A value that `JSON.stringify` writes without loss. */
export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };

/** A property under this symbol holds further members of an object's JSON form. */
export const JSON_EXTRAS = Symbol("onionwire extras");

function setToJson(this: ReadonlySet<unknown>): unknown[] {
  return [...this];
}

function mapToJson(this: ReadonlyMap<string, unknown>): object {
  return Object.fromEntries(this);
}

/**
 * Makes `JSON.stringify` write a set or a map's content, instead of `{}`. The method is hidden on the object itself,
 * since a subclass would not be strictly equal to a plain `Set` or `Map`.
 */
export function withJsonForm<T extends ReadonlySet<unknown> | ReadonlyMap<string, unknown>>(collection: T): T {
  return Object.defineProperty(collection, "toJSON", { value: collection instanceof Set ? setToJson : mapToJson });
}

/** Whether an object says itself what `JSON.stringify` is to write for it. */
export function hasToJson(value: object): value is { toJSON(): unknown } {
  return "toJSON" in value && typeof value.toJSON === "function";
}

/** A time in ISO 8601, without its milliseconds if they are 0. */
export function isoTime(time: Date): string {
  return time.toISOString().replace(".000Z", "Z");
}

/**
 * The JSON form of any parsed value: bytes as hex, sets as arrays, maps as objects, times in ISO 8601, bigints as
 * decimal strings, and absent fields left out. A value that contains itself is an `InvalidArgument`.
 */
export function toJson(value: unknown): Json {
  return formOf(value, 0, undefined);
}

/** Few values are deeper than this, and every cycle is, so only what lies below pays for the search for one. */
const UNWATCHED_DEPTH = 16;

/** `enclosing` has the watched objects around the value. */
function formOf(value: unknown, depth: number, enclosing: Set<object> | undefined): Json {
  if (typeof value === "bigint") return value.toString();
  // A parsed value holds no function and no symbol. One that does is left for `JSON.stringify` to drop.
  if (typeof value !== "object" || value === null) return (value ?? null) as Json;
  if (depth < UNWATCHED_DEPTH) return formOfObject(value, depth + 1, undefined);
  const watched = enclosing ?? new Set();
  if (watched.has(value)) throw misuse("the value contains itself, so it has no JSON form");
  const form = formOfObject(value, depth, watched.add(value));
  watched.delete(value);
  return form;
}

function formOfObject(value: object, depth: number, enclosing: Set<object> | undefined): Json {
  if (Array.isArray(value)) return formsOf(value, depth, enclosing);
  if (isBytes(value)) return toHex(value);
  if (value instanceof Date) return isoTime(value);
  if (value instanceof Set) return formsOf([...value], depth, enclosing);
  if (value instanceof Map) return formOfEntries(value, depth, enclosing);
  if (hasToJson(value)) return formOf(value.toJSON(), depth, enclosing);
  return formOfEntries(entriesOf(value), depth, enclosing);
}

function entriesOf(value: { [JSON_EXTRAS]?: object }): [string, unknown][] {
  const extras = value[JSON_EXTRAS];
  return Object.entries(extras ? { ...value, ...extras } : value);
}

function formOfEntries(entries: Iterable<[unknown, unknown]>, depth: number, enclosing: Set<object> | undefined): Json {
  const members: Record<string, Json> = {};
  for (const [key, member] of entries) {
    if (member === undefined) continue;
    const form = formOf(member, depth, enclosing);
    // Keys may come from a document, and assigning this one would replace the prototype.
    if (key === "__proto__") Object.defineProperty(members, key, { value: form, enumerable: true });
    else members[String(key)] = form;
  }
  return members;
}

function formsOf(values: readonly unknown[], depth: number, enclosing: Set<object> | undefined): Json[] {
  return values.map((element) => formOf(element, depth, enclosing));
}
