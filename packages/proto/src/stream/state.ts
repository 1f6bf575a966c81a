// One stream as its circuit sees it: two queues, flow control, and how far it has got.
import type { EndReason, RelayMessage, RelayMessageOf, ResolvedAnswer, TimedAddress } from "@onionwire/cell";
import type { Clock } from "../clock.js";
import { ProtoError, violation } from "../error.js";
import type { StreamFlow } from "../flow/stream.js";
import { ByteQueue, Queue } from "../queue.js";
import { Deferred } from "../wait.js";

/** What a stream needs from the hop that it is on. */
export interface StreamHost {
  readonly clock: Clock;
  /** Whether the streams run between a client and an onion service. */
  readonly isOnion: boolean;
  /** Notes that the stream has something to send. */
  wake(stream: StreamState): void;
  /** Counts queued bytes against the memory quota. */
  charge(bytes: number): void;
  remove(stream: StreamState): void;
}

/** A message that begins a stream or a lookup. */
export type Opening = RelayMessageOf<"BEGIN" | "BEGIN_DIR" | "RESOLVE">;

/** The state behind a `DataStream`, an `IncomingStream` or a lookup. */
export class StreamState {
  /** Resolves to the answers in RESOLVED, or to none for CONNECTED. */
  readonly answer = new Deferred<ResolvedAnswer[]>();
  readonly finished = new Deferred<ProtoError>();
  readonly unread = new ByteQueue();
  readonly unsent = new ByteQueue();
  /** Why the stream is over, once it has left its circuit. */
  outcome: ProtoError | undefined;
  /** Whether the reader has then been given all there was. */
  endedWell = false;
  /** Set once this side has asked to end the stream; END follows the data that is queued. */
  ending: EndReason | undefined;
  peer: TimedAddress | undefined;
  /** Counts data both ways, so that a stalled stream can be told from a slow one. */
  progress = 0;
  hasSent = false;
  readonly #control = new Queue<RelayMessage>();
  #isAnswered = false;
  #change: Deferred<void> | undefined;
  #cancelPause: (() => void) | undefined;
  readonly host: StreamHost;
  readonly flow: StreamFlow;
  readonly opening: Opening;
  readonly isIncoming: boolean;
  readonly what: string;

  constructor(host: StreamHost, flow: StreamFlow, opening: Opening, isIncoming: boolean, what: string) {
    this.host = host;
    this.flow = flow;
    this.opening = opening;
    this.isIncoming = isIncoming;
    this.what = what;
  }

  get id(): number {
    return this.opening.streamId;
  }

  /** Resolves when there is more to read, more room to write, or an end. */
  changed(): Promise<void> {
    this.#change ??= new Deferred();
    return this.#change.promise;
  }

  send(message: RelayMessage): void {
    if (this.outcome) return;
    this.#control.push(message);
    this.host.wake(this);
  }

  enqueue(bytes: Uint8Array): void {
    this.unsent.push(bytes);
    this.host.charge(bytes.length);
    this.host.wake(this);
  }

  dequeue(): Uint8Array {
    const bytes = this.unread.take(Infinity);
    if (this.outcome) return bytes;
    this.host.charge(-bytes.length);
    this.#report();
    return bytes;
  }

  /** Asks to end the stream. What is still unsent goes first with `flush`, and is dropped without. */
  end(reason: EndReason, flush: boolean): void {
    if (this.outcome) return;
    this.ending ??= reason;
    if (!flush) while (this.unsent.length > 0) this.host.charge(-this.unsent.take(Infinity).length);
    this.host.wake(this);
    this.#notify();
  }

  /** Whether {@link next} has something that needs no room in the circuit's window. */
  get hasControl(): boolean {
    return this.#control.length > 0 || (this.ending !== undefined && this.unsent.length === 0);
  }

  /** The next message, with at most `room` bytes of data. */
  next(room: number): RelayMessage | undefined {
    const streamId = this.id;
    if (this.#control.length > 0) return this.#control.shift();
    const { ending } = this;
    if (ending !== undefined && this.unsent.length === 0) {
      this.finish(new ProtoError("Closed", `${this.what} was closed`), true);
      return { streamId, command: "END", reason: ending };
    }
    if (room === 0 || this.unsent.length === 0) return undefined;
    const delay = this.flow.delay();
    if (delay > 0) {
      if (delay < Infinity) this.#pause(delay);
      return undefined;
    }
    const data = this.unsent.take(room);
    this.flow.sent(data.length);
    this.hasSent = true;
    this.host.charge(-data.length);
    this.progress++;
    this.#notify();
    return { streamId, command: "DATA", data };
  }

  receive(message: RelayMessage): void {
    const isResolve = this.opening.command === "RESOLVE";
    const isOpen = !isResolve && (this.#isAnswered || this.isIncoming);
    if (message.command === "DATA" && isOpen) this.#takeData(message.data);
    else if (message.command === "END") this.#takeEnd(message.reason, isOpen);
    else if (!isResolve && (message.command === "SENDME" || message.command === "XON" || message.command === "XOFF")) {
      this.flow.take(message);
      this.host.wake(this);
    } else if (message.command === (isResolve ? "RESOLVED" : "CONNECTED") && !isOpen) {
      this.#takeAnswer(message);
    } else throw violation(`${message.command} is out of place on ${this.what}`);
  }

  /** Takes the stream off its circuit. What it has received can still be read. */
  finish(outcome: ProtoError, endedWell: boolean): void {
    if (this.outcome) return;
    this.outcome = outcome;
    this.endedWell = endedWell;
    this.host.charge(-this.unread.length - this.unsent.length);
    while (this.unsent.length > 0) this.unsent.take(Infinity);
    if (outcome.code === "LimitExceeded") while (this.unread.length > 0) this.unread.take(Infinity);
    this.#cancelPause?.();
    this.host.remove(this);
    this.answer.reject(outcome);
    this.finished.resolve(outcome);
    this.#notify();
  }

  #takeAnswer(message: RelayMessageOf<"CONNECTED" | "RESOLVED">): void {
    this.#isAnswered = true;
    if (message.command === "CONNECTED") {
      this.answer.resolve([]);
      this.peer = message.peer;
    } else {
      this.answer.resolve(message.answers);
      this.finish(new ProtoError("Closed", `${this.what} was answered`), true);
    }
  }

  #takeData(data: Uint8Array): void {
    this.flow.received();
    if (this.ending === undefined) {
      this.unread.push(data);
      this.host.charge(data.length);
    }
    this.progress++;
    this.#report();
    this.#notify();
  }

  #takeEnd(reason: EndReason, isOpen: boolean): void {
    // Clients say MISC whatever their reason is, and so do Arti's onion services. From an exit it is a failure.
    const isMiscClean = this.isIncoming || this.host.isOnion;
    const isDone = isOpen && (reason === "DONE" || (isMiscClean && reason === "MISC"));
    const text = `${this.what} was ${isOpen ? "ended by the other side" : "refused"}: ${reason}`;
    this.finish(new ProtoError("StreamEnded", text, { reason }), isDone);
  }

  /** Waits out a rate limit, unless it is doing so already. */
  #pause(milliseconds: number): void {
    this.#cancelPause ??= this.host.clock.after(milliseconds, () => {
      this.#cancelPause = undefined;
      this.host.wake(this);
    });
  }

  /** Sends whatever flow control has to tell the peer. */
  #report(): void {
    for (;;) {
      const message = this.flow.report(this.id, this.unread.length);
      if (!message) return;
      this.send(message);
    }
  }

  #notify(): void {
    this.#change?.resolve();
    this.#change = undefined;
  }
}
