// A relay's part in one circuit. The forward reactor takes the client's cells and feeds the next hop; the backward
// reactor takes the next hop's and feeds the client. They share one state, and whatever stops one stops both.
import {
  CELL_BODY_BYTES,
  type ChannelCell,
  type DestroyReason,
  type Extend2Message,
  type RelayMessage,
} from "@onionwire/cell";
import { type Link, type Port, RELAY, RELAY_EARLY } from "../channel/link.js";
import { Endpoint, type EndpointHost, isForCircuit } from "../circuit/endpoint.js";
import { nextWithPadding, type Padder } from "../circuit/padder.js";
import { destroyed } from "../circuit/reactor.js";
import { workspace } from "../crypto/workspace.js";
import { asProtoError, type ProtoError, violation } from "../error.js";
import type { Settings } from "../flow/parameters.js";
import type { Agreement } from "../handshake/negotiate.js";
import type { Account, MemoryQuota } from "../memory.js";
import { CellCopier, Queue } from "../queue.js";
import { Deferred } from "../wait.js";

/** What a relay's circuits need from their server. */
export interface RelayDuties {
  readonly quota: MemoryQuota;
  readonly parameters: Settings;
  /** A channel to the relay that an EXTEND2 names. */
  linkFor(request: Extend2Message, from: Link, signal: AbortSignal): Promise<Link>;
}

const MAX_RELAY_EARLY_CELLS = 8;

const REASONS: Partial<Record<ProtoError["code"], DestroyReason>> = {
  Closed: "FINISHED",
  Destroyed: "DESTROYED",
  ChannelClosed: "CHANNEL_CLOSED",
  ConnectFailed: "CONNECTFAILED",
  WrongIdentity: "OR_IDENTITY",
  Timeout: "TIMEOUT",
  LimitExceeded: "RESOURCELIMIT",
};
/** What a DESTROY cell says about a failure. */
export const destroyReason = (error: ProtoError): DestroyReason => REASONS[error.code] ?? "PROTOCOL";

/** One of the two channels of a circuit, with the cells that wait to be relayed to it. */
class Side implements Port {
  readonly #waiting = new Queue<{ command: number; body: Uint8Array }>();
  readonly #copier = new CellCopier();
  id = 0;
  /** The peer has destroyed its part, or the channel is gone. */
  isGone = false;
  readonly link: Link;
  readonly #state: RelayCircuitState;
  readonly #take: (cell: ChannelCell) => void;
  readonly pull: () => boolean;

  constructor(link: Link, state: RelayCircuitState, take: (cell: ChannelCell) => void, pull: () => boolean) {
    this.link = link;
    this.#state = state;
    this.#take = take;
    this.pull = pull;
  }

  receive(received: ChannelCell): void {
    if (received.command !== "DESTROY") return this.#take(received);
    this.isGone = true;
    this.fail(destroyed(received.reason, this === this.#state.toClient ? "the previous hop" : "the next hop"));
  }

  fail(error: ProtoError): void {
    this.#state.fail(error);
  }

  enqueue(command: number, body: Uint8Array): void {
    this.#waiting.push({ command, body: this.#copier.copy(body) });
    this.#state.account.change(CELL_BODY_BYTES);
    this.link.wake(this);
  }

  dequeue(): { command: number; body: Uint8Array } | undefined {
    if (this.#waiting.length > 0) this.#state.account.change(-CELL_BODY_BYTES);
    return this.#waiting.shift();
  }
}

/** One circuit at a relay: its layer of encryption, and its one or two channels. */
export class RelayCircuitState implements EndpointHost {
  readonly account: Account;
  readonly parameters: Settings;
  readonly id: number;
  readonly endpoint: Endpoint;
  readonly closed = new Deferred<ProtoError>();
  readonly toClient: Side;
  toNext: Side | undefined;
  padder: Padder | undefined;
  closeReason: ProtoError | undefined;
  /** Takes the messages that the relay has no use for itself. */
  onMessage: ((message: RelayMessage) => void) | undefined;
  #extension: AbortController | undefined;
  #isExtended = false;
  #relayEarlySeen = 0;
  #relayedLast = false;
  readonly link: Link;
  readonly #duties: RelayDuties;

  constructor(link: Link, circId: number, agreement: Agreement, duties: RelayDuties) {
    this.link = link;
    this.#duties = duties;
    this.id = circId;
    this.parameters = duties.parameters;
    this.account = duties.quota.open((error) => this.fail(error));
    this.endpoint = new Endpoint(this, agreement, false);
    this.toClient = new Side(
      link,
      this,
      (received) => this.#forward(received),
      () => this.#pullBackward(),
    );
    this.toClient.id = circId;
    link.ports.set(circId, this.toClient);
  }

  wake(): void {
    if (!this.closeReason) this.link.wake(this.toClient);
  }

  fail(error: ProtoError): void {
    if (this.closeReason) return;
    this.closeReason = error;
    for (const side of [this.toClient, this.toNext]) {
      side?.link.tracer?.closed(side.id, error);
      side?.link.detach(side.id, side.isGone ? undefined : destroyReason(error));
    }
    this.#extension?.abort(error);
    this.endpoint.streams.close(error);
    this.padder?.stop();
    this.account.close();
    this.closed.resolve(error);
  }

  /** Takes a cell from the client's side: opens it if it is for this relay, and else passes it on. */
  #forward(received: ChannelCell): void {
    if (received.command !== "RELAY" && received.command !== "RELAY_EARLY")
      throw violation(`the client sent an unexpected ${received.command} cell`);
    const command = received.command === "RELAY" ? RELAY : RELAY_EARLY;
    if (command === RELAY_EARLY) this.#relayEarlySeen++;
    if (this.#relayEarlySeen > MAX_RELAY_EARLY_CELLS)
      throw violation(`the client sent more than ${MAX_RELAY_EARLY_CELLS} RELAY_EARLY cells`);
    workspace.cell.set(received.body);
    if (!this.endpoint.crypto.receiving.unwrap(command)) {
      const next = this.#isExtended ? this.toNext : undefined;
      if (!next) throw violation("a cell is corrupt: it is not for this relay, and there is no next hop");
      next.enqueue(command, workspace.cell);
      return this.padder?.received(false);
    }
    const message = this.endpoint.open(received.body);
    this.padder?.received(message.command === "DROP");
    if (message.command === "EXTEND2") this.#takeExtend(message, command);
    else if (isForCircuit(message)) this.#takeMessage(message);
  }

  #takeExtend(request: Extend2Message, cellCommand: number): void {
    if (cellCommand !== RELAY_EARLY) throw violation("EXTEND2 came outside a RELAY_EARLY cell");
    if (this.#extension) throw violation("the circuit has been extended already");
    this.#extension = new AbortController();
    const fail = (error: unknown): void => this.fail(asProtoError(error, "ConnectFailed"));
    this.#extend(request, this.#extension.signal).catch(fail);
  }

  /** Takes a message that is neither for a stream nor EXTEND2. */
  #takeMessage(message: RelayMessage): void {
    if (this.onMessage) return this.onMessage(message);
    // tor offers padding whatever the relay supports, and unknown commands are to be dropped (tor-spec §6.1).
    if (message.command !== "UNKNOWN" && message.command !== "PADDING_NEGOTIATE")
      throw violation(`this relay does not serve ${message.command}`);
  }

  async #extend(request: Extend2Message, signal: AbortSignal): Promise<void> {
    const link = await this.#duties.linkFor(request, this.link, signal);
    if (this.closeReason) return;
    const pull = (): boolean => {
      const next = side.dequeue();
      if (next) link.writeRelay(side.id, next.command, next.body);
      return next !== undefined;
    };
    const side: Side = new Side(link, this, (received) => this.#backward(received), pull);
    side.id = link.attach(side);
    this.toNext = side;
    link.send({
      circId: side.id,
      command: "CREATE2",
      handshakeType: request.handshakeType,
      handshake: request.handshake,
    });
  }

  /** Takes a cell from the next hop, for the client. */
  #backward(received: ChannelCell): void {
    // RELAY_EARLY toward a client has been used to mark circuits, so it falls under this too.
    if (received.command !== (this.#isExtended ? "RELAY" : "CREATED2"))
      throw violation(`the next hop sent an unexpected ${received.command} cell`);
    if (received.command === "RELAY") return this.toClient.enqueue(RELAY, received.body);
    this.#isExtended = true;
    this.endpoint.send({ streamId: 0, command: "EXTENDED2", handshake: received.handshake });
  }

  /** Our own messages and relayed cells take turns. */
  readonly #nextBackward = (first: number, end: number): RelayMessage | Uint8Array | undefined => {
    if (first >= end) return undefined;
    const ownFirst = this.#relayedLast ? this.endpoint.next() : undefined;
    const next = ownFirst ?? this.toClient.dequeue()?.body ?? this.endpoint.next();
    this.#relayedLast = next instanceof Uint8Array;
    return next;
  };

  #pullBackward(): boolean {
    if (this.closeReason) return false;
    const next = this.padder
      ? nextWithPadding([this.padder], 1, this.#nextBackward, () => {})
      : this.#nextBackward(0, 1);
    if (!next) return false;
    if (next instanceof Uint8Array) {
      workspace.cell.set(next);
      this.endpoint.crypto.sending.wrap(RELAY);
    } else this.endpoint.seal(next, RELAY);
    this.link.writeRelay(this.toClient.id, RELAY, workspace.cell);
    this.padder?.sent("command" in next && next.command === "DROP");
    return true;
  }
}
