// A copy of all that can be seen of a value, which nothing can change afterward.
import { escapeControls, hasToJson, isIterable, toHex } from "@onionwire/bytes";
import { bytesIn, MAX_GETTERS, membersOf } from "./members.js";

/** What a snapshot has in place of such a date. */
export const INVALID_DATE = "(an invalid Date)";

/** Spells out the numbers that JSON would lose. */
function copyOfNumber(value: number): number | string {
  if (Object.is(value, -0)) return "-0";
  return Number.isFinite(value) ? value : String(value);
}

/** `getters` is how many getters and `toJSON` methods led to the value. */
function copyOf(value: unknown, seen: Set<object>, getters: number): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "function" || typeof value === "symbol") return undefined;
  if (typeof value === "number") return copyOfNumber(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return Number.isNaN(Number(value)) ? INVALID_DATE : value.toISOString();
  const bytes = bytesIn(value);
  if (bytes) return toHex(bytes);
  if (seen.has(value)) return "(the same object again)";
  seen.add(value);
  if (isIterable(value)) return Array.from(value, (element) => copyOf(element, seen, getters));
  // A type with a JSON form of its own may have it to keep a secret.
  if (hasToJson(value)) return getters < MAX_GETTERS ? copyOf(jsonFormOf(value), seen, getters + 1) : undefined;
  const visible = [...membersOf(value)].filter(([, { isGetter }]) => !isGetter || getters < MAX_GETTERS);
  return Object.fromEntries(
    visible.map(([key, { isGetter, read }]) => [String(key), copyOf(read(), seen, getters + Number(isGetter))]),
  );
}

function jsonFormOf(value: { toJSON(): unknown }): unknown {
  try {
    return value.toJSON();
  } catch {
    return "(its toJSON throws)";
  }
}

/** The value as JSON. `replace` sees each member, and says what to write for it. */
export function snapshot(value: unknown, replace?: (member: unknown) => unknown): string {
  const copy = copyOf(value, new Set(), 0);
  const replacer = replace && ((_key: string, member: unknown) => replace(member));
  return JSON.stringify(copy, replacer) ?? "undefined";
}

/** A snapshot, fit for a message. */
export function shorten(text: string): string {
  return escapeControls(text.length > 400 ? `${text.slice(0, 400)}...` : text);
}

/** A value, as a message shows it. */
export function show(value: unknown): string {
  return shorten(snapshot(value));
}
