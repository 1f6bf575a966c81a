// The client's channels: only to ports that it can reach, and not kept once they have gone silent.
import type { SocketAddress } from "@onionwire/bytes";
import type { RelayLocation } from "@onionwire/linkspec";
import {
  type Channel,
  ChannelPool,
  ClientCirc,
  type Clock,
  type Connector,
  type Environment,
  linkOf,
  ProtoError,
  type WaitOptions,
} from "@onionwire/proto";
import { CircmgrError } from "../error.js";

/** How the client's channels are made. */
export interface ChannelSettings extends Environment {
  readonly clock: Clock;
  /** For a connection, and for an answer from a channel that is in doubt. */
  readonly timeout: number;
  readonly reachablePorts: readonly number[] | undefined;
}

/** tor pads a channel with circuits every few seconds, so this much silence is suspicious. */
const MAX_SILENCE = 120_000;

/** A pool of channels that are watched for silence. A connection that a NAT or a change of network drops gives no sign. */
export class Channels {
  readonly #pool: ChannelPool;
  readonly #settings: ChannelSettings;
  readonly #watched = new Set<Channel>();

  constructor(connector: Connector, settings: ChannelSettings) {
    const { clock, random, quota, observer, timeout } = settings;
    this.#pool = new ChannelPool(connector, { clock, random, quota, observer, timeout });
    this.#settings = settings;
  }

  /** Whether the client may connect to an address. */
  canReach({ port }: SocketAddress): boolean {
    return this.#settings.reachablePorts?.includes(port) ?? true;
  }

  /** An open channel to a relay that is not in doubt, or else a new one. */
  async get({ addresses, fingerprint, ed25519Identity }: RelayLocation, options?: WaitOptions): Promise<Channel> {
    const reachable = addresses.filter((address) => this.canReach(address));
    if (reachable.length === 0 && addresses.length > 0)
      throw new CircmgrError("NoPath", `the relay at ${addresses.join(" and ")} has none of reachablePorts`);
    const channel = await this.#pool.get({ addresses: reachable, fingerprint, ed25519Identity }, options);
    if (!this.#watched.has(channel)) this.#watch(channel);
    return channel;
  }

  /** Puts a channel in doubt if nothing at all arrives on it for a time, unless the returned function is called first. */
  expectTraffic(channel: Channel, milliseconds: number): () => void {
    const { received } = linkOf(channel);
    const check = (): void => {
      if (linkOf(channel).received === received) void this.#question(channel);
    };
    return this.#settings.clock.after(milliseconds, check, { background: true });
  }

  /** Puts every channel in doubt. */
  questionAll(): void {
    for (const channel of this.#watched) void this.#question(channel);
  }

  /** Closes every channel, and opens no more. */
  close(): void {
    this.#pool.close();
  }

  #watch(channel: Channel): void {
    let cancel: () => void;
    const wait = (): void => {
      const { received } = linkOf(channel);
      const check = (): void => {
        if (linkOf(channel).received === received && channel.circuitCount > 0) void this.#question(channel);
        wait();
      };
      cancel = this.#settings.clock.after(MAX_SILENCE, check, { background: true });
    };
    wait();
    this.#watched.add(channel);
    void linkOf(channel).closed.promise.then(() => {
      cancel();
      this.#watched.delete(channel);
    });
  }

  /** The link protocol has no ping, so this asks for a circuit. Any byte at all, even of a refusal, clears the channel. */
  async #question(channel: Channel): Promise<void> {
    const link = linkOf(channel);
    if (link.isInDoubt || channel.isClosing) return;
    const { received } = link;
    const { timeout } = this.#settings;
    link.isInDoubt = true;
    try {
      (await ClientCirc.build(channel, [], { timeout })).terminate();
    } catch {
      if (link.received === received) link.close(new ProtoError("ChannelClosed", "the connection has gone silent"));
    }
  }
}
