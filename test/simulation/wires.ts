// Connections in memory, with latency, a shared rate limit, and the ability to fall silent.
import type { Transport, TransportEvents } from "onionwire/proto";
import type { Time } from "./time.js";

/** A writer is asked to wait once this much of its data is queued, as by a socket's buffer. */
const BUFFER_BYTES = 32_768;
/** A turn on a line lasts this many milliseconds at most. */
const TURN = 100;

/** One direction of the client's link. Its connections take turns, as TCP's roughly do. */
export class Line {
  /** Bytes a second. */
  rate = 0;
  carried = 0;
  readonly #waiting = new Set<WireEnd>();
  #isBusy = false;

  constructor(private readonly time: Time) {}

  request(sender: WireEnd): void {
    this.#waiting.add(sender);
    if (!this.#isBusy) this.#next();
  }

  #next(): void {
    const [sender] = this.#waiting;
    this.#isBusy = sender !== undefined;
    if (!sender) return;
    this.#waiting.delete(sender);
    const bytes = sender.take(Math.ceil((this.rate * TURN) / 1000));
    this.carried += bytes.length;
    this.time.after((1000 * bytes.length) / this.rate, () => {
      sender.transmit(bytes);
      if (sender.hasQueued) this.#waiting.add(sender);
      this.#next();
    });
  }
}

export class WireEnd implements Transport {
  readonly serverCertificate = Uint8Array.of(1, 2, 3);
  peer!: WireEnd;
  /** What it sends passes through this, if there is one. */
  line: Line | undefined;
  /** Told once, when this end is closed or reset. */
  onClose = (): void => {};
  #events: TransportEvents | undefined;
  #queued = Buffer.alloc(0);
  #owesDrain = false;
  #isSilent = false;
  #isClosed = false;

  constructor(
    private readonly time: Time,
    private readonly latency: number,
  ) {}

  get hasQueued(): boolean {
    return this.#queued.length > 0;
  }

  exportKeyingMaterial(length: number): Uint8Array {
    return new Uint8Array(length);
  }

  start(events: TransportEvents): void {
    this.#events = events;
  }

  write(bytes: Uint8Array): boolean {
    if (!this.line && !this.#isSilent) {
      this.transmit(bytes.slice());
      return true;
    }
    this.#queued = Buffer.concat([this.#queued, bytes]);
    this.#owesDrain ||= this.#queued.length >= BUFFER_BYTES;
    if (!this.#isSilent) this.line?.request(this);
    return !this.#owesDrain;
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#queued = Buffer.alloc(0);
    this.onClose();
    this.time.after(this.latency, () => this.#isSilent || this.peer.reset());
  }

  /** Takes bytes off the queue, for the line. */
  take(most: number): Uint8Array {
    const bytes = new Uint8Array(this.#queued.subarray(0, most));
    this.#queued = this.#queued.subarray(bytes.length);
    return bytes;
  }

  /** Puts bytes on their way. */
  transmit(bytes: Uint8Array): void {
    if (this.#isSilent) return;
    const { peer } = this;
    this.time.after(this.latency, () => this.#isSilent || peer.#isClosed || peer.#events?.data(bytes));
    if (!this.#owesDrain || this.#queued.length >= BUFFER_BYTES / 2) return;
    this.#owesDrain = false;
    this.#events?.drain();
  }

  /** From now on nothing passes either way, not even the news that an end has closed. */
  silence(): void {
    this.#isSilent = true;
    this.peer.#isSilent = true;
  }

  /** Tells the owner of this end that the connection is gone. */
  reset(): void {
    if (this.#isClosed) return;
    this.close();
    this.#events?.close(new Error("connection reset"));
  }
}

/** The two ends of a new connection. */
export function wire(time: Time, latency: number): [WireEnd, WireEnd] {
  const near = new WireEnd(time, latency);
  const far = new WireEnd(time, latency);
  near.peer = far;
  far.peer = near;
  return [near, far];
}
