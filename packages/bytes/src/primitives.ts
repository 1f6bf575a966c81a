import { mismatch, requireCount } from "./error.js";
import type { Choices, Codec } from "./readable.js";
import { utf8Bytes } from "./text.js";
import { byteCount, isBytes, kindOf } from "./values.js";

/** An unsigned integer of up to 32 bits: what a length, a count or a tag is made of. */
export interface IntegerCodec extends Codec<number> {
  readonly max: number;
  readonly minLength: number;
}

/** One byte. */
export const u8: IntegerCodec = {
  max: 0xff,
  minLength: 1,
  takeFrom: (r) => r.takeU8(),
  writeTo: (w, value) => void w.writeU8(value),
  sample: (choices) => choices.integer(0, 0xff),
};

/** Two bytes, big-endian. */
export const u16: IntegerCodec = {
  max: 0xffff,
  minLength: 2,
  takeFrom: (r) => r.takeU16(),
  writeTo: (w, value) => void w.writeU16(value),
  sample: (choices) => choices.integer(0, 0xffff),
};

/** Four bytes, big-endian. */
export const u32: IntegerCodec = {
  max: 0xffff_ffff,
  minLength: 4,
  takeFrom: (r) => r.takeU32(),
  writeTo: (w, value) => void w.writeU32(value),
  sample: (choices) => choices.integer(0, 0xffff_ffff),
};

function sampleU64(choices: Choices): bigint {
  return (BigInt(choices.integer(0, u32.max)) << 32n) | BigInt(choices.integer(0, u32.max));
}

/** Eight bytes, big-endian. */
export const u64: Codec<bigint> = {
  minLength: 8,
  takeFrom: (r) => r.takeU64(),
  writeTo: (w, value) => void w.writeU64(value),
  sample: sampleU64,
};

/** Sixteen bytes, big-endian. */
export const u128: Codec<bigint> = {
  minLength: 16,
  takeFrom: (r) => r.takeU128(),
  writeTo: (w, value) => void w.writeU128(value),
  sample: (choices) => (sampleU64(choices) << 64n) | sampleU64(choices),
};

/** Exactly `length` bytes, as a view of the input. */
export function fixedBytes(length: number): Codec<Uint8Array> {
  requireCount(length);
  return {
    minLength: length,
    takeFrom: (r) => r.take(length),
    writeTo(w, value) {
      if (!isBytes(value) || value.length !== length)
        throw mismatch("BadLengthValue", byteCount(length), kindOf(value), w.length);
      w.writeBytes(value);
    },
    sample: (choices) => choices.bytes(length),
  };
}

/** All remaining bytes, as a view of the input. On a stream it belongs inside {@link prefixed}. */
export const restBytes: Codec<Uint8Array> = {
  takeFrom: (r) => r.takeRest(),
  writeTo: (w, value) => void w.writeBytes(value),
  sample: (choices) => choices.bytes(choices.integer(0, 24)),
};

const strictUtf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** All remaining bytes, as UTF-8 text. */
export const utf8: Codec<string> = {
  takeFrom(r) {
    const at = r.cursor();
    const bytes = r.takeRest();
    try {
      return strictUtf8.decode(bytes);
    } catch {
      throw r.invalid("UTF-8 text", "other bytes", at);
    }
  },
  writeTo(w, value) {
    if (typeof value !== "string") throw mismatch("InvalidArgument", "a string", kindOf(value), w.length);
    if (/\p{Surrogate}/u.test(value)) throw mismatch("OutOfRange", "well-formed text", "a lone surrogate", w.length);
    w.writeBytes(utf8Bytes(value));
  },
  sample: (choices) =>
    Array.from({ length: choices.integer(0, 12) }, () => choices.pick(["a", "Z", "0", ".", " ", "é", "🧅"])).join(""),
};
