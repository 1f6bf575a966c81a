// The tunnels of a real client: to a directory cache, an exit or an onion service.
import { OnionAddress } from "@onionwire/hscrypto";
import { type ClientCirc, ConfluxTunnel, type Tunnel } from "@onionwire/proto";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import type { TunnelBuilder } from "../manager/builder.js";
import type { SupportedUsage, TargetUsage } from "../manager/usage.js";
import type { OnionConnector } from "../onion/connector.js";
import type { PathOptions } from "../path/choose.js";
import type { Caches } from "./caches.js";
import type { CircuitMaker, Entry, RouteChooser } from "./circuits.js";
import { ExitChoice } from "./exit-choice.js";

/** Builds the tunnel that was planned. */
export type Plan = (signal: AbortSignal) => Promise<Tunnel>;

/** What a {@link NetworkBuilder} works with. */
export interface BuilderSettings {
  readonly circuits: CircuitMaker;
  readonly caches: Caches;
  readonly onions: OnionConnector;
  readonly conflux: boolean;
  /** It may be async, and is then waited for. */
  readonly onTunnel: ((tunnel: Tunnel, usage: TargetUsage) => unknown) | undefined;
}

type ExitUsage = Extract<TargetUsage, { kind: "exit" }>;

interface Planned {
  plan: Plan;
  supports: SupportedUsage;
}

const linksCircuits = ({ protocols }: Relay): boolean =>
  protocols.supports("Conflux", 1) && protocols.supports("FlowCtrl", 2);

/** Plans and builds tunnels for the client's manager. */
export class NetworkBuilder implements TunnelBuilder<Tunnel, Plan> {
  readonly #settings: BuilderSettings;
  /** The cache at the end of each directory tunnel. */
  readonly #cacheOf = new WeakMap<Tunnel, Entry>();

  constructor(settings: BuilderSettings) {
    this.#settings = settings;
  }

  /** Chooses the exit now, so that other requests know what the tunnel will be good for. */
  plan(usage: TargetUsage): Planned {
    const { plan, supports } = usage.kind === "exit" ? this.#planExit(usage) : this.#planOther(usage);
    const announced: Plan = async (signal) => {
      const tunnel = await plan(signal);
      try {
        await this.#settings.onTunnel?.(tunnel, usage);
      } catch (cause) {
        tunnel.terminate();
        throw new CircmgrError("InvalidArgument", "onTunnel threw", [cause]);
      }
      return tunnel;
    };
    return { plan: announced, supports };
  }

  /** Runs a plan. */
  build(plan: Plan, signal: AbortSignal): Promise<Tunnel> {
    return plan(signal);
  }

  /** Until there is a directory, the only tunnels are to caches, and the keeper does the retrying. */
  isFatal(error: unknown): boolean {
    if (!this.#settings.circuits.settings.consensus()) return true;
    return (
      error instanceof CircmgrError && ["NoPath", "NotAuthorized", "OnionNotFound", "OnionFailed"].includes(error.code)
    );
  }

  /** Notes that the cache at the end of a directory tunnel served badly. */
  noteBadCache(tunnel: Tunnel): void {
    const cache = this.#cacheOf.get(tunnel);
    if (cache) this.#settings.caches.noteBad(cache);
  }

  #planOther(usage: Exclude<TargetUsage, ExitUsage>): Planned {
    const { onions } = this.#settings;
    if (usage.kind === "directory") return { plan: (signal) => this.#buildToCache(signal), supports: usage };
    const address = OnionAddress.parse(usage.address);
    return { plan: (signal) => onions.connect(address, signal, usage.isolation), supports: usage };
  }

  async #buildToCache(signal: AbortSignal): Promise<Tunnel> {
    const { circuits, caches } = this.#settings;
    const chooseRoute: RouteChooser = (stalled) => {
      const entry = caches.choose(stalled);
      const onEnd = (circuit: ClientCirc | undefined): void => {
        if (circuit) this.#cacheOf.set(circuit, entry);
        if (!signal.aborted) caches.noteConnection(entry, circuit !== undefined);
      };
      return { entry, hops: [], onEnd };
    };
    return circuits.buildAny(chooseRoute, signal);
  }

  #planExit(exit: ExitUsage): Planned {
    const { circuits } = this.#settings;
    // A consensus that turns congestion control off turns conflux off with it.
    const conflux = this.#settings.conflux && circuits.settings.directory().parameter("cc_alg") === 2;
    const choice = new ExitChoice();
    const options: PathOptions = {
      exit,
      require: (relay, position) =>
        position !== "last" || (choice.accepts(relay) && (!conflux || linksCircuits(relay))),
    };
    const firstPath = circuits.choose(options);
    choice.add(firstPath);
    const chooseRoute: RouteChooser = (stalled) => {
      if (stalled.length === 0) return circuits.routeOf(firstPath);
      const path = circuits.choose(options, stalled);
      choice.add(path);
      return circuits.routeOf(path);
    };
    const plan: Plan = async (signal) => {
      const circuit = await circuits.buildAny(chooseRoute, signal);
      const path = choice.settle(circuit);
      return conflux ? this.#addLeg(circuit, path, signal) : circuit;
    };
    return { plan, supports: { kind: "exit", allows: (port, address) => choice.allows(port, address) } };
  }

  /** Links a circuit with a second one that shares only its exit. */
  async #addLeg(first: ClientCirc, path: readonly Relay[], signal: AbortSignal): Promise<Tunnel> {
    const { circuits } = this.#settings;
    const legs = [first];
    try {
      for (const exit of path.slice(-1)) legs.push(await circuits.buildTo(exit, signal, {}, path));
      return (await ConfluxTunnel.link(legs, { signal, timeout: circuits.settings.stepTimeout })).tunnel;
    } catch (error) {
      for (const leg of legs) leg.terminate();
      throw error;
    }
  }
}
