// Turns what happens on one channel, and on its circuits, into an observer's events.
import { type Codec, decode, isThenable } from "@onionwire/bytes";
import {
  channelCell,
  type ChannelCell,
  decodeRelayCell,
  type HopEvent,
  type LinkVersion,
  type Observer,
  type RelayFormat,
  type RelayIdentities,
  type TraceBytes,
  type TraceEvent,
  type TraceEventBase,
} from "@onionwire/cell";
import type { Clock } from "../clock.js";
import type { CircuitWindow } from "../flow/window.js";

type Direction = TraceBytes["direction"];

/** How many channels and conflux sets each observer has been told of. */
const counts = /* @__PURE__ */ new WeakMap<Observer, { channels: number; sets: number }>();
const setNumbers = /* @__PURE__ */ new WeakMap<object, Map<Observer, number>>();

const codecs: Partial<Record<LinkVersion, Codec<ChannelCell>>> = {};

function codecFor(linkVersion: LinkVersion): Codec<ChannelCell> {
  codecs[linkVersion] ??= channelCell({ linkVersion });
  return codecs[linkVersion];
}

/** One hop of one circuit. */
export interface TracedHop {
  readonly circuit: number;
  readonly hop: number;
  readonly format: RelayFormat;
}

/**
 * A channel has one only if it has an observer. Each method copies what it needs at once and tells the observer in a
 * microtask, so that nothing the observer does can meet a cell that is half encrypted.
 */
export class Tracer {
  readonly #observer: Observer;
  readonly #clock: Clock;
  readonly #counts: { channels: number; sets: number };
  readonly #channel: number;
  #hasSentVersions = false;

  constructor(observer: Observer, clock: Clock) {
    this.#observer = observer;
    this.#clock = clock;
    this.#counts = counts.get(observer) ?? { channels: 0, sets: 0 };
    counts.set(observer, this.#counts);
    this.#channel = ++this.#counts.channels;
  }

  /** A cell is handed to the transport. The first is VERSIONS, which is framed as in version 3. */
  cellSent(wire: Uint8Array, linkVersion: LinkVersion): void {
    this.#cell("sent", wire, this.#hasSentVersions ? linkVersion : 3);
    this.#hasSentVersions = true;
  }

  cellReceived(wire: Uint8Array, linkVersion: LinkVersion): void {
    this.#cell("received", wire, linkVersion);
  }

  message(direction: Direction, plaintext: Uint8Array, { circuit, hop, format }: TracedHop): void {
    const bytes = new Uint8Array(plaintext);
    this.#tell(circuit, (base) => {
      const message = decodeRelayCell(bytes, { format });
      return { type: "message", ...base, direction, hop, format, bytes, redacted: [], message };
    });
  }

  opened(initiator: boolean, peer: RelayIdentities | undefined): void {
    this.#tell(0, (base) => ({ type: "channel", ...base, initiator, fingerprint: peer?.fingerprint.toHex() }));
  }

  hopAdded(circuit: number, hop: Omit<HopEvent, "type" | keyof TraceEventBase>): void {
    this.#tell(circuit, (base) => ({ type: "hop", ...base, ...hop }));
  }

  /** `owner` is the same object for all the legs of one set. */
  legLinked(circuit: number, owner: object, roundTrip: number): void {
    const numbers = setNumbers.get(owner) ?? new Map<Observer, number>();
    setNumbers.set(owner, numbers);
    const set = numbers.get(this.#observer) ?? ++this.#counts.sets;
    numbers.set(this.#observer, set);
    this.#tell(circuit, (base) => ({ type: "leg", ...base, set, roundTrip }));
  }

  window({ size, inFlight, vegas }: CircuitWindow, { circuit, hop }: TracedHop): void {
    const roundTrip = vegas?.roundTrip;
    this.#tell(circuit, (base) => ({ type: "window", ...base, hop, window: size, inFlight, roundTrip }));
  }

  /** A circuit has closed, or with 0 the channel. */
  closed(circuit: number, { message }: Error): void {
    this.#tell(circuit, (base) => ({ type: "close", ...base, reason: message }));
  }

  #cell(direction: Direction, wire: Uint8Array, linkVersion: LinkVersion): void {
    const bytes = new Uint8Array(wire);
    this.#tell(0, (base) => {
      const cell = decode(codecFor(linkVersion), bytes);
      return { type: "cell", ...base, circuit: cell.circId, direction, linkVersion, bytes, redacted: [], cell };
    });
  }

  #tell(circuit: number, eventAt: (base: TraceEventBase) => TraceEvent): void {
    const base = { time: this.#clock.now(), channel: this.#channel, circuit };
    const observer = this.#observer;
    queueMicrotask(() => {
      try {
        const result = observer(eventAt(base));
        if (isThenable(result)) result.then(undefined, () => {});
      } catch {
        // The observer's faults are its own. A message that does not decode is told of as its circuit's end.
      }
    });
  }
}
