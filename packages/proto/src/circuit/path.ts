// The hops of a circuit that we build, and the handshakes that add them (tor-spec §5.1 and §5.3).
import { be, type BytesLike } from "@onionwire/bytes";
import type { RelayIdentities } from "@onionwire/cell";
import { aLinkSpecifier, type LinkSpecifier, linkSpecifiersOf, type RelayLocation } from "@onionwire/linkspec";
import { aTarget, HOP_CHOICES } from "../arguments.js";
import { isRelay } from "../channel/pool.js";
import { hopCrypto, type RelayCipher } from "../crypto/hop.js";
import { asProtoError, misuse, must, ProtoError } from "../error.js";
import { hsKeys } from "../handshake/hs-ntor.js";
import {
  type Agreement,
  type CircuitTarget,
  type HopChoices,
  isFairIncrement,
  offer,
  type Offer,
} from "../handshake/negotiate.js";
import type { IncomingStream } from "../stream/incoming.js";
import { bounded, WAIT, type WaitOptions } from "../wait.js";
import { checkedCopy } from "./checked-copy.js";
import { Endpoint } from "./endpoint.js";
import type { ClientReactor } from "./reactor.js";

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

/** A circuit may send only so many RELAY_EARLY cells, and each extension takes one. */
const MAX_EXTENSIONS = 8;
const KEY_SEED_BYTES = 32;

const HOP_OPTIONS = be.options({ ...HOP_CHOICES, ...WAIT, linkSpecifiers: be.arrayOf(aLinkSpecifier) });
const VIRTUAL_HOP_OPTIONS = be.options({ sendmeIncrement: be.count, onStream: be.callable });

/** Adds hops to a circuit, one at a time. {@link ClientCirc} documents the methods, and passes its arguments on unchecked. */
export class CircuitPath {
  readonly hops: Hop[] = [];
  relayEarlyLeft: number = MAX_EXTENSIONS;
  #isExtending = false;
  readonly #reactor: ClientReactor;
  readonly #firstRelay: RelayIdentities;

  /** `firstRelay` is the peer of the reactor's channel. */
  constructor(reactor: ClientReactor, firstRelay: RelayIdentities) {
    this.#reactor = reactor;
    this.#firstRelay = firstRelay;
  }

  async createFirstHop(target: CircuitTarget | undefined, options: HopChoices & WaitOptions): Promise<void> {
    must(target, be.optional(aTarget), "target");
    options = must(options, HOP_OPTIONS, "options");
    const reactor = this.#reactor;
    const peer = this.#firstRelay;
    this.#requireIdle(options);
    if (this.hops.length > 0) throw misuse("the circuit has its first hop already");
    if (target && !isRelay(peer, target))
      throw new ProtoError(
        "WrongIdentity",
        `the channel is to ${peer.fingerprint.toString()}, which is not the first hop`,
      );

    const offered = offer(target, options, reactor.parameters, reactor.link.random);
    const circId = reactor.id;
    const handshake = offered.request;
    const reply =
      offered.handshake === "fast"
        ? reactor.create({ circId, command: "CREATE_FAST", handshake }, "CREATED_FAST")
        : reactor.create({ circId, command: "CREATE2", handshakeType: typeOf(offered), handshake }, "CREATED2");
    await this.#finishHop(target ?? { addresses: [], ...peer }, offered, reply, options);
  }

  async extend(target: CircuitTarget, options: ExtendOptions): Promise<void> {
    must(target, aTarget, "target");
    options = must(options, HOP_OPTIONS, "options");
    const reactor = this.#reactor;
    const last = this.#requireExtensible(options);
    if (options.handshake === "fast") throw misuse("a hop after the first needs a relay, and ntor or ntor-v3");
    if (this.relayEarlyLeft === 0)
      throw new ProtoError("LimitExceeded", `a circuit can be extended only ${MAX_EXTENSIONS} times`);

    const offered = offer(target, options, reactor.parameters, reactor.link.random);
    const linkSpecifiers = [...(options.linkSpecifiers ?? linkSpecifiersOf(target))];
    const message = checkedCopy(
      { streamId: 0, command: "EXTEND2", linkSpecifiers, handshakeType: typeOf(offered), handshake: offered.request },
      last.crypto.format,
    );
    const extended = reactor.expect(this.hops.length - 1, ["EXTENDED2"]);
    this.relayEarlyLeft--;
    last.send(message);
    const reply = extended.reply.then(({ handshake }) => handshake);
    await this.#finishHop(target, offered, reply, options);
  }

  extendVirtual(keySeed: BytesLike, options: VirtualHopOptions): void {
    keySeed = must(keySeed, be.bytes, "keySeed");
    const { sendmeIncrement, onStream } = must(options, VIRTUAL_HOP_OPTIONS, "options");
    this.#requireExtensible({});
    if (keySeed.length !== KEY_SEED_BYTES) throw misuse(`a key seed has ${KEY_SEED_BYTES} bytes`);
    if (sendmeIncrement !== undefined && !isFairIncrement(sendmeIncrement, this.#reactor.parameters))
      throw new ProtoError("Unsupported", `a SENDME every ${sendmeIncrement} cells is unlike the consensus`);

    const isClient = !onStream;
    const crypto = hopCrypto("tor1-onion", hsKeys(keySeed), isClient);
    const endpoint = this.#addHop(undefined, "hs-ntor", { crypto, sendmeIncrement });
    endpoint.streams.onIncoming = onStream;
  }

  /** Our end of the conversation with a hop. Throws if the circuit is closed, or has no such hop. */
  endpoint(hop: number = this.hops.length - 1): Endpoint {
    const reactor = this.#reactor;
    if (reactor.closeReason) throw reactor.closeReason;
    if (this.hops.length === 0) throw misuse("the circuit is pending: it has no first hop yet");
    const endpoint = reactor.hops[hop];
    if (!endpoint) throw misuse(`the circuit has no hop ${hop}`);
    return endpoint;
  }

  #requireIdle({ signal }: WaitOptions): void {
    signal?.throwIfAborted();
    if (this.#reactor.closeReason) throw this.#reactor.closeReason;
    if (this.#isExtending) throw misuse("the circuit is being extended already");
  }

  /** Gives the last hop's endpoint, if another hop may follow it. */
  #requireExtensible(options: WaitOptions): Endpoint {
    this.#requireIdle(options);
    const last = this.endpoint();
    if (this.#reactor.isLeg) throw misuse("nothing extends a conflux leg");
    if (!this.hops.at(-1)?.relay) throw misuse("nothing extends after a virtual hop");
    return last;
  }

  /** Waits for the relay's half of the handshake. Any failure closes the circuit. */
  async #finishHop(
    relay: RelayLocation,
    offered: Offer,
    reply: Promise<Uint8Array>,
    options: WaitOptions,
  ): Promise<void> {
    const reactor = this.#reactor;
    this.#isExtending = true;
    try {
      const name = relay.fingerprint?.toString() ?? relay.addresses.join(", ");
      const answer = await bounded(reply, `hop ${this.hops.length} (${name})`, reactor.link.clock, options);
      const agreement = offered.finish(answer);
      if (reactor.closeReason) throw reactor.closeReason;
      this.#addHop(relay, offered.handshake, agreement);
    } catch (error) {
      reactor.fail(asProtoError(error, "Closed"));
      throw error;
    } finally {
      this.#isExtending = false;
    }
  }

  #addHop(relay: RelayLocation | undefined, handshake: Hop["handshake"], agreement: Agreement): Endpoint {
    const reactor = this.#reactor;
    const hop = this.hops.length;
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
    this.hops.push(Object.freeze({ relay, ...agreed }));
    return endpoint;
  }
}

/** A relay that was chosen from a directory has one. */
const nicknameOf = (relay: RelayLocation): string | undefined =>
  "nickname" in relay && typeof relay.nickname === "string" ? relay.nickname : undefined;

const typeOf = ({ handshake }: Offer): "NTOR" | "NTOR_V3" => (handshake === "ntor" ? "NTOR" : "NTOR_V3");
