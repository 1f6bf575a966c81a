import { randomBytes, type RandomSource } from "@onionwire/llcrypto";
import { type Clock, systemClock, type WaitOptions } from "@onionwire/proto";
import { CircmgrError } from "../error.js";
import type { ManagedTunnel, TunnelBuilder } from "./builder.js";
import { type Call, Calls } from "./calls.js";
import { checkCount, checkMethods, checkObject, invalid } from "./check.js";
import { Dispatcher, type TunnelGrant } from "./dispatcher.js";
import { Launcher } from "./launcher.js";
import { Pool } from "./pool.js";
import {
  type Context,
  DEFAULT_TIMING,
  mergeLimits,
  mergeTiming,
  type TunnelLimits,
  type TunnelTiming,
} from "./settings.js";
import { checkUsage, type TargetUsage } from "./usage.js";

/** How to set up a {@link TunnelManager}. */
export interface TunnelManagerOptions {
  /** The default is the platform's own. */
  clock?: Clock | undefined;
  /** Spreads out retries and expiry. The default is the platform's secure generator. */
  random?: RandomSource | undefined;
  /** When it retries and gives up, and when tunnels expire. What is left out has its default. */
  timing?: Partial<TunnelTiming> | undefined;
  /** How many tunnels, builds and requests it holds at once. */
  limits?: Partial<TunnelLimits> | undefined;
}

/** A pool of tunnels that builds them as they are needed, shares them where isolation allows, and expires them. */
export class TunnelManager<T extends ManagedTunnel, Plan = unknown> {
  readonly #context: Context;
  readonly #launcher: Launcher<T, Plan>;
  readonly #pool: Pool<T>;
  readonly #calls: Calls;
  readonly #dispatcher: Dispatcher<T, Plan>;

  constructor(builder: TunnelBuilder<T, Plan>, options: TunnelManagerOptions = {}) {
    checkObject("options", options);
    const { clock = systemClock, random = randomBytes } = options;
    checkMethods("clock", clock, ["now", "after"]);
    if (typeof random !== "function") throw invalid("random", "a function", random);
    const fraction = (): number => {
      const bytes = random(4);
      if (bytes?.length !== 4) throw invalid("the result of random(4)", "4 bytes", bytes);
      return bytes.reduce((sum, byte) => (sum + byte) / 256, 0);
    };
    // Later draws are made in the background, where nobody would hear of a fault.
    fraction();
    const timing = mergeTiming(DEFAULT_TIMING, options.timing);
    this.#context = { clock, fraction, timing, limits: mergeLimits(options.limits) };
    this.#launcher = new Launcher(builder, this.#context);
    this.#pool = new Pool(this.#context);
    this.#calls = new Calls(this.#context);
    this.#dispatcher = new Dispatcher(this.#launcher, this.#pool, this.#context);
  }

  /** How many open tunnels the pool holds. */
  get size(): number {
    return this.#pool.size;
  }

  /**
   * Gives an open tunnel that fits, or else waits for one that is being built, or else launches one. A waiting request
   * takes whichever suitable tunnel is ready first. From then on the tunnel serves only this request's isolation group.
   * Open a stream on it right away: a tunnel without one closes as soon as it expires or is retired.
   *
   * Rejects with `RequestFailed` after `maxAttempts`, or with `Timeout`; both list every cause. A build that outlasts
   * its request carries on, for the pool.
   */
  getOrLaunch(usage: TargetUsage, options?: WaitOptions): Promise<TunnelGrant<T>> {
    return this.#call(usage, options, (call) => this.#dispatcher.request(call));
  }

  /**
   * Builds one more tunnel for the pool, ahead of need, and rejects with the builder's error if that fails. The first
   * request to get it decides its isolation group, unless the usage has a token, which reserves it.
   *
   * @returns The tunnel, which is the pool's: get it through {@link TunnelManager.getOrLaunch} before using it.
   */
  launch(usage: TargetUsage, options?: WaitOptions): Promise<T> {
    return this.#call(usage, options, (call) => this.#dispatcher.launch(call));
  }

  /** Launches as many tunnels as it takes for `count` to fit the usage, and waits for them. It does not retry. */
  ensure(usage: TargetUsage, count: number, options?: WaitOptions): Promise<void> {
    return this.#call<void>(usage, options, (call) => {
      checkCount("count", count, 0);
      this.#dispatcher.ensure(call, count);
    });
  }

  /** Builds a tunnel that is never shared, and is the caller's to close. It does not retry, or wait for its turn. */
  launchUnmanaged(usage: TargetUsage, options?: WaitOptions): Promise<T> {
    return this.#call<T>(usage, options, (call) => {
      const cancel = this.#launcher.start(this.#launcher.plan(call.usage, 1)[0].plan, {
        built: (tunnel) => call.resolve(tunnel),
        failed: (error) => call.reject(error),
        cancelled: (reason) => call.reject(reason),
      });
      call.onEnd = () => cancel(new CircmgrError("Closed", "nobody is waiting for the tunnel any more"));
    });
  }

  /** Takes a tunnel out of the pool, and says whether it was there. It stays open, and is the caller's to close. */
  take(tunnel: T): boolean {
    checkMethods("tunnel", tunnel, ["closeWhenIdle", "waitForClose"]);
    return this.#pool.take(tunnel);
  }

  /**
   * Retires the tunnels whose time is up; each closes once its streams have. A background timer does this too.
   *
   * @returns The earliest time, on the clock, at which another may expire.
   */
  expire(): number | undefined {
    return this.#pool.expire();
  }

  /** Changes the settings that are given. Open tunnels follow at once; requests and builds keep their deadlines. */
  reconfigure(timing: Partial<TunnelTiming>): void {
    checkObject("timing", timing);
    this.#context.timing = mergeTiming(this.#context.timing, timing);
    this.#pool.expire();
  }

  /**
   * Retires every tunnel and aborts every build, so that no promise resolved from now on gives a tunnel launched
   * before. Waiting requests start over; `launch`, `ensure` and `launchUnmanaged` reject with `Retired`.
   */
  retireAll(): void {
    this.#dispatcher.restart();
    this.#launcher.cancelAll(new CircmgrError("Retired", "the tunnel was retired while it was being built"));
    this.#pool.trim(0);
  }

  /** Fails all calls with `Closed`, aborts every build and retires every tunnel. No timer is left running. */
  close(): void {
    this.#calls.close();
    this.#launcher.cancelAll(new CircmgrError("Closed", "the tunnel manager is closed"));
    this.#pool.trim(0);
  }

  /** Not `async`: that would put turns between choosing a tunnel and resolving, in which it could be retired. */
  #call<V>(usage: TargetUsage, options: WaitOptions = {}, start: (call: Call<V>) => void): Promise<V> {
    try {
      return this.#calls.open(checkUsage(usage), options, start);
    } catch (error) {
      return Promise.reject(error);
    }
  }
}
