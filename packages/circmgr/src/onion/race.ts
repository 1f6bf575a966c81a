// Tries alternatives one after another, without waiting for a slow one to fail.
import { type Clock, Deferred } from "@onionwire/proto";
import type { CircuitSettings } from "../client/circuits.js";

/** What one try in a race is given. */
export interface Turn {
  /** Aborted when the race is over, unless this try won it. */
  readonly signal: AbortSignal;
  /** Reports progress: the next try is not started for this many milliseconds, unless one fails. */
  holdFor(milliseconds: number): void;
}

/** How a race is run. */
export interface RaceOptions<T> {
  readonly clock: Clock;
  readonly signal: AbortSignal;
  /** For how many milliseconds the latest try runs before another joins it. */
  readonly patience: number;
  /** Collects what each try that failed threw. */
  readonly failures: unknown[];
  /** Disposes of a result that came second. */
  readonly discard?: (result: T) => void;
}

/** How long a relay gets before another is tried beside it: 3 seconds, unless the client has another `stepTimeout`. */
export function patienceOf({ stepTimeout }: CircuitSettings): number {
  return Math.min(stepTimeout / 5, 60_000);
}

/**
 * Starts a try with the next candidate whenever one fails or the latest is slow. Resolves to the first result, or to
 * undefined once all have failed. Rejects only with the signal's reason.
 */
export function race<Candidate, T>(
  candidates: Iterable<Candidate>,
  attempt: (candidate: Candidate, turn: Turn) => Promise<T>,
  { clock, signal, patience, failures, discard }: RaceOptions<T>,
): Promise<T | undefined> {
  const { promise, resolve, reject } = new Deferred<T | undefined>();
  const remaining = candidates[Symbol.iterator]();
  const running = new Set<AbortController>();
  let cancelTimer: (() => void) | undefined;
  let isOver = false;

  function end(): void {
    isOver = true;
    cancelTimer?.();
    signal.removeEventListener("abort", abort);
    for (const loser of running) loser.abort(signal.reason);
  }

  function abort(): void {
    end();
    reject(signal.reason);
  }

  function finish(result: T | undefined): void {
    end();
    resolve(result);
  }

  function holdFor(milliseconds: number): void {
    cancelTimer?.();
    if (!isOver) cancelTimer = clock.after(milliseconds, startNext);
  }

  function startNext(): void {
    const next = remaining.next();
    if (!next.done) void run(next.value);
    else if (running.size === 0) finish(undefined);
  }

  async function run(candidate: Candidate): Promise<void> {
    const controller = new AbortController();
    running.add(controller);
    holdFor(patience);
    try {
      const result = await attempt(candidate, { signal: controller.signal, holdFor });
      running.delete(controller);
      if (isOver) return discard?.(result);
      finish(result);
    } catch (error) {
      running.delete(controller);
      if (isOver) return;
      failures.push(error);
      startNext();
    }
  }

  signal.addEventListener("abort", abort);
  if (signal.aborted) abort();
  else startNext();
  return promise;
}
