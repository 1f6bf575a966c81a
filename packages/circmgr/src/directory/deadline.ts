import { kindOf } from "@onionwire/bytes";
import { bounded, type Clock, ProtoError, type WaitOptions } from "@onionwire/proto";
import { CircmgrError, misuse } from "../error.js";

/** Runs `work` within a timeout and a signal. Its own signal is aborted once the wait is over, for whatever reason. */
export async function withDeadline<T>(
  what: string,
  clock: Clock,
  { timeout, signal }: WaitOptions,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  signal?.throwIfAborted();

  const controller = new AbortController();
  try {
    return await bounded(work(controller.signal), what, clock, { timeout, signal });
  } catch (error) {
    const late = error instanceof ProtoError && error.code === "Timeout" && !signal?.aborted;
    const reason = late ? new CircmgrError("Timeout", error.message) : error;
    controller.abort(reason);
    throw reason;
  } finally {
    controller.abort();
  }
}

/** Refuses a setting that is not a whole number of at least `least`. */
export function requireCount(name: string, value: number, least = 1): number {
  if ((Number.isInteger(value) || value === Infinity) && value >= least) return value;
  throw misuse(`${name} must be a whole number of at least ${least}, not ${kindOf(value)}`);
}

/** Waits, or rejects with the signal's reason as soon as that is aborted. */
export async function sleep(clock: Clock, milliseconds: number, signal: AbortSignal): Promise<void> {
  let cancel: (() => void) | undefined;
  const elapsed = new Promise<void>((resolve) => {
    cancel = clock.after(milliseconds, resolve);
  });
  try {
    await bounded(elapsed, "a pause", clock, { timeout: Infinity, signal });
  } finally {
    cancel?.();
  }
}
