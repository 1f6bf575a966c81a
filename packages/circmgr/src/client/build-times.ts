// How long a circuit usually takes to build here (path-spec §2.4).
import type { Consensus } from "@onionwire/netdoc";

const MAX_KEPT = 100;
const MIN_BUILDS_TO_LEARN_FROM = 5;
/** Enough for nearly all builds over a good link. A worse link soon teaches us better. */
const FIRST_PATIENCE = 3000;
const MIN_PATIENCE = 1000;

/**
 * The latest build times. tor gives a build up at their 80th percentile. We then start another beside it, so a wrong
 * estimate costs a spare circuit and never a connection, and can be made from few builds.
 */
export class BuildTimes {
  readonly #times: number[] = [];

  /** Notes how long a build took, also one that was no longer needed. */
  add(milliseconds: number): void {
    this.#times.push(milliseconds);
    if (this.#times.length > MAX_KEPT) this.#times.shift();
  }

  /** After how many milliseconds a build is slow. */
  patience(consensus: Consensus | undefined): number {
    if (!consensus || consensus.parameter("cbtdisabled") === 1 || this.#times.length < MIN_BUILDS_TO_LEARN_FROM)
      return FIRST_PATIENCE;
    const rank = Math.floor((this.#times.length * consensus.parameter("cbtquantile")) / 100);
    return Math.max(MIN_PATIENCE, this.#times.toSorted((a, b) => a - b)[rank] ?? 0);
  }
}
