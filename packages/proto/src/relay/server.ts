/// <reference lib="esnext.disposable" preserve="true" />
import { be, isThenable, SocketAddress } from "@onionwire/bytes";
import type { Extend2Message, RelayIdentities, RelayMessage } from "@onionwire/cell";
import { locationOf, Protocols, type RelayLocation } from "@onionwire/linkspec";
import { aSigner, randomBytes, type RandomSource, RsaPrivateKey, X25519SecretKey } from "@onionwire/llcrypto";
import { aTransport, ENVIRONMENT, someParameters } from "../arguments.js";
import type { Environment } from "../channel/channel.js";
import type { RelayKeys } from "../channel/credentials.js";
import { respond } from "../channel/handshake.js";
import { Link } from "../channel/link.js";
import { ChannelPool, isRelay } from "../channel/pool.js";
import type { Connector, Transport } from "../channel/transport.js";
import { type Clock, systemClock } from "../clock.js";
import { asProtoError, must, ProtoError, violation } from "../error.js";
import { type NetworkParameters, settingsFrom } from "../flow/parameters.js";
import { answer, type CircuitTarget } from "../handshake/negotiate.js";
import { MemoryQuota } from "../memory.js";
import type { IncomingStream } from "../stream/incoming.js";
import { bounded, waitOptions, type WaitOptions } from "../wait.js";
import { RelayCircuit } from "./circuit.js";
import { destroyReason, RelayCircuitState, type RelayDuties } from "./reactors.js";

/** Settings of a {@link RelayServer}. */
export interface RelayServerOptions extends Environment {
  /** Who the relay is. `generateRelayKeys` makes new ones. */
  keys: RelayKeys;
  /** The consensus parameters for flow control. Without them, built-in defaults hold. */
  parameters?: NetworkParameters | undefined;
  /** How it reaches other relays, and which. Without this it extends no circuit. */
  extend?: { connector: Connector; allow(target: RelayLocation): boolean } | undefined;
  /** Decides on each stream. Without this all are refused. If it throws, that stream ends. */
  onStream?: ((request: IncomingStream, circuit: RelayCircuit) => unknown) | undefined;
  /** Told of each new circuit. If it throws, that circuit is destroyed. */
  onCircuit?: ((circuit: RelayCircuit) => void) | undefined;
  /** Takes the messages that are neither for streams nor EXTEND2. Without this they destroy their circuit. */
  onMessage?: ((message: RelayMessage, circuit: RelayCircuit) => void) | undefined;
  /** Default 10,000. */
  maxCircuits?: number | undefined;
}

const DEFAULT_MAX_CIRCUITS = 10_000;
const IMPLIED_HANDSHAKE = { CREATE: "TAP", CREATE_FAST: "FAST" } as const;
const PROTOCOLS = "FlowCtrl=1-2 Link=4-5 LinkAuth=3 Relay=2-6";

const OPTIONS = be.shape(
  {
    keys: be.shape({
      identity: aSigner,
      rsaIdentity: be.instanceOf(RsaPrivateKey),
      ntor: be.instanceOf(X25519SecretKey),
    }),
  },
  {
    ...ENVIRONMENT,
    parameters: someParameters,
    extend: be.having({ connector: be.callable, allow: be.synchronous }),
    onStream: be.callable,
    onCircuit: be.callable,
    onMessage: be.callable,
    maxCircuits: be.limit,
  },
);

/** The relay's side of channels and circuits. It publishes nothing, and connects nowhere but as `extend` allows. */
export class RelayServer implements Disposable {
  /** What it proves in link handshakes: the public side of its keys. */
  readonly identities: RelayIdentities;
  readonly #options: RelayServerOptions;
  readonly #clock: Clock;
  readonly #random: RandomSource;
  readonly #duties: RelayDuties;
  readonly #outbound: ChannelPool | undefined;
  readonly #links = new Set<Link>();
  #circuitCount = 0;
  #closeReason: ProtoError | undefined;

  constructor(options: RelayServerOptions) {
    options = must(options, OPTIONS, "options");
    const { keys, clock = systemClock, random = randomBytes, quota = new MemoryQuota() } = options;
    this.identities = {
      fingerprint: keys.rsaIdentity.publicKey.identity,
      ed25519Identity: keys.identity.verifyingKey.toIdentity(),
    };
    this.#options = options;
    this.#clock = clock;
    this.#random = random;
    this.#duties = {
      quota,
      parameters: settingsFrom(options.parameters),
      linkFor: (request, from, signal) => this.#linkFor(request, from, signal),
    };
    this.#outbound =
      options.extend &&
      new ChannelPool(options.extend.connector, {
        clock,
        random,
        quota,
        observer: options.observer,
        relay: { keys, serve: (link) => this.#serve(link) },
      });
  }

  /** How many circuits end here or pass through, which `maxCircuits` bounds. */
  get circuitCount(): number {
    return this.#circuitCount;
  }

  /** What a client needs to make this relay a hop, if it listens at these addresses. */
  target(...addresses: SocketAddress[]): CircuitTarget {
    return {
      addresses: must(addresses, be.arrayOf(be.instanceOf(SocketAddress)), "addresses"),
      ...this.identities,
      ntorKey: this.#options.keys.ntor.publicKey,
      protocols: Protocols.parse(PROTOCOLS),
    };
  }

  /** Answers the link handshake, and serves the channel from then on. Resolves to the peer if it proved to be a relay. */
  async accept(transport: Transport, options?: WaitOptions): Promise<RelayIdentities | undefined> {
    must(transport, aTransport, "transport");
    options = waitOptions(options);
    const link = new Link(
      transport,
      this.#clock,
      this.#random,
      false,
      (steps) => respond(steps, this.#options.keys, []),
      this.#options.observer,
    );
    this.#serve(link);
    try {
      return (await bounded(link.opened.promise, "the link handshake", this.#clock, options)).peer;
    } catch (error) {
      link.close(asProtoError(error, "Closed"));
      throw error;
    }
  }

  /** Closes every channel and circuit. */
  close(): void {
    this.#closeReason ??= new ProtoError("ChannelClosed", "the relay was closed");
    for (const link of this.#links) link.close(this.#closeReason);
    this.#outbound?.close();
  }

  /** Calls {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #serve(link: Link): void {
    if (this.#closeReason) return link.close(this.#closeReason);
    this.#links.add(link);
    void link.closed.promise.then(() => this.#links.delete(link));
    link.onCreate = (cell) => {
      const { keys, maxCircuits = DEFAULT_MAX_CIRCUITS } = this.#options;
      const { circId } = cell;
      try {
        if (this.#circuitCount >= maxCircuits) throw new ProtoError("LimitExceeded", "the relay has too many circuits");
        const type = cell.command === "CREATE2" ? cell.handshakeType : IMPLIED_HANDSHAKE[cell.command];
        const { reply, ...agreement } = answer(type, cell.handshake, keys, this.#duties.parameters, this.#random);
        link.send({ circId, command: type === "FAST" ? "CREATED_FAST" : "CREATED2", handshake: reply });
        this.#adopt(new RelayCircuitState(link, circId, agreement, this.#duties));
      } catch (error) {
        link.send({ circId, command: "DESTROY", reason: destroyReason(asProtoError(error, "ProtocolViolation")) });
      }
    };
  }

  #adopt(state: RelayCircuitState): void {
    const {
      onStream = (request: IncomingStream) =>
        request.reject(request.command === "BEGIN_DIR" ? "NOTDIRECTORY" : "EXITPOLICY"),
      onCircuit,
      onMessage,
    } = this.#options;
    const circuit = new RelayCircuit(state);
    this.#circuitCount++;
    void state.closed.promise.then(() => this.#circuitCount--);
    state.endpoint.streams.onIncoming = (request) => onStream(request, circuit);
    // A handler that is async fails later, with the same effect.
    const fail = (error: unknown): void => state.fail(asProtoError(error, "Closed"));
    const watch = (result: unknown): unknown => isThenable(result) && result.then(undefined, fail);
    state.onMessage = onMessage && ((message) => watch(onMessage(message, circuit)));
    try {
      watch(onCircuit?.(circuit));
    } catch (error) {
      fail(error);
    }
  }

  async #linkFor({ linkSpecifiers }: Extend2Message, from: Link, signal: AbortSignal): Promise<Link> {
    const target = locationOf(linkSpecifiers);
    const isOneOf = (relay: RelayIdentities | undefined): boolean =>
      relay !== undefined &&
      (isRelay(relay, { fingerprint: target.fingerprint }) ||
        isRelay(relay, { ed25519Identity: target.ed25519Identity }));
    if (!target.fingerprint || target.addresses.length === 0)
      throw violation("EXTEND2 lacks a fingerprint or an address");
    if (isOneOf(this.identities) || isOneOf(from.peer))
      throw violation("EXTEND2 names this relay, or the one before it");
    if (!this.#outbound || !must(this.#options.extend?.allow(target), be.settled, "the result of extend.allow"))
      throw new ProtoError("ConnectFailed", "this relay does not extend there");
    return (await this.#outbound.get(target, { signal })).link;
  }
}
