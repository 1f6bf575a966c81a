// A machine string is "02", then base64 of zlib of the machine's bytes.
import { BytesError, fromBase64, joinBytes, plural, toBase64 } from "@onionwire/bytes";
import { deflate, Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit, ZStream } from "pako";
import { badArgument, MaybenotError, mismatch } from "./error.js";

const VERSION = "02";
const CHUNK_BYTES = 16_384;

/** The error for a machine of more than `maxBytes`. */
export function tooLarge(maxBytes: number): MaybenotError {
  return new MaybenotError(
    "LimitExceeded",
    `the machine is larger than maxBytes, which is ${plural(maxBytes, "byte")}`,
  );
}

/** The machine string for bincode bytes: the version, then base64 of their zlib form. */
export function wrap(bytes: Uint8Array): string {
  return VERSION + toBase64(deflate(bytes, { level: 9 }), { padded: true });
}

/** The bincode bytes in a machine string, of which there may be at most `maxBytes`. */
export function unwrap(text: string, maxBytes: number): Uint8Array {
  if (typeof text !== "string") throw badArgument([], "a machine string", text);
  // Base64 adds a third, and no sensible compressor adds half.
  if (text.length > 2 * maxBytes + 1024) throw tooLarge(maxBytes);
  const trimmed = text.trim();
  const version = trimmed.slice(0, 2);
  if (version !== VERSION) {
    const code = /^\d\d$/.test(version) ? "UnsupportedVersion" : "InvalidEncoding";
    throw mismatch(code, [], `a machine string that starts with the version "${VERSION}"`, version);
  }
  const compressed = decoding("after the version", () => fromBase64(trimmed.slice(2)));
  return inflate(compressed, maxBytes);
}

/** Restates the byte layer's errors, saying what their offsets count from. */
export function decoding<T>(where: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    if (!(cause instanceof BytesError)) throw cause;
    const place = cause.offset === undefined ? where : `at byte ${cause.offset} ${where}`;
    throw new MaybenotError("InvalidEncoding", `${cause.reason} (${place})`, cause.path, { cause });
  }
}

/** A chunk at a time, so that a small string cannot cost much more than `maxBytes`. zlib checks the Adler-32. */
function inflate(compressed: Uint8Array, maxBytes: number): Uint8Array {
  const damaged = (reason: string): MaybenotError => new MaybenotError("InvalidEncoding", `bad zlib data: ${reason}`);
  const stream = new ZStream();
  zlibInflateInit(stream);
  stream.input = compressed;
  stream.avail_in = compressed.length;
  const chunks: Uint8Array[] = [];
  for (;;) {
    stream.output = new Uint8Array(CHUNK_BYTES);
    stream.next_out = 0;
    stream.avail_out = CHUNK_BYTES;
    const status = zlibInflate(stream, Z_NO_FLUSH);
    if (stream.total_out > maxBytes) throw tooLarge(maxBytes);
    chunks.push(stream.output.subarray(0, stream.next_out));
    if (status === Z_STREAM_END) break;
    if (status === Z_BUF_ERROR) throw damaged("it ends early");
    if (status !== Z_OK) throw damaged(stream.msg || "it needs a preset dictionary");
  }
  if (stream.avail_in > 0) throw damaged(`${plural(stream.avail_in, "byte")} after its end`);
  return joinBytes(chunks);
}
