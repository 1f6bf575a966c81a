// Carries out what Maybenot machines ask for at one hop: padding, blocking and timers.
import { be } from "@onionwire/bytes";
import type { RelayMessage } from "@onionwire/cell";
import type { RandomSource } from "@onionwire/llcrypto";
import { Framework, Machine, RateLimitedFramework, type TriggerAction, type TriggerEvent } from "@onionwire/maybenot";
import type { Clock } from "../clock.js";
import { must } from "../error.js";

/** Maybenot machines for one hop. Nothing is negotiated: the other side drops the padding, and runs its own or none. */
export interface PaddingOptions {
  /** They run side by side, and each sees every event at the hop. */
  machines: readonly Machine[];
  /** The share of sent cells, from 0 to 1, that may be padding. The default, 0, sets no limit. */
  maxPaddingFraction?: number | undefined;
  /** The share of time, from 0 to 1, for which sending may be blocked. The default, 0, sets no limit. */
  maxBlockingFraction?: number | undefined;
  /** Actions beyond this rate are dropped. Default no limit. */
  maxActionsPerSecond?: number | undefined;
}

interface Padding {
  readonly bypass: boolean;
  readonly replace: boolean;
}

/** Padding that falls due while this much is waiting is dropped. */
const MAX_WAITING_CELLS = 1024;
const DROP: RelayMessage = { streamId: 0, command: "DROP" };

/** Runs the machines of one hop, and keeps the padding and blocking that they have asked for. */
export class Padder {
  blocking: { until: number; bypassable: boolean; cancel: () => void } | undefined;
  readonly #trigger: (events: TriggerEvent[]) => TriggerAction[];
  readonly #waiting: Padding[] = [];
  readonly #actionTimers = new Map<number, () => void>();
  readonly #internalTimers = new Map<number, { until: number; cancel: () => void }>();
  #isStopped = false;
  readonly #clock: Clock;
  readonly #wake: () => void;

  constructor(
    { machines, maxPaddingFraction, maxBlockingFraction, maxActionsPerSecond = Infinity }: PaddingOptions,
    clock: Clock,
    random: RandomSource,
    wake: () => void,
  ) {
    this.#clock = clock;
    this.#wake = wake;
    const framework = new Framework(machines, { now: clock.now(), random, maxPaddingFraction, maxBlockingFraction });
    const limited = maxActionsPerSecond < Infinity ? new RateLimitedFramework(framework) : undefined;
    this.#trigger = (events) =>
      limited?.triggerEvents(events, maxActionsPerSecond, clock.now()) ?? framework.triggerEvents(events, clock.now());
  }

  /** A cell has gone to the channel. Padding was reported when it fell due. */
  sent(isPadding: boolean): void {
    this.#report(isPadding ? [{ type: "TunnelSent" }] : [{ type: "NormalSent" }, { type: "TunnelSent" }]);
  }

  received(isPadding: boolean): void {
    this.#report([{ type: "TunnelRecv" }, { type: isPadding ? "PaddingRecv" : "NormalRecv" }]);
  }

  /** Takes a padding cell that may be sent now. */
  takePadding(): Padding | undefined {
    const { blocking } = this;
    const index = this.#waiting.findIndex(({ bypass }) => !blocking || (bypass && blocking.bypassable));
    return index < 0 ? undefined : this.#waiting.splice(index, 1)[0];
  }

  stop(): void {
    this.#isStopped = true;
    this.blocking?.cancel();
    for (const cancel of this.#actionTimers.values()) cancel();
    for (const { cancel } of this.#internalTimers.values()) cancel();
  }

  #report(events: TriggerEvent[]): void {
    if (!this.#isStopped) for (const action of this.#trigger(events)) this.#schedule(action);
  }

  #schedule(action: TriggerAction): void {
    if (action.type === "Cancel") return this.#cancel(action);
    if (action.type === "UpdateTimer") return this.#updateTimer(action);
    // A machine has one action timer, so a new action replaces the one that waits.
    this.#actionTimers.get(action.machine)?.();
    const act = (): void => (action.type === "SendPadding" ? this.#pad(action) : this.#block(action));
    this.#actionTimers.set(action.machine, this.#clock.after(action.timeout, act));
  }

  #cancel({ machine, timer }: Extract<TriggerAction, { type: "Cancel" }>): void {
    if (timer !== "internal") this.#actionTimers.get(machine)?.();
    if (timer === "action") return;
    this.#internalTimers.get(machine)?.cancel();
    this.#internalTimers.delete(machine);
  }

  #updateTimer({ machine, duration, replace }: Extract<TriggerAction, { type: "UpdateTimer" }>): void {
    const running = this.#internalTimers.get(machine);
    const until = this.#clock.now() + duration;
    if (running && !replace && running.until >= until) return;
    running?.cancel();
    // Through the clock, since a machine may answer TimerBegin with another UpdateTimer, without end.
    const cancelBegin = this.#clock.after(0, () => this.#report([{ type: "TimerBegin", machine }]));
    const cancelEnd = this.#clock.after(duration, () => {
      this.#internalTimers.delete(machine);
      this.#report([{ type: "TimerEnd", machine }]);
    });
    const cancel = (): void => {
      cancelBegin();
      cancelEnd();
    };
    this.#internalTimers.set(machine, { until, cancel });
  }

  #pad({ machine, bypass, replace }: Extract<TriggerAction, { type: "SendPadding" }>): void {
    const [oldest] = this.#waiting;
    if (replace && oldest) this.#waiting[0] = { bypass: bypass || oldest.bypass, replace: oldest.replace };
    else if (this.#waiting.length < MAX_WAITING_CELLS) this.#waiting.push({ bypass, replace });
    this.#report([{ type: "PaddingSent", machine }]);
    this.#wake();
  }

  #block({ machine, duration, bypass, replace }: Extract<TriggerAction, { type: "BlockOutgoing" }>): void {
    const until = this.#clock.now() + duration;
    if (replace || !this.blocking || until > this.blocking.until) {
      this.blocking?.cancel();
      const cancel = this.#clock.after(duration, () => {
        this.blocking = undefined;
        this.#report([{ type: "BlockingEnd" }]);
        this.#wake();
      });
      this.blocking = { until, bypassable: bypass, cancel };
    }
    this.#report([{ type: "BlockingBegin", machine }]);
    this.#wake();
  }
}

const PADDING_OPTIONS = be.optional(
  be.shape(
    { machines: be.arrayOf(be.instanceOf(Machine)) },
    { maxPaddingFraction: be.number, maxBlockingFraction: be.number, maxActionsPerSecond: be.limit },
  ),
);

/** A padder for the caller's options, or none if there are none. */
export function padderFor(
  options: PaddingOptions | undefined,
  { clock, random }: { clock: Clock; random: RandomSource },
  wake: () => void,
): Padder | undefined {
  options = must(options, PADDING_OPTIONS, "padding");
  return options && new Padder(options, clock, random, wake);
}

/**
 * The next message under the padders of `count` hops. Blocking at a hop holds all that would pass through it.
 * `next` gives a waiting message for a range of hops, and `choose` is told which hop a padding message is for.
 */
export function nextWithPadding<Message>(
  padders: readonly (Padder | undefined)[],
  count: number,
  next: (first: number, end: number) => Message | undefined,
  choose: (hop: number) => void,
): Message | RelayMessage | undefined {
  const blockedFrom = (first: number): number => {
    const hop = padders.findIndex((padder, i) => i >= first && padder?.blocking);
    return hop < 0 ? count : hop;
  };
  const end = blockedFrom(0);
  for (let hop = 0; hop <= end; hop++) {
    const padding = padders[hop]?.takePadding();
    if (!padding) continue;
    const replacement = padding.replace ? next(hop, blockedFrom(hop + 1)) : undefined;
    if (replacement) return replacement;
    choose(hop);
    return DROP;
  }
  return next(0, end);
}
