// Concatenated zlib streams, which dir-spec §6.1 requires a client to accept. DecompressionStream reads one,
// does not say where it ended, and either ignores what follows (Node 20) or fails on it (browsers). So the end of
// each is found by its checksum.
import { joinBytes } from "@onionwire/bytes";
import { CircmgrError } from "../error.js";

/** Bounds the work that a body of tiny streams, or of look-alike headers, can cause. */
const MAX_STREAMS = 1024;
const MAX_PIECES = 1 << 16;

function adler32(bytes: Uint8Array): number {
  let [low, high] = [1, 0];
  for (let at = 0; at < bytes.length; low %= 65_521, high %= 65_521) {
    // The most bytes for which both sums stay below 2^31.
    for (const end = Math.min(bytes.length, at + 3800); at < end; at++) high += low += bytes[at]!;
  }
  return ((high << 16) | low) >>> 0;
}

const isHeader = (bytes: Uint8Array, at: number): boolean =>
  (bytes[at]! & 0x8f) === 8 && (bytes[at + 1]! & 0x20) === 0 && ((bytes[at]! << 8) | bytes[at + 1]!) % 31 === 0;

/** The offsets at which the first stream could end. */
function* possibleEnds(bytes: Uint8Array): Generator<number> {
  const shortest = 8;
  for (let at = shortest, count = 0; at < bytes.length - 1 && count < MAX_PIECES; at++) {
    if (!isHeader(bytes, at)) continue;
    count++;
    yield at;
  }
  if (bytes.length >= shortest) yield bytes.length;
}

/** What the platform gives before it ends or fails, when written the input in pieces with these ends. */
async function decompress(
  input: Uint8Array,
  ends: Iterable<number>,
  room: number,
  signal: AbortSignal,
): Promise<{ output: Uint8Array; failed: boolean } | "too large"> {
  const { readable, writable } = new DecompressionStream("deflate");
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  const feed = async (): Promise<void> => {
    let start = 0;
    for (const end of ends) await writer.write(input.subarray(start, (start = end)) as Uint8Array<ArrayBuffer>);
    await writer.close();
  };
  feed().catch(() => {}); // The reader sees the same failure.
  const parts: Uint8Array[] = [];
  try {
    for (let size = 0; ;) {
      const next = await reader.read().catch(() => undefined);
      signal.throwIfAborted();
      if (!next || next.done) return { output: joinBytes(parts), failed: !next };
      if ((size += next.value.length) > room) return "too large";
      parts.push(next.value);
    }
  } finally {
    reader.cancel().catch(() => {});
  }
}

/** Decompresses one or more zlib streams, to at most `maxBytes`. */
export async function inflate(body: Uint8Array, maxBytes: number, signal: AbortSignal): Promise<Uint8Array> {
  const outputs: Uint8Array[] = [];
  for (let rest = body, room = maxBytes; rest.length > 0;) {
    if (outputs.length === MAX_STREAMS)
      throw new CircmgrError("DirectoryFailed", `the answer has more than ${MAX_STREAMS} zlib streams`);
    let result = await decompress(rest, [rest.length], room, signal);
    // A failure discards queued output, but none is queued if the next stream arrives in a write of its own.
    if (result !== "too large" && result.failed) result = await decompress(rest, possibleEnds(rest), room, signal);
    if (result === "too large")
      throw new CircmgrError("LimitExceeded", `the answer decompresses to more than ${maxBytes} bytes (maxBytes)`);
    const end = endOfStream(rest, adler32(result.output));
    if (end === undefined) throw new CircmgrError("DirectoryFailed", "the compressed answer is damaged or cut short");
    outputs.push(result.output);
    room -= result.output.length;
    rest = rest.subarray(end);
  }
  return outputs.length === 1 ? outputs[0]! : joinBytes(outputs);
}

function endOfStream(bytes: Uint8Array, checksum: number): number | undefined {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (const end of possibleEnds(bytes)) if (view.getUint32(end - 4) === checksum) return end;
  return undefined;
}
