// Calls unbzip2-stream's block decoder, whose version is pinned for that. The package's stream has no back-pressure.
import { corrupt, truncated } from "../error.js";
import { type Input, STEP_BYTES } from "../input.js";

/** Reads some bits, or skips to the next byte if given null. */
type BitReader = (count: number | null) => number;

interface Library {
  /** Returns the block size in units of 100,000 bytes. */
  header(bits: BitReader): number;
  /** Decodes one block. Returns the checksum so far, or null at the end of the stream. */
  decompress(bits: BitReader, put: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
}

/** A block has at most 900,000 codes of 20 bits, and its tables. */
const MAX_BLOCK_BYTES = 2_400_000;

/** Decodes one bzip2 stream, a block at a time. A block expands to 46 MB at most. */
export async function* bzip2(input: Input): AsyncGenerator<Uint8Array> {
  // @ts-expect-error The package has no types.
  const library = ((await import("unbzip2-stream/lib/bzip2.js")) as { default: Library }).default;
  let bytes: Uint8Array;
  let position = 0;
  let exhausted = false;
  const bits: BitReader = (count) => {
    if (count === null) return (position = (position + 7) & ~7);
    if (position + count > bytes.length * 8) {
      exhausted = bytes.length < MAX_BLOCK_BYTES;
      throw new Error("the block does not end");
    }
    let value = 0;
    for (const end = position + count; position < end; position++)
      value = (value << 1) | ((bytes[position >> 3]! >> (7 - (position & 7))) & 1);
    return value;
  };
  const step = async <T>(decode: () => T): Promise<T> => {
    bytes = await input.peek(MAX_BLOCK_BYTES);
    try {
      const result = decode();
      input.skip(position >> 3);
      position &= 7;
      return result;
    } catch (cause) {
      if (!exhausted) throw corrupt("bzip2", "it does not decode, or its checksum does not match", cause);
      input.rethrow();
      throw truncated("bzip2");
    }
  };

  // Used again for each block, so that a bomb leaves no large buffers to collect.
  const pages = [new Uint8Array(STEP_BYTES)];
  let length = 0;
  let page = pages[0]!;
  const put = (byte: number): void => {
    const at = length % STEP_BYTES;
    if (at === 0) page = pages[length / STEP_BYTES] ??= new Uint8Array(STEP_BYTES);
    page[at] = byte;
    length++;
  };
  const work = new Int32Array(100_000 * (await step(() => library.header(bits))));
  for (let checksum: number | null = 0; checksum !== null; length = 0) {
    const before: number = checksum;
    checksum = await step(() => library.decompress(bits, put, work, work.length, before));
    for (let at = 0; at < length; at += STEP_BYTES) yield pages[at / STEP_BYTES]!.slice(0, length - at);
  }
}
