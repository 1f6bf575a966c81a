/// <reference lib="esnext.disposable" preserve="true" />
import { be, type SocketAddress } from "@onionwire/bytes";
import type { Observer, RelayIdentities } from "@onionwire/cell";
import { aLocation, IDENTITIES, type RelayLocation } from "@onionwire/linkspec";
import { randomBytes, type RandomSource } from "@onionwire/llcrypto";
import { aTransport, ENVIRONMENT } from "../arguments.js";
import { type Clock, systemClock } from "../clock.js";
import { asProtoError, misuse, must, ProtoError } from "../error.js";
import { MemoryQuota } from "../memory.js";
import { bounded, DEFAULT_TIMEOUT, untilClosed, WAIT, type WaitOptions } from "../wait.js";
import type { RelayKeys } from "./credentials.js";
import { initiate } from "./handshake.js";
import { Link } from "./link.js";
import type { Connector, Transport } from "./transport.js";

/** What protocol logic takes from its surroundings. */
export interface Environment {
  /** Times every wait and event. Default `systemClock`. */
  clock?: Clock | undefined;
  /** The source of keys, ids and padding. Default the platform's secure generator. */
  random?: RandomSource | undefined;
  /** Shared by all the circuits that are made with it. */
  quota?: MemoryQuota | undefined;
  /** Is told of each cell on the channels that are made with it, and of each message on their circuits. */
  observer?: Observer | undefined;
}

/** Settings of {@link Channel.open} and {@link Channel.connect}. */
export interface ChannelOptions extends Environment, WaitOptions {
  /** @internal A relay proves who it is, and takes circuits, on the channels that it opens too. */
  relay?: { keys: RelayKeys; serve(link: Link): void } | undefined;
}

const OPTIONS = be.options({ ...ENVIRONMENT, ...WAIT, relay: be.record });

/** A connection to a relay that has proved who it is. Circuits share it. */
export class Channel implements Disposable {
  /** @internal */
  readonly link: Link;
  /** The identities that the relay proved in the link handshake. */
  readonly peer: RelayIdentities;
  /** Milliseconds by which our clock is at least ahead of the relay's; negative if behind, and 0 if they may agree. */
  readonly clockSkew: number;
  /** Bounds the bytes that this channel's circuits hold in queues. */
  readonly quota: MemoryQuota;

  private constructor(link: Link, clockSkew: number, quota: MemoryQuota) {
    this.link = link;
    // An initiator's handshake succeeds only once the relay has proved who it is.
    this.peer = link.peer!;
    this.clockSkew = clockSkew;
    this.quota = quota;
  }

  /** Runs the link handshake. An identity that `expected` leaves out is learnt instead of checked. */
  static async open(
    transport: Transport,
    expected: Partial<RelayLocation>,
    options: ChannelOptions = {},
  ): Promise<Channel> {
    must(transport, aTransport, "transport");
    expected = must(expected, be.shape({}, IDENTITIES), "expected");
    options = must(options, OPTIONS, "options");
    const { clock = systemClock, random = randomBytes, quota = new MemoryQuota(), relay } = options;
    const link = new Link(
      transport,
      clock,
      random,
      true,
      (steps) => initiate(steps, expected, relay?.keys),
      options.observer,
    );
    relay?.serve(link);
    try {
      const { clockSkew = 0 } = await bounded(link.opened.promise, "the link handshake", clock, options);
      return new Channel(link, clockSkew, quota);
    } catch (error) {
      link.close(asProtoError(error, "Closed"));
      throw error;
    }
  }

  /** Tries the relay's addresses in order. Each gets its share of the timeout. */
  static async connect(connector: Connector, target: RelayLocation, options: ChannelOptions = {}): Promise<Channel> {
    must(connector, be.callable, "connector, such as connectTls,");
    must(target, aLocation, "target");
    options = must(options, OPTIONS, "options");
    const addresses = [...target.addresses];
    const expected = { fingerprint: target.fingerprint, ed25519Identity: target.ed25519Identity };
    const { clock = systemClock, timeout = DEFAULT_TIMEOUT, signal } = options;

    const deadline = clock.now() + timeout;
    const left = (): number => Math.max(0, Math.round(deadline - clock.now()));
    let failure: unknown = misuse("the relay has no address");
    for (const [i, address] of addresses.entries()) {
      signal?.throwIfAborted();
      const share = Math.ceil(left() / (addresses.length - i));
      let transport: Transport;
      try {
        transport = await dial(connector, address, clock, { timeout: share, signal });
      } catch (error) {
        signal?.throwIfAborted();
        failure = asProtoError(error, "ConnectFailed", `cannot connect to ${address.toString()}`);
        continue;
      }
      return Channel.open(transport, expected, { ...options, timeout: left() });
    }
    throw failure;
  }

  /** The highest link protocol version that both sides speak. */
  get linkVersion(): 4 | 5 {
    return this.link.version;
  }

  /** How many circuits have an id on it now, pending ones included. */
  get circuitCount(): number {
    return this.link.ports.size;
  }

  /** Whether it has been closed, by either side or by a failure. */
  get isClosing(): boolean {
    return this.link.closeReason !== undefined;
  }

  /** Closes the transport, and with it every circuit. */
  close(): void {
    this.link.close(new ProtoError("ChannelClosed", "the channel was closed"));
  }

  /** Resolves to why the channel closed. It has no timeout unless given one. */
  waitForClose(options?: WaitOptions): Promise<ProtoError> {
    return untilClosed(this.link.closed.promise, "the channel", this.link.clock, options);
  }

  /** Calls {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }
}

/** Connects to one address. A connection that is made after the wait has ended is closed. */
async function dial(connector: Connector, address: SocketAddress, clock: Clock, wait: WaitOptions): Promise<Transport> {
  const attempt = new AbortController();
  // The function is async so that a connector that throws at once rejects instead.
  const connect = async (): Promise<Transport> => connector(address, { signal: attempt.signal });
  const connecting = connect();
  try {
    return await bounded(connecting, `a connection to ${address.toString()}`, clock, wait);
  } catch (error) {
    attempt.abort();
    connecting.then(
      (late) => late.close(),
      () => {},
    );
    throw error;
  }
}

/** A channel's running state, for the other packages. */
export const linkOf = (channel: Channel): Link => channel.link;
