import type { WaitOptions } from "@onionwire/proto";
import { CircmgrError } from "../error.js";
import { checkMethods, checkObject, invalid } from "./check.js";
import type { Context } from "./settings.js";
import { describeUsage, type TargetUsage } from "./usage.js";

/** One call to the manager that has not been answered yet. Only its first answer counts. */
export interface Call<V> {
  readonly usage: TargetUsage;
  /** What has gone wrong so far. */
  readonly causes: unknown[];
  resolve(value: V): void;
  reject(reason: unknown): void;
  /** Runs once, at the moment the call ends, however it does. */
  onEnd?: () => void;
}

/** The waiting calls, with their deadlines and signals. */
export class Calls {
  readonly #context: Context;
  readonly #calls = new Set<Call<never>>();
  /** One listener for each signal, because Node warns of a leak at the eleventh. */
  readonly #signals = new Map<AbortSignal, { calls: Set<Call<never>>; abort: () => void }>();
  #closed = false;

  constructor(context: Context) {
    this.#context = context;
  }

  /** Admits a call, and has `start` set about answering it. Whatever `start` throws is the answer. */
  open<V>(usage: TargetUsage, options: WaitOptions, start: (call: Call<V>) => void): Promise<V> {
    const { clock, timing, limits } = this.#context;
    checkObject("options", options);
    const { signal, timeout = timing.requestTimeout } = options;
    if (typeof timeout !== "number" || !(timeout >= 0)) throw invalid("timeout", "a number of milliseconds", timeout);
    if (signal !== undefined) checkMethods("signal", signal, ["addEventListener", "removeEventListener"]);
    if (signal?.aborted) throw signal.reason;
    if (this.#closed) throw new CircmgrError("Closed", "the tunnel manager is closed");
    if (this.#calls.size >= limits.maxRequests) {
      const message = `${limits.maxRequests} requests are waiting for tunnels already (limits.maxRequests)`;
      throw new CircmgrError("LimitExceeded", message);
    }

    return new Promise<V>((resolve, reject) => {
      const end = (): void => {
        if (!this.#calls.delete(call)) return;
        cancel?.();
        if (signal) this.#unwatch(signal, call);
        call.onEnd?.();
      };
      const call: Call<V> = {
        usage,
        causes: [],
        resolve: (value) => {
          resolve(value);
          end();
        },
        reject: (reason) => {
          reject(reason);
          end();
        },
      };
      const giveUp = (): void => {
        const message = `timed out after ${timeout} ms waiting for ${describeUsage(usage)}`;
        call.reject(new CircmgrError("Timeout", message, call.causes));
      };
      const cancel = timeout === Infinity ? undefined : clock.after(timeout, giveUp);
      this.#calls.add(call);
      if (signal) this.#watch(signal, call);
      try {
        start(call);
      } catch (error) {
        call.reject(error);
      }
    });
  }

  /** Fails every call, now and from now on. */
  close(): void {
    this.#closed = true;
    for (const call of this.#calls) {
      const message = `the tunnel manager was closed while waiting for ${describeUsage(call.usage)}`;
      call.reject(new CircmgrError("Closed", message, call.causes));
    }
  }

  #watch(signal: AbortSignal, call: Call<never>): void {
    let watch = this.#signals.get(signal);
    if (!watch) {
      const calls = new Set<Call<never>>();
      watch = { calls, abort: () => calls.forEach((each) => each.reject(signal.reason)) };
      this.#signals.set(signal, watch);
      signal.addEventListener("abort", watch.abort);
    }
    watch.calls.add(call);
  }

  #unwatch(signal: AbortSignal, call: Call<never>): void {
    const watch = this.#signals.get(signal);
    if (!watch?.calls.delete(call) || watch.calls.size > 0) return;
    signal.removeEventListener("abort", watch.abort);
    this.#signals.delete(signal);
  }
}
