// The streams that end at one hop: their ids, and whose turn it is to send.
import { looksLikeKey, quote } from "@onionwire/bytes";
import type { RelayMessage } from "@onionwire/cell";
import type { Clock } from "../clock.js";
import { ProtoError, violation } from "../error.js";
import type { StreamFlow } from "../flow/stream.js";
import type { Account } from "../memory.js";
import { Queue } from "../queue.js";
import { type IncomingStream, offerStream } from "./incoming.js";
import { type Opening, type StreamHost, StreamState } from "./state.js";

/** For how long messages may still come for a stream that has ended. Its id is not used again until then. */
const LINGER = 120_000;
/** Relays drop what they hold when DESTROY comes, and nothing acknowledges the last cells, so they get this long. */
const DELIVERY = 15_000;
/** What an open stream costs against the memory quota, besides its queues. */
const STREAM_BYTES = 2048;

const quoteHost = (host: string, suffix = ""): string => (looksLikeKey(host) ? "a key" : quote(host + suffix));

function describe(opening: Opening): string {
  if (opening.command === "BEGIN_DIR") return "the directory stream";
  if (opening.command === "RESOLVE") return `the lookup of ${quoteHost(opening.query)}`;
  return `the stream to ${quoteHost(opening.host, `:${opening.port}`)}`;
}

/** The open streams of one hop, or of a conflux set. */
export class StreamTable implements StreamHost {
  /** Set where the other side may begin streams. */
  onIncoming: ((request: IncomingStream) => unknown) | undefined;
  onIdle: (() => void) | undefined;
  /** When it was last left without a stream. */
  emptiedAt: number;
  hasBeenUsed = false;
  isOnion = false;
  /** Until when data of a stream that we ended may still be on its way. */
  deliveringUntil = -Infinity;
  readonly #open = new Map<number, StreamState>();
  /** When each id ended, oldest first. */
  readonly #ended = new Map<number, number>();
  readonly #withControl = new Set<StreamState>();
  readonly #turns = new Queue<StreamState>();
  readonly #hasTurn = new Set<StreamState>();
  #lastId: number;
  readonly clock: Clock;
  account: Account;
  wakeCircuit: () => void;
  readonly #newFlow: () => StreamFlow;

  constructor(clock: Clock, account: Account, wakeCircuit: () => void, newFlow: () => StreamFlow, firstId: number) {
    this.clock = clock;
    this.account = account;
    this.wakeCircuit = wakeCircuit;
    this.#newFlow = newFlow;
    this.#lastId = firstId;
    this.emptiedAt = clock.now();
  }

  get size(): number {
    return this.#open.size;
  }

  /** Gives a stream an unused id, and queues its first message. */
  begin(opening: Opening): StreamState {
    this.#forget();
    if (this.#open.size + this.#ended.size >= 0xffff)
      throw new ProtoError("LimitExceeded", "the circuit has no stream id left");
    do this.#lastId = (this.#lastId % 0xffff) + 1;
    while (this.#open.has(this.#lastId) || this.#ended.has(this.#lastId));
    const stream = this.#add({ ...opening, streamId: this.#lastId }, false);
    stream.send(stream.opening);
    return stream;
  }

  receive(message: RelayMessage): void {
    const { command, streamId } = message;
    const stream = this.#open.get(streamId);
    if (stream) return stream.receive(message);
    if (command === "BEGIN" || command === "BEGIN_DIR" || command === "RESOLVE") {
      if (!this.onIncoming) throw violation(`the relay sent ${command} to a client`);
      this.#forget();
      this.#ended.delete(streamId);
      offerStream(this.#add(message, true), this.onIncoming);
    } else if (!this.#ended.has(streamId) && !this.onIncoming)
      throw violation(`${command} came for stream ${streamId}, which is not open`);
  }

  /** The next message from any stream, with at most `room` bytes of data. Streams with data take turns by the cell. */
  next(room: number): RelayMessage | undefined {
    if (this.#withControl.size > 0) {
      for (const stream of this.#withControl) {
        const message = stream.next(0);
        if (message?.command === "RESOLVED")
          stream.finish(new ProtoError("Closed", `${stream.what} was answered`), true);
        if (message) return message;
        this.#withControl.delete(stream);
      }
    }
    while (room > 0) {
      const stream = this.#turns.shift();
      if (!stream) break;
      const message = stream.outcome ? undefined : stream.next(room);
      if (!message) {
        this.#hasTurn.delete(stream);
        continue;
      }
      this.#turns.push(stream);
      if (stream.hasControl && !stream.outcome) this.#withControl.add(stream);
      return message;
    }
    return undefined;
  }

  wake(stream: StreamState): void {
    if (stream.outcome) return;
    if (stream.hasControl) this.#withControl.add(stream);
    if (stream.unsent.length > 0 && !this.#hasTurn.has(stream)) {
      this.#hasTurn.add(stream);
      this.#turns.push(stream);
    }
    this.wakeCircuit();
  }

  charge(bytes: number): void {
    this.account.change(bytes);
  }

  remove(stream: StreamState): void {
    this.#open.delete(stream.id);
    this.#withControl.delete(stream);
    this.#ended.set(stream.id, this.clock.now());
    this.charge(-STREAM_BYTES);
    if (stream.hasSent && stream.outcome?.code === "Closed") this.deliveringUntil = this.clock.now() + DELIVERY;
    if (this.#open.size > 0) return;
    this.emptiedAt = this.clock.now();
    // The stream's END has yet to be written.
    if (this.onIdle) queueMicrotask(() => this.#open.size === 0 && this.onIdle?.());
  }

  close(error: ProtoError): void {
    for (const stream of this.#open.values()) stream.finish(error, false);
  }

  #add(opening: Opening, isIncoming: boolean): StreamState {
    const stream = new StreamState(this, this.#newFlow(), opening, isIncoming, describe(opening));
    this.#open.set(stream.id, stream);
    this.charge(STREAM_BYTES);

    this.hasBeenUsed = true;
    return stream;
  }

  /** Frees the ids that have lingered long enough. */
  #forget(): void {
    for (const [id, at] of this.#ended) {
      if (at > this.clock.now() - LINGER) break;
      this.#ended.delete(id);
    }
  }
}
