/// <reference lib="esnext.disposable" preserve="true" />
import {
  be,
  type IpAddress,
  type Kind,
  looksLikeKey,
  quoteUnlessSecret,
  SocketAddress,
  tryParseIp,
} from "@onionwire/bytes";
import { HsClientDescEncKeypair, isOnionHost, OnionAddress } from "@onionwire/hscrypto";
import { aLocation, type RelayLocation } from "@onionwire/linkspec";
import { Ed25519Identity, randomBytes, RsaIdentity } from "@onionwire/llcrypto";
import { aListOfAuthorities } from "@onionwire/netdoc";
import {
  type BeginOptions,
  ChannelPool,
  type Clock,
  type Connector,
  type DataStream,
  type Environment,
  ENVIRONMENT,
  MemoryQuota,
  messageOf,
  ProtoError,
  STREAM,
  systemClock,
  type Tunnel,
  WAIT,
  type WaitOptions,
} from "@onionwire/proto";
import type { Directory } from "../directory/directory.js";
import { DirectoryKeeper, type DirectoryKeeperOptions } from "../directory/keeper.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError, misuse, must } from "../error.js";
import { TunnelManager } from "../manager/manager.js";
import type { TunnelTiming } from "../manager/settings.js";
import type { Isolation, TargetUsage } from "../manager/usage.js";
import { OnionConnector } from "../onion/connector.js";
import { DescriptorStore } from "../onion/descriptors.js";
import { NetworkBuilder, type Plan } from "./builder.js";
import { CircuitMaker } from "./circuits.js";

/** Settings of {@link TorClient.bootstrap}. The timeout and signal cover only the bootstrap. */
export interface TorClientOptions
  extends
    Environment,
    WaitOptions,
    Pick<DirectoryKeeperOptions, "authorities" | "privateNetwork" | "onProgress" | "onError"> {
  /** How relays are reached: in Node, `connectTls` of `onionwire/proto/node`. */
  connector: Connector;
  /** The relay to get the directory from, as `IP:ORPORT`, or with the identities that it must prove. */
  from: string | RelayLocation;
  /** The first hop of every circuit. Without it, each circuit has a new one. */
  firstHop?: RsaIdentity | Ed25519Identity | undefined;
  /** Reaches exits by two linked circuits. */
  conflux?: boolean | undefined;
  /** Gives the key for a restricted onion service. */
  clientKey?: ((address: OnionAddress) => HsClientDescEncKeypair | undefined) | undefined;
  timing?: Partial<TunnelTiming> | undefined;
  /** For each channel, hop and reply on the way, before another path is tried. Default 15 seconds. */
  stepTimeout?: number | undefined;
  /** Told of each new tunnel before it is used, which is the time to install padding. */
  onTunnel?: ((tunnel: Tunnel, usage: TargetUsage) => void) | undefined;
}

/** Settings of one request. The timeout, 2 minutes by default, covers all its attempts. */
export interface RequestOptions extends WaitOptions {
  isolation?: Isolation | undefined;
}

/** Tunnels to try when the exit says that it cannot, and when the tunnel itself fails. */
const [MOST_REFUSALS, MOST_ATTEMPTS] = [3, 8];
/** What another exit might do better (tor-spec §6.3). */
const EXIT_FAULTS: readonly unknown[] = [
  "MISC",
  "RESOLVEFAILED",
  "EXITPOLICY",
  "NOROUTE",
  "HIBERNATING",
  "INTERNAL",
  "RESOURCELIMIT",
  "TIMEOUT",
  "DESTROY",
];

const aSource: Kind = (value, name, complain) => {
  if (value === undefined) throw misuse("from must name a relay, as IP:ORPORT");
  return be.textOr(aLocation)(value, name, complain);
};
const OPTIONS = be.shape(
  { connector: be.callable, from: aSource },
  {
    ...ENVIRONMENT,
    ...WAIT,
    authorities: aListOfAuthorities,
    privateNetwork: be.boolean,
    onProgress: be.callable,
    onError: be.callable,
    firstHop: be.instanceOf(RsaIdentity, Ed25519Identity),
    conflux: be.boolean,
    clientKey: be.hook(be.optional(be.instanceOf(HsClientDescEncKeypair))),
    timing: be.record,
    stepTimeout: be.satisfying("a positive number of milliseconds", (value) => typeof value === "number" && value > 0),
    onTunnel: be.callable,
  },
);
const CONNECT_OPTIONS = be.options({
  ...WAIT,
  ...STREAM,
  flags: be.listOf(be.textOr(be.number)),
  optimistic: be.boolean,
});

function parsed<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    throw misuse(`${what}: ${messageOf(error)}`);
  }
}

function requireHost(host: string): string {
  // A key that was given for a host would be sent to an exit.
  if (typeof host === "string" && /^[\x21-\x7e]{1,255}$/.test(host) && !looksLikeKey(host))
    return host.replace(/^\[(.*)\]$/, "$1");
  throw misuse(`expected a host name in ASCII or an IP address, found ${quoteUnlessSecret(host)}`);
}

/** Connects to hosts and onion services through a Tor network. It gives no guarantee of anonymity. */
export class TorClient implements Disposable {
  readonly #clock: Clock;
  readonly #stepTimeout: number;
  readonly #channels: ChannelPool;

  readonly #manager: TunnelManager<Tunnel, Plan>;
  #keeper: DirectoryKeeper | undefined;
  #isClosed = false;

  private constructor(options: TorClientOptions) {
    const {
      connector,
      from,
      clock = systemClock,
      random = randomBytes,
      quota = new MemoryQuota(),
      stepTimeout = 15_000,
    } = options;

    const source = typeof from === "string" ? { addresses: [parsed("from", () => SocketAddress.parse(from))] } : from;

    const firstHop = (): Relay | undefined => {
      const relay = options.firstHop && this.directory.relay(options.firstHop);
      if (options.firstHop && !relay)
        throw new CircmgrError("NoPath", `the first hop ${options.firstHop.toString()} is not in the directory`);
      return relay;
    };
    this.#clock = clock;
    this.#stepTimeout = stepTimeout;
    this.#channels = new ChannelPool(connector, { clock, random, quota, timeout: stepTimeout });
    const circuits = new CircuitMaker({
      channels: this.#channels,
      clock,
      random,
      stepTimeout,
      firstHop,
      directory: () => this.directory,
    });
    const onions = new OnionConnector(
      circuits,
      new DescriptorStore(circuits, (address) => options.clientKey?.(address)),
    );
    const settings = {
      source,
      conflux: options.conflux ?? false,
      onTunnel: options.onTunnel,
      isBootstrapped: () => this.#keeper !== undefined,
    };
    this.#manager = new TunnelManager(new NetworkBuilder(circuits, onions, settings), {
      clock,
      random,
      timing: options.timing,
    });
  }

  /** Gets a verified directory from the relay that is named, and keeps it fresh until {@link close}. */
  static async bootstrap(options: TorClientOptions): Promise<TorClient> {
    options = must(options, OPTIONS, "options");
    const client = new TorClient(options);
    const { authorities, privateNetwork, onProgress, onError, clock, random, timeout, signal } = options;
    const open = async (opening: AbortSignal): Promise<DataStream> => {
      const { tunnel } = await client.#manager.getOrLaunch({ kind: "directory" }, { signal: opening });
      return tunnel.beginDirStream({ optimistic: true });
    };
    try {
      client.#keeper = await DirectoryKeeper.bootstrap(open, {
        authorities,
        privateNetwork,
        onProgress,
        onError,
        clock,
        random,
        timeout,
        signal,
      });
      const follow = ({ consensus }: Directory): void => {
        const seconds = Math.min(Math.max(consensus.params?.get("nf_conntimeout_clients") ?? 1800, 60), 86_400);
        client.#manager.reconfigure({ unusedTimeout: options.timing?.unusedTimeout ?? 1000 * seconds });
      };
      follow(client.directory);
      client.#keeper.onChange(follow);
      return client;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  get directory(): Directory {
    return this.#keeper!.current;
  }

  /** Opens a stream. Until it is open, a failure leads to another try on another tunnel; after that, to none. */
  async connect(
    host: string,
    port: number,
    options: RequestOptions & Pick<BeginOptions, "idleTimeout" | "endWithWritable" | "flags"> = {},
  ): Promise<DataStream> {
    const name = requireHost(host);
    must(port, be.integer(1, 0xffff), "port");
    const settings = must(options, CONNECT_OPTIONS, "options");
    const isolation = options?.isolation;
    const usage: TargetUsage = isOnionHost(name)
      ? {
          kind: "onion",
          address: parsed("host", () => OnionAddress.parse(name.replace(/\.+$/, ""))).toString(),
          isolation,
        }
      : { kind: "exit", ports: [port], address: tryParseIp(name) && name, isolation };
    return this.#attempt(usage, settings, (tunnel, timeout) =>
      tunnel.beginStream(usage.kind === "onion" ? "" : name, port, { ...settings, timeout }),
    );
  }

  /** Has an exit look a host name up. */
  async resolve(host: string, options: RequestOptions = {}): Promise<IpAddress[]> {
    const settings = must(options, be.options(WAIT), "options");
    const name = requireHost(host);
    if (isOnionHost(name)) throw misuse("an onion service has no IP address");
    const usage: TargetUsage = { kind: "exit", ports: [], isolation: options?.isolation };
    return this.#attempt(usage, settings, (tunnel, timeout) =>
      tunnel.resolve(name, { signal: settings.signal, timeout }),
    );
  }

  /** Builds a tunnel ahead of need. */
  async prepare(usage: TargetUsage, options?: WaitOptions): Promise<void> {
    await this.#manager.launch(usage, options);
  }

  /** Gives no later request a tunnel that exists now. Open streams go on. */
  retireAll(): void {
    this.#manager.retireAll();
  }

  /** Closes every stream, circuit and channel. Until then the channels keep a Node process alive. */
  close(): void {
    this.#isClosed = true;
    this.#keeper?.close();
    this.#manager.close();
    this.#channels.close();
  }

  [Symbol.dispose](): void {
    this.close();
  }

  async #attempt<T>(
    usage: TargetUsage,
    { timeout = 120_000, signal }: WaitOptions,
    work: (tunnel: Tunnel, timeout: number) => Promise<T>,
  ): Promise<T> {
    const deadline = this.#clock.now() + timeout;
    const left = (): number => Math.max(0, Math.ceil(deadline - this.#clock.now()));
    const failures: ProtoError[] = [];
    for (let refusals = 0; ;) {
      const { tunnel } = await this.#manager.getOrLaunch(usage, { signal, timeout: left() });
      try {
        // Each try waits longer, in case it is the destination that is slow.
        return await work(tunnel, Math.min(left(), this.#stepTimeout * (failures.length + 1)));
      } catch (error) {
        if (this.#isClosed) throw new CircmgrError("Closed", "the client was closed");
        if (signal?.aborted || !(error instanceof ProtoError) || error.code === "InvalidArgument") throw error;
        if (error.code === "StreamEnded" || error.code === "ResolveFailed") {
          if (usage.kind === "onion" || !EXIT_FAULTS.includes(error.reason) || ++refusals === MOST_REFUSALS)
            throw error;
        }
        failures.push(error);
        if (left() === 0) throw new CircmgrError("Timeout", `no stream within ${timeout} ms`, failures);
        if (failures.length === MOST_ATTEMPTS)
          throw new CircmgrError("RequestFailed", `no stream on any of ${MOST_ATTEMPTS} tunnels`, failures);
        if (this.#manager.take(tunnel)) tunnel.closeWhenIdle();
      }
    }
  }
}
