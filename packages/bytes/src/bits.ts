import * as be from "./kinds.js";
import { mismatch, misuse, must, within } from "./error.js";
import { namedMembers } from "./names.js";
import { define } from "./part.js";
import type { BitField, BitSlice } from "./plan.js";
import type { FieldObserver } from "./reader-options.js";
import { kindOf } from "./values.js";
import type { Codec, Writer } from "./writer.js";

/** The widest field, in bits, that is still exact in a `number`. */
const MAX_WIDTH = 53;

/** The slices of the bits from `first` on, counted from the highest bit of `length` bytes. */
function slicesOf(first: number, width: number, length: number, isLittleEndian: boolean): BitSlice[] {
  const slices: BitSlice[] = [];
  const end = first + width;
  for (let bit = first; bit < end;) {
    const index = bit >> 3;
    const stop = Math.min(end, 8 * index + 8);
    slices.push({
      byte: isLittleEndian ? length - 1 - index : index,
      shift: 8 * index + 8 - stop,
      mask: (1 << (stop - bit)) - 1,
      weight: 2 ** (end - stop),
    });
    bit = stop;
  }
  return slices;
}

/** Where each field lies, and how many bytes they fill together. */
function bitLayout(
  widths: readonly [string, number][],
  isLittleEndian: boolean,
): { fields: BitField[]; length: number } {
  let total = 0;
  for (const [name, width] of widths) total += must(width, be.integer(1, MAX_WIDTH), `widths.${name}`);
  if (total === 0 || total % 8 !== 0) throw misuse(`the widths must add up to whole bytes, but make ${total} bits`);
  const length = total / 8;
  const fields: BitField[] = [];
  let first = 0;
  for (const [name, width] of widths) {
    fields.push({ name, width, slices: slicesOf(first, width, length, isLittleEndian) });
    first += width;
  }
  return { fields, length };
}

function valueOf({ slices }: BitField, source: Uint8Array, at: number): number {
  let value = 0;
  for (const { byte, shift, mask, weight } of slices) value += ((source[at + byte]! >> shift) & mask) * weight;
  return value;
}

function writeField(w: Writer, at: number, { name, width, slices }: BitField, value: number): void {
  if (!Number.isInteger(value) || value < 0 || value >= 2 ** width)
    throw within(mismatch("OutOfRange", `a whole number from 0 to ${2 ** width - 1}`, kindOf(value), at), name);
  for (const { byte, shift, mask, weight } of slices) w.buffer[at + byte]! |= ((value / weight) & mask) << shift;
}

/** Tells an observer of each field, with the whole bytes that it lies in. */
function report(observer: FieldObserver, fields: readonly BitField[], value: Record<string, number>, at: number): void {
  for (const { name, slices } of fields) {
    const bytes = slices.map(({ byte }) => at + byte);
    observer.enter(name, Math.min(...bytes));
    observer.leave(value[name], Math.max(...bytes) + 1);
  }
}

/**
 * Unsigned fields of so many bits each, the first in the highest bits. Together they must fill whole bytes. With
 * `littleEndian`, those bytes are a little-endian integer, so the first field is in the last byte.
 */
export function bits<const Widths extends Readonly<Record<string, number>>>(
  widths: Widths,
  options?: { littleEndian?: boolean },
): Codec<{ -readonly [Name in keyof Widths]: number }> {
  const isLittleEndian = must(options, be.options({ littleEndian: be.boolean }), "options")?.littleEndian ?? false;
  const { fields, length } = bitLayout(namedMembers(widths, "widths"), isLittleEndian);

  function readAt(source: Uint8Array, at: number): Record<string, number> {
    const value: Record<string, number> = {};
    for (const field of fields) value[field.name] = valueOf(field, source, at);
    return value;
  }

  const codec = define<Record<string, number>>({
    minLength: length,
    fixed: { readAt },
    plan: { kind: "bits", fields },
    read(r) {
      const value = readAt(r.source, r.claim(length));
      if (r.observer) report(r.observer, fields, value, r.place - length);
      return value;
    },
    write(w, value) {
      if (typeof value !== "object" || value === null)
        throw mismatch("InvalidArgument", "an object", kindOf(value), w.end);
      w.writeZeros(length);
      for (const field of fields) writeField(w, w.end - length, field, value[field.name]!);
    },
    sample: (choices) =>
      Object.fromEntries(fields.map(({ name, width }) => [name, choices.integer(0, 2 ** width - 1)])),
  });
  // The values have one member for each of the widths.
  return codec as Codec<{ -readonly [Name in keyof Widths]: number }>;
}
