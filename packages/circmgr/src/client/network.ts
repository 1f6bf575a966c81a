// The running parts of a client, and how they are joined: channels, guards, circuits, the tunnel pool and the directory.
import { randomBytes } from "@onionwire/llcrypto";
import type { Consensus } from "@onionwire/netdoc";
import {
  bounded,
  type Clock,
  type DataStream,
  Deferred,
  MemoryQuota,
  systemClock,
  type Tunnel,
  type WaitOptions,
} from "@onionwire/proto";
import type { Directory } from "../directory/directory.js";
import { DirectoryKeeper } from "../directory/keeper.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import { GuardManager } from "../guards/manager.js";
import { TunnelManager } from "../manager/manager.js";
import { OnionConnector } from "../onion/connector.js";
import { DescriptorStore } from "../onion/descriptors.js";
import { watchForTimeJumps } from "../time-jumps.js";
import { NetworkBuilder, type Plan } from "./builder.js";
import { Caches } from "./caches.js";
import { Channels } from "./channels.js";
import { CircuitMaker, type CircuitSettings } from "./circuits.js";
import type { TorClientOptions } from "./options.js";

const DEFAULT_STEP_TIMEOUT = 15_000;

/** How long circuits wait for the descriptor of the first primary guard, before another guard takes its place. */
const GUARD_DESCRIPTOR_WAIT = 10_000;

/** The share of a consensus's relays with which a directory counts as whole. Some descriptors are never served. */
const FULL_ENOUGH = 0.9;

/** A client's view of the network. */
export class Network {
  readonly clock: Clock;
  readonly channels: Channels;
  readonly guards: GuardManager;
  readonly circuits: CircuitMaker;
  readonly tunnels: TunnelManager<Tunnel, Plan>;
  readonly #options: TorClientOptions;
  readonly #caches: Caches;
  readonly #builder: NetworkBuilder;
  /** The tunnel under each directory stream. */
  readonly #tunnelOf = new WeakMap<object, Tunnel>();
  #keeper: DirectoryKeeper | undefined;
  #consensus: Consensus | undefined;
  #consensusCameAt = 0;
  #nextDirectory = new Deferred<void>();
  #stopWatchingTime: (() => void) | undefined;

  constructor(options: TorClientOptions) {
    const { clock = systemClock, random = randomBytes, quota = new MemoryQuota() } = options;
    const { stepTimeout = DEFAULT_STEP_TIMEOUT } = options;
    const { connector, reachablePorts, storage, conflux = false, onTunnel, timing } = options;
    const channels = new Channels(connector, {
      clock,
      random,
      quota,
      observer: options.observer,
      timeout: stepTimeout,
      reachablePorts,
    });
    const guards = new GuardManager({
      clock,
      random,
      storage,
      isAllowed: (addresses) => addresses.some((address) => channels.canReach(address)),
      probe: (relay) => channels.get(relay),
      onError: (error) => options.onError?.(error),
    });
    const settings: CircuitSettings = {
      channels,
      guards,
      clock,
      random,
      stepTimeout,
      firstHop: () => this.#pinnedHop(),
      directory: () => this.directory,
      consensus: () => this.#consensus,
    };
    const circuits = new CircuitMaker(settings);
    const onions = new OnionConnector(
      circuits,
      new DescriptorStore(circuits, (address) => options.clientKey?.(address)),
    );
    this.#options = options;
    this.clock = clock;
    this.channels = channels;
    this.guards = guards;
    this.circuits = circuits;
    this.#caches = new Caches(options.from, options.firstHop, settings);
    this.#builder = new NetworkBuilder({ circuits, caches: this.#caches, onions, conflux, onTunnel });
    this.tunnels = new TunnelManager(this.#builder, { clock, random, timing });
  }

  /** Throws `DirectoryFailed` if it has expired. */
  get directory(): Directory {
    if (!this.#keeper) throw new CircmgrError("DirectoryFailed", "there is no directory yet");
    return this.#keeper.current;
  }

  /** Loads the guards, gets a directory, and keeps both up to date from then on. */
  async bootstrap(): Promise<void> {
    const { authorities, privateNetwork, storage, onProgress, onError, clock, random, timeout, signal } = this.#options;
    if (!this.#options.firstHop) await this.guards.load();
    this.#keeper = await DirectoryKeeper.bootstrap((opening) => this.#openDirectoryStream(opening), {
      authorities,
      privateNetwork,
      storage,
      onProgress,
      onError,
      clock,
      random,
      timeout,
      signal,
      onConsensus: (consensus) => this.#caches.learnFrom(consensus),
      onBadServer: (stream) => this.#leaveCacheOf(stream),
    });
    this.#follow(this.#keeper.current);
    this.#keeper.onChange((directory) => this.#follow(directory));
    this.#stopWatchingTime = watchForTimeJumps(this.clock, () => this.#wake());
    await this.guards.flush();
  }

  /** Whether circuits can be built now, or should wait for {@link untilReady}. */
  get isReady(): boolean {
    return this.#hasUsableDirectory() && this.#timeToWaitForGuard() <= 0;
  }

  /** Waits for a new directory if the last has expired, and briefly for the descriptor of our guard (guard-spec §4.12). */
  async untilReady({ timeout = Infinity, signal }: WaitOptions): Promise<void> {
    // A request with little time is better served by another guard than by waiting.
    const latest = this.clock.now() + timeout / 2;
    if (!this.#hasUsableDirectory()) await this.#keeper?.refresh({ timeout, signal });
    for (;;) {
      const wait = Math.min(this.#timeToWaitForGuard(), latest - this.clock.now());
      if (wait <= 0) return;
      await bounded(this.#nextDirectory.promise, "a descriptor", this.clock, { timeout: wait, signal }).catch(() => {});
      signal?.throwIfAborted();
    }
  }

  /**
   * If many descriptors are yet to come, waits for more of them, and says whether they came. The first directory lacks
   * the lighter relays, and so may lack those that hold an onion service's descriptor.
   */
  async untilFuller(options: WaitOptions): Promise<boolean> {
    const { relays, consensus } = this.directory;
    if (relays.length >= FULL_ENOUGH * consensus.relays.length) return false;
    const hasCome = await bounded(this.#nextDirectory.promise, "descriptors", this.clock, options).then(
      () => true,
      () => false,
    );
    options.signal?.throwIfAborted();
    return hasCome;
  }

  /** Resolves once all that has been learnt is stored. */
  async flush(): Promise<void> {
    await Promise.all([this.guards.flush(), this.#keeper?.flush()]);
  }

  /** Closes every stream, circuit and channel, and stops every timer. */
  close(): void {
    this.#stopWatchingTime?.();
    this.#consensusCameAt = -Infinity;
    this.#nextDirectory.resolve();
    this.#keeper?.close();
    this.tunnels.close();
    this.channels.close();
  }

  #hasUsableDirectory(): boolean {
    try {
      return this.#keeper?.current !== undefined;
    } catch {
      return false;
    }
  }

  #timeToWaitForGuard(): number {
    const left = this.#consensusCameAt + GUARD_DESCRIPTOR_WAIT - this.clock.now();
    if (left <= 0) return 0;
    const guard = this.guards.statuses.find(({ isPrimary, isReachable }) => isPrimary && isReachable !== false);
    return guard && !this.directory.relay(guard.fingerprint) ? left : 0;
  }

  #pinnedHop(): Relay | undefined {
    const { firstHop } = this.#options;
    const relay = firstHop && this.directory.relay(firstHop);
    if (firstHop && !relay)
      throw new CircmgrError("NoPath", `the first hop ${firstHop.toString()} is not in the directory`);
    return relay;
  }

  async #openDirectoryStream(signal: AbortSignal): Promise<DataStream> {
    const { tunnel } = await this.tunnels.getOrLaunch({ kind: "directory" }, { signal });
    const stream = await tunnel.beginDirStream({ optimistic: true });
    this.#tunnelOf.set(stream, tunnel);
    return stream;
  }

  #leaveCacheOf(stream: object): void {
    const tunnel = this.#tunnelOf.get(stream);
    if (!tunnel) return;
    this.#builder.noteBadCache(tunnel);
    if (this.tunnels.take(tunnel)) tunnel.closeWhenIdle();
  }

  #follow({ consensus }: Directory): void {
    this.#nextDirectory.resolve();
    this.#nextDirectory = new Deferred();
    if (consensus === this.#consensus) return;
    this.#consensus = consensus;
    this.#consensusCameAt = this.clock.now();
    if (!this.#options.firstHop) this.guards.follow(consensus);
    const unusedTimeout = this.#options.timing?.unusedTimeout ?? 1000 * consensus.parameter("nf_conntimeout_clients");
    this.tunnels.reconfigure({ unusedTimeout });
  }

  /** After a sleep the tunnels are older than their timers say, the connections probably dead, and the network perhaps another. */
  #wake(): void {
    this.channels.questionAll();
    this.guards.retryAll();
    this.tunnels.retireAll();
  }
}
