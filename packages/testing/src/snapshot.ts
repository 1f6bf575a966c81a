// A copy of all that can be seen of a value, which nothing can change afterward.
import { escapeControls, toHex } from "@onionwire/bytes";
import { bytesIn, membersOf, MAX_GETTERS } from "./members.js";

export const INVALID_DATE = "(an invalid Date)";

function copyOf(value: unknown, seen: Set<object>, getters: number): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "function" || typeof value === "symbol") return undefined;
  if (typeof value === "number" && (!Number.isFinite(value) || Object.is(value, -0)))
    return value === 0 ? "-0" : String(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return Number.isNaN(Number(value)) ? INVALID_DATE : value.toISOString();
  const bytes = bytesIn(value);
  if (bytes) return toHex(bytes);
  if (seen.has(value)) return "(the same object again)";
  seen.add(value);
  if (Symbol.iterator in value)
    return Array.from(value as Iterable<unknown>, (element) => copyOf(element, seen, getters));
  // A type with a JSON form of its own may have it to keep a secret.
  const members = "toJSON" in value && typeof value.toJSON === "function" ? undefined : membersOf(value);
  if (!members) return getters < MAX_GETTERS ? copyOf(jsonFormOf(value), seen, getters + 1) : undefined;
  const visible = [...members].filter(([, { isGetter }]) => !isGetter || getters < MAX_GETTERS);
  return Object.fromEntries(
    visible.map(([key, { isGetter, read }]) => [String(key), copyOf(read(), seen, getters + Number(isGetter))]),
  );
}

function jsonFormOf(value: object): unknown {
  try {
    return (value as { toJSON(): unknown }).toJSON();
  } catch {
    return "(its toJSON throws)";
  }
}

/** The value as JSON. `replace` sees each member, and says what to write for it. */
export function snapshot(value: unknown, replace?: (member: unknown) => unknown): string {
  return (
    JSON.stringify(copyOf(value, new Set(), 0), replace && ((_, member: unknown) => replace(member))) ?? "undefined"
  );
}

/** A snapshot, fit for a message. */
export function shorten(text: string): string {
  return escapeControls(text.length > 400 ? `${text.slice(0, 400)}...` : text);
}

export function show(value: unknown): string {
  return shorten(snapshot(value));
}
