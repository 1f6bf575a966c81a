// Integers and floats of a fixed width.
import * as be from "./kinds.js";
import type { Choices } from "./choices.js";
import { mismatch, needsBigint } from "./error.js";
import type { Kind } from "./kinds.js";
import { fixedPart } from "./part.js";
import { kindOf } from "./values.js";
import type { Codec, Writer } from "./writer.js";

/** An integer that fits a `number`: what a length, a count or a tag is made of. */
export interface IntegerCodec extends Codec<number> {
  /** The least value. Absent means 0. */
  readonly min?: number;
  /** The greatest value. */
  readonly max: number;
  /** Its width in bytes, or its least width. */
  readonly minLength: number;
}

export const anIntegerCodec: Kind = /* @__PURE__ */ be.having(
  { takeFrom: be.synchronous, writeTo: be.synchronous, max: be.number, minLength: be.count },
  { min: be.number, sample: be.synchronous, frameLength: be.synchronous },
);

/** Gives a codec its range. The built-in ones are frozen, since every program shares them. */
export function withRange(codec: Codec<number>, min: number, max: number): IntegerCodec {
  return Object.freeze(Object.assign(codec, { min, max, minLength: codec.minLength ?? 0 }));
}

export function requireInRange(w: Writer, value: number, min: number, max: number): void {
  if (!Number.isInteger(value) || value < min || value > max)
    throw mismatch("OutOfRange", `a whole number from ${min} to ${max}`, kindOf(value), w.end);
}

/** A magnitude and then a sign, so that it shrinks towards 0. */
export function sampleInRange(choices: Choices, min: number, max: number): number {
  return min < 0 && choices.integer(0, 1) === 1 ? -1 - choices.integer(0, -1 - min) : choices.integer(0, max);
}

function integer(bytes: number, isSigned: boolean, isLittleEndian: boolean): IntegerCodec {
  const min = isSigned ? -(2 ** (8 * bytes - 1)) : 0;
  const max = min + 2 ** (8 * bytes) - 1;
  const spareBits = 32 - 8 * bytes;
  // Where the highest byte is, and the way to the next lower one.
  const highest = isLittleEndian ? bytes - 1 : 0;
  const step = isLittleEndian ? -1 : 1;
  function readAt(source: Uint8Array, at: number): number {
    const first = at + highest;
    let value = source[first]!;
    if (bytes > 1) value = (value << 8) | source[first + step]!;
    if (bytes > 2) value = (value << 8) | source[first + 2 * step]!;
    if (bytes > 3) value = (value << 8) | source[first + 3 * step]!;
    return isSigned ? (value << spareBits) >> spareBits : value >>> 0;
  }
  const codec = fixedPart(bytes, readAt, {
    plan: { kind: "integer", bytes, isSigned, isLittleEndian },
    write(w, value) {
      requireInRange(w, value, min, max);
      const at = w.claim(bytes);
      for (let i = 0; i < bytes; i++) w.buffer[at + highest + i * step] = value >> (8 * (bytes - 1 - i));
    },
    sample: (choices) => sampleInRange(choices, min, max),
  });
  return withRange(codec, min, max);
}

/** One byte. */
export const u8: IntegerCodec = /* @__PURE__ */ integer(1, false, false);
/** Unsigned, 2 bytes, big-endian. */
export const u16: IntegerCodec = /* @__PURE__ */ integer(2, false, false);
/** Unsigned, 3 bytes, big-endian. */
export const u24: IntegerCodec = /* @__PURE__ */ integer(3, false, false);
/** Unsigned, 4 bytes, big-endian. */
export const u32: IntegerCodec = /* @__PURE__ */ integer(4, false, false);
/** Unsigned, 2 bytes, little-endian. */
export const u16le: IntegerCodec = /* @__PURE__ */ integer(2, false, true);
/** Unsigned, 3 bytes, little-endian. */
export const u24le: IntegerCodec = /* @__PURE__ */ integer(3, false, true);
/** Unsigned, 4 bytes, little-endian. */
export const u32le: IntegerCodec = /* @__PURE__ */ integer(4, false, true);
/** Signed, 1 byte. */
export const i8: IntegerCodec = /* @__PURE__ */ integer(1, true, false);
/** Signed, 2 bytes, big-endian. */
export const i16: IntegerCodec = /* @__PURE__ */ integer(2, true, false);
/** Signed, 3 bytes, big-endian. */
export const i24: IntegerCodec = /* @__PURE__ */ integer(3, true, false);
/** Signed, 4 bytes, big-endian. */
export const i32: IntegerCodec = /* @__PURE__ */ integer(4, true, false);
/** Signed, 2 bytes, little-endian. */
export const i16le: IntegerCodec = /* @__PURE__ */ integer(2, true, true);
/** Signed, 3 bytes, little-endian, as in 24-bit audio. */
export const i24le: IntegerCodec = /* @__PURE__ */ integer(3, true, true);
/** Signed, 4 bytes, little-endian. */
export const i32le: IntegerCodec = /* @__PURE__ */ integer(4, true, true);

// Wider values pass through these, since a DataView for each input would cost more than reading it.
const scratch = /* @__PURE__ */ new Uint8Array(16);
const scratchView = /* @__PURE__ */ new DataView(scratch.buffer);

/** A value that a DataView converts. `put` throws for one that does not fit. */
function viaScratch<T>(
  bytes: number,
  isLittleEndian: boolean,
  get: (view: DataView) => T,
  put: (view: DataView, value: T, w: Writer) => void,
  sample: (choices: Choices) => T,
): Codec<T> {
  const placeOf = (i: number): number => (isLittleEndian ? bytes - 1 - i : i);
  function readAt(source: Uint8Array, at: number): T {
    for (let i = 0; i < bytes; i++) scratch[i] = source[at + placeOf(i)]!;
    return get(scratchView);
  }
  function write(w: Writer, value: T): void {
    put(scratchView, value, w);
    const at = w.claim(bytes);
    for (let i = 0; i < bytes; i++) w.buffer[at + placeOf(i)] = scratch[i]!;
  }
  return Object.freeze(fixedPart(bytes, readAt, { write, sample }));
}

/** An unsigned bigint of a multiple of 32 bits. */
export function sampleBits(choices: Choices, bits: number): bigint {
  let value = 0n;
  for (let have = 0; have < bits; have += 32) value = (value << 32n) | BigInt(choices.integer(0, 0xffff_ffff));
  return value;
}

function bigInteger(bytes: 8 | 16, isSigned: boolean, isLittleEndian: boolean): Codec<bigint> {
  const bits = 8 * bytes;
  const wrap = (value: bigint): bigint => (isSigned ? BigInt.asIntN(bits, value) : BigInt.asUintN(bits, value));
  const range = isSigned ? `-2^${bits - 1} to 2^${bits - 1} - 1` : `0 to 2^${bits} - 1`;
  function get(view: DataView): bigint {
    if (bytes === 16) return (view.getBigUint64(0) << 64n) | view.getBigUint64(8);
    return isSigned ? view.getBigInt64(0) : view.getBigUint64(0);
  }
  function put(view: DataView, value: bigint, w: Writer): void {
    if (typeof value !== "bigint" || value !== wrap(value)) throw needsBigint(range, value, w.end);
    if (bytes === 16) view.setBigUint64(0, value >> 64n);
    view.setBigUint64(bytes - 8, value);
  }
  return viaScratch(bytes, isLittleEndian, get, put, (choices) => wrap(sampleBits(choices, bits)));
}

/** Unsigned, 8 bytes, big-endian. */
export const u64: Codec<bigint> = /* @__PURE__ */ bigInteger(8, false, false);
/** Unsigned, 8 bytes, little-endian. */
export const u64le: Codec<bigint> = /* @__PURE__ */ bigInteger(8, false, true);
/** Signed, 8 bytes, big-endian. */
export const i64: Codec<bigint> = /* @__PURE__ */ bigInteger(8, true, false);
/** Signed, 8 bytes, little-endian. */
export const i64le: Codec<bigint> = /* @__PURE__ */ bigInteger(8, true, true);
/** Unsigned, 16 bytes, big-endian. */
export const u128: Codec<bigint> = /* @__PURE__ */ bigInteger(16, false, false);

function float(bytes: 4 | 8, isLittleEndian: boolean): Codec<number> {
  const get = (view: DataView): number => (bytes === 4 ? view.getFloat32(0) : view.getFloat64(0));
  function put(view: DataView, value: number, w: Writer): void {
    const overflows = bytes === 4 && Number.isFinite(value) && !Number.isFinite(Math.fround(value));
    if (typeof value !== "number" || overflows)
      throw mismatch("OutOfRange", `a number that fits ${8 * bytes} bits`, kindOf(value), w.end);
    // Whether an engine keeps a NaN's payload depends on how far it has optimized, so none is kept.
    if (Number.isNaN(value)) view.setBigUint64(0, bytes === 4 ? 0x7fc0n << 48n : 0x7ff8n << 48n);
    else if (bytes === 4) view.setFloat32(0, value);
    else view.setFloat64(0, value);
  }
  function sample(choices: Choices): number {
    if (choices.integer(0, 1) === 0) return choices.pick([0, 1, 2, -1.5, -0, Infinity, NaN]);
    scratch.set(choices.bytes(bytes));
    return get(scratchView);
  }
  return viaScratch(bytes, isLittleEndian, get, put, sample);
}

/** IEEE 754, 4 bytes, big-endian. Writing rounds to the nearest, and refuses a finite number that is too large. */
export const f32: Codec<number> = /* @__PURE__ */ float(4, false);
/** {@link f32}, little-endian. */
export const f32le: Codec<number> = /* @__PURE__ */ float(4, true);
/** IEEE 754, 8 bytes, big-endian. */
export const f64: Codec<number> = /* @__PURE__ */ float(8, false);
/** {@link f64}, little-endian. */
export const f64le: Codec<number> = /* @__PURE__ */ float(8, true);
