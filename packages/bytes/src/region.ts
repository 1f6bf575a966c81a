// Narrows a reader or a writer to the bytes of one value.
import type { Part } from "./plan.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

/** How many bytes are left, for a type that takes them all. It notes that, since on a stream more might have come. */
export function takesRest(r: Reader): number {
  if (r.isOpen) r.message.tookRest = true;
  return r.end - r.position;
}

/** Reads a value that must fill the next `length` bytes, by narrowing the reader to them. */
export function readRegion<T>(r: Reader, length: number, body: Part<T>): T {
  const direct = body.definition.readRegion;
  if (direct) return direct(r, length);
  const { start, end, isOpen } = r;
  enterRegion(r, length);
  const value = body.read(r);
  leaveRegion(r, start, end, isOpen);
  return value;
}

/** Narrows the reader to its next `length` bytes, which must be there. The caller keeps the old bounds. */
export function enterRegion(r: Reader, length: number): void {
  r.start = r.claim(length);
  r.position = r.start;
  r.end = r.position + length;
  r.isOpen = false;
  r.descend();
}

/** Requires that the region was used up, and gives the reader its old bounds back. */
export function leaveRegion(r: Reader, start: number, end: number, isOpen: boolean): void {
  r.shouldBeExhausted();
  r.start = start;
  r.end = end;
  r.isOpen = isOpen;
  r.depthLeft++;
}

/** Writes a value so that `w.length` counts from its start, as `r.consumed` will. Returns its length. */
export function writeRegion<T>(w: Writer, body: Part<T>, value: T): number {
  const outer = w.start;
  w.start = w.end;
  body.write(w, value);
  const { length } = w;
  w.start = outer;
  return length;
}
