import { Duplex } from "node:stream";
import { be } from "@onionwire/bytes";
import { must } from "../error.js";
import { DataStream } from "../stream/data-stream.js";

type Callback = (error?: Error | null) => void;

/** Has those methods of a socket that `node:http` and `node:tls` call. */
class StreamSocket extends Duplex {
  readonly #stream: DataStream;
  #failure: Error | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(stream: DataStream) {
    super({ allowHalfOpen: false });
    this.#stream = stream;
  }

  override _read(): void {
    this.#stream.read().then(
      (bytes) => {
        this.#timer?.refresh();
        this.push(bytes ?? null);
      },
      (error: Error) => {
        this.#failure = error;
        this.#failIfDrained();
      },
    );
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
    this.#stream.write(bytes).then(() => done(), done);
  }

  override _final(done: Callback): void {
    if (this.#stream.endWithWritable) this.#stream.close();
    done();
  }

  override _destroy(error: Error | null, done: Callback): void {
    clearTimeout(this.#timer);
    if (error || this.writableLength > 0) this.#stream.abort();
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

/** A stream as a Node `Duplex`, fit to be the socket of `node:http` or `node:tls`. Destroying it ends the stream. */
export function toDuplex(stream: DataStream): Duplex {
  return new StreamSocket(must(stream, be.instanceOf(DataStream), "stream"));
}
