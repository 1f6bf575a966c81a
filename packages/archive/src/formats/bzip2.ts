// A bzip2 stream is a header, blocks that start at any bit, and an end marker. seek-bzip decodes and checks one block
// at a time, which is what lets this wait for input and for the reader.
import { corrupt } from "../error.js";
import { type Input, STEP_BYTES } from "../input.js";

const HEADER_BYTES = 4;
const BLOCK_MAGIC = 0x314159265359;
const END_MAGIC = 0x177245385090;
const MAGIC_BITS = 48;
const CHECKSUM_BITS = 32;
/** The bits, counted from the start of the last byte that was read, at which the next marker may start. */
const MARKER_PLACES = [1, 2, 3, 4, 5, 6, 7, 8];
/** A block has at most 900,000 codes of 20 bits, and its tables. */
const MAX_BLOCK_BYTES = 2_400_000;

/** What seek-bzip takes for a file: the stream's header, then the bytes from one block on. */
class BlockSource {
  /** How many of the block's bytes have been read. */
  used = 0;
  /** Whether the decoder asked for more bytes than there are. */
  isExhausted = false;
  readonly #header: Uint8Array;
  readonly #bytes: Uint8Array;

  constructor(header: Uint8Array, bytes: Uint8Array) {
    this.#header = header;
    this.#bytes = bytes;
  }

  /** Only the header is read in one piece. */
  read(target: Uint8Array): number {
    target.set(this.#header);
    return HEADER_BYTES;
  }

  /** Moves to an offset in the file. */
  seek(offset: number): void {
    this.used = offset - HEADER_BYTES;
  }

  /** The next byte. */
  readByte(): number {
    const byte = this.#bytes[this.used++];
    if (byte !== undefined) return byte;
    this.isExhausted = true;
    throw new Error("the block does not end");
  }
}

/** One block's output. Its pages are used again, so that a bomb leaves no large buffers to collect. */
class BlockOutput {
  #page = new Uint8Array(STEP_BYTES);
  readonly #pages = [this.#page];
  #length = 0;

  /** Appends a byte. */
  writeByte(byte: number): void {
    const at = this.#length % STEP_BYTES;
    if (at === 0) {
      const index = this.#length / STEP_BYTES;
      this.#page = this.#pages[index] ?? new Uint8Array(STEP_BYTES);
      this.#pages[index] = this.#page;
    }
    this.#page[at] = byte;
    this.#length++;
  }

  /** Gives copies of what was written, and forgets it. */
  *drain(): Generator<Uint8Array> {
    for (const page of this.#pages) {
      if (this.#length === 0) return;
      const chunk = page.slice(0, this.#length);
      this.#length -= chunk.length;
      yield chunk;
    }
  }
}

interface Library {
  decodeBlock(source: BlockSource, startBit: number, output: BlockOutput): void;
}

/** The number in `count` bits from the bit `start` on. Bits past the end count as zero. */
function bitsAt(bytes: Uint8Array, start: number, count: number): number {
  let value = 0;
  for (let at = start; at < start + count; at++) {
    const byte = bytes[at >> 3] ?? 0;
    const bit = (byte >> (7 - (at & 7))) & 1;
    value = value * 2 + bit;
  }
  return value;
}

/** What starts a block, or ends the stream: a magic number and a checksum. Its places are in bits. */
interface Marker {
  readonly start: number;
  readonly end: number;
  readonly isLast: boolean;
  readonly checksum: number;
}

/** The marker that starts in or just after the first of `bytes`, which were peeked from `input`. */
function markerIn(bytes: Uint8Array, input: Input): Marker {
  // Neither magic number overlaps itself or the other, so at most one place fits.
  const start = MARKER_PLACES.find((bit) => [BLOCK_MAGIC, END_MAGIC].includes(bitsAt(bytes, bit, MAGIC_BITS)));
  const end = (start ?? 8) + MAGIC_BITS + CHECKSUM_BITS;
  if (end > bytes.length * 8) throw input.cutShort("bzip2");
  if (start === undefined) throw corrupt("bzip2", "it does not decode");
  const isLast = bitsAt(bytes, start, MAGIC_BITS) === END_MAGIC;
  return { start, end, isLast, checksum: bitsAt(bytes, start + MAGIC_BITS, CHECKSUM_BITS) };
}

/** Decodes one bzip2 stream, a block at a time. A block expands to 46 MB at most. */
export async function* bzip2(input: Input): AsyncGenerator<Uint8Array> {
  // @ts-expect-error The package has no types.
  const library = ((await import("seek-bzip")) as { default: Library }).default;
  const header = (await input.peek(HEADER_BYTES)).slice(0, HEADER_BYTES);
  // The last byte that was read stays in the input, since the next magic number may start inside it.
  input.skip(HEADER_BYTES - 1);
  const output = new BlockOutput();
  let combined = 0;
  for (;;) {
    const bytes = await input.peek(MAX_BLOCK_BYTES);
    const { start, end, isLast, checksum } = markerIn(bytes, input);
    if (isLast) {
      if (checksum !== combined) throw corrupt("bzip2", "its checksum does not match");
      return input.skip(Math.ceil(end / 8));
    }
    const source = new BlockSource(header, bytes);
    try {
      library.decodeBlock(source, 8 * HEADER_BYTES + start, output);
    } catch (cause) {
      if (source.isExhausted && bytes.length < MAX_BLOCK_BYTES) throw input.cutShort("bzip2");
      throw corrupt("bzip2", "it does not decode, or its checksum does not match", cause);
    }
    // The stream's checksum is made of its blocks', to show one that is missing or out of order.
    combined = (((combined << 1) | (combined >>> 31)) ^ checksum) >>> 0;
    input.skip(source.used - 1);
    yield* output.drain();
  }
}
