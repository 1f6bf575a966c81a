// Writes a struct by closures.
import { within } from "./error.js";
import type { Fields, Part, StructField, StructLayout } from "./plan.js";
import type { Writer } from "./writer.js";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** What a plain integer that holds a length is first written as: the count, or 0 until the length is known. */
export function firstHeld({ name, dependence }: StructField, value: Fields): number {
  const member = value[name];
  return dependence!.holder!.isCount && Array.isArray(member) ? member.length : 0;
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
  let starts: number[] | undefined;
  let index = 0;
  try {
    for (let next = 0; next < fields.length; index = ++next) {
      const { name, part, dependence, measures, anchor } = fields[index]!;
      const start = w.end;
      if (measures.length > 0) {
        starts ??= [];
        starts[index] = start;
      }
      if (part) part.write(w, measures.length > 0 ? firstHeld(fields[measures[0]!]!, value) : value[name]);
      else dependence!.write(w, value[name], value, NOTHING);
      if (dependence?.holder?.isCount !== false) continue;
      // A length that does not fit is reported as its holder's fault.
      index = anchor;
      writeHeld(w, fields[anchor]!.part!, starts![anchor]!, w.end - start);
    }
  } catch (error) {
    throw within(error, fields[index]!.name);
  }
}
