import { Duplex } from "node:stream";
import { be } from "@onionwire/bytes";
import { must, ProtoError } from "../error.js";
import { DataStream } from "../stream/data-stream.js";

type Callback = (error?: Error | null) => void;

/** Opens a stream, and gives up if the signal aborts. */
type Opener = (signal: AbortSignal) => Promise<DataStream>;

/** Has those methods of a socket that `node:http` and `node:tls` call. */
class StreamSocket extends Duplex {
  readonly #opening = new AbortController();
  #stream: DataStream | undefined;
  /** The reads and writes that were asked for before the stream was open. */
  readonly #waiting: ((stream: DataStream) => void)[] = [];
  #failure: Error | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(source: DataStream | Opener) {
    super({ allowHalfOpen: false });
    if (source instanceof DataStream) this.#stream = source;
    else process.nextTick(() => this.#open(source).catch((error: Error) => this.destroy(error)));
  }

  async #open(open: Opener): Promise<void> {
    if (this.destroyed) return;
    const stream = must(await open(this.#opening.signal), be.instanceOf(DataStream), "the opened stream");
    if (this.destroyed) return stream.abort();
    this.#stream = stream;
    this.#timer?.refresh();
    for (const work of this.#waiting.splice(0)) work(stream);
    this.emit("connect");
  }

  #whenOpen(work: (stream: DataStream) => void): void {
    if (this.#stream) work(this.#stream);
    else this.#waiting.push(work);
  }

  override _read(): void {
    this.#whenOpen((stream) => {
      stream.read().then(
        (bytes) => {
          this.#timer?.refresh();
          this.push(bytes ?? null);
        },
        (error: Error) => {
          this.#failure = error;
          this.#failIfDrained();
        },
      );
    });
  }

  override read(size?: number): unknown {
    const bytes: unknown = super.read(size);
    this.#failIfDrained();
    return bytes;
  }

  /** Destroying at once would discard what has been pushed and not yet consumed. */
  #failIfDrained(): void {
    if (this.#failure && this.readableLength === 0) process.nextTick(() => this.destroy(this.#failure));
  }

  override _write(bytes: Uint8Array, _encoding: string, done: Callback): void {
    this.#timer?.refresh();
    // Not before "close", or TLS would report a broken pipe in place of the reason why no stream was opened.
    const abandon = (): void =>
      done(this.errored ?? new ProtoError("StreamEnded", "the socket was destroyed before its stream was open"));
    if (!this.#stream) this.once("close", abandon);
    this.#whenOpen((stream) => {
      this.off("close", abandon);
      stream.write(bytes).then(() => done(), done);
    });
  }

  override _final(done: Callback): void {
    this.#whenOpen((stream) => {
      if (stream.endWithWritable) stream.close();
      done();
    });
  }

  override _destroy(error: Error | null, done: Callback): void {
    clearTimeout(this.#timer);
    if (!this.#stream) this.#opening.abort();
    else if (error || this.writableLength > 0) this.#stream.abort();
    else this.#stream.close();
    done(error);
  }

  destroySoon(): void {
    if (this.writableFinished) this.destroy();
    else this.end(() => this.destroy());
  }

  setTimeout(milliseconds: number, listener?: () => void): this {
    clearTimeout(this.#timer);
    this.#timer = milliseconds > 0 ? setTimeout(() => this.emit("timeout"), milliseconds).unref() : undefined;
    return listener ? this[milliseconds > 0 ? "once" : "off"]("timeout", listener) : this;
  }

  setNoDelay(): this {
    return this;
  }

  setKeepAlive(): this {
    return this;
  }

  ref(): this {
    return this;
  }

  unref(): this {
    return this;
  }
}

/**
 * A stream as a Node `Duplex`, fit to be the socket of `node:http` or `node:tls`. Destroying it ends the stream.
 *
 * Given a function that opens a stream, it is a socket that is still connecting: writes wait, "connect" is emitted once
 * the stream is open, and destroying it before then aborts the function's signal.
 */
export function toDuplex(stream: DataStream | ((signal: AbortSignal) => Promise<DataStream>)): Duplex {
  if (typeof stream === "function") return new StreamSocket(stream);
  return new StreamSocket(must(stream, be.instanceOf(DataStream), "stream"));
}
