// Turns paths into circuits: enters by a guard, races slow builds, and leaves out relays that have just failed.
import type { LinkSpecifier, RelayLocation } from "@onionwire/linkspec";
import type { RandomSource } from "@onionwire/llcrypto";
import type { Consensus } from "@onionwire/netdoc";
import {
  type Channel,
  type CircuitTarget,
  ClientCirc,
  type Clock,
  type HopChoices,
  ProtoError,
} from "@onionwire/proto";
import type { Directory } from "../directory/directory.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import type { Guard, GuardRecord } from "../guards/guard.js";
import type { GuardManager, GuardRequest } from "../guards/manager.js";
import { choosePath, type PathOptions } from "../path/choose.js";
import { apartFrom, isSameRelay } from "../path/rules.js";
import { BuildTimes } from "./build-times.js";
import type { Channels } from "./channels.js";
import { race } from "./race.js";

/** A hop whose link specifiers may have come from an onion descriptor. */
export type Target = CircuitTarget & { readonly linkSpecifiers?: readonly LinkSpecifier[] };

/** What a {@link CircuitMaker} works with. */
export interface CircuitSettings {
  readonly channels: Channels;
  readonly guards: GuardManager;
  readonly clock: Clock;
  readonly random: RandomSource;
  readonly directory: () => Directory;
  /** The directory's consensus even if it has expired, or nothing before there is one. */
  readonly consensus: () => Consensus | undefined;
  /** The relay that the caller has pinned in place of guards. */
  readonly firstHop: () => Relay | undefined;
  /** For each channel, hop and reply on the way. */
  readonly stepTimeout: number;
}

/** Where a circuit enters the network. */
export interface Entry {
  readonly relay: RelayLocation;
  /** The guard that the relay is, and what it was chosen for. */
  readonly choice?: { readonly guard: Guard; readonly request: GuardRequest } | undefined;
}

/** The way of one circuit. With no hops, it ends at its entry, which needs no onion key. */
export interface Route {
  readonly entry: Entry;
  readonly hops: readonly Target[];
  /** Told how its build ended, whether or not it won the race. */
  readonly onEnd?: (circuit: ClientCirc | undefined) => void;
}

/** Chooses a route that leaves out the relays at which other attempts are stuck. */
export type RouteChooser = (stalled: readonly RelayLocation[]) => Route;

/** How far an attempt has come. */
interface Progress {
  /** The relay that it waits for. */
  waitsFor: RelayLocation | undefined;
}

const SHUNNED_MILLISECONDS = 120_000;
/** In a small network, a guard can be the only relay that fits a later position. */
const MAX_GUARDS_TRIED = 3;

const isNoPath = (error: unknown): boolean => error instanceof CircmgrError && error.code === "NoPath";

/** Builds all of a client's circuits. */
export class CircuitMaker {
  readonly settings: CircuitSettings;
  /** When each failed, oldest first. */
  readonly #failures = new Map<RelayLocation, number>();
  /** The guard of each first hop that {@link choose} gave, which a later choice of the same relay replaces. */
  readonly #choices = new WeakMap<object, Entry["choice"]>();
  /** The channels on which a circuit has been made. */
  readonly #proven = new WeakSet<Channel>();
  readonly #times = new BuildTimes();

  constructor(settings: CircuitSettings) {
    this.settings = settings;
  }

  /** After how many milliseconds a build, or a round trip on a circuit, is slow. */
  get patience(): number {
    return Math.min(this.#times.patience(this.settings.consensus()), this.settings.stepTimeout / 2);
  }

  /** Leaves a relay out of the next paths. Guards are not affected. */
  shun(relay: RelayLocation): void {
    this.#failures.set(relay, this.settings.clock.now());
  }

  /** Chooses a path that starts at a guard, or at the pinned first hop. `stalled` is as for a {@link RouteChooser}. */
  choose(options: PathOptions, stalled: readonly RelayLocation[] = []): Relay[] {
    const wanted = { ...options, avoid: [...(options.avoid ?? []), ...stalled] };
    const pinned = this.settings.firstHop();
    if (pinned) return this.#chooseFrom(pinned, wanted);
    const directory = this.settings.directory();
    const unfit: Relay[] = [];
    let failure: unknown;
    while (unfit.length < MAX_GUARDS_TRIED) {
      const request = guardRequest(directory, { ...wanted, avoid: [...wanted.avoid, ...unfit] }, stalled.length > 0);
      const guard = this.settings.guards.pick(request);
      const relay = guard && directory.relay(guard.record.fingerprint);
      if (!relay) break;
      try {
        const path = this.#chooseFrom(relay, wanted);
        this.#choices.set(relay, { guard, request });
        return path;
      } catch (error) {
        if (!isNoPath(error)) throw error;
        failure ??= error;
        unfit.push(relay);
      }
    }
    throw failure ?? new CircmgrError("NoPath", "no guard fits the path, or has one of reachablePorts");
  }

  /** The route along a path that {@link choose} began. */
  routeOf(path: readonly Target[]): Route {
    const [relay] = path;
    if (!relay) throw new CircmgrError("NoPath", "the path is empty");
    return { entry: { relay, choice: this.#choices.get(relay) }, hops: path };
  }

  /** Builds a circuit along one path. */
  build(path: readonly Target[], signal: AbortSignal, choices: HopChoices = {}): Promise<ClientCirc> {
    return this.#attempt(this.routeOf(path), signal, choices, { waitsFor: undefined });
  }

  /** Builds a circuit, and another by a new route each time that those under way are slow. */
  buildAny(chooseRoute: RouteChooser, signal: AbortSignal, choices: HopChoices = {}): Promise<ClientCirc> {
    const attempts: Progress[] = [];
    return race({
      clock: this.settings.clock,
      signal,
      patience: this.patience,
      start: () => {
        const route = chooseRoute(attempts.flatMap(({ waitsFor }) => waitsFor ?? []));
        const progress: Progress = { waitsFor: undefined };
        attempts.push(progress);
        return this.#attempt(route, signal, choices, progress);
      },
      discard: (circuit) => circuit.terminate(),
    });
  }

  /** A circuit that ends at a given relay, and passes through none in `avoid` on the way. */
  buildTo(
    lastHop: Target,
    signal: AbortSignal,
    choices?: HopChoices,
    avoid?: readonly RelayLocation[],
  ): Promise<ClientCirc> {
    const chooseRoute: RouteChooser = (stalled) => {
      // Another way to a relay that is itself down would fare no better. One more shows whether it is.
      if (stalled.filter((relay) => relay === lastHop).length > 1) throw new CircmgrError("NoPath", "it is down");
      return this.routeOf([...this.choose({ lastHop, avoid }, stalled), lastHop]);
    };
    return this.buildAny(chooseRoute, signal, choices);
  }

  #shunned(): RelayLocation[] {
    const oldest = this.settings.clock.now() - SHUNNED_MILLISECONDS;
    for (const [relay, failedAt] of this.#failures) if (failedAt < oldest) this.#failures.delete(relay);
    return [...this.#failures.keys()];
  }

  #chooseFrom(firstHop: Relay, options: PathOptions): Relay[] {
    const { random } = this.settings;
    const { lastHop, avoid = [] } = options;
    // No relay extends back to the one before it, so a pinned first hop is reached again only by a longer way.
    const length = lastHop && isSameRelay(firstHop, lastHop) ? 4 : 3;
    // Some may have failed through no fault of their own, so the oldest are forgiven until there is a path.
    for (let shunned = this.#shunned(); ; shunned = shunned.slice(Math.ceil(shunned.length / 4))) {
      try {
        const all = { firstHop, random, length, ...options, avoid: [...avoid, ...shunned] };
        return choosePath(this.settings.directory(), all);
      } catch (error) {
        if (!isNoPath(error) || shunned.length === 0) throw error;
      }
    }
  }

  async #attempt(route: Route, signal: AbortSignal, choices: HopChoices, progress: Progress): Promise<ClientCirc> {
    const { clock, guards, stepTimeout } = this.settings;
    const options = { ...choices, signal, timeout: stepTimeout };
    const { choice } = route.entry;
    let circuit: ClientCirc | undefined;
    try {
      progress.waitsFor = route.entry.relay;
      const entered = await this.#enter(route, options);
      circuit = entered.circuit;
      for (const hop of route.hops.slice(1)) {
        progress.waitsFor = hop;
        await this.#extend(circuit, hop, options);
      }
      if (route.hops.length === 3) this.#times.add(clock.now() - entered.connectedAt);
      progress.waitsFor = undefined;
      if (choice && !(await guards.approve(choice.guard, choice.request)))
        throw new CircmgrError("Retired", "the circuit was given up, since a better guard is back");
      signal.throwIfAborted();
      route.onEnd?.(circuit);
      return circuit;
    } catch (error) {
      circuit?.terminate();
      route.onEnd?.(undefined);
      throw error;
    }
  }

  /** Makes the first hop, and tells the guards how that went. */
  async #enter({ entry, hops }: Route, options: StepOptions): Promise<{ circuit: ClientCirc; connectedAt: number }> {
    const { channels, guards, clock } = this.settings;
    const report = entry.choice && guards.begin(entry.choice.guard);
    let circuit: ClientCirc | undefined;
    try {
      const channel = await channels.get(entry.relay, options);
      const connectedAt = clock.now();
      circuit = new ClientCirc(channel, { parameters: this.settings.consensus() });
      await circuit.createFirstHop(hops[0], options).finally(channels.expectTraffic(channel, this.patience));
      this.#proven.add(channel);
      report?.("reached");
      return { circuit, connectedAt };
    } catch (error) {
      circuit?.terminate();
      // A connection that worked before and has died says nothing of the relay. A new one will.
      const isRefusal = error instanceof ProtoError && error.code === "Destroyed";
      const isStale = circuit !== undefined && this.#proven.has(circuit.channel) && !isRefusal;
      report?.(options.signal.aborted || isStale ? undefined : "failed");
      throw error;
    }
  }

  async #extend(circuit: ClientCirc, hop: Target, options: StepOptions): Promise<void> {
    const { channel } = circuit;
    try {
      await circuit.extend(hop, { ...options, linkSpecifiers: hop.linkSpecifiers });
    } catch (error) {
      if (!options.signal.aborted && !channel.isClosing) this.shun(hop);
      throw error;
    }
  }
}

type StepOptions = HopChoices & { readonly signal: AbortSignal; readonly timeout: number };

/** What a path asks of its guard. A second attempt in a race shows us to no new guard. */
function guardRequest(directory: Directory, options: PathOptions, isRacing: boolean): GuardRequest {
  const { lastHop, avoid = [], require: accepts } = options;
  const rules = apartFrom(directory, lastHop ? [lastHop] : []);
  function fits({ fingerprint }: GuardRecord): boolean {
    const relay = directory.relay(fingerprint);
    if (!relay || avoid.some((other) => isSameRelay(relay, other))) return false;
    return rules.every((rule) => rule.test(relay)) && (accepts?.(relay, "first") ?? true);
  }
  return { purpose: "circuit", fits, isFamiliarOnly: isRacing };
}
