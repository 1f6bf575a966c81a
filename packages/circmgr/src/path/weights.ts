// How likely a relay is to be chosen for a role (path-spec §2.2, dir-spec §3.8.3).
import type { Digest, RandomSource } from "@onionwire/llcrypto";
import type { Consensus, RelayFlag } from "@onionwire/netdoc";

export type Role = "guard" | "middle" | "exit";

interface Weighable {
  readonly flags: ReadonlySet<RelayFlag>;
  readonly bandwidth?: number | undefined;
}

const isExit = ({ flags }: Weighable): boolean => flags.has("Exit") && !flags.has("BadExit");

/** Gives a relay's weight in a role, on no particular scale. */
export function weigher(consensus: Consensus, role: Role): (relay: Weighable) => number {
  // For a relay with neither flag, Guard, Exit, and both. No consensus has Wge, since such a relay is no guard.
  const names = ["m", "g", "e", "d"].map((kind) => `W${role[0]}${kind}`);
  const factors = names.map((name) => (name === "Wge" ? 0 : (consensus.bandwidthWeights?.get(name) ?? -1)));
  if (factors.some((factor) => factor < 0)) factors.fill(1);
  return (relay) => {
    const kind = (relay.flags.has("Guard") ? 1 : 0) + (isExit(relay) ? 2 : 0);
    return (relay.bandwidth ?? 0) * factors[kind]!;
  };
}

/** Uniform in [0, 1), with 48 bits. */
export function randomFraction(random: RandomSource): number {
  return random(6).reduce((fraction, byte) => (fraction + byte) / 256, 0);
}

/** Draws items in proportion to their weights, or uniformly if those are all 0. */
export class WeightedList<T> {
  readonly #items: readonly T[];
  readonly #sums: Float64Array;

  constructor(items: readonly T[], weigh: (item: T) => number) {
    this.#items = items;
    this.#sums = new Float64Array(items.length);
    let sum = 0;
    for (const [index, item] of items.entries()) {
      sum += weigh(item);
      this.#sums[index] = sum;
    }
  }

  /** Nothing, if the list is empty. */
  draw(random: RandomSource): T | undefined {
    const fraction = randomFraction(random);
    const total = this.#sums.at(-1);
    if (!total) return this.#items[Math.floor(fraction * this.#items.length)];
    let low = 0;
    for (let high = this.#items.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (this.#sums[middle]! > fraction * total) high = middle;
      else low = middle + 1;
    }
    return this.#items[low];
  }
}

/** The share of all paths, by weight, for which these descriptors suffice (path-spec §2.1.0). */
export function usablePathFraction(consensus: Consensus, descriptors: readonly { digest: Digest }[]): number {
  const present = new Set<Weighable>(consensus.join(descriptors).map(({ relay }) => relay));
  const share = (role: Role, fits: (relay: Weighable) => boolean): number => {
    // Where no relay has the role's flag, any might have to serve.
    const relays = consensus.relays.some(fits) ? consensus.relays.filter(fits) : consensus.relays;
    const byWeight = weigher(consensus, role);
    const weigh = relays.some((relay) => byWeight(relay) > 0) ? byWeight : () => 1;
    const sum = (some: Weighable[]): number => some.reduce((total, relay) => total + weigh(relay), 0);
    return sum(relays.filter((relay) => present.has(relay))) / sum(relays) || 0;
  };
  return share("guard", ({ flags }) => flags.has("Guard")) * share("middle", () => true) * share("exit", isExit);
}

/** The items in random order. */
export function shuffled<T>(items: readonly T[], random: RandomSource): T[] {
  return items
    .map((item) => ({ item, key: randomFraction(random) }))
    .sort((a, b) => a.key - b.key)
    .map(({ item }) => item);
}
