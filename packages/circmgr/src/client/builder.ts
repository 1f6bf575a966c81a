// The tunnels of a real client: to a directory cache, an exit or an onion service.
import { OnionAddress } from "@onionwire/hscrypto";
import type { RelayLocation } from "@onionwire/linkspec";
import { ClientCirc, ConfluxTunnel, type Tunnel } from "@onionwire/proto";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import type { TunnelBuilder } from "../manager/builder.js";
import type { SupportedUsage, TargetUsage } from "../manager/usage.js";
import type { OnionConnector } from "../onion/connector.js";
import type { CircuitMaker } from "./circuits.js";

export type Plan = (signal: AbortSignal) => Promise<Tunnel>;

export interface BuilderSettings {
  /** The relay that the caller named. */
  readonly source: RelayLocation;
  readonly conflux: boolean;
  readonly isBootstrapped: () => boolean;
  readonly onTunnel: ((tunnel: Tunnel, usage: TargetUsage) => void) | undefined;
}

export class NetworkBuilder implements TunnelBuilder<Tunnel, Plan> {
  constructor(
    private readonly circuits: CircuitMaker,
    private readonly onions: OnionConnector,
    private readonly settings: BuilderSettings,
  ) {}

  plan(usage: TargetUsage): { plan: Plan; supports: SupportedUsage } {
    const { plan, supports } =
      usage.kind === "exit" ? this.#planExit(usage) : { plan: this.#planOther(usage), supports: usage };
    const announced: Plan = async (signal) => {
      const tunnel = await plan(signal);
      try {
        await (this.settings.onTunnel?.(tunnel, usage) as unknown);
      } catch (cause) {
        tunnel.terminate();
        throw new CircmgrError("InvalidArgument", "onTunnel threw", [cause]);
      }
      return tunnel;
    };
    return { plan: announced, supports };
  }

  build(plan: Plan, signal: AbortSignal): Promise<Tunnel> {
    return plan(signal);
  }

  isFatal(error: unknown): boolean {
    if (!this.settings.isBootstrapped()) return true;
    return error instanceof CircmgrError && ["NoPath", "NotAuthorized", "OnionNotFound"].includes(error.code);
  }

  #planOther(usage: Exclude<TargetUsage, { kind: "exit" }>): Plan {
    if (usage.kind === "onion") return (signal) => this.onions.connect(OnionAddress.parse(usage.address), signal);
    const { circuits } = this;
    const { source, isBootstrapped } = this.settings;
    const cache = isBootstrapped() && circuits.shunned.includes(source) ? this.#otherCache() : source;
    return async (signal) => {
      const options = { signal, timeout: circuits.settings.stepTimeout };
      try {
        return await ClientCirc.build(await circuits.settings.channels.get(cache, options), [], options);
      } catch (error) {
        circuits.shun(cache);
        throw error;
      }
    };
  }

  /** A path starts at a pinned first hop: the only relay besides the named one that the caller has agreed to connect to. */
  #otherCache(): Relay {
    return this.circuits.choose({ length: 1, require: (relay) => relay.flags.has("V2Dir") })[0]!;
  }

  #planExit(exit: Extract<TargetUsage, { kind: "exit" }>): { plan: Plan; supports: SupportedUsage } {
    const { circuits } = this;
    // A consensus that turns congestion control off turns conflux off with it.
    const conflux = this.settings.conflux && circuits.settings.directory().parameter("cc_alg") === 2;
    const links = ({ protocols }: Relay): boolean =>
      protocols.supports("Conflux", 1) && protocols.supports("FlowCtrl", 2);
    const path = circuits.choose({
      exit,
      require: conflux ? (relay, position) => position !== "last" || links(relay) : undefined,
    });
    const lastHop = path.at(-1)!;
    const supports: SupportedUsage = { kind: "exit", allows: (port, address) => lastHop.allows(port, address) };
    if (!conflux) return { plan: (signal) => circuits.build(path, signal), supports };

    const paths = [path, [...circuits.choose({ lastHop, avoid: path }), lastHop]];
    const plan: Plan = async (signal) => {
      const built = await Promise.allSettled(paths.map((leg) => circuits.build(leg, signal)));
      const legs = built.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
      try {
        for (const result of built) if (result.status === "rejected") throw result.reason;
        return (await ConfluxTunnel.link(legs, { signal, timeout: circuits.settings.stepTimeout })).tunnel;
      } catch (error) {
        for (const leg of legs) leg.terminate();
        throw error;
      }
    };
    return { plan, supports };
  }
}
