// The running channel: routes cells to circuits, and takes cells from them in turn while the transport has room.
import { type Codec, encode, type Readable, StreamDecoder } from "@onionwire/bytes";
import {
  CELL_BODY_BYTES,
  channelCell,
  type ChannelCell,
  type DestroyReason,
  type LinkVersion,
  type Observer,
  type RelayIdentities,
} from "@onionwire/cell";
import { createHasher, type RandomSource } from "@onionwire/llcrypto";
import type { Clock } from "../clock.js";
import { asProtoError, messageOf, ProtoError, violation } from "../error.js";
import { Queue } from "../queue.js";
import { Deferred } from "../wait.js";
import type { Handshake, HandshakeLink, HandshakeResult } from "./handshake.js";
import { Tracer } from "./tracer.js";
import type { Transport } from "./transport.js";

/** The command bytes of the two cells that carry relay messages. */
export const RELAY = 3;
export const RELAY_EARLY = 9;

/** A circuit's place on a channel. */
export interface Port {
  /** A cell for this circuit. Whatever this throws is given to `fail`. */
  receive(cell: ChannelCell): void;
  /** Sends one cell with {@link Link.writeRelay}, or returns false if there is nothing to send. */
  pull(): boolean;
  fail(error: ProtoError): void;
}

const CELL_BYTES = 5 + CELL_BODY_BYTES;
/** So many cells fill four TLS records, nearly. */
const BATCH_CELLS = 127;
/** How many cells a circuit sends before the next has its turn. */
const CELLS_A_TURN = 4;
const MAX_HANDSHAKE_BYTES = 256 * 1024;
const MAX_CONTROL_CELLS = 20_000;

/** One connection's cells, from the link handshake on. Clients and relays both use it. */
export class Link {
  readonly opened = new Deferred<HandshakeResult>();
  readonly closed = new Deferred<ProtoError>();
  readonly ports = new Map<number, Port>();
  /** Present only if the channel has an observer. */
  readonly tracer: Tracer | undefined;
  closeReason: ProtoError | undefined;
  version: 4 | 5 = 4;
  peer: RelayIdentities | undefined;
  /** The transport has asked us to wait. */
  isFull = false;
  /** An answer is overdue. The pool then gives the channel to nobody, until anything arrives. */
  isInDoubt = false;
  /** How many bytes have arrived. */
  received = 0;
  /** Takes a cell that would start a circuit. Without it, such a cell is a violation. */
  onCreate: ((cell: Extract<ChannelCell, { command: "CREATE" | "CREATE2" | "CREATE_FAST" }>) => void) | undefined;

  #codec: Codec<ChannelCell> = channelCell({ linkVersion: 3 });
  #framing: LinkVersion = 3;
  readonly #decoder: StreamDecoder<ChannelCell>;
  #handshake: { steps: Handshake; accepts: readonly string[] } | undefined;
  readonly #logs = { sent: createHasher("sha256"), received: createHasher("sha256") };
  readonly #control = new Queue<Uint8Array>();
  /** In turn order. A Set gives each circuit one place however often it wakes. */
  readonly #ready = new Set<Port>();
  #scheduled = false;
  /** The outgoing batch: the bytes from `#start` to `#end` have yet to go to the transport. */
  #slab = new Uint8Array(0);
  #start = 0;
  #end = 0;
  readonly transport: Transport;
  readonly clock: Clock;
  readonly random: RandomSource;
  readonly isInitiator: boolean;

  constructor(
    transport: Transport,
    clock: Clock,
    random: RandomSource,
    isInitiator: boolean,
    handshake: (link: HandshakeLink) => Handshake,
    observer?: Observer,
  ) {
    this.transport = transport;
    this.clock = clock;
    this.random = random;
    this.isInitiator = isInitiator;
    this.tracer = observer && new Tracer(observer, clock);
    const cells: Readable<ChannelCell> = {
      frameLength: (bytes, offset) => this.#codec.frameLength?.(bytes, offset) ?? 0,
      takeFrom: (r) => {
        const start = r.cursor();
        const cell = this.#codec.takeFrom(r);
        if (this.#handshake) this.#logs.received.update(r.range(start, r.cursor()));
        if (this.tracer && !this.closeReason) this.tracer.cellReceived(r.range(start, r.cursor()), this.#framing);
        return cell;
      },
    };
    this.#decoder = new StreamDecoder(cells);
    const steps = handshake({
      session: transport,
      clock,
      random,
      send: (cell) => void this.#logs.sent.update(this.send(cell)),
      useVersion: (linkVersion) => {
        this.version = linkVersion;
        this.#framing = linkVersion;
        this.#codec = channelCell({ linkVersion });
      },
      digests: () => ({ sent: this.#logs.sent.copy().digest(), received: this.#logs.received.copy().digest() }),
    });
    const first = steps.next();
    this.#handshake = { steps, accepts: first.done ? [] : first.value };
    transport.start({
      data: (bytes) => this.#feed(bytes),
      drain: () => {
        this.isFull = false;
        this.#schedule();
      },
      close: (cause) => {
        const message =
          cause === undefined ? "the peer closed the connection" : `the connection failed: ${messageOf(cause)}`;
        this.close(new ProtoError("ChannelClosed", message, cause === undefined ? {} : { cause }));
      },
    });
  }

  /** Takes an unused circuit id. Ours have the top bit set if we opened the channel (tor-spec §5.1.1). */
  attach(port: Port): number {
    if (this.closeReason) throw this.closeReason;
    const [a = 0, b = 0, c = 0, d = 0] = this.random(4);
    for (let low = (a << 24) | (b << 16) | (c << 8) | d; ; low++) {
      const id = (low & 0x7fffffff) + (this.isInitiator ? 0x80000000 : 0);
      if (id === 0 || this.ports.has(id)) continue;
      this.ports.set(id, port);
      return id;
    }
  }

  /** Forgets a circuit, and tells the peer if a reason is given. */
  detach(circId: number, reason: DestroyReason | undefined): void {
    const port = this.ports.get(circId);
    if (port) this.#ready.delete(port);
    this.ports.delete(circId);
    if (reason !== undefined) this.send({ circId, command: "DESTROY", reason });
  }

  /** Queues a cell ahead of all relay cells, and returns its bytes. */
  send(cell: ChannelCell): Uint8Array {
    const bytes = encode(this.#codec, cell);
    if (!this.closeReason) this.#control.push(bytes);
    this.#schedule();
    return bytes;
  }

  /** Notes that a circuit has something to send. */
  wake(port: Port): void {
    this.#ready.add(port);
    this.#schedule();
  }

  /** Frames an encrypted body straight into the outgoing batch. Only a port's `pull` may call it. */
  writeRelay(circId: number, command: number, body: Uint8Array): void {
    const at = this.#reserve(CELL_BYTES);
    const slab = this.#slab;
    for (let i = 0; i < 4; i++) slab[at + i] = circId >>> (24 - 8 * i);
    slab[at + 4] = command;
    slab.set(body, at + 5);
    this.tracer?.cellSent(slab.subarray(at, at + CELL_BYTES), this.version);
  }

  close(reason: ProtoError): void {
    if (this.closeReason) return;
    this.closeReason = reason;
    this.tracer?.closed(0, reason);
    this.transport.close();
    this.opened.reject(reason);
    this.closed.resolve(reason);
    const lost =
      reason.code === "ChannelClosed" ? reason : new ProtoError("ChannelClosed", reason.message, { cause: reason });
    for (const port of this.ports.values()) port.fail(lost);
  }

  #feed(bytes: Uint8Array): void {
    if (this.closeReason) return;
    this.received += bytes.length;
    this.isInDoubt = false;
    try {
      this.#decoder.feed(bytes, this.#route);
      if (this.#control.length > MAX_CONTROL_CELLS)
        throw new ProtoError("LimitExceeded", "the peer asks for replies and does not read them");
    } catch (error) {
      this.close(
        asProtoError(error, this.#handshake ? "HandshakeFailed" : "ProtocolViolation", "the peer sent a bad cell"),
      );
    }
  }

  readonly #route = (cell: ChannelCell): void => {
    if (this.closeReason) return;
    if (this.#handshake) return this.#shake(cell, this.#handshake);
    const { command, circId } = cell;
    if (command === "UNKNOWN" || command === "PADDING" || command === "VPADDING" || command === "PADDING_NEGOTIATE")
      return;
    if (circId === 0) throw violation(`the peer sent ${command} after the link handshake`);
    const port = this.ports.get(circId);
    if (port) {
      try {
        port.receive(cell);
      } catch (error) {
        port.fail(asProtoError(error, "ProtocolViolation"));
      }
    } else if (command === "CREATE2" || command === "CREATE_FAST" || command === "CREATE") {
      if (!this.onCreate) throw violation(`the relay sent ${command} to a client`);
      const isOneOfOurIds = circId >= 0x80000000 === this.isInitiator;
      if (isOneOfOurIds) this.send({ circId, command: "DESTROY", reason: "PROTOCOL" });
      else this.onCreate(cell);
    }
    // Anything else crossed our DESTROY on its way.
  };

  /** Gives a cell to the link handshake, and opens the link if that was its last. */
  #shake(cell: ChannelCell, handshake: { steps: Handshake; accepts: readonly string[] }): void {
    if (this.#decoder.offset > MAX_HANDSHAKE_BYTES)
      throw new ProtoError("LimitExceeded", `the link handshake is longer than ${MAX_HANDSHAKE_BYTES} bytes`);
    if (cell.command === "VPADDING" || cell.command === "AUTHORIZE") return;
    if (!handshake.accepts.includes(cell.command))
      throw new ProtoError("HandshakeFailed", `expected ${handshake.accepts.join(" or ")}, found ${cell.command}`);
    const step = handshake.steps.next(cell);
    if (!step.done) {
      handshake.accepts = step.value;
      return;
    }
    this.#handshake = undefined;
    this.peer = step.value.peer;
    this.tracer?.opened(this.isInitiator, this.peer);
    this.opened.resolve(step.value);
  }

  #schedule(): void {
    if (this.#scheduled || this.isFull) return;
    this.#scheduled = true;
    void Promise.resolve().then(this.#flush);
  }

  readonly #flush = (): void => {
    try {
      this.#writeControl();
      this.#serveCircuits();
      this.#emit();
    } catch (error) {
      this.close(asProtoError(error, "ChannelClosed", "the connection failed"));
    }
    this.#scheduled = false;
    if (this.#control.length > 0 && this.#hasRoom) this.#schedule();
  };

  get #hasRoom(): boolean {
    return !this.isFull && !this.closeReason;
  }

  #writeControl(): void {
    while (this.#hasRoom) {
      const bytes = this.#control.shift();
      if (!bytes) return;
      const at = this.#reserve(bytes.length);
      this.#slab.set(bytes, at);
      this.tracer?.cellSent(bytes, this.version);
    }
  }

  /** A Set's iterator also visits what is added meanwhile, so this goes round until no circuit has more. */
  #serveCircuits(): void {
    for (const port of this.#ready) {
      if (!this.#hasRoom) break;
      this.#ready.delete(port);
      try {
        let left = this.#ready.size === 0 ? 8 * CELLS_A_TURN : CELLS_A_TURN;
        while (left > 0 && port.pull()) left--;
        if (left === 0) this.#ready.add(port);
      } catch (error) {
        port.fail(asProtoError(error, "InvalidArgument"));
      }
    }
  }

  /** Makes room in the outgoing batch, and returns where it starts. */
  #reserve(length: number): number {
    if (this.#slab.length - this.#end < length) {
      this.#emit();
      this.#slab = new Uint8Array(Math.max(length, BATCH_CELLS * CELL_BYTES));
      this.#start = 0;
      this.#end = 0;
    }
    const at = this.#end;
    this.#end += length;
    return at;
  }

  #emit(): void {
    if (this.#end === this.#start || this.closeReason) return;
    const bytes = this.#slab.subarray(this.#start, this.#end);
    this.#start = this.#end;
    if (!this.transport.write(bytes)) this.isFull = true;
  }
}
