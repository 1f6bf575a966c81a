// Integers whose width depends on their value. Longer spellings than needed are read, and the shortest is written.
import { needsBigint } from "./error.js";
import { type IntegerCodec, requireInRange, sampleBits, sampleInRange, withRange } from "./numbers.js";
import { define } from "./part.js";
import type { Reader } from "./reader.js";
import type { Codec, Writer } from "./writer.js";

/** The greatest size of a varint that reads as a `number`. */
const MAX_EXACT = Number.MAX_SAFE_INTEGER;
/** Enough for 64 bits, which is what other implementations pad to. */
const MAX_LEB128_BYTES = 10;

/** How many bytes the LEB128 at the reader's position has. Nothing is consumed. */
function leb128Length(r: Reader): number {
  for (let length = 1; length <= MAX_LEB128_BYTES; length++) {
    if (length > r.end - r.position) throw r.incompleteError(1);
    if (r.source[r.position + length - 1]! < 0x80) return length;
  }
  throw r.invalid(`a varint of at most ${MAX_LEB128_BYTES} bytes`, "a longer one");
}

function readLeb128(r: Reader, isSigned: boolean): number {
  const length = leb128Length(r);
  const last = r.source[r.position + length - 1]!;
  // From the highest digit down, so that a value stays exact until it is out of range.
  let value = isSigned && last & 0x40 ? last - 0x80 : last;
  for (let i = length - 2; i >= 0; i--) value = value * 0x80 + (r.source[r.position + i]! & 0x7f);
  if (Math.abs(value) > MAX_EXACT) throw r.invalid("a varint of at most 53 bits", "a larger one");
  r.position += length;
  return value;
}

function leb128Of(isSigned: boolean): IntegerCodec {
  const min = isSigned ? -MAX_EXACT : 0;
  const codec = define<number>({
    minLength: 1,
    read: (r) => readLeb128(r, isSigned),
    write(w, value) {
      requireInRange(w, value, min, MAX_EXACT);
      for (let rest = value; ;) {
        const higher = Math.floor(rest / 0x80);
        const digit = rest - higher * 0x80;
        const isLast = higher === (isSigned && digit & 0x40 ? -1 : 0);
        w.writeU8(isLast ? digit : digit | 0x80);
        if (isLast) return;
        rest = higher;
      }
    },
    sample: (choices) => sampleInRange(choices, min, MAX_EXACT),
  });
  return withRange(codec, min, MAX_EXACT);
}

/** Unsigned LEB128, as in protobuf and WebAssembly, up to 2^53 - 1. For more, use {@link bigLeb128}. */
export const leb128: IntegerCodec = /* @__PURE__ */ leb128Of(false);

/** Signed LEB128, as in WebAssembly and DWARF, up to 2^53 - 1 in size. */
export const sleb128: IntegerCodec = /* @__PURE__ */ leb128Of(true);

function requireBits(w: Writer, value: bigint, bits: number): void {
  if (typeof value !== "bigint" || value !== BigInt.asUintN(bits, value))
    throw needsBigint(`0 to 2^${bits} - 1`, value, w.end);
}

/** Unsigned LEB128 of up to 64 bits. */
export const bigLeb128: Codec<bigint> = /* @__PURE__ */ define({
  minLength: 1,
  read(r) {
    const length = leb128Length(r);
    let value = 0n;
    for (let i = length - 1; i >= 0; i--) value = (value << 7n) | BigInt(r.source[r.position + i]! & 0x7f);
    if (value >> 64n > 0n) throw r.invalid("a varint of at most 64 bits", "a larger one");
    r.position += length;
    return value;
  },
  write(w, value) {
    requireBits(w, value, 64);
    let rest = value;
    for (; rest >= 0x80n; rest >>= 7n) w.writeU8(Number(rest & 0x7fn) | 0x80);
    w.writeU8(Number(rest));
  },
  sample: (choices) => sampleBits(choices, 64),
});

/** The top two bits of the first byte give the length. Nothing is consumed. */
function quicLength(r: Reader): number {
  if (r.end === r.position) throw r.incompleteError(1);
  return 1 << (r.source[r.position]! >> 6);
}

function writeQuic(w: Writer, value: number | bigint): void {
  if (value < 2 ** 6) w.writeU8(Number(value));
  else if (value < 2 ** 14) w.writeU16(Number(value) + 2 ** 14);
  else if (value < 2 ** 30) w.writeU32(Number(value) + 2 ** 31);
  else w.writeU64(BigInt(value) | (3n << 62n));
}

/** QUIC's variable-length integer (RFC 9000 §16), up to 2^53 - 1. For all 62 bits, use {@link bigQuicVarint}. */
export const quicVarint: IntegerCodec = /* @__PURE__ */ withRange(
  /* @__PURE__ */ define({
    minLength: 1,
    read(r) {
      const { place } = r;
      const length = quicLength(r);
      const at = r.claim(length);
      let value = r.source[at]! & 0x3f;
      for (let i = 1; i < length; i++) value = value * 256 + r.source[at + i]!;
      if (value > MAX_EXACT) throw r.invalid("a varint of at most 53 bits", "a larger one", place);
      return value;
    },
    write(w, value) {
      requireInRange(w, value, 0, MAX_EXACT);
      writeQuic(w, value);
    },
    sample: (choices) => choices.integer(0, choices.pick([2 ** 6, 2 ** 14, 2 ** 30, MAX_EXACT])),
  }),
  0,
  MAX_EXACT,
);

/** QUIC's variable-length integer, with all of its 62 bits. */
export const bigQuicVarint: Codec<bigint> = /* @__PURE__ */ define({
  minLength: 1,
  read(r) {
    const length = quicLength(r);
    const whole = r.take(length).reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
    return BigInt.asUintN(8 * length - 2, whole);
  },
  write(w, value) {
    requireBits(w, value, 62);
    writeQuic(w, value);
  },
  sample: (choices) => sampleBits(choices, 64) >> BigInt(choices.pick([58, 50, 34, 2])),
});
