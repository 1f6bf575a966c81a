import { type Clock, SimulatedClock } from "onionwire/proto";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const START = new Date("2030-01-07T00:40:00Z");

/** A simulated clock whose date can jump while its timers stand still, as a sleeping machine's do. */
export class Time implements Clock {
  readonly #clock = new SimulatedClock(START);
  #slept = 0;

  now(): number {
    return this.#clock.now();
  }

  date(): Date {
    return new Date(this.#clock.date().getTime() + this.#slept);
  }

  after(milliseconds: number, callback: () => void): () => void {
    return this.#clock.after(milliseconds, callback);
  }

  wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => this.after(milliseconds, resolve));
  }

  jump(milliseconds: number): void {
    this.#slept += milliseconds;
  }

  /** Moves on until the work is done, or throws if that takes longer than `limit`. */
  async run<T>(work: () => Promise<T>, limit: number): Promise<T> {
    // The client takes a real timer to give others a turn while it inflates. Hours could pass here before that fired.
    const real = globalThis.setTimeout;
    Object.assign(globalThis, { setTimeout: (callback, delay = 1) => void this.after(delay, callback) });
    let isDone = false;
    const result = work().finally(() => (isDone = true));
    result.catch(() => {});
    try {
      while (!isDone && this.now() < limit) await this.#clock.advance(10 * MINUTE);
    } finally {
      globalThis.setTimeout = real;
    }
    if (!isDone) throw new Error("the simulation is stuck");
    return result;
  }
}

/** One party's view of a clock, which counts that party's timers. */
export class CountingClock implements Clock {
  readonly #pending = new Set<object>();

  constructor(private readonly clock: Clock) {}

  get pendingTimers(): number {
    return this.#pending.size;
  }

  now(): number {
    return this.clock.now();
  }

  date(): Date {
    return this.clock.date();
  }

  after(milliseconds: number, callback: () => void): () => void {
    const cancel = this.clock.after(milliseconds, () => {
      this.#pending.delete(cancel);
      callback();
    });
    this.#pending.add(cancel);
    return () => {
      this.#pending.delete(cancel);
      cancel();
    };
  }
}
