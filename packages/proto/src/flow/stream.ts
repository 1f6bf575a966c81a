// Stream-level flow control: fixed windows (tor-spec §7.4), or XON and XOFF (proposal 324 §4.1).
import type { RelayMessage, RelayMessageOf } from "@onionwire/cell";
import type { Clock } from "../clock.js";
import { violation } from "../error.js";

export interface StreamFlow {
  /** Milliseconds until a DATA message may be sent: 0 for now, or Infinity until the peer says so. */
  delay(): number;
  sent(bytes: number): void;
  received(): void;
  take(message: RelayMessageOf<"SENDME" | "XON" | "XOFF">): void;
  /** What to tell the peer, given how much the application has yet to read. */
  report(streamId: number, unread: number): RelayMessage | undefined;
}

const WINDOW = 500;
const INCREMENT = 50;
/** A reader who is further behind than this gets no more credit. */
const MAX_UNREAD_BYTES = 65_536;

/** Fixed windows, counted in cells, for a circuit without congestion control. */
export class StreamWindow implements StreamFlow {
  #sendable = WINDOW;
  #receivable = WINDOW;

  delay(): number {
    return this.#sendable > 0 ? 0 : Infinity;
  }

  sent(): void {
    this.#sendable--;
  }

  received(): void {
    this.#receivable--;
    if (this.#receivable < 0) throw violation("the peer overran a stream's window");
  }

  take({ command }: RelayMessage): void {
    if (command !== "SENDME") throw violation(`${command} came on a circuit without congestion control`);
    this.#sendable += INCREMENT;
    if (this.#sendable > WINDOW) throw violation("a stream SENDME came when none was due");
  }

  report(streamId: number, unread: number): RelayMessage | undefined {
    if (this.#receivable > WINDOW - INCREMENT || unread > MAX_UNREAD_BYTES) return undefined;
    this.#receivable += INCREMENT;
    return { streamId, command: "SENDME", version: 0 };
  }
}

/** A rate limit is kept to within this many milliseconds. */
const BURST = 100;

/** XON and XOFF, for a circuit with congestion control. */
export class StreamSwitch implements StreamFlow {
  #weAreOff = false;
  #peerIsOff = false;
  #hasSent = false;
  /** In bytes a millisecond, which is XON's unit. 0 is no limit. */
  #rate = 0;
  /** When all that was sent will have been paid for, at that rate. */
  #paidUntil = -Infinity;
  readonly #clock: Clock;
  readonly #maxUnread: number;

  constructor(clock: Clock, maxUnread: number) {
    this.#clock = clock;
    this.#maxUnread = maxUnread;
  }

  delay(): number {
    if (this.#weAreOff) return Infinity;
    const early = this.#rate === 0 ? 0 : this.#paidUntil - this.#clock.now();
    return early > BURST ? early - BURST / 2 : 0;
  }

  sent(bytes: number): void {
    this.#hasSent = true;
    if (this.#rate > 0) this.#paidUntil = Math.max(this.#paidUntil, this.#clock.now()) + bytes / this.#rate;
  }

  received(): void {}

  take(message: RelayMessageOf<"SENDME" | "XON" | "XOFF">): void {
    if (message.command === "SENDME") throw violation("a stream SENDME came on a circuit with congestion control");
    // Messages that nothing calls for could mark a circuit for an observer further on.
    if (!this.#hasSent) throw violation(`${message.command} came before any data was sent`);
    if (message.command === "XOFF" && this.#weAreOff) throw violation("XOFF came twice");
    this.#weAreOff = message.command === "XOFF";
    if (message.command === "XON") this.#rate = message.rate;
  }

  report(streamId: number, unread: number): RelayMessage | undefined {
    if (this.#peerIsOff ? unread > 0 : unread <= this.#maxUnread) return undefined;
    this.#peerIsOff = !this.#peerIsOff;
    // A pause of the reader says little about its speed, and too low a rate takes long to raise again.
    return this.#peerIsOff
      ? { streamId, command: "XOFF", version: 0 }
      : { streamId, command: "XON", version: 0, rate: 0 };
  }
}
