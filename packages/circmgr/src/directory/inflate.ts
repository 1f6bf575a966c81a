// Concatenated zlib streams, which dir-spec §6.1 requires a client to accept.
import { joinBytes } from "@onionwire/bytes";
import {
  Z_BUF_ERROR,
  Z_NO_FLUSH,
  Z_OK,
  Z_STREAM_END,
  zlibInflate,
  zlibInflateInit,
  zlibInflateReset,
  ZStream,
} from "pako";
import { CircmgrError } from "../error.js";

/** Bounds the work that a body of tiny streams can cause. */
const MAX_STREAMS = 1024;
const STEP_BYTES = 1 << 16;
/** How much is made before circuits, timers and the signal get a turn. */
const TURN_BYTES = 1 << 20;

const damaged = (): CircmgrError =>
  new CircmgrError("DirectoryFailed", "the compressed answer is damaged or cut short");

/** What a compressed answer holds. */
export interface Inflated {
  /** All that could be decompressed. */
  bytes: Uint8Array;
  /** Whether the answer ends inside a stream, whose checksum has then not been seen. */
  isTruncated: boolean;
}

/** Decompresses as much of some zlib streams as arrived, to at most `maxBytes`. Damage is an error. */
export async function inflateArrived(body: Uint8Array, maxBytes: number, signal: AbortSignal): Promise<Inflated> {
  signal.throwIfAborted();
  const stream = new ZStream();
  zlibInflateInit(stream);
  stream.input = body;
  stream.avail_in = body.length;
  stream.output = new Uint8Array(STEP_BYTES);
  const parts: Uint8Array[] = [];
  let size = 0;
  let nextTurn = TURN_BYTES;
  for (let streams = 0; stream.avail_in > 0; streams++) {
    if (streams === MAX_STREAMS)
      throw new CircmgrError("DirectoryFailed", `the answer has more than ${MAX_STREAMS} zlib streams`);
    zlibInflateReset(stream);
    for (;;) {
      stream.next_out = 0;
      stream.avail_out = STEP_BYTES;
      const status = zlibInflate(stream, Z_NO_FLUSH);
      size += stream.next_out;
      if (size > maxBytes)
        throw new CircmgrError("LimitExceeded", `the answer decompresses to more than ${maxBytes} bytes (maxBytes)`);
      parts.push(stream.output.slice(0, stream.next_out));
      if (status === Z_STREAM_END) break;
      if (status === Z_BUF_ERROR) return { bytes: joinBytes(parts), isTruncated: true };
      if (status !== Z_OK) throw damaged();
      if (size < nextTurn) continue;
      nextTurn = size + TURN_BYTES;
      await new Promise((resolve) => setTimeout(resolve));
      signal.throwIfAborted();
    }
  }
  return { bytes: joinBytes(parts), isTruncated: false };
}
