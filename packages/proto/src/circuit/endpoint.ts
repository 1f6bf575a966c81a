// One end of the conversation between a client and one hop. Both sides of a circuit are built from it.
import {
  CELL_BODY_BYTES,
  decodeRelayCell,
  isForStream,
  maxRelayData,
  type RelayFormat,
  type RelayMessage,
  writeRelayCell,
} from "@onionwire/cell";
import type { RandomSource } from "@onionwire/llcrypto";
import type { Link } from "../channel/link.js";
import type { TracedHop, Tracer } from "../channel/tracer.js";
import type { HopCrypto } from "../crypto/hop.js";
import { lastTag, workspace } from "../crypto/workspace.js";
import { violation } from "../error.js";
import type { Settings } from "../flow/parameters.js";
import { StreamSwitch, StreamWindow } from "../flow/stream.js";
import { CircuitWindow } from "../flow/window.js";
import type { Agreement } from "../handshake/negotiate.js";
import type { Account } from "../memory.js";
import { Queue } from "../queue.js";
import { StreamTable } from "../stream/table.js";

/** Where an endpoint's stream messages come from and go to: its own streams, or a conflux set's. */
export interface StreamRoute {
  next(room: number): RelayMessage | undefined;
  receive(message: RelayMessage): void;
  /** May keep a circuit SENDME to send later, which pauses the other side. It says whether it did. */
  withhold?(sendme: RelayMessage): boolean;
}

/** What an endpoint needs from its circuit. */
export interface EndpointHost {
  readonly link: Link;
  /** The circuit's id on `link`. */
  readonly id: number;
  readonly account: Account;
  readonly parameters: Settings;
  wake(): void;
}

/** One cell in each increment leaves this much room for random padding, so that no SENDME can be guessed. */
const UNPREDICTABLE_BYTES = 20;
/** Padding starts with so many zeros, which leaves room for later fields (tor-spec §6.1). */
const ZEROS_BEFORE_PADDING = 4;
/** Random bytes for padding are fetched this many at a time. */
const POOL_BYTES = 2048;

/** A hop's layer of encryption, its window and its streams. */
export class Endpoint {
  readonly crypto: HopCrypto;
  readonly window: CircuitWindow;
  readonly streams: StreamTable;
  route: StreamRoute;
  readonly #host: EndpointHost;
  readonly #control = new Queue<RelayMessage>();
  readonly #decoding: { format: RelayFormat };
  readonly #random: RandomSource;
  readonly #tracer: Tracer | undefined;
  readonly #place: TracedHop;
  #pool: Uint8Array = new Uint8Array(0);

  constructor(host: EndpointHost, { crypto, sendmeIncrement }: Agreement, isClient: boolean, hop = 0) {
    const { parameters } = host;
    const { clock, random } = host.link;
    const isOnion = crypto.cipher === "tor1-onion";
    this.#host = host;
    this.#random = random;
    this.#decoding = { format: crypto.format };
    this.crypto = crypto;
    this.window = new CircuitWindow(parameters, clock, isOnion ? "onion" : "exit", sendmeIncrement);
    const maxUnread = parameters.parameter(isClient || isOnion ? "cc_xoff_client" : "cc_xoff_exit") * maxRelayData(0);
    const newFlow = sendmeIncrement ? () => new StreamSwitch(clock, maxUnread) : () => new StreamWindow();
    const [high = 0, low = 0] = random(2);
    this.streams = new StreamTable(clock, host.account, () => host.wake(), newFlow, (high << 8) | low);
    this.streams.isOnion = isOnion;
    this.route = this.streams;
    this.#tracer = host.link.tracer;
    this.#place = { circuit: host.id, hop, format: crypto.format };
    this.#tracer?.window(this.window, this.#place);
  }

  /** Queues a message, to be sent ahead of stream data once the channel has room. */
  send(message: RelayMessage): void {
    this.#control.push(message);
    this.#host.account.change(CELL_BODY_BYTES);
    this.#host.wake();
  }

  /** The next message to send: one of the circuit's own, or else a stream's. */
  next(): RelayMessage | undefined {
    if (this.#control.length > 0) {
      this.#host.account.change(-CELL_BODY_BYTES);
      return this.#control.shift();
    }
    const { window } = this;
    const reserved = window.sent % window.increment === 0 ? UNPREDICTABLE_BYTES : 0;
    return this.route.next(window.hasRoom ? maxRelayData(this.crypto.format) - reserved : 0);
  }

  /** Puts a message in the workspace under this hop's layer. */
  seal(message: RelayMessage, command: number): void {
    const { crypto, window } = this;
    workspace.cell.fill(0);
    const padFrom = writeRelayCell(workspace.cell, message, crypto.format) + ZEROS_BEFORE_PADDING;
    if (padFrom < CELL_BODY_BYTES) workspace.cell.set(this.#padding(CELL_BODY_BYTES - padFrom), padFrom);
    this.#tracer?.message("sent", workspace.cell, this.#place);
    crypto.sending.originate(command);
    if (message.command === "DATA") {
      if (window.send()) window.expect(lastTag(crypto.tagLength));
    } else if (message.command === "SENDME" && message.streamId === 0) {
      window.sendmeSent();
      this.#tracer?.window(window, this.#place);
    }
  }

  /** Deals with the cell that this hop's layer has just recognized, using `body` for its plaintext. */
  open(body: Uint8Array): RelayMessage {
    body.set(workspace.cell);
    this.#tracer?.message("received", body, this.#place);
    const message = decodeRelayCell(body, this.#decoding);
    const { command, streamId } = message;
    if (command === "DATA" && this.window.receive()) this.#acknowledge();
    if (streamId !== 0 && (command === "DATA" || command === "SENDME" || isForStream(command)))
      this.route.receive(message);
    else if (command !== "UNKNOWN" && (streamId !== 0 || isForStream(command)))
      throw violation(`${command} came with stream id ${streamId}`);
    else if (command === "SENDME") {
      this.window.takeSendme(message, this.#host.link.isFull);
      this.#tracer?.window(this.window, this.#place);
      this.streams.wakeCircuit();
    }
    return message;
  }

  #acknowledge(): void {
    const sendme: RelayMessage = { streamId: 0, command: "SENDME", version: 1, tag: lastTag(this.crypto.tagLength) };
    if (!this.route.withhold?.(sendme)) this.send(sendme);
  }

  #padding(length: number): Uint8Array {
    if (this.#pool.length < length) this.#pool = this.#random(POOL_BYTES);
    const bytes = this.#pool.subarray(0, length);
    this.#pool = this.#pool.subarray(length);
    return bytes;
  }
}

/** Whether {@link Endpoint.open} has left a message to the circuit. */
export const isForCircuit = ({ command, streamId }: RelayMessage): boolean =>
  streamId === 0 && command !== "SENDME" && command !== "DROP";
