// Types that are about where bytes lie, and not about values: padding, alignment, magic numbers and offsets.
import * as be from "./kinds.js";
import { mismatch, misuse, must, requireCount } from "./error.js";
import { toJson } from "./json.js";
import { anIntegerCodec, type IntegerCodec, u16, u24, u32, u8 } from "./numbers.js";
import { define, fixedPart, partOf } from "./part.js";
import { toHex } from "./radix.js";
import type { ByteType } from "./reader.js";
import { sampleOf } from "./sampling.js";
import { equalBytes } from "./text.js";
import type { BytesLike } from "./values.js";
import type { Codec, Writer } from "./writer.js";

/** A type that stands for no value. A `struct` has no property for it, and writes it without being given one. */
export type Filler = Codec<undefined>;

const nothing = (): undefined => undefined;

/** `length` bytes that are ignored when read, and written as zeros. */
export function padding(length: number): Filler {
  requireCount(length);
  return fixedPart(length, nothing, { write: (w) => void w.writeZeros(length), sample: nothing, isFiller: true });
}

/** Padding up to the next multiple of `multiple` bytes from the start of the message. */
export function align(multiple: number): Filler {
  must(multiple, be.integer(1), "multiple");
  const gapAt = (offset: number): number => (multiple - (offset % multiple)) % multiple;
  return define({
    minLength: 0,
    isFiller: true,
    read: (r) => void r.claim(gapAt(r.offset)),
    write: (w) => void w.writeZeros(gapAt(w.offset)),
    sample: nothing,
  });
}

/** Bytes that must be there, such as a file's signature. Text stands for its UTF-8. */
export function magic(expected: BytesLike | string): Filler {
  const bytes = new Uint8Array(must(expected, be.bytesOrText, "expected"));
  return define({
    minLength: bytes.length,
    isFiller: true,
    read(r) {
      const { place } = r;
      // What was found is not shown, since a file of another kind may be a secret one.
      if (!equalBytes(r.take(bytes.length), bytes)) throw r.invalid(`the bytes ${toHex(bytes)}`, "others", place);
      return undefined;
    },
    write: (w) => void w.writeBytes(bytes),
    sample: nothing,
  });
}

/** A message inside another, such as DNS after TCP's length. Alignment and offsets in it count from its own start. */
export function embedded<T>(type: ByteType<T>): Codec<T> {
  const part = partOf(type);
  return define({
    minLength: part.minLength,
    read(r) {
      const outer = r.origin;
      r.origin = r.position;
      const value = part.read(r);
      r.origin = outer;
      return value;
    },
    write(w, value) {
      const outer = w.origin;
      w.origin = w.end;
      part.write(w, value);
      w.origin = outer;
    },
    sample: (choices) => sampleOf(part.codec, choices),
  });
}

/** How {@link compressible} tells an offset from a value. */
export interface PointerFormat {
  /** What a pointer is stored as: {@link u8}, {@link u16}, {@link u24} or {@link u32}. */
  pointer: IntegerCodec;
  /** The highest bits of a pointer, all set, which no value starts with. The bits below them are the offset. */
  mark: number;
}

/**
 * A value, or a pointer to where the message has it already, as with DNS names:
 * `compressible(labels, { pointer: u16, mark: 0xc000 })`. Pointers lead only backward, and cannot loop. Writing points
 * to an equal value wherever that is shorter.
 */
export function compressible<T>(type: ByteType<T>, format: PointerFormat): Codec<T> {
  const part = partOf(type);
  const { pointer, mark } = must(format, be.shape({ pointer: anIntegerCodec, mark: be.count }), "format");
  const width = pointer.minLength;
  /** How many offsets a pointer can hold. */
  const offsets = pointer.max + 1 - mark;
  /** The least first byte of a pointer. */
  const firstByte = mark / 256 ** (width - 1);
  const isHighestBits = mark !== 0 && Number.isInteger(Math.log2(offsets));
  if (![u8, u16, u24, u32].includes(pointer) || !isHighestBits || !Number.isInteger(firstByte))
    throw misuse(
      "format.mark must be the highest bits of an unsigned, big-endian format.pointer, within its first byte",
    );
  /** For each writer: where each value was written, by its origin and its JSON form. */
  const written = new WeakMap<Writer, Map<string, number>>();

  function write(w: Writer, value: T): void {
    const known = written.get(w) ?? new Map<string, number>();
    written.set(w, known);
    const key = `${w.origin} ${JSON.stringify(toJson(value))}`;
    const { offset, end } = w;
    const earlier = known.get(key);
    if (earlier !== undefined) return pointer.writeTo(w, mark + earlier);
    part.write(w, value);
    if (w.end === end || w.buffer[end]! >= firstByte)
      throw mismatch("OutOfRange", "a value that does not start like a pointer", "one that does", end);
    if (offset >= offsets || w.end - end <= width) return;
    known.set(key, offset);
    w.landmarks.push({ at: w.end - 1, forget: () => known.delete(key) });
  }

  const codec: Codec<T> = define({
    minLength: Math.max(1, Math.min(width, part.minLength)),
    read(r) {
      const start = r.claim(1);
      r.position = start;
      if (r.source[start]! < firstByte) return part.read(r);
      const offset = pointer.takeFrom(r) - mark;
      const end = r.position;
      // From the pointer's own place, so that what it leads to lies wholly before it.
      r.position = start;
      const value = r.readAt(offset, codec);
      r.position = end;
      return value;
    },
    write,
    sample: (choices) => sampleOf(part.codec, choices),
  });
  return codec;
}
