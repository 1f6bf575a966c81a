import { be, type Kind } from "@onionwire/bytes";
import { ControlError } from "./error.js";

/** What every wait takes. */
export interface ControlWaitOptions {
  /** Milliseconds until the wait fails with `Timeout`. Default: the controller's. `Infinity` waits for good. */
  timeout?: number | undefined;
  /** Ends the wait, which then rejects with the signal's reason. A command that was sent is still carried out. */
  signal?: AbortSignal | undefined;
}

export const WAIT: Readonly<Record<keyof ControlWaitOptions, Kind>> = { timeout: be.limit, signal: be.signal };

/** `setTimeout` fires at once for anything longer. */
const MAX_TIMEOUT = 2 ** 31 - 1;

/** Waits for a promise, a timeout or a signal, and leaves no timer or listener behind. */
export async function bounded<T>(
  promise: Promise<T>,
  what: string,
  { timeout = Infinity, signal }: ControlWaitOptions,
): Promise<T> {
  let stop!: (reason: unknown) => void;
  const stopped = new Promise<never>((_, reject) => {
    stop = reject;
  });
  const abort = (): void => stop(signal?.reason);
  const expire = (): void => stop(new ControlError("Timeout", `timed out after ${timeout} ms waiting for ${what}`));
  const timer = timeout <= MAX_TIMEOUT ? setTimeout(expire, timeout) : undefined;
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  try {
    return await Promise.race([stopped, promise]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}
