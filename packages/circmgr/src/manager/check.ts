import { quoteUnlessSecret, tagOf } from "@onionwire/bytes";
import { type CircmgrError, misuse } from "../error.js";

/** The error for an argument that is not what it must be. */
export function invalid(name: string, expected: string, found: unknown): CircmgrError {
  return misuse(`${name} must be ${expected}, not ${quoteUnlessSecret(found)}`);
}

/** Refuses anything but an object. */
export function checkObject(name: string, value: unknown): void {
  if (tagOf(value) !== "Object") throw invalid(name, "an object", value);
}

/** Refuses anything but an object with these methods. */
export function checkMethods(name: string, value: unknown, methods: readonly string[]): void {
  if (typeof value !== "object" || value === null) throw invalid(name, "an object", value);
  for (const method of methods) {
    const found: unknown = Reflect.get(value, method);
    if (typeof found !== "function") throw invalid(`${name}.${method}`, "a function", found);
  }
}

/** Refuses anything but a whole number of at least `least`. */
export function checkCount(name: string, value: unknown, least = 1): void {
  if (typeof value !== "number" || !Number.isSafeInteger(value) || value < least) {
    throw invalid(name, `a whole number of at least ${least}`, value);
  }
}
