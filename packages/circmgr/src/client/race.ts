// Starts a second attempt beside one that is slow, and takes whichever succeeds first.
// Unlike the race in onion/race.ts, it replaces no attempt that fails, which is the tunnel manager's job.
import { type Clock, Deferred } from "@onionwire/proto";

/** A race between attempts at one thing. */
export interface Race<T> {
  readonly clock: Clock;
  /** Aborts every attempt. */
  readonly signal: AbortSignal;
  /** Milliseconds until the next attempt starts. */
  readonly patience: number;
  /** Starts an attempt. If it throws for any but the first, the race goes on without that one. */
  start(): Promise<T>;
  /** Disposes of a result that came too late. */
  discard(result: T): void;
}

const MAX_ATTEMPTS = 4;

/**
 * Rejects once every attempt that was started has failed, with the last one's error. Losers are left to finish, since
 * their outcome says which relays are down and how long builds take.
 */
export async function race<T>(rules: Race<T>): Promise<T> {
  const { clock, signal, patience } = rules;
  const outcome = new Deferred<T>();
  let isDecided = false;
  let running = 0;
  let started = 0;
  let cancelTimer: (() => void) | undefined;

  function onSuccess(result: T): void {
    if (isDecided) return rules.discard(result);
    isDecided = true;
    outcome.resolve(result);
  }

  function onFailure(error: unknown): void {
    running--;
    if (running === 0) outcome.reject(error);
  }

  function startAnother(): void {
    try {
      if (!signal.aborted) startOne();
    } catch {
      // There is no other way to try, and the attempts under way may yet succeed.
    }
  }

  function startOne(): void {
    rules.start().then(onSuccess, onFailure);
    running++;
    started++;
    if (started < MAX_ATTEMPTS) cancelTimer = clock.after(patience, startAnother);
  }

  startOne();
  try {
    return await outcome.promise;
  } finally {
    isDecided = true;
    cancelTimer?.();
  }
}
