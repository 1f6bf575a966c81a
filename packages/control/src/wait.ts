import { be, type Kind } from "@onionwire/bytes";
import { ControlError } from "./error.js";

/** What every wait takes. */
export interface ControlWaitOptions {
  /** Milliseconds until the wait fails with `Timeout`. Default: the controller's. `Infinity` waits for good. */
  timeout?: number | undefined;
  /** Ends the wait, which then rejects with the signal's reason. A command that was sent is still carried out. */
  signal?: AbortSignal | undefined;
}

/** What the members of {@link ControlWaitOptions} must be. */
export const WAIT: Readonly<Record<keyof ControlWaitOptions, Kind>> = { timeout: be.limit, signal: be.signal };

/** `setTimeout` fires at once for anything longer. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** Waits for a promise, a timeout or a signal, and leaves no timer or listener behind. */
export async function bounded<T>(
  promise: Promise<T>,
  what: string,
  { timeout = Infinity, signal }: ControlWaitOptions,
): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  let abort = (): void => {};
  const stopped = new Promise<never>((_, reject) => {
    const expire = (): void => reject(new ControlError("Timeout", `timed out after ${timeout} ms waiting for ${what}`));
    if (timeout <= MAX_TIMEOUT_MS) timer = setTimeout(expire, timeout);
    abort = () => reject(signal?.reason);
  });
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  try {
    return await Promise.race([stopped, promise]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", abort);
  }
}
