import { badArgument } from "./error.js";
import { Framework } from "./framework.js";
import type { TriggerAction, TriggerEvent } from "./trigger.js";

const WINDOW_MS = 1000;

/** A {@link Framework} whose actions are dropped while they come too fast. Events always move the machines. */
export class RateLimitedFramework {
  /** The framework inside. Actions taken straight from it are neither limited nor counted. */
  readonly framework: Framework;
  #windowStart: number;
  #inThisWindow = 0;
  #inLastWindow = 0;

  constructor(framework: Framework) {
    if (!(framework instanceof Framework)) throw badArgument(["framework"], "a Framework", framework);
    this.framework = framework;
    this.#windowStart = framework.now;
  }

  /**
   * As {@link Framework.triggerEvents}, but returns nothing once the rate has reached `maxActionsPerSecond`. The rate
   * is the count in this one-second window, plus the last window's in proportion to how much of this one is left. A
   * call's actions pass or are dropped together. The call that opens a window passes, unless the limit is 0.
   */
  triggerEvents(events: readonly TriggerEvent[], maxActionsPerSecond: number, now: number): TriggerAction[] {
    if (typeof maxActionsPerSecond !== "number" || !(maxActionsPerSecond >= 0))
      throw badArgument(["maxActionsPerSecond"], "0 or more", maxActionsPerSecond);
    const actions = this.framework.triggerEvents(events, now);
    if (this.#slideTo(this.framework.now) >= maxActionsPerSecond) return [];
    this.#inThisWindow += actions.length;
    return actions;
  }

  /** Opens a new window if this one is over, and returns the rate to hold against the limit. */
  #slideTo(now: number): number {
    const elapsed = now - this.#windowStart;
    if (elapsed < WINDOW_MS) return this.#inThisWindow + (this.#inLastWindow * (WINDOW_MS - elapsed)) / WINDOW_MS;
    this.#inLastWindow = elapsed < 2 * WINDOW_MS ? this.#inThisWindow : 0;
    this.#inThisWindow = 0;
    this.#windowStart = now;
    return 0;
  }
}
