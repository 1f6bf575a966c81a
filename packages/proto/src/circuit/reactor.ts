// The client's end of one circuit. Messages wait in plaintext and are encrypted only when the channel takes them, so
// a full channel holds them back while everything else here, closing included, acts at once.
import type { ChannelCell, DestroyReason, RelayCommand, RelayMessage, RelayMessageOf } from "@onionwire/cell";
import { type Link, type Port, RELAY, RELAY_EARLY } from "../channel/link.js";
import { workspace } from "../crypto/workspace.js";
import { misuse, ProtoError, violation } from "../error.js";
import type { Settings } from "../flow/parameters.js";
import type { Account, MemoryQuota } from "../memory.js";
import { Deferred } from "../wait.js";
import { type Endpoint, type EndpointHost, isForCircuit } from "./endpoint.js";
import { nextWithPadding, type Padder } from "./padder.js";

/** Who is waiting for which message from which hop. `take` says whether it wants more. */
export interface Listener {
  readonly hop: number;
  readonly commands: readonly string[];
  take(message: RelayMessage): boolean;
  reject?(error: ProtoError): void;
}

/** The error for a circuit that a relay tore down. */
export const destroyed = (reason: DestroyReason, by = "the first hop"): ProtoError =>
  new ProtoError("Destroyed", `the circuit was destroyed by ${by}: ${reason}`, { reason });

/** Encrypts what a circuit's hops send, decrypts what comes, and hands each message to whoever waits for it. */
export class ClientReactor implements Port, EndpointHost {
  readonly hops: Endpoint[] = [];
  readonly padders: (Padder | undefined)[] = [];
  readonly listeners = new Set<Listener>();
  readonly closed = new Deferred<ProtoError>();
  readonly account: Account;
  readonly id: number;
  closeReason: ProtoError | undefined;
  /** Set once it is a conflux leg. */
  isLeg = false;
  /** Told at once, before any stream is. */
  onClose: ((reason: ProtoError) => void) | undefined;
  #creating: { command: string; reply: Deferred<Uint8Array> } | undefined;
  #relayKnowsIt = false;
  #lastServed = 0;
  readonly link: Link;
  readonly parameters: Settings;

  constructor(link: Link, quota: MemoryQuota, parameters: Settings) {
    this.link = link;
    this.parameters = parameters;
    this.id = link.attach(this);
    this.account = quota.open((error) => this.fail(error));
  }

  /** Sends the circuit's first cell, and resolves to the handshake in the answer, which must be a `command`. */
  create(request: ChannelCell, command: "CREATED2" | "CREATED_FAST"): Promise<Uint8Array> {
    this.#creating = { command, reply: new Deferred() };
    this.#relayKnowsIt = true;
    this.link.send(request);
    return this.#creating.reply.promise;
  }

  /** Resolves to the next such message, which would otherwise be a violation. */
  expect<Name extends RelayCommand>(
    hop: number,
    commands: readonly Name[],
  ): { reply: Promise<RelayMessageOf<Name>>; cancel(): void } {
    for (const other of this.listeners)
      if (other.hop === hop && commands.some((name) => other.commands.includes(name)))
        throw misuse(`something is already waiting for ${commands.join(" or ")}`);
    const reply = new Deferred<RelayMessageOf<Name>>();
    const listener = {
      hop,
      commands,
      reject: reply.reject,
      take: (message: RelayMessage) => {
        // A listener is given only the commands that it names.
        reply.resolve(message as RelayMessageOf<Name>);
        return false;
      },
    };
    this.listeners.add(listener);
    return { reply: reply.promise, cancel: () => void this.listeners.delete(listener) };
  }

  wake(): void {
    if (!this.closeReason) this.link.wake(this);
  }

  receive(received: ChannelCell): void {
    if (received.command === "RELAY") return this.#unwrap(received.body);
    if (received.command === "DESTROY") {
      this.#relayKnowsIt = false;
      return this.fail(destroyed(received.reason));
    }
    if (received.command !== this.#creating?.command || !("handshake" in received))
      throw violation(`the relay sent an unexpected ${received.command} cell`);
    this.#creating.reply.resolve(received.handshake);
    this.#creating = undefined;
  }

  pull(): boolean {
    if (this.closeReason) return false;
    const message =
      this.padders.length > 0
        ? nextWithPadding(this.padders, this.hops.length, this.#next, this.#choose)
        : this.#next(0, this.hops.length);
    if (!message) return false;
    const target = this.#lastServed;
    const command = message.command === "EXTEND2" ? RELAY_EARLY : RELAY;
    this.hops[target]!.seal(message, command);
    for (let hop = target - 1; hop >= 0; hop--) this.hops[hop]!.crypto.sending.wrap(command);
    this.link.writeRelay(this.id, command, workspace.cell);
    for (let hop = Math.min(target, this.padders.length - 1); hop >= 0; hop--)
      this.padders[hop]?.sent(hop === target && message.command === "DROP");
    return true;
  }

  fail(error: ProtoError): void {
    if (this.closeReason) return;
    this.closeReason = error;
    this.link.tracer?.closed(this.id, error);
    // A client gives no reason, which could only tell a relay about it (tor-spec §5.4).
    this.link.detach(this.id, this.#relayKnowsIt ? "NONE" : undefined);
    this.onClose?.(error);
    this.#creating?.reply.reject(error);
    for (const listener of this.listeners) listener.reject?.(error);
    this.listeners.clear();
    for (const hop of this.hops) if (hop.route === hop.streams) hop.streams.close(error);
    for (const padder of this.padders) padder?.stop();
    this.account.close();
    this.closed.resolve(error);
  }

  /** Notes the hop that the message being sent is for. */
  readonly #choose = (hop: number): void => {
    this.#lastServed = hop;
  };

  /** The next message for a hop from `first` up to `end`. Hops take turns. */
  readonly #next = (first: number, end: number): RelayMessage | undefined => {
    for (let tried = 0, hop = this.#lastServed; tried < end - first; tried++) {
      hop = hop + 1 >= end || hop < first ? first : hop + 1;
      const message = this.hops[hop]!.next();
      if (!message) continue;
      this.#lastServed = hop;
      return message;
    }
    return undefined;
  };

  /** Takes layers off a cell until a hop recognizes it. */
  #unwrap(body: Uint8Array): void {
    const { hops, padders } = this;
    if (hops.length === 0) throw violation("a RELAY cell came before the circuit had a hop");
    workspace.cell.set(body);
    let from = 0;
    while (!hops[from]!.crypto.receiving.unwrap(RELAY)) {
      from++;
      if (from === hops.length) throw violation("a cell is corrupt: no hop of the circuit could have sent it");
    }
    const message = hops[from]!.open(body);
    for (let hop = Math.min(from, padders.length - 1); hop >= 0; hop--)
      padders[hop]?.received(hop === from && message.command === "DROP");
    if (isForCircuit(message)) this.#deliver(message, from);
  }

  /** Hands a message that is for no stream to whoever waits for it. */
  #deliver(message: RelayMessage, from: number): void {
    if (message.command === "TRUNCATED") return this.fail(destroyed(message.reason, `hop ${from}`));
    for (const listener of this.listeners) {
      if (listener.hop !== from || !listener.commands.includes(message.command)) continue;
      if (!listener.take(message)) this.listeners.delete(listener);
      return;
    }
    throw violation(`hop ${from} sent an unexpected ${message.command} message`);
  }
}
