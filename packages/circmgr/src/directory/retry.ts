// Which failures are worth another try, how soon, and for how long (dir-spec §5.5).
import { plural } from "@onionwire/bytes";
import type { RandomSource } from "@onionwire/llcrypto";
import { CircmgrError } from "../error.js";
import { randomFraction } from "../path/weights.js";

/** A failure that may pass by itself: the server was busy, silent or out of reach, or its answer was cut short. */
export class TransientError extends CircmgrError {}

/** Whether an error, or the last of its causes, may pass by itself. */
export function isTransient(error: unknown): boolean {
  return error instanceof TransientError || (error instanceof CircmgrError && isTransient(error.cause));
}

/** Whether no server could do better. */
export function isFatal(error: unknown): boolean {
  return error instanceof CircmgrError && (error.code === "InvalidArgument" || error.code === "Closed");
}

/** The bounds of the delay before a retry, in milliseconds. */
export interface Pace {
  readonly first: number;
  readonly longest: number;
}

/** The pace of retries that somebody is waiting for. */
export const URGENT: Pace = { first: 250, longest: 4000 };

/** A delay that doubles with each retry. Up to half is taken off at random, so that clients do not return together. */
export function backOff(retries: number, { first, longest }: Pace, random: RandomSource): number {
  const whole = Math.min(longest, first * 2 ** retries);
  return (whole * (1 + randomFraction(random))) / 2;
}

/** One server may lie or lag. When this many give bad answers, the fault is probably ours. */
const MAX_BAD_ANSWERS = 3;
const MAX_PROBLEMS = 8;

/** The first few things that went wrong, to be named in an error. */
export class Problems {
  /** Oldest first. */
  readonly list: unknown[] = [];

  /** Notes a problem, if there is room. */
  readonly add = (problem: unknown): void => {
    if (this.list.length < MAX_PROBLEMS) this.list.push(problem);
  };
}

/** Counts the failures since the last progress, and says when to give up. */
export class Patience {
  readonly #maxFailures: number;
  #latest: unknown[] = [];
  #failures = 0;
  #badAnswers = 0;

  constructor(maxFailures: number) {
    this.#maxFailures = maxFailures;
  }

  /** How many attempts in a row have failed. */
  get failures(): number {
    return this.#failures;
  }

  /** The errors of the last few of them, oldest first. */
  get latest(): readonly unknown[] {
    return this.#latest;
  }

  /** Forgets the failures so far. */
  noteProgress(): void {
    this.#latest = [];
    this.#failures = 0;
    this.#badAnswers = 0;
  }

  /** Counts a failure, and returns the error to give up with if it is one too many. */
  noteFailure(error: unknown): CircmgrError | undefined {
    if (error instanceof CircmgrError && isFatal(error)) return error;
    this.#latest = [...this.#latest, error].slice(-MAX_PROBLEMS);
    this.#failures++;
    if (!isTransient(error)) this.#badAnswers++;
    if (this.#failures < this.#maxFailures && this.#badAnswers < MAX_BAD_ANSWERS) return undefined;
    const code = error instanceof CircmgrError ? error.code : "DirectoryFailed";
    return new CircmgrError(code, `gave up after ${plural(this.#failures, "attempt")}`, this.#latest);
  }
}
