/// <reference lib="esnext.disposable" preserve="true" />
import { be, type IpAddress, tryParseIp } from "@onionwire/bytes";
import { isOnionHost, OnionAddress } from "@onionwire/hscrypto";
import {
  type BeginOptions,
  type DataStream,
  messageOf,
  ProtoError,
  STREAM,
  type Tunnel,
  WAIT,
  type WaitOptions,
} from "@onionwire/proto";
import type { Directory } from "../directory/directory.js";
import { CircmgrError, misuse, must } from "../error.js";
import type { GuardStatus } from "../guards/guard.js";
import type { Isolation, TargetUsage } from "../manager/usage.js";
import { refuseIfLocal, requireHost } from "./destination.js";
import { Network } from "./network.js";
import { CLIENT_OPTIONS, type TorClientOptions } from "./options.js";

/** Settings of one request. The timeout, 2 minutes by default, covers all its attempts. */
export interface RequestOptions extends WaitOptions {
  /** Requests share a tunnel only if their tokens are `===`. */
  isolation?: Isolation | undefined;
}

const DEFAULT_TIMEOUT = 120_000;
/** Tunnels to try when the exit says that it cannot. */
const MAX_REFUSALS = 3;
/** Tunnels to try when the tunnel itself fails. */
const MAX_ATTEMPTS = 8;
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
/** Stands for any IPv6 address when an exit's policy is asked. It is never connected to. */
const SOME_IPV6_ADDRESS = "2000::1";

const CONNECT_OPTIONS = be.options({
  ...WAIT,
  ...STREAM,
  flags: be.listOf(be.textOr(be.number)),
  optimistic: be.boolean,
});

function onionAddressOf(host: string): string {
  try {
    return OnionAddress.parse(host.replace(/\.+$/, "")).toString();
  } catch (error) {
    throw misuse(`host: ${messageOf(error)}`);
  }
}

const isRefusal = ({ code }: ProtoError): boolean => code === "StreamEnded" || code === "ResolveFailed";

/** Connects to hosts and onion services through a Tor network. It gives no guarantee of anonymity. */
export class TorClient implements Disposable {
  readonly #network: Network;
  readonly #allowsLocalAddresses: boolean;
  #isClosed = false;

  private constructor(options: TorClientOptions) {
    this.#network = new Network(options);
    this.#allowsLocalAddresses = options.allowLocalAddresses ?? options.privateNetwork ?? false;
  }

  /** Gets a verified directory, from its storage or from the relays that are named, and keeps it fresh until {@link close}. */
  static async bootstrap(options: TorClientOptions): Promise<TorClient> {
    options = must(options, CLIENT_OPTIONS, "options");

    const client = new TorClient(options);
    try {
      await client.#network.bootstrap();
      return client;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  /** The latest directory. Throws `DirectoryFailed` if none has come for a day after the last one expired. */
  get directory(): Directory {
    return this.#network.directory;
  }

  /** The guards that may be used, best first. There are none with `firstHop`. */
  get guards(): GuardStatus[] {
    return this.#network.guards.statuses;
  }

  /**
   * Opens a stream. Until it is open, a failure leads to another try on another tunnel; after that, to none. An exit may
   * connect by IPv4 or IPv6, unless `flags` say otherwise.
   */
  async connect(
    host: string,
    port: number,
    options: RequestOptions & Pick<BeginOptions, "idleTimeout" | "endWithWritable" | "flags"> = {},
  ): Promise<DataStream> {
    const name = requireHost(host);
    must(port, be.integer(1, 0xffff), "port");
    const settings = must(options, CONNECT_OPTIONS, "options");
    const isolation = options?.isolation;
    if (isOnionHost(name)) {
      const usage: TargetUsage = { kind: "onion", address: onionAddressOf(name), isolation };
      return this.#attempt(usage, settings, (tunnel, timeout) =>
        tunnel.beginStream("", port, { ...settings, timeout }),
      );
    }
    if (!this.#allowsLocalAddresses) refuseIfLocal(name);
    const usage: TargetUsage = { kind: "exit", ports: [port], address: tryParseIp(name) && name, isolation };
    const flags = [...(settings.flags ?? ["IPV6_OK" as const])];
    return this.#attempt(usage, settings, (tunnel, timeout) =>
      tunnel.beginStream(name, port, { ...settings, flags, timeout }),
    );
  }

  /** Has an exit look a host name up. */
  async resolve(host: string, options: RequestOptions = {}): Promise<IpAddress[]> {
    const settings = must(options, be.options(WAIT), "options");
    const name = requireHost(host);
    if (isOnionHost(name)) throw misuse("an onion service has no IP address");
    if (!this.#allowsLocalAddresses) refuseIfLocal(name);
    const usage: TargetUsage = { kind: "exit", ports: [], isolation: options?.isolation };
    return this.#attempt(usage, settings, (tunnel, timeout) =>
      tunnel.resolve(name, { signal: settings.signal, timeout }),
    );
  }

  /** Builds a tunnel ahead of need. */
  async prepare(usage: TargetUsage, options?: WaitOptions): Promise<void> {
    await this.#network.tunnels.launch(usage, options);
  }

  /** Gives no later request a tunnel that exists now. Open streams go on. */
  retireAll(): void {
    this.#network.tunnels.retireAll();
  }

  /** Resolves once the directory and the guards are in the storage, also after {@link close}. Call it before `process.exit`. */
  flush(): Promise<void> {
    return this.#network.flush();
  }

  /** Closes every stream, circuit and channel. Until then the channels keep a Node process alive. */
  close(): void {
    this.#isClosed = true;
    this.#network.close();
  }

  /** The same as {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Does some work on one tunnel after another, until it succeeds or another tunnel would not help. */
  async #attempt<T>(
    usage: TargetUsage,
    { timeout = DEFAULT_TIMEOUT, signal }: WaitOptions,
    work: (tunnel: Tunnel, timeout: number) => Promise<T>,
  ): Promise<T> {
    const network = this.#network;
    const { clock, tunnels, circuits } = network;
    const deadline = clock.now() + timeout;
    const left = (): number => Math.max(0, Math.ceil(deadline - clock.now()));
    const failures: ProtoError[] = [];
    for (;;) {
      if (!this.#isClosed && !network.isReady) await network.untilReady({ signal, timeout: left() });
      const isLastTry = failures.filter(isRefusal).length === MAX_REFUSALS - 1;
      const tunnel = await this.#tunnelFor(isLastTry ? this.#withIpv6(usage) : usage, signal, left);
      const watches = tunnel.legs.map(({ channel }) => network.channels.expectTraffic(channel, circuits.patience));
      try {
        // Each try waits longer, in case it is the destination that is slow.
        return await work(tunnel, Math.min(left(), circuits.settings.stepTimeout * (failures.length + 1)));
      } catch (error) {
        if (this.#isClosed) throw new CircmgrError("Closed", "the client was closed");
        if (signal?.aborted || !(error instanceof ProtoError) || error.code === "InvalidArgument") throw error;
        if (isRefusal(error) && (usage.kind === "onion" || !EXIT_FAULTS.includes(error.reason) || isLastTry))
          throw error;
        failures.push(error);
      } finally {
        for (const cancel of watches) cancel();
      }
      if (left() === 0) throw new CircmgrError("Timeout", `no stream within ${timeout} ms`, failures);
      if (failures.length === MAX_ATTEMPTS)
        throw new CircmgrError("RequestFailed", `no stream on any of ${MAX_ATTEMPTS} tunnels`, failures);
      if (tunnels.take(tunnel)) tunnel.closeWhenIdle();
    }
  }

  /** Gets a tunnel from the pool. An onion service is not called missing while the directory is incomplete. */
  async #tunnelFor(usage: TargetUsage, signal: AbortSignal | undefined, left: () => number): Promise<Tunnel> {
    for (;;) {
      try {
        return (await this.#network.tunnels.getOrLaunch(usage, { signal, timeout: left() })).tunnel;
      } catch (error) {
        const isNotFound = error instanceof CircmgrError && error.code === "OnionNotFound";
        if (!isNotFound || !(await this.#network.untilFuller({ signal, timeout: left() }))) throw error;
      }
    }
  }

  /** A host name that two exits refused may have only an IPv6 address, which many exits cannot reach. */
  #withIpv6(usage: TargetUsage): TargetUsage {
    if (usage.kind !== "exit" || usage.address !== undefined) return usage;
    const isPossible = this.directory.relays.some(
      (relay) => !relay.flags.has("BadExit") && usage.ports.every((port) => relay.allows(port, SOME_IPV6_ADDRESS)),
    );
    return isPossible ? { ...usage, address: SOME_IPV6_ADDRESS } : usage;
  }
}
