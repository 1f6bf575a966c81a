// Several values of one type: so many, after their number, or to the end.
import { readElements, requireArray, writeElements } from "./elements.js";
import { requireCount } from "./error.js";
import { greatestOf, lengthPart, type LengthType } from "./lengths.js";
import { AdaptivePart, define, partOf } from "./part.js";
import type { ByteType } from "./reader.js";
import { sampleAll, sampleLength } from "./sampling.js";
import type { Codec } from "./writer.js";

/** Exactly `length` values. */
export function array<T>(length: number, type: ByteType<T>): Codec<T[]> {
  requireCount(length);
  const element = partOf(type);
  const count = new AdaptivePart({ minLength: 0, read: () => length, write() {}, sample: () => length });
  return define({
    minLength: length * element.minLength,
    plan: { kind: "list", count, element },
    read: (r) => readElements(r, element, length),
    write(w, values) {
      requireArray(w, values, length, length);
      writeElements(w, element, values, false);
    },
    sample: (choices) => sampleAll(element.codec, choices, length),
  });
}

/** Values preceded by their number. */
export function counted<T>(count: LengthType, type: ByteType<T>): Codec<T[]> {
  const prefix = lengthPart(count, "count");
  const element = partOf(type);
  const max = greatestOf(count);
  return define({
    minLength: prefix.minLength,
    plan: { kind: "list", count: prefix, element },
    read: (r) => readElements(r, element, prefix.read(r)),
    write(w, values) {
      requireArray(w, values, 0, max);
      prefix.write(w, values.length);
      writeElements(w, element, values, false);
    },
    sample: (choices) => sampleAll(element.codec, choices, sampleLength(choices)),
  });
}

/** Values until the reader is used up. On a stream it belongs inside {@link prefixed}. */
export function list<T>(type: ByteType<T>): Codec<T[]> {
  const element = partOf(type);
  return define({
    minLength: 0,
    plan: { kind: "list", count: undefined, element },
    read: (r) => readElements(r, element, undefined),
    write(w, values) {
      requireArray(w, values, 0, Infinity);
      writeElements(w, element, values, true);
    },
    sample: (choices) => sampleAll(element.codec, choices, sampleLength(choices)),
  });
}
