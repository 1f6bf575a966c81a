import type { Budget } from "./budget.js";
import {
  type Action,
  type CounterUpdate,
  type Dist,
  type MachineEvent,
  MAX_U64,
  type State,
  type Transition,
} from "./definition.js";
import type { Machine } from "./machine.js";
import type { Uniform } from "./random.js";
import { sample } from "./sample.js";
import type { TriggerAction } from "./trigger.js";

/** A day: the longest timeout or duration. */
const MAX_MICROSECONDS = 86_400e6;

/** What the machines of one framework have in common. */
export interface Shared {
  readonly budget: Budget;
  readonly uniform: Uniform;
  /** Each counter raises `CounterZero` once a batch, across all machines. That also bounds chains of transitions. */
  readonly zeroed: { a: boolean; b: boolean };
  /** The sender of the one signal that awaits delivery, or `"several"`. */
  signal: Runner | "several" | undefined;
}

/** One machine as it runs. */
export class Runner {
  /** How many of the padding packets were this machine's. */
  paddingSent = 0;
  /** The latest action of this batch. */
  pending: TriggerAction | undefined;
  readonly #machine: Machine;
  readonly #index: number;
  readonly #shared: Shared;
  readonly #counters = { a: 0n, b: 0n };
  /** Undefined once the machine has ended. */
  #state: State | undefined;
  /** How often the state has changed. Comparing states would miss a move away and straight back. */
  #changes = 0;
  /** How often the state's action may still be carried out. */
  #actionsLeft = Infinity;

  constructor(machine: Machine, index: number, shared: Shared) {
    this.#machine = machine;
    this.#index = index;
    this.#shared = shared;
    this.#changeTo(machine.states[0]);
  }

  /** Whether it has stopped for good. */
  get ended(): boolean {
    return this.#state === undefined;
  }

  /** Takes one of the state's transitions for an event, or none. */
  handle(event: MachineEvent): void {
    const transitions = this.#state?.transitions?.[event];
    const to = transitions && this.#choose(transitions);
    if (to === "end") this.#changeTo(undefined);
    else if (to === "signal") this.#shared.signal = this.#shared.signal ? "several" : this;
    else if (to !== undefined) this.#enter(this.#machine.states[to]!);
  }

  /** Handles the report that this machine's action was carried out, which uses up its state's limit. */
  handleOwn(event: MachineEvent): void {
    const changes = this.#changes;
    this.handle(event);
    if (this.#changes !== changes) return;
    this.#actionsLeft--;
    if (this.#actionsLeft > 0) return;
    this.pending = undefined;
    this.handle("LimitReached");
  }

  /** Picks a target by the probabilities, which are summed as 32-bit floats. A certain one uses up no randomness. */
  #choose(transitions: readonly Transition[]): Transition["to"] | undefined {
    const point = transitions[0]?.probability === 1 ? 0 : this.#shared.uniform();
    let sum = 0;
    for (const { to, probability } of transitions) {
      sum = Math.fround(sum + probability);
      if (point < sum) return to;
    }
    return undefined;
  }

  #changeTo(state: State | undefined): void {
    this.#state = state;
    this.#changes++;
    const limit = state?.action?.type === "Cancel" ? undefined : state?.action?.limit;
    this.#actionsLeft = limit === undefined ? Infinity : Math.round(sample(limit, this.#shared.uniform));
  }

  /** Moves to a state, or to the same one again: updates the counters, and asks for the action. */
  #enter(state: State): void {
    if (state !== this.#state) this.#changeTo(state);
    // Decided first, since CounterZero may lead to a state with another limit.
    const action = state.action && this.#allows(state.action) ? state.action : undefined;
    if (state.counters && this.#count(state.counters)) {
      this.handle("CounterZero");
      if (this.pending) return;
    }
    if (action) this.pending = this.#request(action);
  }

  #allows(action: Action): boolean {
    const { budget } = this.#shared;
    if (this.#actionsLeft <= 0) return false;
    if (action.type === "SendPadding") return budget.allowsPadding(this.#machine, this.paddingSent);
    return action.type !== "BlockOutgoing" || budget.allowsBlocking(this.#machine, action.replace === true);
  }

  /** Updates both counters, and returns whether `CounterZero` is due. */
  #count(updates: NonNullable<State["counters"]>): boolean {
    const { a, b } = this.#counters;
    const aZeroed = this.#update("a", updates.a, b);
    const bZeroed = this.#update("b", updates.b, a);
    return aZeroed || bZeroed;
  }

  /** The same for one counter. `other` is what the other held before this state. */
  #update(name: "a" | "b", update: CounterUpdate | undefined, other: bigint): boolean {
    if (!update) return false;
    const { uniform, zeroed } = this.#shared;
    const before = this.#counters[name];
    const operand = update.copy ? other : BigInt(Math.floor(sample(update.value ?? 1, uniform)));
    const after = applied(update.operation, before, operand);
    this.#counters[name] = saturated(after);
    if (before === 0n || after > 0n || zeroed[name]) return false;
    zeroed[name] = true;
    return true;
  }

  /** What the caller is to do for an action, with its times sampled. */
  #request(action: Action): TriggerAction {
    const machine = this.#index;
    if (action.type === "Cancel") return { type: action.type, machine, timer: action.timer };
    const replace = action.replace === true;
    if (action.type === "UpdateTimer")
      return { type: action.type, machine, duration: this.#milliseconds(action.duration), replace };
    const bypass = action.bypass === true;
    const timeout = this.#milliseconds(action.timeout);
    if (action.type === "SendPadding") return { type: action.type, machine, timeout, bypass, replace };
    return { type: action.type, machine, timeout, duration: this.#milliseconds(action.duration), bypass, replace };
  }

  #milliseconds(microseconds: Dist): number {
    const sampled = sample(microseconds, this.#shared.uniform);
    return Math.round(Math.min(sampled, MAX_MICROSECONDS)) / 1000;
  }
}

function applied(operation: CounterUpdate["operation"], counter: bigint, operand: bigint): bigint {
  if (operation === "set") return operand;
  return operation === "increment" ? counter + operand : counter - operand;
}

/** The nearest value that a counter can hold. */
function saturated(value: bigint): bigint {
  if (value < 0n) return 0n;
  return value > MAX_U64 ? MAX_U64 : value;
}
