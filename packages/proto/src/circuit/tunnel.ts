/// <reference lib="esnext.disposable" preserve="true" />
// What users hold of a circuit. A circuit is a tunnel and a tunnel's legs are circuits, so the two share a file.
import { anIpAddress, be, type BytesLike, type IpAddress, quoteUnlessSecret, tryParseIp } from "@onionwire/bytes";
import { isForStream, type RelayCommand, type RelayMessage, type RelayMessageOf } from "@onionwire/cell";
import type { RelayLocation } from "@onionwire/linkspec";
import { aMessage, aTarget, HOP_CHOICES, someParameters } from "../arguments.js";
import { Channel } from "../channel/channel.js";
import type { Clock } from "../clock.js";
import { misuse, must, ProtoError } from "../error.js";
import { type NetworkParameters, settingsFrom } from "../flow/parameters.js";
import type { CircuitTarget, HopChoices } from "../handshake/negotiate.js";
import type { MemoryAccount } from "../memory.js";
import type { DataStream } from "../stream/data-stream.js";
import {
  BEGIN_OPTIONS,
  beginMessage,
  type BeginOptions,
  type LastStreams,
  lookUp,
  openStream,
  reverseName,
  type StreamPlacer,
} from "../stream/opening.js";
import type { Opening } from "../stream/state.js";
import type { StreamTable } from "../stream/table.js";
import { bounded, untilClosed, WAIT, type WaitOptions } from "../wait.js";
import { checkedCopy } from "./checked-copy.js";
import { padderFor, type PaddingOptions } from "./padder.js";
import { CircuitPath, type ExtendOptions, type Hop, type VirtualHopOptions } from "./path.js";
import { ClientReactor } from "./reactor.js";

/** How the flow of data with one hop stands. Counts are of DATA cells. */
export interface HopStatistics {
  /** Sent to the hop so far. */
  readonly sent: number;
  /** Received from the hop so far. */
  readonly received: number;
  /** Sent, and not yet acknowledged by a SENDME. */
  readonly inFlight: number;
  /** How many may be in flight. */
  readonly window: number;
  /** Smoothed, in milliseconds. Only congestion control measures it, and only while sending. */
  readonly roundTrip: number | undefined;
}

/** Settings of a circuit. */
export interface CircuitOptions {
  /** The consensus parameters for flow control. Without them, built-in defaults hold. */
  parameters?: NetworkParameters | undefined;
}

const AT_HOP = be.options({ hop: be.number });

/** What a tunnel's streams run on, whichever kind it is. */
export interface TunnelParts {
  readonly clock: Clock;
  readonly closed: Promise<ProtoError>;
  /** One for each hop at which streams may end. */
  readonly tables: readonly StreamTable[];
}

/** Something that carries streams to one last hop: a circuit, or a conflux set of them. */
export abstract class Tunnel implements Disposable {
  readonly #place: StreamPlacer = (opening) => this.lastStreams(opening);

  /** Why it closed, once it has. */
  abstract get closeReason(): ProtoError | undefined;
  /** The circuits that carry it now. A circuit is its own only leg. */
  abstract get legs(): readonly ClientCirc[];

  /** Installs padding machines at the last hop, or removes them. */
  abstract setPadding(padding: PaddingOptions | undefined): void;
  /** Closes it at once, and fails its streams. */
  abstract terminate(): void;
  /** @internal */
  protected abstract get parts(): TunnelParts;
  /** @internal Throws if no stream can begin. */
  protected abstract lastStreams(opening: Opening): LastStreams;

  /** Whether it has been closed, by either side or by a failure. */
  get isClosing(): boolean {
    return this.closeReason !== undefined;
  }

  /** How many streams and lookups are open or opening. */
  get streamCount(): number {
    return this.parts.tables.reduce((sum, table) => sum + table.size, 0);
  }

  /** When its last stream ended, on its clock. Undefined while it has one. */
  get idleSince(): number | undefined {
    if (this.streamCount > 0) return undefined;
    return Math.max(...this.parts.tables.map((table) => table.emptiedAt));
  }

  /** Asks the last hop to connect to a host name or address. For an onion service, the host is empty. */
  async beginStream(host: string, port: number, options: BeginOptions = {}): Promise<DataStream> {
    must(host, be.string, "host");
    must(port, be.integer(1, 0xffff), "port");
    options = must(options, BEGIN_OPTIONS, "options");
    return openStream(this.#place, beginMessage(host, port, options.flags), options);
  }

  /** Opens a stream to the last hop's own directory server. */
  async beginDirStream(options: BeginOptions = {}): Promise<DataStream> {
    options = must(options, BEGIN_OPTIONS, "options");
    return openStream(this.#place, { streamId: 1, command: "BEGIN_DIR" }, options);
  }

  /** Asks the last hop for a host's addresses. */
  async resolve(host: string, options?: WaitOptions): Promise<IpAddress[]> {
    const answers = await lookUp(this.#place, host, options);
    return answers.flatMap((answer) => ("address" in answer ? [answer.address] : []));
  }

  /** Asks the last hop for an address's names. */
  async resolveName(address: IpAddress | string, options?: WaitOptions): Promise<string[]> {
    const ip = typeof address === "string" ? tryParseIp(address) : must(address, anIpAddress, "address");
    if (!ip) throw misuse(`expected an IP address, found ${quoteUnlessSecret(address)}`);
    const answers = await lookUp(this.#place, reverseName(ip), options);
    return answers.flatMap((answer) => ("hostname" in answer ? [answer.hostname] : []));
  }

  /** Closes it once it has no streams, and what they last sent has had time to arrive. That may be now. */
  closeWhenIdle(): void {
    const { clock, closed, tables } = this.parts;
    let cancel: (() => void) | undefined;
    const closeIfIdle = (): void => {
      cancel?.();
      if (this.streamCount > 0 || this.isClosing) return;
      const left = Math.max(...tables.map((table) => table.deliveringUntil)) - clock.now();
      if (left > 0) cancel = clock.after(left, closeIfIdle);
      else this.terminate();
    };
    void closed.then(() => cancel?.());
    for (const table of tables) table.onIdle = closeIfIdle;
    closeIfIdle();
  }

  /** Resolves to why it closed. It has no timeout unless given one. */
  waitForClose(options?: WaitOptions): Promise<ProtoError> {
    return untilClosed(this.parts.closed, "the circuit", this.parts.clock, options);
  }

  /** Calls {@link terminate}, for `using`. */
  [Symbol.dispose](): void {
    this.terminate();
  }
}

/** A circuit that we build. Hops count from 0, and wherever one can be named the default is the last. */
export class ClientCirc extends Tunnel {
  /** The channel to the first hop. */
  readonly channel: Channel;
  /** @internal */
  readonly reactor: ClientReactor;
  readonly #path: CircuitPath;

  /** Takes a circuit id on the channel. The circuit is pending until {@link createFirstHop} has finished. */
  constructor(channel: Channel, options: CircuitOptions = {}) {
    super();
    const { parameters } = must(options, be.options({ parameters: someParameters }), "options");
    this.channel = must(channel, be.instanceOf(Channel), "channel");
    this.reactor = new ClientReactor(channel.link, channel.quota, settingsFrom(parameters));
    this.#path = new CircuitPath(this.reactor, channel.peer);
  }

  /** Builds a whole circuit. The first relay is the channel's, and the timeout is for each hop. */
  static async build(
    channel: Channel,
    path: readonly CircuitTarget[],
    options: CircuitOptions & HopChoices & WaitOptions = {},
  ): Promise<ClientCirc> {
    path = must(path, be.arrayOf(be.optional(aTarget)), "path");
    options = must(options, be.options({ ...HOP_CHOICES, ...WAIT, parameters: someParameters }), "options");
    const circuit = new ClientCirc(channel, options);
    try {
      await circuit.createFirstHop(path[0], options);
      const later = options.handshake === "fast" ? { ...options, handshake: undefined } : options;
      for (const relay of path.slice(1)) await circuit.extend(relay, later);
      return circuit;
    } catch (error) {
      circuit.terminate();
      throw error;
    }
  }

  /** `pending` until it has a first hop, and then `open` until it is closed for any reason. */
  get state(): "pending" | "open" | "closed" {
    if (this.isClosing) return "closed";
    return this.hopCount === 0 ? "pending" : "open";
  }

  get closeReason(): ProtoError | undefined {
    return this.reactor.closeReason;
  }

  /** The hops so far. It does not change when the circuit is extended later. */
  get path(): readonly Hop[] {
    return [...this.#path.hops];
  }

  get legs(): readonly ClientCirc[] {
    return [this];
  }

  /** How many hops it has so far, a virtual one included. */
  get hopCount(): number {
    return this.#path.hops.length;
  }

  /** Undefined while the circuit is pending. */
  get firstHop(): RelayLocation | undefined {
    return this.#path.hops[0]?.relay;
  }

  /** Undefined if the last hop is virtual. */
  get lastHop(): RelayLocation | undefined {
    return this.#path.hops.at(-1)?.relay;
  }

  /** {@link Channel.clockSkew} of the first hop. */
  get firstHopClockSkew(): number {
    return this.channel.clockSkew;
  }

  /** How many more times it can be extended. */
  get relayEarlyLeft(): number {
    return this.#path.relayEarlyLeft;
  }

  /** What it holds of the memory quota at this moment. */
  get memory(): MemoryAccount {
    return { used: this.reactor.account.used };
  }

  /** Makes the channel's relay the first hop. Without a target, whose onion key is needed, that is by CREATE_FAST. */
  async createFirstHop(target?: CircuitTarget, options: HopChoices & WaitOptions = {}): Promise<void> {
    await this.#path.createFirstHop(target, options);
  }

  /** Adds a hop. If that fails on the way, the circuit is closed, since nobody can say how long it then is. */
  async extend(target: CircuitTarget, options: ExtendOptions = {}): Promise<void> {
    await this.#path.extend(target, options);
  }

  /** Adds the layer that a client and an onion service share, from an hs-ntor key seed. Nothing extends after it. */
  extendVirtual(keySeed: BytesLike, options: VirtualHopOptions = {}): void {
    this.#path.extendVirtual(keySeed, options);
  }

  /** The secret that only we and that hop know, which ESTABLISH_INTRO proves. Undefined if there is no such hop. */
  bindingKey(hop: number = this.hopCount - 1): Uint8Array | undefined {
    return this.reactor.hops[must(hop, be.number, "hop")]?.crypto.binding.slice();
  }

  /** A snapshot of the flow of data with a hop. Undefined if there is no such hop. */
  statistics(hop: number = this.hopCount - 1): HopStatistics | undefined {
    const window = this.reactor.hops[must(hop, be.number, "hop")]?.window;
    return (
      window && {
        sent: window.sent,
        received: window.received,
        inFlight: window.inFlight,
        window: window.size,
        roundTrip: window.vegas?.roundTrip,
      }
    );
  }

  /** Queues a message that the circuit does not send by itself, such as ESTABLISH_RENDEZVOUS or DROP. */
  send(message: RelayMessage, options: { hop?: number } = {}): void {
    must(message, aMessage, "message");
    const endpoint = this.#path.endpoint(must(options, AT_HOP, "options").hop);
    if (isForStream(message.command) || /^(SENDME|EXTEND|CONFLUX)/.test(message.command))
      throw misuse(`only the circuit itself sends ${message.command}`);
    endpoint.send(checkedCopy(message, endpoint.crypto.format));
  }

  /** Waits for a message. Call it before the message can come: one that nobody waits for closes the circuit. */
  async receive<Name extends RelayCommand>(
    command: Name | readonly Name[],
    options: WaitOptions & { hop?: number } = {},
  ): Promise<RelayMessageOf<Name>> {
    const commands = typeof command === "string" ? [command] : must(command, be.arrayOf(be.string), "command");
    options = must(options, be.options({ ...WAIT, hop: be.number }), "options");
    const { reactor } = this;
    const hop = reactor.hops.indexOf(this.#path.endpoint(options.hop));
    const expected = reactor.expect(hop, commands);
    try {
      return await bounded(expected.reply, commands.join(" or "), reactor.link.clock, options);
    } finally {
      expected.cancel();
    }
  }

  /** Installs padding machines at a hop, in place of any that were there, or removes them. */
  setPadding(padding: PaddingOptions | undefined, options: { hop?: number } = {}): void {
    const { reactor } = this;
    const { hop } = must(options, AT_HOP, "options");
    const index = reactor.hops.indexOf(this.#path.endpoint(hop));
    const padder = padderFor(padding, reactor.link, () => reactor.wake());
    reactor.padders[index]?.stop();
    reactor.padders[index] = padder;
    reactor.wake();
  }

  terminate(): void {
    this.reactor.fail(new ProtoError("Closed", "the circuit was terminated"));
  }

  /** @internal */
  protected get parts(): TunnelParts {
    const { link, closed, hops } = this.reactor;
    return { clock: link.clock, closed: closed.promise, tables: hops.map((hop) => hop.streams) };
  }

  /** @internal */
  protected lastStreams(): LastStreams {
    const { streams, crypto } = this.#path.endpoint();
    if (this.reactor.isLeg) throw misuse("the circuit is a conflux leg, so begin streams on its tunnel");
    if (streams.onIncoming) throw misuse("the service's end of a circuit begins no streams");
    return { table: streams, format: crypto.format };
  }
}
