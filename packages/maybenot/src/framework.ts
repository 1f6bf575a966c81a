import { Budget } from "./budget.js";
import { badArgument } from "./error.js";
import { Machine } from "./machine.js";
import { systemRandom, uniformFrom } from "./random.js";
import { Runner, type Shared } from "./runner.js";
import { checkEvents, checkTime, type TriggerAction, type TriggerEvent } from "./trigger.js";

/** Options of a {@link Framework}. */
export interface FrameworkOptions {
  /** The time in milliseconds, on a clock such as `performance.now()`. */
  now: number;
  /** Returns that many random bytes. It is asked for a block at a time. Default: `crypto.getRandomValues`. */
  random?: (length: number) => Uint8Array;
  /** The most that all machines' padding may be of the packets sent. Default: 0, for no limit. */
  maxPaddingFraction?: number;
  /** The share of time blocked at which all machines stop blocking. Default: 0, for no limit. */
  maxBlockingFraction?: number;
}

function fractionOf(options: FrameworkOptions, name: "maxPaddingFraction" | "maxBlockingFraction"): number {
  const value = options[name] ?? 0;
  if (typeof value !== "number" || !(value >= 0 && value <= 1))
    throw badArgument([name], "a fraction from 0 to 1", value);
  return value;
}

function checkedMachine(machine: unknown, index: number): Machine {
  if (machine instanceof Machine) return machine;
  throw badArgument(["machines", index], "a Machine, from Machine.parse or Machine.from", machine);
}

/** Runs machines for one tunnel: events go in, actions come out. It sends nothing, and has no clock or timers. */
export class Framework {
  /** The machines. An action's or event's `machine` is an index into this. */
  readonly machines: readonly Machine[];
  readonly #runners: readonly Runner[];
  readonly #shared: Shared;

  constructor(machines: readonly Machine[], options: FrameworkOptions) {
    if (!Array.isArray(machines)) throw badArgument(["machines"], "an array", machines);
    checkTime(options?.now);
    const random = options.random ?? systemRandom;
    if (typeof random !== "function") throw badArgument(["random"], "a function", random);
    this.machines = Object.freeze(Array.from(machines, checkedMachine));
    const maxPaddingFraction = fractionOf(options, "maxPaddingFraction");
    const maxBlockingFraction = fractionOf(options, "maxBlockingFraction");
    this.#shared = {
      budget: new Budget(options.now, maxPaddingFraction, maxBlockingFraction),
      uniform: uniformFrom(random),
      zeroed: { a: false, b: false },
      signal: undefined,
    };
    this.#runners = this.machines.map((machine, i) => new Runner(machine, i, this.#shared));
  }

  /** The latest time that it was given. */
  get now(): number {
    return this.#shared.budget.now;
  }

  /** Whether every machine has ended, so that no more actions will come. Those already returned still stand. */
  get allMachinesEnded(): boolean {
    return this.#runners.every((runner) => runner.ended);
  }

  /**
   * Moves the machines by each event in turn, and returns at most one action for each machine: its latest. A clock
   * that runs backwards is taken to stand still. An event for a machine that does not exist is not an error.
   */
  triggerEvents(events: readonly TriggerEvent[], now: number): TriggerAction[] {
    checkEvents(events);
    checkTime(now);
    const { budget, zeroed } = this.#shared;
    budget.now = Math.max(budget.now, now);
    zeroed.a = false;
    zeroed.b = false;
    for (const event of events) this.#dispatch(event);
    this.#deliverSignal();

    const actions: TriggerAction[] = [];
    for (const runner of this.#runners) {
      if (runner.pending) actions.push(runner.pending);
      runner.pending = undefined;
    }
    return actions;
  }

  /** Counts an event against the budget. Padding and timers move only their own machine, and the rest move all. */
  #dispatch(event: TriggerEvent): void {
    const { budget } = this.#shared;
    const owner = "machine" in event ? this.#runners[event.machine] : undefined;
    switch (event.type) {
      case "PaddingSent":
        budget.paddingSent++;
        if (owner) owner.paddingSent++;
        return owner?.handleOwn(event.type);
      case "TimerBegin":
        return owner?.handleOwn(event.type);
      case "TimerEnd":
        return owner?.handle(event.type);
      case "BlockingBegin":
        budget.beginBlocking();
        break;
      case "BlockingEnd":
        budget.endBlocking();
        break;
      case "NormalSent":
        budget.normalSent++;
        break;
    }
    for (const runner of this.#runners) {
      if (runner === owner && event.type === "BlockingBegin") runner.handleOwn(event.type);
      else runner.handle(event.type);
    }
  }

  /** No machine hears more than one signal a batch, so machines that answer each other cannot loop. */
  #deliverSignal(): void {
    const sender = this.#takeSignal();
    if (!sender) return;
    for (const runner of this.#runners) if (runner !== sender) runner.handle("Signal");
    const answered = this.#takeSignal();
    if (answered && sender !== "several") sender.handle("Signal");
  }

  #takeSignal(): Shared["signal"] {
    const { signal } = this.#shared;
    this.#shared.signal = undefined;
    return signal;
  }
}
