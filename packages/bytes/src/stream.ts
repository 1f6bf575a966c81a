import * as be from "./kinds.js";
import { BytesError, finished, misuse, must, plainBytes, within } from "./error.js";
import type { Kind } from "./kinds.js";
import type { ReaderOptions } from "./reader-options.js";
import { type ByteType, type Readable, readableOf, Reader } from "./reader.js";
import { byteCount, type BytesLike, isBytesLike } from "./values.js";

/** Settings of a {@link StreamDecoder}. */
export interface StreamOptions extends Pick<ReaderOptions, "maxDepth" | "maxRereadBytes"> {
  /** The longest message to buffer, in bytes. Default 16 MiB. */
  maxMessageBytes?: number;
}

/** Chunks of bytes: an array, a Node or Web stream, or any other iterable. */
export type ByteSource = Iterable<BytesLike> | AsyncIterable<BytesLike> | ReadableStream<Uint8Array>;

const DEFAULT_MAX_MESSAGE_BYTES = 1 << 24;
/** The least that is allocated at a time for unfinished messages. */
const SLAB_BYTES = 16_384;
const OPTIONS = /* @__PURE__ */ be.options({ maxMessageBytes: be.limit, maxDepth: be.limit, maxRereadBytes: be.limit });

/**
 * Cuts a stream into messages, however it is chunked. A message may be a view of the chunk that held it, so do not
 * reuse a chunk while its messages are alive. After an error the decoder stays failed.
 */
export class StreamDecoder<T> {
  readonly #readable: Readable<T>;
  readonly #limit: number;
  readonly #readerOptions: ReaderOptions;
  // The start of an unfinished message. Finished ones may alias the slab, so it is only ever appended to.
  #slab = new Uint8Array(0);
  #start = 0;
  #end = 0;
  /** No attempt can succeed before the unfinished message is this long and has met its terminator. */
  #needed = 0;
  #terminator: number | undefined;
  #offset = 0;
  #failure: { error: unknown } | undefined;

  constructor(type: ByteType<T>, options: StreamOptions = {}) {
    this.#readable = readableOf(type);
    const settings = must(options, OPTIONS, "options");
    this.#limit = settings.maxMessageBytes ?? DEFAULT_MAX_MESSAGE_BYTES;
    this.#readerOptions = settings;
  }

  /** Bytes of an unfinished message that are held. */
  get buffered(): number {
    return this.#end - this.#start;
  }

  /** Bytes in all the messages delivered so far. */
  get offset(): number {
    return this.#offset;
  }

  /**
   * Returns the messages that `chunk` completes. If malformed bytes follow good messages, those are still returned,
   * and the next call throws; {@link feed} throws at once.
   */
  push(chunk: BytesLike): T[] {
    const messages: T[] = [];
    try {
      this.feed(chunk, (message) => messages.push(message));
    } catch (error) {
      if (messages.length === 0) throw error;
    }
    return messages;
  }

  /** Hands each message that `chunk` completes to `deliver`, before the next is decoded. */
  feed(chunk: BytesLike, deliver: (message: T) => unknown): void {
    if (this.#failure) throw this.#failure.error;
    const bytes = plainBytes(chunk, "chunk");
    if (typeof deliver !== "function") must(deliver, be.callable, "deliver");
    try {
      let used = this.buffered > 0 ? this.#finishBuffered(bytes, deliver) : 0;
      if (used === bytes.length) return;
      used = this.#decode(bytes, used, Infinity, deliver);
      if (used < bytes.length) this.#append(bytes.subarray(used));
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }

  /** Declares the stream over. Throws `MissingData` if it stopped inside a message. */
  end(): void {
    if (this.#failure) throw this.#failure.error;
    if (this.buffered === 0) return;
    const missing = Math.max(1, this.#needed - this.buffered);
    const reason = `the stream ended inside a message, after ${byteCount(this.buffered)} of it; at least ${missing} more expected`;
    this.#failure = { error: new BytesError("MissingData", reason, { offset: this.#offset }) };
    throw this.#failure.error;
  }

  /** Copies only as much of `chunk` as the unfinished message may need, and returns how much that was. */
  #finishBuffered(chunk: Uint8Array, deliver: (message: T) => unknown): number {
    let used = 0;
    while (used < chunk.length) {
      // At least doubling keeps the attempts within one chunk linear, however small the deficits.
      const piece = chunk.subarray(used, used + Math.max(this.#needed - this.buffered, this.buffered));
      this.#append(piece);
      used += piece.length;
      if (this.#terminator !== undefined && piece.includes(this.#terminator)) this.#terminator = undefined;
      if (this.buffered < this.#needed || this.#terminator !== undefined) {
        this.#checkLength(this.buffered + 1);
        continue;
      }
      const length = this.#decode(this.#slab.subarray(this.#start, this.#end), 0, 1, deliver);
      if (length > 0) {
        used -= this.buffered - length;
        this.#start = this.#end;
        break;
      }
    }
    return used;
  }

  /** Delivers up to `count` messages from `start` on, and returns where it stopped. */
  #decode(bytes: Uint8Array, start: number, count: number, deliver: (message: T) => unknown): number {
    const readable = this.#readable;
    const r = Reader.fromPossiblyIncomplete(bytes, this.#readerOptions);
    r.advance(start);
    let position = start;
    for (let left = count; left > 0 && position < bytes.length; left--) {
      const atLeast = readable.frameLength?.(bytes, position) ?? readable.minLength ?? 0;
      if (atLeast > bytes.length - position) {
        this.#await(atLeast, undefined);
        break;
      }
      let message: T;
      r.beginMessage();
      try {
        message = finished(readable.takeFrom(r), "takeFrom");
      } catch (error) {
        if (!(error instanceof BytesError) || error.code !== "Incomplete") throw within(error, undefined, this.#offset);
        this.#await(bytes.length - position + (error.deficit ?? 1), error.terminator);
        break;
      }
      const length = r.position - position;
      if (length === 0) throw misuse("a stream's messages must consume bytes");
      this.#checkLength(length);
      position += length;
      this.#offset += length;
      deliver(message);
    }
    return position;
  }

  #await(needed: number, terminator: number | undefined): void {
    this.#checkLength(needed);
    this.#needed = needed;
    this.#terminator = terminator;
  }

  #checkLength(length: number): void {
    if (length <= this.#limit) return;
    const reason = `a message of at least ${byteCount(length)} is over the limit of ${this.#limit} (maxMessageBytes)`;
    throw new BytesError("LimitExceeded", reason, { offset: this.#offset });
  }

  #append(piece: Uint8Array): void {
    if (piece.length > this.#slab.length - this.#end) {
      const slab = new Uint8Array(Math.max(SLAB_BYTES, 2 * (this.buffered + piece.length)));
      slab.set(this.#slab.subarray(this.#start, this.#end));
      this.#end -= this.#start;
      this.#start = 0;
      this.#slab = slab;
    }
    this.#slab.set(piece, this.#end);
    this.#end += piece.length;
  }
}

/** Anything that {@link chunksOf} iterates. */
export const aSource: Kind = /* @__PURE__ */ be.satisfying(
  "bytes, or a stream or an iterable of them (for a Response, its body)",
  (source) =>
    typeof source === "object" &&
    source !== null &&
    (Symbol.iterator in source || Symbol.asyncIterator in source || "getReader" in source),
);

/** Iterates any stream, including the Web streams of browsers that cannot iterate them natively. */
export async function* chunksOf<T>(source: Iterable<T> | AsyncIterable<T> | ReadableStream<T>): AsyncGenerator<T> {
  if (!("getReader" in source)) return void (yield* source);
  const reader = source.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel().catch(() => {});
  }
}

/** Yields the messages in a stream. Good messages come before any error, which includes ending inside a message. */
export async function* decodeStream<T>(
  type: ByteType<T>,
  source: ByteSource | BytesLike,
  options?: StreamOptions,
): AsyncGenerator<T> {
  const decoder = new StreamDecoder(type, options);
  const nothing = new Uint8Array(0);
  const chunks = isBytesLike(source) ? [source] : must(source, aSource, "source");
  for await (const chunk of chunksOf<BytesLike>(chunks)) {
    yield* decoder.push(chunk);
    decoder.push(nothing); // Raises an error that followed those messages, without waiting for the peer.
  }
  decoder.end();
}

/** A Web `TransformStream` from chunks to messages. */
export function decoderTransform<T>(type: ByteType<T>, options?: StreamOptions): TransformStream<Uint8Array, T> {
  const decoder = new StreamDecoder(type, options);
  let failure: { error: unknown } | undefined;
  let queue: TransformStreamDefaultController<T>;
  const drained = (): boolean => (queue.desiredSize ?? 0) >= 0;
  const transform = new TransformStream<Uint8Array, T>({
    start(controller) {
      queue = controller;
    },
    transform: (chunk) => attempt(() => decoder.feed(chunk, (message) => queue.enqueue(message))),
    flush: () => attempt(() => decoder.end()),
  });
  // Failing a stream discards its queue, so the failure waits until the good messages have been read.
  function attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (drained()) throw error;
      failure = { error };
    }
  }
  const reader = transform.readable.getReader();
  const readable = new ReadableStream<T>(
    {
      async pull(controller) {
        if (failure && drained()) {
          await reader.cancel(failure.error);
          throw failure.error;
        }
        const next = await reader.read();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  return Object.defineProperty(transform, "readable", { value: readable });
}
