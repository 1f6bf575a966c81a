// Numbers the stream messages of a conflux set, picks the leg for each, and restores their order (proposal 329).
import { CELL_BODY_BYTES, type RelayMessage } from "@onionwire/cell";
import type { Endpoint, StreamRoute } from "../circuit/endpoint.js";
import type { ClientReactor } from "../circuit/reactor.js";
import type { ClientCirc } from "../circuit/tunnel.js";
import { asProtoError, ProtoError, violation } from "../error.js";
import { CellCopier } from "../queue.js";
import type { StreamTable } from "../stream/table.js";
import { SequenceHeap } from "./heap.js";
import type { LegEnd } from "./leg-end.js";

/** How many messages we send past a leg that owes a SENDME. The exit has to keep them all until that leg moves. */
const MAX_MESSAGES_AHEAD = 16_384;

/** One circuit of a set, with the sequence numbers that have passed on it. */
export class Leg implements StreamRoute {
  readonly endpoint: Endpoint;
  /** How long LINK took to be answered. Undefined until then. */
  linkRoundTrip: number | undefined;
  lastSent = 0;
  lastReceived = 0;
  hasJustSwitched = false;
  /** The message that follows a SWITCH. */
  held: RelayMessage | undefined;
  /** SENDMEs that are due, oldest first, and kept back so that the exit pauses on this leg. */
  readonly withheld: RelayMessage[] = [];
  readonly circuit: ClientCirc;
  readonly reactor: ClientReactor;
  readonly #set: ConfluxSet;

  constructor({ circuit, endpoint }: LegEnd, set: ConfluxSet) {
    this.circuit = circuit;
    this.reactor = circuit.reactor;
    this.endpoint = endpoint;
    this.#set = set;
  }

  get roundTrip(): number {
    return this.endpoint.window.vegas?.roundTrip ?? this.linkRoundTrip ?? Infinity;
  }

  next(room: number): RelayMessage | undefined {
    return this.#set.next(this, room);
  }

  receive(message: RelayMessage): void {
    this.#set.receive(this, message);
  }

  withhold(sendme: RelayMessage): boolean {
    if (this.withheld.length === 0 && !this.#set.mustPause(this)) return false;
    this.withheld.push(sendme);
    return true;
  }
}

/** The order of the stream messages that several legs carry, both ways. */
export class ConfluxSet {
  /** The linked legs. */
  readonly legs = new Set<Leg>();
  /** The leg that the last message went on. */
  current: Leg | undefined;
  lastSent = 0;
  lastDelivered = 0;
  /** Set once a leg has gone. Told when the next message can come by none of the others. */
  onGap: (() => void) | undefined;
  readonly #copier = new CellCopier();
  readonly #early = new SequenceHeap<{ sequence: number; message: RelayMessage }>();
  readonly streams: StreamTable;
  readonly #favoursThroughput: boolean;
  readonly #maxEarly: number;
  readonly #fail: (error: ProtoError) => void;

  constructor(streams: StreamTable, favoursThroughput: boolean, maxEarly: number, fail: (error: ProtoError) => void) {
    this.streams = streams;
    this.#favoursThroughput = favoursThroughput;
    this.#maxEarly = maxEarly;
    this.#fail = fail;
  }

  get reordering(): number {
    return this.#early.size;
  }

  wake(): void {
    this.best()?.reactor.wake();
  }

  /** The quickest leg; for throughput, the quickest that has room. */
  best(): Leg | undefined {
    let quickest: Leg | undefined;
    let withRoom: Leg | undefined;
    for (const leg of this.legs) {
      if (!quickest || leg.roundTrip < quickest.roundTrip) quickest = leg;
      if (leg.endpoint.window.hasRoom && (!withRoom || leg.roundTrip < withRoom.roundTrip)) withRoom = leg;
    }
    return (this.#favoursThroughput ? withRoom : undefined) ?? quickest;
  }

  /** The next message for a leg, if it is the best one. A CONFLUX_SWITCH goes first if another leg sent the last. */
  next(leg: Leg, room: number): RelayMessage | undefined {
    const { held } = leg;
    leg.held = undefined;
    if (held) return held;
    const best = this.best();
    if (best !== leg) {
      best?.reactor.wake();
      return undefined;
    }
    const message = this.streams.next(this.#isFarAhead() ? 0 : room);
    if (!message) return undefined;
    const skipped = this.lastSent - leg.lastSent;
    this.lastSent++;
    leg.lastSent = this.lastSent;
    this.current = leg;
    if (skipped === 0) return message;
    leg.held = message;
    return { streamId: 0, command: "CONFLUX_SWITCH", skipped };
  }

  /** Takes a CONFLUX_SWITCH: the leg's next message comes so many places later in the order. */
  takeSwitch(leg: Leg, skipped: number): void {
    if (!this.legs.has(leg)) throw violation("CONFLUX_SWITCH came before CONFLUX_LINKED");
    if (skipped === 0 || leg.hasJustSwitched) throw violation("a CONFLUX_SWITCH changes nothing, or follows another");
    if (this.lastSent === 0) throw violation("CONFLUX_SWITCH came before any stream was begun");
    // Until we acknowledge something, the exit has only its first windows, and an answer and an END for each stream.
    const most = (this.legs.size - 1) * leg.reactor.parameters.parameter("cc_cwnd_init") + 2 * this.lastSent;
    if (skipped > most && [...this.legs].every(({ lastReceived }) => lastReceived === 0))
      throw violation(`the first CONFLUX_SWITCH skips ${skipped} messages, more than can have been sent`);
    leg.lastReceived += skipped;
    leg.hasJustSwitched = true;
  }

  receive(leg: Leg, message: RelayMessage): void {
    if (!this.legs.has(leg)) throw violation(`${message.command} came before CONFLUX_LINKED`);
    leg.hasJustSwitched = false;
    leg.lastReceived++;
    try {
      this.#order(leg.lastReceived, message);
      this.#resume();
      if (this.onGap && this.#hasGap()) this.onGap();
    } catch (error) {
      // The streams belong to every leg.
      this.#fail(asProtoError(error, "ProtocolViolation"));
    }
  }

  /**
   * Whether a leg brings only messages that must wait, while room for them runs short. Pausing it cannot hold up the
   * message that they wait for: that has a lower number, so it has been sent already, and by another leg.
   */
  mustPause(leg: Leg): boolean {
    if (leg.lastReceived <= this.lastDelivered) return false;
    return this.streams.account.isScarce() || this.#early.size > this.#maxEarly / 2;
  }

  /** Whether something that was sent, either way, may have been lost with a leg that has been taken out. */
  lostWith(leg: Leg): boolean {
    const furthest = Math.max(0, ...[...this.legs].map((other) => other.lastReceived));
    return (
      leg === this.current ||
      leg.endpoint.window.inFlight > 0 ||
      leg.held !== undefined ||
      leg.lastReceived > furthest ||
      this.#early.size > 0
    );
  }

  #resume(): void {
    for (const leg of this.legs) {
      if (leg.withheld.length === 0 || this.mustPause(leg)) continue;
      for (const sendme of leg.withheld.splice(0)) leg.endpoint.send(sendme);
    }
  }

  /** Whether every leg is past the message that is next in order. */
  #hasGap(): boolean {
    for (const leg of this.legs) if (leg.lastReceived <= this.lastDelivered) return false;
    return true;
  }

  #isFarAhead(): boolean {
    for (const { lastSent, endpoint } of this.legs) {
      const owesSendme = endpoint.window.inFlight >= endpoint.window.increment;
      if (owesSendme && this.lastSent - lastSent >= MAX_MESSAGES_AHEAD) return true;
    }
    return false;
  }

  /** Delivers a message if it is next, and with it those that waited for it. */
  #order(sequence: number, message: RelayMessage): void {
    if (sequence <= this.lastDelivered) throw violation(`conflux sequence number ${sequence} came twice`);
    if (sequence > this.lastDelivered + 1) return this.#keepForLater(sequence, message);
    this.lastDelivered++;
    this.streams.receive(message);
    this.#deliverKept();
  }

  #keepForLater(sequence: number, message: RelayMessage): void {
    if (this.#early.size >= this.#maxEarly)
      throw new ProtoError(
        "LimitExceeded",
        `more than ${this.#maxEarly} conflux messages are out of order (maxReordered)`,
      );
    if (message.command === "DATA") message.data = this.#copier.copy(message.data);
    this.#early.push({ sequence, message });
    this.streams.charge(CELL_BODY_BYTES);
  }

  #deliverKept(): void {
    const early = this.#early;
    for (let next = early.first; next && next.sequence <= this.lastDelivered + 1; next = early.first) {
      early.shift();
      this.streams.charge(-CELL_BODY_BYTES);
      this.lastDelivered++;
      if (next.sequence !== this.lastDelivered) throw violation(`conflux sequence number ${next.sequence} came twice`);
      this.streams.receive(next.message);
    }
  }
}
