import { type Cipher, createCipheriv, createHash } from "node:crypto";

/** Seeded randomness. Each purpose has a stream of its own, so that what the client does cannot change the weather. */
export class Dice {
  readonly #keystream: Cipher;
  #pool = Buffer.alloc(0);
  #used = 0;

  constructor(seed: string, purpose: string) {
    const key = createHash("sha256").update(`${seed}/${purpose}`).digest();
    this.#keystream = createCipheriv("aes-256-ctr", key, new Uint8Array(16));
  }

  /** A `RandomSource`. */
  readonly bytes = (length: number): Uint8Array => {
    const start = this.#reserve(length);
    return new Uint8Array(this.#pool.subarray(start, start + length));
  };

  /** Uniform in [0, 1). */
  fraction(): number {
    const start = this.#reserve(4);
    return this.#pool.readUInt32BE(start) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** A whole number from `least` up to, but not including, `end`. */
  between(least: number, end: number): number {
    return least + Math.floor(this.fraction() * (end - least));
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length)];
  }

  /** The wait for something that is as likely at any moment. */
  exponential(mean: number): number {
    return Math.ceil(-mean * Math.log(1 - this.fraction()));
  }

  /** `spread` is the standard deviation of the logarithm. */
  logNormal(median: number, spread: number): number {
    const normal = Math.sqrt(-2 * Math.log(1 - this.fraction())) * Math.cos(2 * Math.PI * this.fraction());
    return Math.ceil(median * Math.exp(spread * normal));
  }

  /** Where in the pool so many unused bytes start. */
  #reserve(length: number): number {
    if (this.#used + length > this.#pool.length) {
      this.#pool = this.#keystream.update(new Uint8Array(length + 16_384));
      this.#used = 0;
    }
    this.#used += length;
    return this.#used - length;
  }
}
