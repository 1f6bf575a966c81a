import type { Machine } from "./machine.js";

/** Whether `part` is a smaller fraction of `whole` than `limit`. A limit of 0 is no limit, and 0 out of 0 is under any. */
function under(limit: number, part: number, whole: number): boolean {
  return limit === 0 || part === 0 || part / whole < limit;
}

/** What a framework has spent on padding and blocking, and whether a machine may spend more. */
export class Budget {
  /** The latest time that the framework was given, in milliseconds. */
  now: number;
  /** Packets that were queued, of each kind. */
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

  /** The milliseconds spent blocked, up to now. */
  get #blocked(): number {
    if (this.#blockedSince === undefined) return this.#blockedBefore;
    return this.#blockedBefore + (this.now - this.#blockedSince);
  }

  /** Notes that the tunnel is blocked from now on, unless it is already. */
  beginBlocking(): void {
    this.#blockedSince ??= this.now;
  }

  /** Notes that it is no longer. */
  endBlocking(): void {
    this.#blockedBefore = this.#blocked;
    this.#blockedSince = undefined;
  }

  /** Whether a machine that has sent so many padding packets may send another. */
  allowsPadding(machine: Machine, sentByMachine: number): boolean {
    if (sentByMachine < machine.allowedPaddingPackets) return true;
    return (
      under(machine.maxPaddingFraction, sentByMachine, sentByMachine + this.normalSent) &&
      under(this.#maxPaddingFraction, this.paddingSent, this.paddingSent + this.normalSent)
    );
  }

  /** Whether a machine may block the tunnel. */
  allowsBlocking(machine: Machine, replace: boolean): boolean {
    // Replacing is how a machine cuts blocking short, so no budget may stand in its way.
    if (replace && this.#blockedSince !== undefined) return true;
    const blocked = this.#blocked;
    if (blocked * 1000 < machine.allowedBlockedMicroseconds) return true;
    const elapsed = this.now - this.#start;
    return under(machine.maxBlockingFraction, blocked, elapsed) && under(this.#maxBlockingFraction, blocked, elapsed);
  }
}
