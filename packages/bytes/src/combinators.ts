import { BytesError, mismatch } from "./error.js";
import { type IntegerCodec, restBytes } from "./primitives.js";
import { type ByteType, type Choices, type Codec, codecOf, sampleOf } from "./readable.js";
import type { Reader } from "./reader.js";
import { byteCount, kindOf } from "./values.js";
import { encode, type Writer } from "./writer.js";

/** A value preceded by its length in bytes, which it must fill. Without a `type`, the bytes themselves. */
export function prefixed(length: IntegerCodec): Codec<Uint8Array>;
export function prefixed<T>(length: IntegerCodec, type: ByteType<T>): Codec<T>;
export function prefixed(length: IntegerCodec, type: ByteType<unknown> = restBytes): Codec<unknown> {
  const codec = codecOf(type);
  const read = (inner: Reader): unknown => codec.takeFrom(inner);
  return {
    minLength: length.minLength,
    takeFrom: (r) => r.readNested(length.takeFrom(r), read),
    writeTo(w, value) {
      const body = encode(codec, value);
      if (body.length > length.max)
        throw mismatch("BadLengthValue", `at most ${byteCount(length.max)}`, String(body.length), w.length);
      w.write(length, body.length).writeBytes(body);
    },
    sample: (choices) => sampleOf(codec, choices),
  };
}

/** A value followed by the byte `terminator`, which it may not contain. */
export function terminated<T>(terminator: number, type: ByteType<T>): Codec<T> {
  const codec = codecOf(type);
  return {
    minLength: 1,
    takeFrom(r) {
      const value = r.readNested(r.lengthUntil(terminator), (inner) => codec.takeFrom(inner));
      r.advance(1);
      return value;
    },
    writeTo(w, value) {
      const body = encode(codec, value);
      if (body.includes(terminator))
        throw mismatch("OutOfRange", `a value without the byte ${terminator}`, "one", w.length);
      w.writeBytes(body).writeU8(terminator);
    },
    sample: (choices) => sampleOf(codec, choices),
  };
}

function requireArray(w: Writer, values: readonly unknown[], min: number, max: number): void {
  if (!Array.isArray(values)) throw mismatch("InvalidArgument", "an array", kindOf(values), w.length);
  if (values.length < min || values.length > max) {
    throw mismatch(
      "BadLengthValue",
      `${min === max ? "" : "at most "}${max} elements`,
      String(values.length),
      w.length,
    );
  }
}

function writeAll<T>(w: Writer, codec: Codec<T>, values: readonly T[]): void {
  for (let i = 0; i < values.length; i++) w.field(i, codec, values[i]!);
}

function sampleAll<T>(codec: Codec<T>, choices: Choices, length = choices.integer(0, 4)): T[] {
  return Array.from({ length }, () => sampleOf(codec, choices));
}

/** Exactly `length` values. */
export function array<T>(length: number, type: ByteType<T>): Codec<T[]> {
  const codec = codecOf(type);
  return {
    minLength: length * (codec.minLength ?? 0),
    takeFrom: (r) => r.extractN(codec, length),
    writeTo(w, values) {
      requireArray(w, values, length, length);
      writeAll(w, codec, values);
    },
    sample: (choices) => sampleAll(codec, choices, length),
  };
}

/** Values preceded by their number. */
export function counted<T>(count: IntegerCodec, type: ByteType<T>): Codec<T[]> {
  const codec = codecOf(type);
  return {
    minLength: count.minLength,
    takeFrom: (r) => r.extractN(codec, count.takeFrom(r)),
    writeTo(w, values) {
      requireArray(w, values, 0, count.max);
      writeAll(w.write(count, values.length), codec, values);
    },
    sample: (choices) => sampleAll(codec, choices),
  };
}

/** Values until the reader is used up. On a stream it belongs inside {@link prefixed}. */
export function list<T>(type: ByteType<T>): Codec<T[]> {
  const codec = codecOf(type);
  return {
    takeFrom(r) {
      const values: T[] = [];
      while (r.remaining > 0) {
        const before = r.remaining;
        values.push(r.field(values.length, codec));
        if (r.remaining === before) throw new BytesError("InvalidArgument", "a list's elements must consume bytes");
      }
      return values;
    },
    writeTo(w, values) {
      requireArray(w, values, 0, Infinity);
      writeAll(w, codec, values);
    },
    sample: (choices) => sampleAll(codec, choices),
  };
}

/** A last value that is present only if bytes remain. On a stream it belongs inside {@link prefixed}. */
export function trailing<T>(type: ByteType<T>): Codec<T | undefined> {
  const codec = codecOf(type);
  return {
    takeFrom: (r) => (r.remaining > 0 ? codec.takeFrom(r) : undefined),
    writeTo(w, value) {
      if (value !== undefined) codec.writeTo(w, value);
    },
    sample: (choices) => (choices.integer(0, 1) ? sampleOf(codec, choices) : undefined),
  };
}

/** An integer that must have one value, such as a version. */
export function constant<const V extends number>(type: IntegerCodec, value: V): Codec<V> {
  return {
    minLength: type.minLength,
    takeFrom(r) {
      const at = r.cursor();
      const found = type.takeFrom(r);
      if (found !== value) throw r.invalid(String(value), found, at);
      return value;
    },
    writeTo(w, given) {
      if (given !== value) throw mismatch("OutOfRange", String(value), kindOf(given), w.length);
      type.writeTo(w, value);
    },
    sample: () => value,
  };
}

/** How {@link mapped} converts. */
export interface Mapping<Wire, T> {
  /** What valid bytes look like, for the error when `decode` returns `undefined`. */
  expected?: string;
  decode(wire: Wire): T | undefined;
  encode(value: T): Wire;
  /** Needed only when few samples of the wire type decode. */
  sample?(choices: Choices): T;
}

/** A type that is another on the wire, such as a Date stored as seconds. */
export function mapped<Wire, T>(type: ByteType<Wire>, mapping: Mapping<Wire, T>): Codec<T> {
  const codec = codecOf(type);
  const expected = mapping.expected ?? "a valid value";
  return {
    minLength: codec.minLength,
    takeFrom(r) {
      const at = r.cursor();
      const wire = codec.takeFrom(r);
      const value = mapping.decode(wire);
      if (value === undefined) throw r.invalid(expected, kindOf(wire), at);
      return value;
    },
    writeTo(w, value) {
      if (value === undefined || value === null) throw mismatch("InvalidArgument", expected, kindOf(value), w.length);
      const wire = mapping.encode(value);
      if (mapping.decode(wire) === undefined) throw mismatch("OutOfRange", expected, kindOf(value), w.length);
      codec.writeTo(w, wire);
    },
    sample(choices) {
      const value = mapping.sample ? mapping.sample(choices) : mapping.decode(sampleOf(codec, choices));
      if (value === undefined) throw mismatch("OutOfRange", expected, "a sample that is not one");
      return value;
    },
  };
}
