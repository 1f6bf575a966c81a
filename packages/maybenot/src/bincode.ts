// The parts of bincode 1 that machines use, with its default options: little-endian, and integers as varints.
import { type Codec, type Reader, u8, type Writer } from "@onionwire/bytes";
import { tableOf } from "./tables.js";

const FIRST_MARKER = 251;
const LAST_MARKER = 253;

/** How many bytes follow a marker. */
const widthAfter = (marker: number): number => 2 << (marker - FIRST_MARKER);

/** The marker of the narrowest width that holds a value. */
function markerFor(value: bigint): number {
  if (value < 2 ** 16) return FIRST_MARKER;
  return value < 2 ** 32 ? FIRST_MARKER + 1 : LAST_MARKER;
}

/** Below 251, one byte. Otherwise 251, 252 or 253, then 2, 4 or 8 bytes. */
export const bigVarint: Codec<bigint> = {
  minLength: 1,
  takeFrom(r) {
    const at = r.cursor();
    const marker = r.takeU8();
    if (marker < FIRST_MARKER) return BigInt(marker);
    if (marker > LAST_MARKER) throw r.invalid("an integer of at most 64 bits", `the marker ${marker}`, at);
    return r.take(widthAfter(marker)).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n);
  },
  writeTo(w, value) {
    if (value < FIRST_MARKER) return void w.writeU8(Number(value));
    const marker = markerFor(value);
    w.writeU8(marker);
    for (let i = 0; i < widthAfter(marker); i++) w.writeU8(Number((value >> BigInt(8 * i)) & 255n));
  },
};

/** For values whose valid range is far below 2^53, so that rounding cannot make a bad one good. */
export const varint: Codec<number> = {
  minLength: 1,
  takeFrom: (r) => Number(bigVarint.takeFrom(r)),
  writeTo: (w, value) => bigVarint.writeTo(w, BigInt(value)),
};

function float(bits: 32 | 64): Codec<number> {
  const bytes = new Uint8Array(bits / 8);
  const view = new DataView(bytes.buffer);
  return {
    minLength: bytes.length,
    takeFrom(r) {
      r.takeInto(bytes);
      return view[`getFloat${bits}`](0, true);
    },
    writeTo(w, value) {
      view[`setFloat${bits}`](0, value, true);
      w.writeBytes(bytes);
    },
  };
}

export const f32 = float(32);
export const f64 = float(64);

/** One of `values`, stored as its index. */
export function enumeration<T>(values: readonly T[], tag: Codec<number> = varint): Codec<T> {
  return {
    minLength: 1,
    takeFrom(r) {
      const at = r.cursor();
      const index = tag.takeFrom(r);
      if (index >= values.length) throw r.invalid(`a tag from 0 to ${values.length - 1}`, index, at);
      return values[index]!;
    },
    writeTo: (w, value) => tag.writeTo(w, values.indexOf(value)),
  };
}

export const bool = enumeration([false, true], u8);

/** Rust's `Option`: a byte that says whether a value follows. */
export function option<T>(type: Codec<T>): Codec<T | undefined> {
  return {
    minLength: 1,
    takeFrom: (r) => (bool.takeFrom(r) ? type.takeFrom(r) : undefined),
    writeTo(w, value) {
      bool.writeTo(w, value !== undefined);
      if (value !== undefined) type.writeTo(w, value);
    },
  };
}

/** Rust's `Vec`: a length, then that many values. No list in a machine may be empty. */
export function sequence<T>(type: Codec<T>, maxLength: number): Codec<readonly T[]> {
  return {
    minLength: 1,
    takeFrom(r) {
      const at = r.cursor();
      const length = varint.takeFrom(r);
      if (length < 1 || length > maxLength) throw r.invalid(`a length from 1 to ${maxLength}`, length, at);
      return r.extractN(type, length);
    },
    writeTo(w, values) {
      varint.writeTo(w, values.length);
      for (const value of values) type.writeTo(w, value);
    },
  };
}

/** A struct's fields, in the order of the format. */
export type Fields = readonly (readonly [name: string, type: Codec<unknown>])[];

/**
 * Fields one after another. An absent struct is written as one whose fields are all absent. The object is built and
 * read by the names in `fields`, so it is for the caller to see that they are those of `T`.
 */
export function struct<T>(fields: Fields): Codec<T> {
  return {
    minLength: fields.reduce((sum, [, type]) => sum + (type.minLength ?? 0), 0),
    takeFrom(r: Reader) {
      const result: Record<string, unknown> = {};
      for (const [name, type] of fields) {
        const value = r.field(name, type);
        if (value !== undefined) result[name] = value;
      }
      return result as T;
    },
    writeTo(w: Writer, value) {
      for (const [name, type] of fields) type.writeTo(w, (value as Record<string, unknown> | undefined)?.[name]);
    },
  };
}

/** A Rust enum with data: the index of its `type`, then that type's fields. */
export function union<Type extends string>(
  types: readonly Type[],
  fieldsOf: (type: Type) => Fields,
): Codec<{ type: Type }> {
  const tag = enumeration(types);
  const bodies = tableOf(types, (type) => struct<object>(fieldsOf(type)));
  return {
    minLength: 1,
    takeFrom(r) {
      const type = r.field("type", tag);
      return { type, ...bodies[type].takeFrom(r) };
    },
    writeTo(w, value) {
      tag.writeTo(w, value.type);
      bodies[value.type].writeTo(w, value);
    },
  };
}
