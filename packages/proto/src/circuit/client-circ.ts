import { be, type BytesLike } from "@onionwire/bytes";
import {
  type Extended2Message,
  isForStream,
  type RelayCommand,
  type RelayFormat,
  type RelayMessage,
  type RelayMessageOf,
} from "@onionwire/cell";
import { aLinkSpecifier, type LinkSpecifier, linkSpecifiersOf, type RelayLocation } from "@onionwire/linkspec";
import { aMessage, aTarget, HOP_CHOICES, someParameters } from "../arguments.js";
import { Channel } from "../channel/channel.js";
import { isRelay } from "../channel/pool.js";
import type { Clock } from "../clock.js";
import { hopCrypto, type RelayCipher } from "../crypto/hop.js";
import { asProtoError, misuse, must, ProtoError } from "../error.js";
import { type NetworkParameters, settingsFrom } from "../flow/parameters.js";
import { hsKeys } from "../handshake/hs-ntor.js";
import {
  type Agreement,
  type CircuitTarget,
  type HopChoices,
  isFairIncrement,
  offer,
  type Offer,
} from "../handshake/negotiate.js";
import type { MemoryAccount } from "../memory.js";
import type { IncomingStream } from "../stream/incoming.js";
import type { StreamTable } from "../stream/table.js";
import { bounded, WAIT, type WaitOptions } from "../wait.js";
import { checkedCopy } from "./checked-copy.js";
import { Endpoint } from "./endpoint.js";
import { padderFor, type PaddingOptions } from "./padder.js";
import { ClientReactor } from "./reactor.js";
// oxlint-disable-next-line import/no-cycle -- a tunnel's legs are circuits, and a circuit is a tunnel; only a type comes back
import { Tunnel } from "./tunnel.js";

/** One hop of a circuit, and what was agreed with it. */
export interface Hop {
  /** Undefined for a virtual hop. */
  readonly relay: RelayLocation | undefined;
  /** How its keys were agreed. `hs-ntor` is that of a virtual hop. */
  readonly handshake: "fast" | "ntor" | "ntor-v3" | "hs-ntor";
  /** What encrypts its layer of each cell. */
  readonly cipher: RelayCipher;
  /** Whether the window follows the round trip (proposal 324), or is fixed. */
  readonly congestionControl: boolean;
}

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

/** Settings of a new hop. */
export interface ExtendOptions extends HopChoices, WaitOptions {
  /** Sent as they are, in place of those made from the target. An onion descriptor's must be. */
  linkSpecifiers?: readonly LinkSpecifier[] | undefined;
}

/** Settings of a virtual hop. */
export interface VirtualHopOptions {
  /** Turns congestion control on, with the increment from the service's descriptor. */
  sendmeIncrement?: number | undefined;
  /** Makes this the service's end, which is handed the streams that the client begins. */
  onStream?: ((request: IncomingStream) => unknown) | undefined;
}

const MAX_EXTENSIONS = 8;
const HOP_OPTIONS = be.options({ ...HOP_CHOICES, ...WAIT, linkSpecifiers: be.arrayOf(aLinkSpecifier) });
const AT_HOP = be.options({ hop: be.number });

/** A circuit that we build. Hops count from 0, and wherever one can be named the default is the last. */
export class ClientCirc extends Tunnel {
  /** The channel to the first hop. */
  readonly channel: Channel;
  /** @internal */
  readonly reactor: ClientReactor;
  /** @internal Set while it is a conflux leg. */
  isLeg = false;
  readonly #path: Hop[] = [];
  #relayEarlyLeft = MAX_EXTENSIONS;
  #isExtending = false;

  /** Takes a circuit id on the channel. The circuit is pending until {@link createFirstHop} has finished. */
  constructor(channel: Channel, options: CircuitOptions = {}) {
    super();
    const { parameters } = must(options, be.options({ parameters: someParameters }), "options");
    this.channel = must(channel, be.instanceOf(Channel), "channel");
    this.reactor = new ClientReactor(channel.link, channel.quota, settingsFrom(parameters));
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
    return this.#path.length === 0 ? "pending" : "open";
  }

  get closeReason(): ProtoError | undefined {
    return this.reactor.closeReason;
  }

  /** The hops so far. It does not change when the circuit is extended later. */
  get path(): readonly Hop[] {
    return [...this.#path];
  }

  get legs(): readonly ClientCirc[] {
    return [this];
  }

  /** How many hops it has so far, a virtual one included. */
  get hopCount(): number {
    return this.#path.length;
  }

  /** Undefined while the circuit is pending. */
  get firstHop(): RelayLocation | undefined {
    return this.#path[0]?.relay;
  }

  /** Undefined if the last hop is virtual. */
  get lastHop(): RelayLocation | undefined {
    return this.#path.at(-1)?.relay;
  }

  /** {@link Channel.clockSkew} of the first hop. */
  get firstHopClockSkew(): number {
    return this.channel.clockSkew;
  }

  /** How many more times it can be extended. */
  get relayEarlyLeft(): number {
    return this.#relayEarlyLeft;
  }

  /** What it holds of the memory quota at this moment. */
  get memory(): MemoryAccount {
    return { used: this.reactor.account.used };
  }

  /** Makes the channel's relay the first hop. Without a target, whose onion key is needed, that is by CREATE_FAST. */
  async createFirstHop(target?: CircuitTarget, options: HopChoices & WaitOptions = {}): Promise<void> {
    must(target, be.optional(aTarget), "target");
    options = must(options, HOP_OPTIONS, "options");
    const { reactor, channel } = this;
    this.#requireIdle(options);
    if (this.#path.length > 0) throw misuse("the circuit has its first hop already");
    if (target && !isRelay(channel.peer, target))
      throw new ProtoError(
        "WrongIdentity",
        `the channel is to ${channel.peer.fingerprint.toString()}, which is not the first hop`,
      );
    const offered = offer(target, options, reactor.parameters, reactor.link.random);
    const circId = reactor.id;
    const handshake = offered.request;
    const reply =
      offered.handshake === "fast"
        ? reactor.create({ circId, command: "CREATE_FAST", handshake }, "CREATED_FAST")
        : reactor.create({ circId, command: "CREATE2", handshakeType: typeOf(offered), handshake }, "CREATED2");
    await this.#finishHop(target ?? { addresses: [], ...channel.peer }, offered, reply, options);
  }

  /** Adds a hop. If that fails on the way, the circuit is closed, since nobody can say how long it then is. */
  async extend(target: CircuitTarget, options: ExtendOptions = {}): Promise<void> {
    must(target, aTarget, "target");
    options = must(options, HOP_OPTIONS, "options");
    const { reactor } = this;
    const last = this.#requireExtensible(options);
    if (options.handshake === "fast") throw misuse("a hop after the first needs a relay, and ntor or ntor-v3");
    if (this.#relayEarlyLeft === 0)
      throw new ProtoError("LimitExceeded", `a circuit can be extended only ${MAX_EXTENSIONS} times`);
    const offered = offer(target, options, reactor.parameters, reactor.link.random);
    const linkSpecifiers = [...(options.linkSpecifiers ?? linkSpecifiersOf(target))];
    const message = checkedCopy(
      { streamId: 0, command: "EXTEND2", linkSpecifiers, handshakeType: typeOf(offered), handshake: offered.request },
      last.crypto.format,
    );
    const { reply } = reactor.expect(this.#path.length - 1, ["EXTENDED2"]);
    this.#relayEarlyLeft--;
    last.send(message);
    await this.#finishHop(
      target,
      offered,
      reply.then((extended) => (extended as Extended2Message).handshake),
      options,
    );
  }

  /** Adds the layer that a client and an onion service share, from an hs-ntor key seed. Nothing extends after it. */
  extendVirtual(keySeed: BytesLike, options: VirtualHopOptions = {}): void {
    keySeed = must(keySeed, be.bytes, "keySeed");
    const settings = be.options({ sendmeIncrement: be.count, onStream: be.callable });
    const { sendmeIncrement, onStream } = must(options, settings, "options");
    this.#requireExtensible({});
    if (keySeed.length !== 32) throw misuse("a key seed has 32 bytes");
    if (sendmeIncrement !== undefined && !isFairIncrement(sendmeIncrement, this.reactor.parameters))
      throw new ProtoError("Unsupported", `a SENDME every ${sendmeIncrement} cells is unlike the consensus`);
    const endpoint = this.#addHop(undefined, "hs-ntor", {
      crypto: hopCrypto("tor1-onion", hsKeys(keySeed), !onStream),
      sendmeIncrement,
    });
    endpoint.streams.onIncoming = onStream;
  }

  /** The secret that only we and that hop know, which ESTABLISH_INTRO proves. Undefined if there is no such hop. */
  bindingKey(hop: number = this.#path.length - 1): Uint8Array | undefined {
    return this.reactor.hops[must(hop, be.number, "hop")]?.crypto.binding.slice();
  }

  /** A snapshot of the flow of data with a hop. Undefined if there is no such hop. */
  statistics(hop: number = this.#path.length - 1): HopStatistics | undefined {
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
    const endpoint = this.#endpoint(must(options, AT_HOP, "options").hop);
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
    const expected = this.reactor.expect(this.reactor.hops.indexOf(this.#endpoint(options.hop)), commands);
    try {
      return (await bounded(
        expected.reply,
        commands.join(" or "),
        this.reactor.link.clock,
        options,
      )) as RelayMessageOf<Name>;
    } finally {
      expected.cancel();
    }
  }

  /** Installs padding machines at a hop, in place of any that were there, or removes them. */
  setPadding(padding: PaddingOptions | undefined, options: { hop?: number } = {}): void {
    const { reactor } = this;
    const index = reactor.hops.indexOf(this.#endpoint(must(options, AT_HOP, "options").hop));
    const padder = padderFor(padding, reactor.link, () => reactor.wake());
    reactor.padders[index]?.stop();
    reactor.padders[index] = padder;
    reactor.wake();
  }

  terminate(): void {
    this.reactor.fail(new ProtoError("Closed", "the circuit was terminated"));
  }

  /** @internal */
  protected get shared(): { clock: Clock; closed: Promise<ProtoError>; tables: readonly StreamTable[] } {
    const { link, closed, hops } = this.reactor;
    return { clock: link.clock, closed: closed.promise, tables: hops.map((hop) => hop.streams) };
  }

  /** @internal */
  protected lastStreams(): { table: StreamTable; format: RelayFormat } {
    const { streams, crypto } = this.#endpoint(undefined);
    if (this.isLeg) throw misuse("the circuit is a conflux leg, so begin streams on its tunnel");
    if (streams.onIncoming) throw misuse("the service's end of a circuit begins no streams");
    return { table: streams, format: crypto.format };
  }

  #endpoint(hop: number = this.#path.length - 1): Endpoint {
    if (this.closeReason) throw this.closeReason;
    const endpoint = this.reactor.hops[hop];
    if (!endpoint)
      throw misuse(
        this.#path.length === 0 ? "the circuit is pending: it has no first hop yet" : `the circuit has no hop ${hop}`,
      );
    return endpoint;
  }

  #requireIdle({ signal }: WaitOptions): void {
    signal?.throwIfAborted();
    if (this.closeReason) throw this.closeReason;
    if (this.#isExtending) throw misuse("the circuit is being extended already");
  }

  #requireExtensible(options: WaitOptions): Endpoint {
    this.#requireIdle(options);
    const last = this.#endpoint();
    if (!this.lastHop || this.isLeg)
      throw misuse(`nothing extends ${this.isLeg ? "a conflux leg" : "after a virtual hop"}`);
    return last;
  }

  async #finishHop(
    relay: RelayLocation,
    offered: Offer,
    reply: Promise<Uint8Array>,
    options: WaitOptions,
  ): Promise<void> {
    this.#isExtending = true;
    try {
      const what = `hop ${this.#path.length} (${relay.fingerprint?.toString() ?? relay.addresses.join(", ")})`;
      const agreement = offered.finish(await bounded(reply, what, this.reactor.link.clock, options));
      if (this.closeReason) throw this.closeReason;
      this.#addHop(relay, offered.handshake, agreement);
    } catch (error) {
      this.reactor.fail(asProtoError(error, "Closed"));
      throw error;
    } finally {
      this.#isExtending = false;
    }
  }

  #addHop(relay: RelayLocation | undefined, handshake: Hop["handshake"], agreement: Agreement): Endpoint {
    const { reactor } = this;
    const hop = this.#path.length;
    const agreed = {
      handshake,
      cipher: agreement.crypto.cipher,
      congestionControl: agreement.sendmeIncrement !== undefined,
    };
    reactor.link.tracer?.hopAdded(reactor.id, {
      hop,
      virtual: !relay,
      nickname: relay && nicknameOf(relay),
      fingerprint: relay?.fingerprint?.toHex(),
      ...agreed,
    });
    const endpoint = new Endpoint(reactor, agreement, true, hop);
    reactor.hops.push(endpoint);
    this.#path.push(Object.freeze({ relay, ...agreed }));
    return endpoint;
  }
}

/** A relay that was chosen from a directory has one. */
const nicknameOf = (relay: RelayLocation): string | undefined =>
  "nickname" in relay && typeof relay.nickname === "string" ? relay.nickname : undefined;

const typeOf = ({ handshake }: Offer): "NTOR" | "NTOR_V3" => (handshake === "ntor" ? "NTOR" : "NTOR_V3");
