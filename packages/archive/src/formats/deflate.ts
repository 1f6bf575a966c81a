// gzip (RFC 1952) and zlib (RFC 1950), through node:zlib for its speed: see docs/architecture.md. Its gunzip drops good
// output when the next member is damaged, so members are taken apart here.
import type { Inflate } from "node:zlib";
import { type ArchiveError, corrupt, truncated } from "../error.js";
import { type Input, STEP_BYTES, viewOf } from "../input.js";

// RFC 1952 §2.3.
const GZIP_HEADER_BYTES = 10;
const GZIP_TRAILER_BYTES = 8;
const DEFLATE_METHOD = 8;
const Flag = { headerChecksum: 0x02, extra: 0x04, name: 0x08, comment: 0x10, reserved: 0xe0 };

/** One of Node's zlib streams, driven a chunk at a time. */
class Inflater {
  readonly #format: string;
  readonly #engine: Inflate;
  #failure: NodeJS.ErrnoException | undefined;
  /** Ends the wait for the engine's next event. */
  #wake = (): void => {};

  constructor(format: string, engine: Inflate) {
    this.#format = format;
    this.#engine = engine;
    engine.on("readable", () => this.#wake());
    engine.on("end", () => this.#wake());
    engine.on("error", (error) => {
      this.#failure = error;
      this.#wake();
    });
  }

  /** Yields what a chunk inflates to, and returns how many of its bytes were used. No bytes means the input's end. */
  async *feed(chunk: Uint8Array): AsyncGenerator<Uint8Array, number> {
    const engine = this.#engine;
    const usedBefore = engine.bytesWritten;
    let isTaken = false;
    const onTaken = (error: unknown): void => {
      isTaken = !error;
      this.#wake();
    };
    if (chunk.length === 0) engine.end();
    else engine.write(chunk, onTaken);
    for (;;) {
      const output: unknown = engine.read();
      if (Buffer.isBuffer(output)) yield new Uint8Array(output.buffer, output.byteOffset, output.length);
      else if (this.#failure) throw this.#errorFor(this.#failure);
      else if (isTaken || engine.readableEnded) return engine.bytesWritten - usedBefore;
      else await this.#nextEvent();
    }
  }

  #nextEvent(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #errorFor(failure: NodeJS.ErrnoException): ArchiveError {
    return failure.code === "Z_BUF_ERROR" ? truncated(this.#format) : corrupt(this.#format, failure.message, failure);
  }
}

/** Runs one deflate stream, and leaves what follows it in the input. */
async function* inflate(format: string, engine: Inflate, input: Input): AsyncGenerator<Uint8Array> {
  const inflater = new Inflater(format, engine);
  try {
    for (;;) {
      const chunk = await input.some();
      const used = yield* inflater.feed(chunk);
      input.skip(used);
      if (chunk.length === 0 || used < chunk.length) return;
    }
  } finally {
    engine.destroy();
  }
}

/** Consumes `count` bytes of a gzip header or trailer. */
async function field(input: Input, count: number): Promise<DataView> {
  const bytes = await input.take(count);
  if (!bytes) throw truncated("gzip");
  return viewOf(bytes);
}

/** Consumes text up to and with its NUL. */
async function skipText(input: Input): Promise<void> {
  for (let end = -1; end < 0;) {
    const bytes = await input.some();
    if (bytes.length === 0) throw truncated("gzip");
    end = bytes.indexOf(0);
    input.skip(end < 0 ? bytes.length : end + 1);
  }
}

async function skipGzipHeader(input: Input): Promise<void> {
  const header = await field(input, GZIP_HEADER_BYTES);
  const method = header.getUint8(2);
  const flags = header.getUint8(3);
  if (method !== DEFLATE_METHOD || flags & Flag.reserved)
    throw corrupt("gzip", "its header has an unknown method or flag");
  if (flags & Flag.extra) {
    const length = await field(input, 2);
    await field(input, length.getUint16(0, true));
  }
  if (flags & Flag.name) await skipText(input);
  if (flags & Flag.comment) await skipText(input);
  if (flags & Flag.headerChecksum) await field(input, 2);
}

/** Decodes one gzip member. */
export async function* gzip(input: Input): AsyncGenerator<Uint8Array> {
  const { crc32, createInflateRaw } = await import("node:zlib");
  await skipGzipHeader(input);
  let checksum = 0;
  let length = 0;
  for await (const chunk of inflate("gzip", createInflateRaw({ chunkSize: STEP_BYTES }), input)) {
    checksum = crc32(chunk, checksum);
    length = (length + chunk.length) >>> 0;
    yield chunk;
  }
  const trailer = await field(input, GZIP_TRAILER_BYTES);
  if (trailer.getUint32(0, true) !== checksum || trailer.getUint32(4, true) !== length)
    throw corrupt("gzip", "its checksum does not match");
}

/** Decodes one zlib stream. */
export async function* zlib(input: Input): AsyncGenerator<Uint8Array> {
  const { createInflate } = await import("node:zlib");
  yield* inflate("zlib", createInflate({ chunkSize: STEP_BYTES }), input);
}

/** Whether deflate data follows the two bytes of a zlib header. */
export async function inflates(head: Uint8Array): Promise<boolean> {
  const { constants, inflateRawSync } = await import("node:zlib");
  try {
    inflateRawSync(head.subarray(2, 512), { finishFlush: constants.Z_SYNC_FLUSH });
    return true;
  } catch {
    return false;
  }
}
