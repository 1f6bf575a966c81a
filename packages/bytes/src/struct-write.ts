// Writes a struct by closures.
import { within } from "./error.js";
import type { Fields, Measure, Part, StructLayout } from "./plan.js";
import type { Writer } from "./writer.js";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** What a plain integer that holds a length is first written as: the count, or 0 until the length is known. */
export function firstHeld(measure: Measure, value: Fields): number {
  const member = value[measure.of];
  return measure.isCount && Array.isArray(member) ? member.length : 0;
}

/** Writes the length into the plain integer at `at`. */
export function writeHeld(w: Writer, holder: Part<unknown>, at: number, length: number): void {
  const { end } = w;
  w.end = at;
  holder.write(w, length);
  w.end = end;
}

/** One field after another, where only plain integers hold lengths. compile/write.ts generates code that does the same. */
export function writeInOrder(w: Writer, { fields }: StructLayout, value: Fields): void {
  /** Where each holder was written, by its index. Most structs have none, and do without the array. */
  let starts: number[] | undefined;
  /** The field at fault, if writing fails. */
  let index = 0;
  try {
    for (let next = 0; next < fields.length; next++) {
      index = next;
      const { name, part, dependence, holds, anchor, lengthHolder } = fields[index]!;
      const start = w.end;
      if (holds.length > 0) {
        starts ??= [];
        starts[index] = start;
      }
      if (part) part.write(w, holds.length > 0 ? firstHeld(holds[0]!, value) : value[name]);
      else dependence.write(w, value[name], value, NOTHING);
      if (!lengthHolder) continue;
      // The holder came earlier, so its start is known. A length that does not fit is reported as its fault.
      index = anchor;
      writeHeld(w, lengthHolder, starts![anchor]!, w.end - start);
    }
  } catch (error) {
    throw within(error, fields[index]!.name);
  }
}
