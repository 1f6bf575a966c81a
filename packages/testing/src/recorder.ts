// The Choices that samples are made from. They are recorded, so that a failure can be made again from simpler ones.
import type { Choices } from "@onionwire/bytes";

/** A longer run of bytes is grown from one choice, since shrinking it byte by byte would take long and tell nothing. */
const MAX_CHOSEN_BYTES = 48;

/** Thrown by a builder to have other choices tried. */
export class Unsuitable extends Error {}

/** The sample is over its budget. */
export class TooLarge extends Unsuitable {
  constructor(budget: number) {
    super(`the sample is larger than ${budget} bytes`);
  }
}

/** Zeros for the seed 0, and otherwise xorshift32. */
function grownBytes(length: number, seed: number): Uint8Array {
  const bytes = new Uint8Array(length);
  let state = Math.imul(seed, 0x9e37_79b1);
  for (let i = 0; i < length; i++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    bytes[i] = state >>> 24;
  }
  return bytes;
}

/** Takes each choice from `next`, which gets how far above the least it may be, and how many came before it. */
export class Recorder implements Choices {
  /** Each choice, as its distance from the least allowed. */
  readonly made: number[] = [];
  /** How many choices and bytes one sample may use. */
  readonly budget: number;
  readonly #next: (span: number, index: number) => number;
  #spent = 0;

  constructor(budget: number, next: (span: number, index: number) => number) {
    this.budget = budget;
    this.#next = next;
  }

  #spend(amount: number): void {
    this.#spent += amount;
    if (this.#spent > this.budget) throw new TooLarge(this.budget);
  }

  integer(min: number, max: number): number {
    this.#spend(1);
    const offset = Math.min(max - min, this.#next(max - min, this.made.length));
    this.made.push(offset);
    return min + offset;
  }

  bytes(length: number): Uint8Array {
    if (length <= MAX_CHOSEN_BYTES) return Uint8Array.from({ length }, () => this.integer(0, 255));
    this.#spend(length);
    return grownBytes(length, this.integer(0, 0xffff));
  }

  pick<T>(options: readonly T[]): T {
    return options[this.integer(0, options.length - 1)]!;
  }
}
