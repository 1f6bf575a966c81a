import type { Machine } from "./machine.js";

/** A limit of 0 is no limit, and 0 out of 0 is under any. */
function under(limit: number, part: number, whole: number): boolean {
  return limit === 0 || part === 0 || part / whole < limit;
}

/** What a framework has spent on padding and blocking, and whether a machine may spend more. */
export class Budget {
  now: number;
  normalSent = 0;
  paddingSent = 0;
  readonly #start: number;
  readonly #maxPaddingFraction: number;
  readonly #maxBlockingFraction: number;
  /** Blocking holds the whole tunnel, so it counts against every machine, whichever asked for it. */
  #blockedBefore = 0;
  #blockedSince: number | undefined;

  constructor(now: number, maxPaddingFraction: number, maxBlockingFraction: number) {
    this.now = now;
    this.#start = now;
    this.#maxPaddingFraction = maxPaddingFraction;
    this.#maxBlockingFraction = maxBlockingFraction;
  }

  get #blocked(): number {
    return this.#blockedBefore + (this.now - (this.#blockedSince ?? this.now));
  }

  beginBlocking(): void {
    this.#blockedSince ??= this.now;
  }

  endBlocking(): void {
    this.#blockedBefore = this.#blocked;
    this.#blockedSince = undefined;
  }

  allowsPadding(machine: Machine, sentByMachine: number): boolean {
    return (
      sentByMachine < machine.allowedPaddingPackets ||
      (under(machine.maxPaddingFraction, sentByMachine, sentByMachine + this.normalSent) &&
        under(this.#maxPaddingFraction, this.paddingSent, this.paddingSent + this.normalSent))
    );
  }

  allowsBlocking(machine: Machine, replace: boolean): boolean {
    // Replacing is how a machine cuts blocking short, so no budget may stand in its way.
    if (replace && this.#blockedSince !== undefined) return true;
    const blocked = this.#blocked;
    const elapsed = this.now - this.#start;
    return (
      blocked * 1000 < machine.allowedBlockedMicroseconds ||
      (under(machine.maxBlockingFraction, blocked, elapsed) && under(this.#maxBlockingFraction, blocked, elapsed))
    );
  }
}
