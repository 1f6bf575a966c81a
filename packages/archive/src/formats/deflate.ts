// gzip (RFC 1952) and zlib (RFC 1950), through node:zlib for its speed: see docs/architecture.md. Its gunzip drops good
// output when the next member is damaged, so members are taken apart here.
import type { Inflate } from "node:zlib";
import { corrupt, truncated } from "../error.js";
import { type Input, STEP_BYTES, viewOf } from "../input.js";

/** Runs one deflate stream, and leaves what follows it in the input. */
async function* inflate(format: string, engine: Inflate, input: Input): AsyncGenerator<Uint8Array> {
  let wake = (): void => {};
  let failure: NodeJS.ErrnoException | undefined;
  engine.on("readable", () => wake());
  engine.on("end", () => wake());
  engine.on("error", (error) => {
    failure = error;
    wake();
  });
  try {
    for (;;) {
      const chunk = await input.some();
      const before = engine.bytesWritten;
      let written = false;
      if (chunk.length === 0) engine.end();
      else
        engine.write(chunk, (error) => {
          written = !error;
          wake();
        });
      for (;;) {
        const output = engine.read() as Buffer | null;
        if (output) yield new Uint8Array(output.buffer, output.byteOffset, output.length);
        else if (failure)
          throw failure.code === "Z_BUF_ERROR" ? truncated(format) : corrupt(format, failure.message, failure);
        else if (written || engine.readableEnded) break;
        else
          await new Promise<void>((resolve) => {
            wake = resolve;
          });
      }
      const used = engine.bytesWritten - before;
      input.skip(used);
      if (chunk.length === 0 || used < chunk.length) return;
    }
  } finally {
    engine.destroy();
  }
}

async function field(input: Input, count: number): Promise<DataView> {
  const bytes = await input.take(count);
  if (!bytes) throw truncated("gzip");
  return viewOf(bytes);
}

async function skipText(input: Input): Promise<void> {
  for (let end = -1; end < 0;) {
    const bytes = await input.some();
    if (bytes.length === 0) throw truncated("gzip");
    end = bytes.indexOf(0);
    input.skip(end < 0 ? bytes.length : end + 1);
  }
}

/** Decodes one gzip member. */
export async function* gzip(input: Input): AsyncGenerator<Uint8Array> {
  const { crc32, createInflateRaw } = await import("node:zlib");
  const header = await field(input, 10);
  const flags = header.getUint8(3);
  if (header.getUint8(2) !== 8 || flags >= 0x20) throw corrupt("gzip", "its header has an unknown method or flag");
  if (flags & 4) await field(input, (await field(input, 2)).getUint16(0, true));
  if (flags & 8) await skipText(input);
  if (flags & 16) await skipText(input);
  if (flags & 2) await field(input, 2);
  let checksum = 0;
  let length = 0;
  for await (const chunk of inflate("gzip", createInflateRaw({ chunkSize: STEP_BYTES }), input)) {
    checksum = crc32(chunk, checksum);
    length = (length + chunk.length) >>> 0;
    yield chunk;
  }
  const trailer = await field(input, 8);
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
