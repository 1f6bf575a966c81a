// Types that give another a region of its own: after a length, of a known length, or up to a terminator.
import * as be from "./kinds.js";
import { aByteType } from "./arguments.js";
import { BytesError, mismatch, must, requireByte, requireCount } from "./error.js";
import { greatestOf, lengthPart, type LengthType } from "./lengths.js";
import { define, partOf } from "./part.js";
import type { Part } from "./plan.js";
import { restBytes, utf8 } from "./primitives.js";
import type { ByteType } from "./reader.js";
import { readRegion, writeRegion } from "./region.js";
import { sampleByReading, sampleOf } from "./sampling.js";
import { byteCount } from "./values.js";
import { type Codec, encode, type Writer } from "./writer.js";

/** A varint grows with the body that it measures, and a body that is aligned changes when it is moved. */
const MAX_PLACEMENTS = 4;

/**
 * Writes the body first, and then its length before it. If that needs more room, the body moves or is written again.
 */
function writePrefixed<T>(w: Writer, prefix: Part<number>, max: number, body: Part<T>, value: T): void {
  const at = w.end;
  let width = prefix.minLength;
  for (let tries = 0; tries < MAX_PLACEMENTS; tries++) {
    const uses = w.offsetUses;
    w.claim(width);
    const length = writeRegion(w, body, value);
    if (length > max) throw mismatch("BadLengthValue", `at most ${byteCount(max)}`, String(length), at);
    const bodyEnd = w.end;
    if (prefix.definition.fixed) {
      w.end = at;
      prefix.write(w, length);
      w.end = bodyEnd;
      return;
    }
    const encoded = encode(prefix.codec, length);
    if (encoded.length === width || w.offsetUses === uses) {
      w.claim(encoded.length - width);
      w.buffer.copyWithin(at + encoded.length, at + width, bodyEnd).set(encoded, at);
      return;
    }
    w.rewind(at);
    width = encoded.length;
  }
  throw new BytesError("BadLengthValue", "no width of the length fits the value that it moves", { offset: at });
}

/** Bytes preceded by their length, as a view of the input. */
export function prefixed(length: LengthType): Codec<Uint8Array>;
/** A value preceded by its length in bytes, which it must fill. */
export function prefixed<T>(length: LengthType, type: ByteType<T>): Codec<T>;
export function prefixed(length: LengthType, type?: ByteType<unknown>): Codec<unknown> {
  const prefix = lengthPart(length, "length");
  const body = partOf(type ?? restBytes);
  const max = greatestOf(length);
  return define({
    minLength: prefix.minLength,
    plan: { kind: "prefixed", length: prefix, body },
    read: (r) => readRegion(r, prefix.read(r), body),
    write: (w, value) => writePrefixed(w, prefix, max, body, value),
    sample: (choices) => sampleOf(body.codec, choices),
  });
}

/** A value that fills exactly `length` bytes, such as a tag of four letters: `sized(4, latin1)`. */
export function sized<T>(length: number, type: ByteType<T>): Codec<T> {
  requireCount(length);
  const body = partOf(type);
  const codec: Codec<T> = define({
    minLength: length,
    read: (r) => readRegion(r, length, body),
    write(w, value) {
      const written = writeRegion(w, body, value);
      if (written !== length) throw mismatch("BadLengthValue", byteCount(length), String(written), w.end - written);
    },
    // A sample of the type itself would seldom have the length.
    sample: (choices) =>
      body.minLength === length ? sampleOf(body.codec, choices) : sampleByReading(codec, choices, length),
  });
  return codec;
}

/** A value followed by the byte `terminator`, which it may not contain. */
export function terminated<T>(terminator: number, type: ByteType<T>): Codec<T> {
  requireByte(terminator);
  const body = partOf(type);
  return define({
    minLength: 1,
    read(r) {
      const value = readRegion(r, r.lengthUntil(terminator), body);
      r.position++;
      return value;
    },
    write(w, value) {
      const at = w.end;
      writeRegion(w, body, value);
      if (w.buffer.subarray(at, w.end).includes(terminator))
        throw mismatch("OutOfRange", `a value without the byte ${terminator}`, "one", at);
      w.writeU8(terminator);
    },
    sample: (choices) => sampleOf(body.codec, choices),
  });
}

/** UTF-8 text that ends at a NUL, as in C. */
export const cString: Codec<string> = /* @__PURE__ */ terminated(0, utf8);

/**
 * Text in a field of `length` bytes, filled up with `pad`. With the default, NUL, the text ends at the first one, as in
 * C. With another, such as a space, the run of them at the end is dropped. `encoding` defaults to {@link utf8}.
 */
export function fixedString(length: number, options?: { pad?: number; encoding?: Codec<string> }): Codec<string> {
  requireCount(length);
  const settings = be.options({ pad: be.integer(0, 0xff), encoding: aByteType });
  const { pad = 0, encoding = utf8 } = must(options ?? {}, settings, "options");
  const text = partOf(encoding);

  function lengthOfText(field: Uint8Array): number {
    const end = pad === 0 ? field.indexOf(0) : field.findLastIndex((byte) => byte !== pad) + 1;
    return end < 0 ? field.length : end;
  }

  return define({
    minLength: length,
    read(r) {
      const used = lengthOfText(r.peek(length));
      const value = readRegion(r, used, text);
      r.position += length - used;
      return value;
    },
    write(w, value) {
      const at = w.end;
      const used = writeRegion(w, text, value);
      if (used > length) throw mismatch("BadLengthValue", `at most ${byteCount(length)}`, String(used), at);
      if (lengthOfText(w.buffer.subarray(at, w.end)) !== used)
        throw mismatch("OutOfRange", "text that can be told from its padding", `the byte ${pad} in it`, at);
      w.claim(length - used);
      w.buffer.fill(pad, at + used, w.end);
    },
    sample: (choices) => [...sampleOf(encoding, choices).trim()].slice(0, Math.ceil(length / 2)).join(""),
  });
}
