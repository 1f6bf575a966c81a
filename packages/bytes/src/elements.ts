// Reads and writes the elements of a list, whatever gives their number.
import { type BytesError, mismatch, misuse, needingAlso, within } from "./error.js";
import type { Part } from "./plan.js";
import type { Reader } from "./reader.js";
import { takesRest } from "./region.js";
import { kindOf } from "./values.js";
import type { Writer } from "./writer.js";

/** Refuses a count that the bytes cannot hold, before anything is allocated for it. */
export function requireRoom(r: Reader, count: number, minLength: number): void {
  const needed = count * minLength;
  if (needed > r.end - r.position) throw r.incompleteError(needed - r.remaining);
}

export const emptyElement = (): BytesError => misuse("a list's elements must consume bytes");

/** Reads `count` values, or all that are left if there is no count. */
export function readElements<T>(r: Reader, element: Part<T>, count: number | undefined): T[] {
  const values: T[] = [];
  if (count === undefined) takesRest(r);
  else requireRoom(r, count, element.minLength);
  r.descend();
  try {
    while (count === undefined ? r.position < r.end : values.length < count) {
      const before = r.position;
      const value = r.observer ? r.watch(values.length, element.read) : element.read(r);
      if (r.position === before) {
        if (count === undefined) throw emptyElement();
        r.countEmpty();
      }
      values.push(value);
    }
  } catch (error) {
    throw inElement(error, values.length, count, element.minLength);
  }
  r.depthLeft++;
  return values;
}

/** Adds an element's index to an error on its way out, and what the later elements need to its deficit. */
export function inElement(error: unknown, index: number, count: number | undefined, minLength: number): unknown {
  return within(needingAlso(error, count === undefined ? 0 : (count - index - 1) * minLength), index);
}

/** Refuses what is not an array of `min` to `max` elements. */
export function requireArray(w: Writer, values: readonly unknown[], min: number, max: number): void {
  if (!Array.isArray(values)) throw mismatch("InvalidArgument", "an array", kindOf(values), w.end);
  if (values.length >= min && values.length <= max) return;
  throw mismatch("BadLengthValue", `${min === max ? "" : "at most "}${max} elements`, String(values.length), w.end);
}

/** With `mustHaveBytes`, since an element that has none could not be told from no element. */
export function writeElements<T>(w: Writer, element: Part<T>, values: readonly T[], mustHaveBytes: boolean): void {
  let index = 0;
  w.reserve(values.length * element.minLength);
  try {
    for (; index < values.length; index++) {
      const before = w.end;
      element.write(w, values[index]!);
      if (mustHaveBytes && w.end === before)
        throw mismatch("OutOfRange", "an element with bytes", "an empty one", before);
    }
  } catch (error) {
    throw within(error, index);
  }
}
