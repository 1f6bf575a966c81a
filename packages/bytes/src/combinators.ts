// Types that change what one other type means.
import * as be from "./kinds.js";
import type { Choices } from "./choices.js";
import { finished, mismatch, must, unwritable } from "./error.js";
import { anIntegerCodec, type IntegerCodec } from "./numbers.js";
import { define, partOf } from "./part.js";
import type { ByteType } from "./reader.js";
import { takesRest } from "./region.js";
import { sampleOf } from "./sampling.js";
import { kindOf } from "./values.js";
import { type Codec, codecOf, encode } from "./writer.js";

/** A last value that is present only if bytes remain. On a stream it belongs inside {@link prefixed}. */
export function trailing<T>(type: ByteType<T>): Codec<T | undefined> {
  const part = partOf(type);
  return define({
    minLength: 0,
    read: (r) => (takesRest(r) > 0 ? part.read(r) : undefined),
    write(w, value) {
      if (value !== undefined) part.write(w, value);
    },
    sample(choices) {
      const value = choices.integer(0, 1) ? sampleOf(part.codec, choices) : undefined;
      // A value of no bytes reads back as an absent one.
      return value === undefined || part.minLength > 0 || encode<T>(type, value).length > 0 ? value : undefined;
    },
  });
}

/** An integer that must have one value, such as a version. */
export function constant<const V extends number>(type: IntegerCodec, value: V): Codec<V> {
  const part = partOf(must(type, anIntegerCodec, "type"));
  must(value, be.number, "value");
  return define({
    minLength: part.minLength,
    read(r) {
      const { place } = r;
      const found = part.read(r);
      if (found !== value) throw r.invalid(String(value), found, place);
      return value;
    },
    write(w, given) {
      if (given !== value) throw mismatch("OutOfRange", String(value), kindOf(given), w.end);
      part.write(w, value);
    },
    sample: () => value,
  });
}

/** How {@link mapped} converts. */
export interface Mapping<Wire, T> {
  /** What valid bytes look like, for the error when `decode` returns `undefined`. */
  expected?: string;
  /** The value for what was read, or nothing if that is invalid. */
  decode(wire: Wire): T | undefined;
  /** What to write for a value. It must decode again. */
  encode(value: T): Wire;
  /** Needed only when few samples of the wire type decode. */
  sample?(choices: Choices): T;
}

const aMapping = /* @__PURE__ */ be.having(
  { decode: be.synchronous },
  { encode: be.synchronous, expected: be.string, sample: be.synchronous },
);

/** A type that is another on the wire, such as a Date stored as seconds. */
export function mapped<Wire, T>(type: ByteType<Wire>, mapping: Mapping<Wire, T>): Codec<T> {
  const part = partOf(type);
  const expected = must(mapping, aMapping, "mapping").expected ?? "a valid value";
  const decodeWire = (wire: Wire): T | undefined => finished(mapping.decode(wire), "decode");
  return define({
    minLength: part.minLength,
    read(r) {
      const { place } = r;
      const wire = part.read(r);
      const value = decodeWire(wire);
      if (value === undefined) throw r.invalid(expected, kindOf(wire), place);
      return value;
    },
    write(w, value) {
      if (value === undefined || value === null) throw mismatch("InvalidArgument", expected, kindOf(value), w.end);
      if (!mapping.encode) throw unwritable("a mapping with encode", mapping);
      const wire = finished(mapping.encode(value), "encode");
      if (decodeWire(wire) === undefined) throw mismatch("OutOfRange", expected, kindOf(value), w.end);
      part.write(w, wire);
    },
    sample(choices) {
      const value = mapping.sample ? mapping.sample(choices) : decodeWire(sampleOf(part.codec, choices));
      if (value === undefined) throw mismatch("OutOfRange", expected, "a sample that is not one");
      return value;
    },
  });
}

/** A type that is looked up when it is first used, so that a type can refer to itself or to one declared later. */
export function lazy<T>(resolve: () => ByteType<T>): Codec<T> {
  must(resolve, be.synchronous, "resolve");
  let resolved: Codec<T> | undefined;
  function codec(): Codec<T> {
    resolved ??= codecOf(resolve());
    return resolved;
  }
  // Through the reader and the writer, which count how deep the recursion is.
  return define({
    minLength: 0,
    read: (r) => r.extract(codec()),
    write: (w, value) => void w.write<T>(codec(), value),
    sample: (choices) => sampleOf(codec(), choices),
  });
}
