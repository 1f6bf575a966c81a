import { CircmgrError } from "../error.js";

/** Shows a caller's value in a message, without running any of its code. */
function show(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  if (value === null || value === undefined || typeof value === "number" || typeof value === "boolean") {
    return String(value);
  }
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** The error for an argument that is not what it must be. */
export function invalid(name: string, expected: string, found: unknown): CircmgrError {
  return new CircmgrError("InvalidArgument", `${name} must be ${expected}, not ${show(found)}`);
}

/** Refuses anything but an object. */
export function checkObject(name: string, value: unknown): void {
  if (typeof value !== "object" || value === null) throw invalid(name, "an object", value);
}

/** Refuses anything but an object with these methods. */
export function checkMethods(name: string, value: unknown, methods: readonly string[]): void {
  checkObject(name, value);
  for (const method of methods) {
    const found = (value as Record<string, unknown>)[method];
    if (typeof found !== "function") throw invalid(`${name}.${method}`, "a function", found);
  }
}

/** Refuses anything but a whole number of at least `least`. */
export function checkCount(name: string, value: unknown, least = 1): void {
  if (!Number.isSafeInteger(value) || (value as number) < least) {
    throw invalid(name, `a whole number of at least ${least}`, value);
  }
}
