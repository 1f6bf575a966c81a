/// <reference lib="esnext.disposable" preserve="true" />
import { be, type BytesLike } from "@onionwire/bytes";
import type { TimedAddress } from "@onionwire/cell";
import { must, ProtoError } from "../error.js";
import { bounded, waitOptions, type WaitOptions } from "../wait.js";
import type { StreamState } from "./state.js";

/** Settings of a {@link DataStream}. */
export interface StreamOptions {
  /** A read or write fails, and ends the stream, when no data has moved for this long. Default 5 minutes. */
  idleTimeout?: number | undefined;
  /**
   * Whether closing the writable side ends the stream. Tor cannot close one direction alone, so the default is false
   * for a stream that we began, whose reply is still to come, and true for one that we accepted.
   */
  endWithWritable?: boolean | undefined;
}

const MAX_UNSENT_BYTES = 65_536;
const DEFAULT_MAX_IDLE_MS = 300_000;

/** Bytes to and from the other end of a circuit. Use `read` and `write`, or the Web Streams, but not both. */
export class DataStream implements Disposable {
  /** Whether closing the writable side ends the stream; see {@link StreamOptions.endWithWritable}. */
  readonly endWithWritable: boolean;
  readonly #state: StreamState;
  readonly #idleTimeout: number;
  #readable: ReadableStream<Uint8Array> | undefined;
  #writable: WritableStream<Uint8Array> | undefined;
  #writing: Promise<unknown> = Promise.resolve();
  #waiting = 0;
  #waitingSince = 0;
  #cancelWatch: (() => void) | undefined;
  #failure: ProtoError | undefined;

  /** @internal */
  constructor(
    state: StreamState,
    { idleTimeout = DEFAULT_MAX_IDLE_MS, endWithWritable = state.isIncoming }: StreamOptions,
  ) {
    this.#state = state;
    this.#idleTimeout = idleTimeout;
    this.endWithWritable = endWithWritable;
    void state.finished.promise.then(() => this.#cancelWatch?.());
  }

  /** The address that the exit connected to, if it has said. */
  get peer(): TimedAddress | undefined {
    return this.#state.peer;
  }

  /** Bytes that have arrived and not been read. */
  get unread(): number {
    return this.#state.unread.length;
  }

  /** What arrives, as a Web Stream that reads nothing ahead. Cancelling it closes the stream. */
  get readable(): ReadableStream<Uint8Array> {
    const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
      const bytes = await this.read();
      if (bytes) controller.enqueue(bytes);
      else controller.close();
    };
    this.#readable ??= new ReadableStream({ pull, cancel: () => this.close() }, { highWaterMark: 0 });
    return this.#readable;
  }

  /** What to send, as a Web Stream. Aborting it aborts the stream. */
  get writable(): WritableStream<Uint8Array> {
    this.#writable ??= new WritableStream({
      start: (controller) => controller.signal.addEventListener("abort", () => this.abort()),
      write: (bytes) => this.write(bytes),
      close: () => (this.endWithWritable ? this.close() : undefined),
    });
    return this.#writable;
  }

  /** The next bytes, or undefined at a clean end. What arrived before a failure is given before the failure is. */
  async read(options?: WaitOptions): Promise<Uint8Array | undefined> {
    const wait = options === undefined ? undefined : waitOptions(options);
    const state = this.#state;
    const hasNews = (): boolean => state.unread.length > 0 || state.outcome !== undefined || state.ending !== undefined;
    if (wait || !hasNews()) await this.#until(hasNews, "data on", wait);
    if (state.unread.length > 0) return state.dequeue();
    const failure = this.#failure ?? (state.endedWell ? undefined : state.outcome);
    if (failure) throw failure;
    return undefined;
  }

  /** Resolves once the bytes have been copied into a short queue. A write that times out or is aborted ends the stream. */
  write(bytes: BytesLike, options?: WaitOptions): Promise<void> {
    try {
      return this.#write(must(bytes, be.bytes, "bytes"), options === undefined ? undefined : waitOptions(options));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #write(bytes: Uint8Array, options: WaitOptions | undefined): Promise<void> {
    const state = this.#state;
    const isOver = (): boolean => state.outcome !== undefined || state.ending !== undefined;
    const hasRoom = (): boolean => state.unsent.length < MAX_UNSENT_BYTES || isOver();
    const written = this.#writing.then(async () => {
      for (let at = 0; at < bytes.length; at += MAX_UNSENT_BYTES) {
        if (!hasRoom()) await this.#until(hasRoom, "room on", undefined);
        if (isOver()) throw this.#failure ?? state.outcome ?? new ProtoError("Closed", `${state.what} was closed`);
        state.enqueue(bytes.subarray(at, at + MAX_UNSENT_BYTES));
      }
    });
    this.#writing = written.catch(() => {});
    if (!options) return written;
    return this.#bounded(written, "room on", options).catch((error: unknown) => {
      this.abort();
      throw error;
    });
  }

  /** Ends the stream in both directions, after everything that was written has been sent. */
  close(): void {
    const state = this.#state;
    void this.#writing.then(() => {
      state.end(state.isIncoming ? "DONE" : "MISC", true);
      // The other side may never make room for the rest.
      return this.#until(() => state.outcome !== undefined || state.unsent.length === 0, "room on", undefined);
    });
  }

  /** Ends the stream at once. What was not yet sent is dropped. */
  abort(): void {
    this.#fail(new ProtoError("Closed", `${this.#state.what} was aborted`));
  }

  /** Resolves to why the stream ended. It has no timeout unless given one. */
  async waitForClose(options?: WaitOptions): Promise<ProtoError> {
    const outcome = await this.#bounded(this.#state.finished.promise, "the end of", waitOptions(options));
    return this.#failure ?? outcome;
  }

  /** Calls {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #fail(error: ProtoError): void {
    if (!this.#state.outcome) this.#failure ??= error;
    this.#state.end(this.#state.isIncoming ? "CONNRESET" : "MISC", false);
  }

  #bounded<T>(promise: Promise<T>, what: string, options: WaitOptions | undefined): Promise<T> {
    const { timeout = Infinity, signal } = options ?? {};
    return bounded(promise, `${what} ${this.#state.what}`, this.#state.host.clock, { timeout, signal });
  }

  /** Waits for a condition, under the idle timeout and any limits of the caller's. */
  async #until(condition: () => boolean, what: string, options: WaitOptions | undefined): Promise<void> {
    options?.signal?.throwIfAborted();
    if (condition()) return;
    if (this.#waiting === 0) this.#waitingSince = this.#state.host.clock.now();
    this.#waiting++;
    if (!this.#cancelWatch) this.#watch(this.#idleTimeout);
    const met = this.#followUntil(condition);
    try {
      await (options ? this.#bounded(met, what, options) : met);
    } finally {
      this.#waiting--;
    }
  }

  /** Tests a condition after each change of the stream. Data that moves restarts the idle timeout. */
  async #followUntil(condition: () => boolean): Promise<void> {
    const state = this.#state;
    do {
      const { progress } = state;
      await state.changed();
      if (state.progress !== progress) this.#waitingSince = state.host.clock.now();
    } while (!condition());
  }

  /** One timer serves every wait, so that a busy stream does not set one for each chunk. */
  #watch(milliseconds: number): void {
    if (milliseconds === Infinity) return;
    const { clock } = this.#state.host;
    const check = (): void => {
      this.#cancelWatch = undefined;
      if (this.#waiting === 0) return;
      const left = this.#waitingSince + this.#idleTimeout - clock.now();
      if (left > 0) this.#watch(left);
      else
        this.#fail(new ProtoError("Timeout", `no data has moved on ${this.#state.what} for ${this.#idleTimeout} ms`));
    };
    this.#cancelWatch = clock.after(milliseconds, check);
  }
}
