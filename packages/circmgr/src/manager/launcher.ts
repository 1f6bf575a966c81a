import { be } from "@onionwire/bytes";
import { CircmgrError, misuse, must } from "../error.js";
import type { ManagedTunnel, TunnelBuilder } from "./builder.js";
import { checkCount, checkMethods, checkObject } from "./check.js";
import type { Context } from "./settings.js";
import { describeUsage, type SupportedUsage, supportsUsage, type TargetUsage } from "./usage.js";

/** What a builder's `plan` gives. */
export interface Planned<Plan> {
  plan: Plan;
  supports: SupportedUsage;
}

/** Hears how a build ended: exactly once, and never before `start` has returned. */
export interface Outcome<T> {
  built(tunnel: T): void;
  failed(error: unknown): void;
  /** The build was given up, through no fault of its own. */
  cancelled(reason: unknown): void;
}

/** Runs a builder: checks what it gives, bounds its builds in time, and closes the tunnels that come too late. */
export class Launcher<T extends ManagedTunnel, Plan> {
  readonly #builder: TunnelBuilder<T, Plan>;
  readonly #context: Context;
  readonly #running = new Set<(reason: unknown) => void>();
  /** Counts calls of `cancelAll`, which the builder itself may make while it plans. */
  #generation = 0;

  constructor(builder: TunnelBuilder<T, Plan>, context: Context) {
    checkMethods("builder", builder, ["plan", "build"]);
    for (const method of ["parallelism", "isFatal"] as const) {
      if (builder[method] !== undefined) checkMethods("builder", builder, [method]);
    }
    this.#builder = builder;
    this.#context = context;
  }

  parallelism(usage: TargetUsage): number {
    const count = this.#builder.parallelism?.(usage) ?? 1;
    checkCount("the result of builder.parallelism", count);
    return count;
  }

  /** Whether retrying is pointless. A fault in the program always is. */
  isFatal(error: unknown): boolean {
    if (error instanceof CircmgrError && error.code === "InvalidArgument") return true;
    try {
      return must(this.#builder.isFatal?.(error), be.settled, "the result of builder.isFatal") ?? false;
    } catch {
      // Reporting the error that it could not judge is more use than reporting its own.
      return true;
    }
  }

  /** Plans `count` tunnels, or as many as can be if that is at least one. */
  plan(usage: TargetUsage, count: number): [Planned<Plan>, ...Planned<Plan>[]] {
    const generation = this.#generation;
    const plans: [Planned<Plan>, ...Planned<Plan>[]] = [this.#planOne(usage)];
    try {
      while (plans.length < count) plans.push(this.#planOne(usage));
    } catch (error) {
      if (this.isFatal(error)) throw error;
    }
    if (generation !== this.#generation) {
      throw new CircmgrError("Retired", "the tunnel was retired while it was being planned");
    }
    return plans;
  }

  /** Starts a build, and returns a function that cancels it. */
  start(plan: Plan, outcome: Outcome<T>): (reason: unknown) => void {
    const { clock, timing } = this.#context;
    const { buildTimeout } = timing;
    const controller = new AbortController();
    /** Says whether the build was still running. */
    const end = (): boolean => {
      stopTimer?.();
      return this.#running.delete(cancel);
    };
    const abort = (how: "failed" | "cancelled", reason: unknown): void => {
      if (!end()) return;
      outcome[how](reason);
      controller.abort(reason);
    };
    const cancel = (reason: unknown): void => abort("cancelled", reason);
    const giveUp = (): void =>
      abort("failed", new CircmgrError("Timeout", `the tunnel was not built within ${buildTimeout} ms`));
    const stopTimer = buildTimeout === Infinity ? undefined : clock.after(buildTimeout, giveUp);
    this.#running.add(cancel);

    const run = async (): Promise<void> => {
      if (!this.#running.has(cancel)) return;
      let tunnel: T;
      try {
        tunnel = await this.#builder.build(plan, controller.signal);
        checkMethods("the built tunnel", tunnel, ["closeWhenIdle", "waitForClose"]);
        if (tunnel.isClosing) throw new CircmgrError("RequestFailed", "the tunnel closed as soon as it was built");
      } catch (error) {
        if (end()) outcome.failed(error);
        return;
      }
      if (end()) outcome.built(tunnel);
      else tunnel.closeWhenIdle();
    };
    // The builder may call the manager, so it runs only once the manager's books are in order.
    queueMicrotask(() => void run());
    return cancel;
  }

  /** Cancels the builds that are under way now, but none that their cancellation starts. */
  cancelAll(reason: CircmgrError): void {
    this.#generation++;
    for (const cancel of Array.from(this.#running)) cancel(reason);
  }

  #planOne(usage: TargetUsage): Planned<Plan> {
    const planned = this.#builder.plan(usage);
    checkObject("the result of builder.plan", planned);
    checkMethods("the plan's supports", planned.supports, planned.supports?.kind === "exit" ? ["allows"] : []);
    if (!supportsUsage(planned.supports, usage)) {
      const message = `builder.plan was asked for ${describeUsage(usage)}, but its plan does not support that`;
      throw misuse(message);
    }
    return planned;
  }
}
