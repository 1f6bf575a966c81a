import { be, type Kind, kindOf } from "@onionwire/bytes";
import type { Clock } from "./clock.js";
import { misuse, must, ProtoError } from "./error.js";

/** What every wait takes. */
export interface WaitOptions {
  /** Milliseconds until the wait fails with `Timeout`. `Infinity` waits for good. */
  timeout?: number | undefined;
  /** Ends the wait, which then rejects with the signal's reason. */
  signal?: AbortSignal | undefined;
}

export const WAIT: Readonly<Record<keyof WaitOptions, Kind>> = { timeout: be.limit, signal: be.signal };
const WAIT_OPTIONS = be.options(WAIT);

/** The caller's options, checked and copied. */
export const waitOptions = (given: WaitOptions | undefined): WaitOptions => must(given ?? {}, WAIT_OPTIONS, "options");

/** Waits for something to close, which has no timeout unless given one. */
export async function untilClosed<T>(
  closed: Promise<T>,
  what: string,
  clock: Clock,
  options: WaitOptions | undefined,
): Promise<T> {
  const { timeout = Infinity, signal } = waitOptions(options);
  return bounded(closed, `${what} to close`, clock, { timeout, signal });
}

/** In milliseconds. */
export const DEFAULT_TIMEOUT = 30_000;

/** A promise with its settling functions. Nobody needs to be listening when it rejects. */
export class Deferred<T> {
  resolve!: (value: T) => void;
  reject!: (reason: unknown) => void;
  readonly promise = new Promise<T>((resolve, reject) => {
    this.resolve = resolve;
    this.reject = reject;
  });

  constructor() {
    this.promise.catch(() => {});
  }
}

/** Waits for a promise, a timeout or a signal, and leaves no timer or listener behind. */
export function bounded<T>(promise: Promise<T>, what: string, clock: Clock, options: WaitOptions = {}): Promise<T> {
  const { timeout = DEFAULT_TIMEOUT, signal } = options;
  return new Promise<T>((resolve, reject) => {
    let cancel: (() => void) | undefined;
    const finish = <V>(settle: (value: V) => void, value: V): void => {
      cancel?.();
      signal?.removeEventListener("abort", abort);
      settle(value);
    };
    const abort = (): void => finish(reject, signal?.reason);
    promise.then(
      (value) => finish(resolve, value),
      (error: unknown) => finish(reject, error),
    );
    if (signal?.aborted) return abort();
    if (!(timeout >= 0)) return reject(misuse(`a timeout is a number of milliseconds, not ${kindOf(timeout)}`));
    signal?.addEventListener("abort", abort);
    if (timeout === Infinity) return;
    cancel = clock.after(timeout, () => {
      finish(reject, new ProtoError("Timeout", `timed out after ${timeout} ms waiting for ${what}`));
    });
  });
}
