// XZ Embedded refuses a stream whose check is SHA-256. So it is given the blocks as those of a stream with no check, and
// the checks, the index and the footer are verified here. Sections are those of "The .xz File Format".
import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { compareBytes, fromHex, joinBytes } from "@onionwire/bytes";
import { corrupt, truncated } from "../error.js";
import { type Input, viewOf } from "../input.js";
import { errorOf, Status, XzDecoder } from "./xz-decoder.js";

/** The magic number, the flags that name the check, and their CRC32 (§2.1.1). */
export const SHA256_HEADER: Uint8Array = fromHex("fd377a585a00000ae1fb0ca1");
const UNCHECKED_HEADER = fromHex("fd377a585a000000ff12d941");
const SHA256_FLAGS = SHA256_HEADER.subarray(6, 8);
const FOOTER_MAGIC = fromHex("595a");
const CHECK_BYTES = 32;
const MAX_CHUNK_HEADER_BYTES = 6;
const BAD_INDEX = "its index does not match its blocks";

const paddingAfter = (length: number): number => (4 - (length % 4)) % 4;

/** §1.2. Only the shortest form is valid, so equal numbers have equal bytes. */
function varint(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...varint(Math.floor(value / 128))];
}

function littleEndian(value: number): Uint8Array {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value, true);
  return bytes;
}

/** The next bytes, not yet consumed: at least one, and at most `max`. */
async function next(input: Input, max: number): Promise<Uint8Array> {
  const bytes = await input.some(max);
  if (bytes.length === 0) throw truncated("xz");
  return bytes;
}

/** Consumes bytes that must be these, or else the data is corrupt for that `reason`. */
async function expect(input: Input, expected: Uint8Array, reason: string): Promise<void> {
  const found = await input.take(expected.length);
  if (!found) throw truncated("xz");
  if (compareBytes(found, expected) !== 0) throw corrupt("xz", reason);
}

/** The length of the LZMA2 chunk that starts so. The decoder is what refuses a bad one, or one that is cut short. */
function chunkLength([control = 0, first = 0, second = 0, third = 0, fourth = 0]: Uint8Array): number {
  if (control === 0) return 1;
  const isStored = control < 0x80;
  if (isStored) return 3 + (first * 256 + second + 1);
  const headerBytes = control < 0xc0 ? 5 : 6;
  return headerBytes + (third * 256 + fourth + 1);
}

/** Decodes one block (§3), and returns the record that the index must have for it (§4.3). */
async function* block(input: Input, decoder: XzDecoder, headerBytes: number): AsyncGenerator<Uint8Array, Uint8Array> {
  const hash = createHash("sha256");
  let packed = 0;
  let unpacked = 0;
  /** Gives the decoder the next `count` bytes. */
  async function* decode(count: number): AsyncGenerator<Uint8Array> {
    for (const end = packed + count; packed < end;) {
      // Empty at the end, where the decoder may still hold output.
      const bytes = (await input.peek(1)).subarray(0, end - packed);
      const { used, output, status } = decoder.step(bytes);
      input.skip(used);
      packed += used;
      unpacked += output.length;
      hash.update(output);
      if (output.length > 0) yield output;
      else if (bytes.length === 0) await next(input, 1);
      if (status !== Status.ok) throw errorOf(status);
    }
  }

  yield* decode(headerBytes);
  // The decoder takes the one byte that ends the chunks only after it has given all their output.
  for (let length = 0; length !== 1;) {
    length = chunkLength(await input.peek(MAX_CHUNK_HEADER_BYTES));
    yield* decode(length);
  }
  const record = Uint8Array.of(...varint(packed + CHECK_BYTES), ...varint(unpacked));
  yield* decode(paddingAfter(packed));
  await expect(input, hash.digest(), "its checksum does not match");
  return record;
}

/** The index that some blocks must have (§4). It keeps a hash of the records, since there may be any number. */
class Index {
  readonly #hash = createHash("sha256");
  #count = 0;
  #recordBytes = 0;

  /** Notes a block. */
  add(record: Uint8Array): void {
    this.#hash.update(record);
    this.#count++;
    this.#recordBytes += record.length;
  }

  /** Consumes and verifies the stream's index, and returns its length. */
  async verify(input: Input): Promise<number> {
    const head = Uint8Array.of(0, ...varint(this.#count));
    await expect(input, head, BAD_INDEX);
    let checksum = crc32(head);
    const found = createHash("sha256");
    for (let left = this.#recordBytes; left > 0;) {
      const bytes = await next(input, left);
      input.skip(bytes.length);
      left -= bytes.length;
      found.update(bytes);
      checksum = crc32(bytes, checksum);
    }
    if (!found.digest().equals(this.#hash.digest())) throw corrupt("xz", BAD_INDEX);
    const length = head.length + this.#recordBytes;
    const padding = new Uint8Array(paddingAfter(length));
    if (padding.length > 0) checksum = crc32(padding, checksum);
    const tail = joinBytes([padding, littleEndian(checksum)]);
    await expect(input, tail, BAD_INDEX);
    return length + tail.length;
  }
}

/** §2.1.2. */
function footerFor(indexBytes: number): Uint8Array {
  const fields = joinBytes([littleEndian(indexBytes / 4 - 1), SHA256_FLAGS]);
  return joinBytes([littleEndian(crc32(fields)), fields, FOOTER_MAGIC]);
}

/** Decodes the rest of one stream, whose `SHA256_HEADER` has been consumed. */
export async function* afterSha256Header(input: Input): AsyncGenerator<Uint8Array> {
  const index = new Index();
  const decoder = await XzDecoder.open();
  try {
    decoder.step(UNCHECKED_HEADER);
    for (;;) {
      // A block starts with its header's size, and the index with a zero (§3.1.1, §4.1).
      const sizeByte = viewOf(await next(input, 1)).getUint8(0);
      if (sizeByte === 0) break;
      const record = yield* block(input, decoder, 4 * (sizeByte + 1));
      index.add(record);
    }
  } finally {
    decoder.close();
  }
  const indexBytes = await index.verify(input);
  await expect(input, footerFor(indexBytes), "its footer does not match");
}
