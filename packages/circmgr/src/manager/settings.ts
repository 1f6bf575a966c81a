import type { Clock } from "@onionwire/proto";
import { misuse } from "../error.js";
import { checkCount, checkObject, invalid } from "./check.js";

/** When a {@link TunnelManager} retries and gives up, and when its tunnels expire. Times are in milliseconds. */
export interface TunnelTiming {
  /** How long a request may take, unless it has its own `timeout`. Default: 1 minute. */
  requestTimeout: number;
  /** How long one build may take before it is aborted and counts as failed. Default: 1 minute. */
  buildTimeout: number;
  /** How many attempts a request makes, the first included. Default: 16. */
  maxAttempts: number;
  /** The pause after a first failure. It doubles with each further one, and is cut by up to half at random. Default: 50. */
  retryDelay: number;
  /** The longest pause between attempts. Default: 1 second. */
  maxRetryDelay: number;
  /** A tunnel that was never handed out is kept for one to two times this, at random. Default: 30 minutes. */
  unusedTimeout: number;
  /** How long after its first use a tunnel is still handed out, unless it is long-lived. Default: 10 minutes. */
  maxDirtiness: number;
  /**
   * How long a long-lived tunnel may go without a stream or a request. A tunnel is long-lived once it has been handed
   * out for an onion service, or to a request with `longLived`. Default: 1 hour.
   */
  idleTimeout: number;
}

/** How much a {@link TunnelManager} holds at once. */
export interface TunnelLimits {
  /** Open tunnels in the pool. Beyond it, the one used longest ago is retired. Default: 1,024. */
  maxTunnels: number;
  /** Builds under way for the pool, for each kind of usage. Further requests wait their turn. Default: 32. */
  maxBuilds: number;
  /** Calls that are waiting for a tunnel. Further ones fail with `LimitExceeded`. Default: 16,384. */
  maxRequests: number;
}

export const DEFAULT_TIMING: Readonly<TunnelTiming> = {
  requestTimeout: 60_000,
  buildTimeout: 60_000,
  maxAttempts: 16,
  retryDelay: 50,
  maxRetryDelay: 1000,
  unusedTimeout: 1_800_000,
  maxDirtiness: 600_000,
  idleTimeout: 3_600_000,
};

const DEFAULT_LIMITS: Readonly<TunnelLimits> = { maxTunnels: 1024, maxBuilds: 32, maxRequests: 16_384 };

function merge<S extends object>(
  name: string,
  base: S,
  changes: Partial<S>,
  check: (name: string, value: unknown) => void,
): S {
  checkObject(name, changes);
  const given = Object.entries<unknown>(changes).filter(([, value]) => value !== undefined);
  for (const [key, value] of given) {
    if (!Object.hasOwn(base, key)) {
      const known = Object.keys(base).join(", ");
      throw misuse(`${name} has no setting ${JSON.stringify(key)}; it has ${known}`);
    }
    check(`${name}.${key}`, value);
  }
  return { ...base, ...Object.fromEntries(given) };
}

/** Checks changes to the timing, and gives the result of making them. */
export function mergeTiming(base: TunnelTiming, changes: Partial<TunnelTiming> = {}): TunnelTiming {
  return merge("timing", base, changes, (name, value) => {
    if (name === "timing.maxAttempts") return checkCount(name, value);
    if (name === "timing.retryDelay" || name === "timing.maxRetryDelay") {
      if (typeof value === "number" && value >= 0 && value < Infinity) return;
      throw invalid(name, "a finite number of milliseconds, 0 or more", value);
    }
    if (typeof value !== "number" || !(value > 0)) throw invalid(name, "a number of milliseconds above 0", value);
  });
}

/** Checks limits, and fills in the defaults. */
export function mergeLimits(changes: Partial<TunnelLimits> = {}): TunnelLimits {
  return merge("limits", DEFAULT_LIMITS, changes, checkCount);
}

/** What the parts of a manager share. `timing` is replaced when the manager is reconfigured. */
export interface Context {
  readonly clock: Clock;
  readonly limits: TunnelLimits;
  timing: TunnelTiming;
  /** A random number, at least 0 and below 1. */
  fraction(): number;
}
