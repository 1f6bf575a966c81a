// What an observer of channels and circuits is told, and what a trace file holds.
import type { ChannelCell, LinkVersion } from "../channel/codec.js";
import type { RelayFormat, RelayMessage } from "../relay/codec.js";

/** What every event has. */
export interface TraceEventBase {
  /** In milliseconds: by the channel's clock for an observer, and since the first event in a trace. */
  readonly time: number;
  /** Counts an observer's channels from 1. */
  readonly channel: number;
  /** The circuit's id on that channel, or 0 for the channel itself. Only the two numbers together name a circuit. */
  readonly circuit: number;
}

/** What an event has if it stands for bytes that were sent or received. */
export interface TraceBytes extends TraceEventBase {
  /** As seen by the side that is observed. */
  readonly direction: "sent" | "received";
  /** A copy, which may be kept or changed. */
  readonly bytes: Uint8Array;
  /** The ranges of `bytes` that a trace left out, in order. They read as zeros. Empty for an observer. */
  readonly redacted: readonly (readonly [start: number, end: number])[];
}

/** A cell as it is inside TLS. `bytes` is all of it, from its circuit id on. */
export interface CellEvent extends TraceBytes {
  /** Tells the kinds of event apart. */
  readonly type: "cell";
  /** How the cell is framed: 3 until a version has been agreed. */
  readonly linkVersion: LinkVersion;
  /** Decoded from `bytes`, of which its byte fields are views. */
  readonly cell: ChannelCell;
}

/** A relay message in the clear. `bytes` is the 509-byte body of its cell. */
export interface RelayMessageEvent extends TraceBytes {
  /** Tells the kinds of event apart. */
  readonly type: "message";
  /** The hop that it is to or from, counting from 0. A relay does not know its place, and says 0. */
  readonly hop: number;
  /** The layout of `bytes`. */
  readonly format: RelayFormat;
  /** Decoded from `bytes`, of which its byte fields are views. */
  readonly message: RelayMessage;
}

/** The link handshake has succeeded. */
export interface ChannelEvent extends TraceEventBase {
  /** Tells the kinds of event apart. */
  readonly type: "channel";
  /** Whether the observed side opened the channel. */
  readonly initiator: boolean;
  /** The peer's RSA identity in hex. Undefined if the peer is a client. */
  readonly fingerprint: string | undefined;
}

/** A client's circuit has gained a hop. */
export interface HopEvent extends TraceEventBase {
  /** Tells the kinds of event apart. */
  readonly type: "hop";
  /** Counts from 0. */
  readonly hop: number;
  /** Whether this is the layer that a client and an onion service share, which is no relay. */
  readonly virtual: boolean;
  /** Known only if the relay was chosen from a directory. */
  readonly nickname: string | undefined;
  /** The relay's RSA identity in hex, if known. */
  readonly fingerprint: string | undefined;
  /** `fast`, `ntor`, `ntor-v3` or `hs-ntor`. */
  readonly handshake: string;
  /** `tor1`, `tor1-onion` or `cgo`. */
  readonly cipher: string;
  /** Whether the window follows the round trip, or is fixed. */
  readonly congestionControl: boolean;
}

/** A circuit has been linked as a conflux leg. */
export interface LegEvent extends TraceEventBase {
  /** Tells the kinds of event apart. */
  readonly type: "leg";
  /** Counts an observer's conflux sets from 1. The legs of one set have the same number. */
  readonly set: number;
  /** How long CONFLUX_LINKED took to come, in milliseconds. */
  readonly roundTrip: number;
}

/** How much the observed side may send to a hop. It is told at the start, and with each circuit SENDME either way. */
export interface WindowEvent extends TraceEventBase {
  /** Tells the kinds of event apart. */
  readonly type: "window";
  /** As in {@link RelayMessageEvent.hop}. */
  readonly hop: number;
  /** How many DATA cells may be unacknowledged. The other side's window is its secret. */
  readonly window: number;
  /** How many are. */
  readonly inFlight: number;
  /** Smoothed, in milliseconds. Only congestion control measures it, and only while sending. */
  readonly roundTrip: number | undefined;
}

/** A circuit has closed, or the channel if `circuit` is 0. */
export interface ClosedEvent extends TraceEventBase {
  /** Tells the kinds of event apart. */
  readonly type: "close";
  /** Why, for people to read. */
  readonly reason: string;
}

/** Anything that happens on a channel or circuit; `switch` on its `type`. Later releases may add types. */
export type TraceEvent = CellEvent | RelayMessageEvent | ChannelEvent | HopEvent | LegEvent | WindowEvent | ClosedEvent;

/** Is told of each event as it happens, with nothing redacted. What it throws or returns is ignored. */
export type Observer = (event: TraceEvent) => unknown;
