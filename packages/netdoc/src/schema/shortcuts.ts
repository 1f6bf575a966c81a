// How compiled documents read a value's usual spelling straight from the bytes.
import type { Lexer } from "./lexer.js";
import type { ValueType } from "./value-type.js";

/**
 * Reads the bytes from `start` to `end`. It gives what the type's `read` would, or nothing, and then `read` is asked.
 * It never throws or warns.
 */
export type QuickScanner<T> = (bytes: Uint8Array, start: number, end: number, lexer: Lexer) => T | undefined;

/** A value type's quick way of reading. */
export interface Shortcut<T = unknown> {
  /** What `scan` is given: one argument, the rest of the line, or this many bytes, which it must check to the last. */
  readonly span: "argument" | "rest" | number;
  readonly scan: QuickScanner<T>;
  /** The value is absent, and takes nothing, if the next argument has this length. */
  readonly absentBeforeLength?: number;
}

// Kept by function, so that a copy of a type keeps the shortcut, and one with another `read` loses it.
const shortcuts = new WeakMap<object, Shortcut>();

// oxlint-disable typescript/unbound-method -- The method is a key here, and is not called.

/** Gives a type a shortcut, if there is one. */
export function withShortcut<Type extends ValueType<unknown>>(type: Type, shortcut: Shortcut | undefined): Type {
  if (shortcut) shortcuts.set(type.read, shortcut);
  return type;
}

/** A type's shortcut. Users' own types have none. */
export const shortcutOf = (type: ValueType<unknown>): Shortcut | undefined => shortcuts.get(type.read);
