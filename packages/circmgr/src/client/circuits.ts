// Turns paths into circuits, and keeps relays that have just failed out of the next paths.
import type { LinkSpecifier, RelayLocation } from "@onionwire/linkspec";
import type { RandomSource } from "@onionwire/llcrypto";
import { type ChannelPool, type CircuitTarget, ClientCirc, type Clock, type HopChoices } from "@onionwire/proto";
import type { Directory } from "../directory/directory.js";
import type { Relay } from "../directory/relay.js";
import { CircmgrError } from "../error.js";
import { choosePath, type PathOptions } from "../path/choose.js";
import { isSameRelay } from "../path/rules.js";

/** A hop whose link specifiers may have come from an onion descriptor. */
export type Target = CircuitTarget & { readonly linkSpecifiers?: readonly LinkSpecifier[] };

export interface CircuitSettings {
  readonly channels: ChannelPool;
  readonly clock: Clock;
  readonly random: RandomSource;
  readonly directory: () => Directory;
  readonly firstHop: () => Relay | undefined;
  /** For each channel, hop and reply on the way. */
  readonly stepTimeout: number;
}

const SHUNNED_MILLISECONDS = 120_000;

export class CircuitMaker {
  /** When each failed, oldest first. */
  readonly #failures = new Map<RelayLocation, number>();

  constructor(readonly settings: CircuitSettings) {}

  get shunned(): RelayLocation[] {
    for (const [relay, at] of this.#failures)
      if (at < this.settings.clock.now() - SHUNNED_MILLISECONDS) this.#failures.delete(relay);
    return [...this.#failures.keys()];
  }

  shun(relay: RelayLocation): void {
    this.#failures.set(relay, this.settings.clock.now());
  }

  choose(options: PathOptions): Relay[] {
    const { random } = this.settings;
    const [directory, firstHop, { lastHop, avoid = [] }] = [
      this.settings.directory(),
      this.settings.firstHop(),
      options,
    ];
    // No relay extends back to the one before it, so a pinned first hop is reached again only by a longer way.
    const length = firstHop && lastHop && isSameRelay(firstHop, lastHop) ? 4 : 3;
    try {
      return choosePath(directory, { firstHop, random, length, ...options, avoid: [...avoid, ...this.shunned] });
    } catch (error) {
      if (!(error instanceof CircmgrError) || this.#failures.size === 0) throw error;
      // Some may have failed through no fault of their own.
      this.#failures.delete(this.#failures.keys().next().value!);
      return this.choose(options);
    }
  }

  async build(path: readonly Target[], signal: AbortSignal, choices: HopChoices = {}): Promise<ClientCirc> {
    const options = { ...choices, signal, timeout: this.settings.stepTimeout };
    let circuit: ClientCirc | undefined;
    try {
      const channel = await this.settings.channels.get(path[0]!, options);
      circuit = new ClientCirc(channel, { parameters: this.settings.directory().consensus });
      await circuit.createFirstHop(path[0], options);
      for (const hop of path.slice(1)) await circuit.extend(hop, { ...options, linkSpecifiers: hop.linkSpecifiers });
      return circuit;
    } catch (error) {
      circuit?.terminate();
      if (!signal.aborted) this.shun(path[circuit && !circuit.channel.isClosing ? circuit.hopCount : 0]!);
      throw error;
    }
  }

  /** A circuit that ends at a given relay. */
  buildTo(lastHop: Target, signal: AbortSignal, choices?: HopChoices): Promise<ClientCirc> {
    return this.build([...this.choose({ lastHop }), lastHop], signal, choices);
  }
}
