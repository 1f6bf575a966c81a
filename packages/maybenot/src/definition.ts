// What a machine is made of. Every list of names here is in the order of the format's tags.

/** The eleven distributions of the format. `Geometric` counts the failures before the first success. */
export type DistShape =
  | { readonly type: "Uniform"; readonly low: number; readonly high: number }
  | { readonly type: "Normal"; readonly mean: number; readonly stdev: number }
  | { readonly type: "SkewNormal"; readonly location: number; readonly scale: number; readonly shape: number }
  | { readonly type: "LogNormal"; readonly mu: number; readonly sigma: number }
  | { readonly type: "Binomial"; readonly trials: number; readonly probability: number }
  | { readonly type: "Geometric"; readonly probability: number }
  | { readonly type: "Pareto"; readonly scale: number; readonly shape: number }
  | { readonly type: "Poisson"; readonly lambda: number }
  | { readonly type: "Weibull"; readonly scale: number; readonly shape: number }
  | { readonly type: "Gamma"; readonly scale: number; readonly shape: number }
  | { readonly type: "Beta"; readonly alpha: number; readonly beta: number };

/**
 * A constant, or a distribution. A sample is a draw plus `start`, no less than 0, and no more than `max` if that is
 * positive. Times are in microseconds.
 */
export type Dist = number | (DistShape & { readonly start?: number; readonly max?: number });

/** A machine's timer for its pending padding or blocking, the timer that `UpdateTimer` sets, or both. */
export type Timer = "action" | "internal" | "all";

/**
 * What a machine asks for each time it moves to a state. `limit`, sampled on arrival from another state, is how often
 * the action may be carried out before `LimitReached`. See {@link TriggerAction} for `bypass` and `replace`.
 */
export type Action =
  | { readonly type: "Cancel"; readonly timer: Timer }
  | {
      readonly type: "SendPadding";
      readonly timeout: Dist;
      readonly bypass?: boolean;
      readonly replace?: boolean;
      readonly limit?: Dist;
    }
  | {
      readonly type: "BlockOutgoing";
      readonly timeout: Dist;
      readonly duration: Dist;
      readonly bypass?: boolean;
      readonly replace?: boolean;
      readonly limit?: Dist;
    }
  | { readonly type: "UpdateTimer"; readonly duration: Dist; readonly replace?: boolean; readonly limit?: Dist };

/** A change to one of a machine's two counters, which start at 0 and saturate at 0 and 2^64 - 1. */
export interface CounterUpdate {
  /** Whether the operand is added to the counter, taken from it, or put in its place. */
  readonly operation: "increment" | "decrement" | "set";
  /** The operand, rounded down. Default: 1. */
  readonly value?: Dist;
  /** Use what the other counter held before this state, in place of `value`. */
  readonly copy?: boolean;
}

/** What can move a machine: a {@link TriggerEvent}, or one of the three events that the framework raises itself. */
export type MachineEvent =
  | "NormalRecv"
  | "PaddingRecv"
  | "TunnelRecv"
  | "NormalSent"
  | "PaddingSent"
  | "TunnelSent"
  | "BlockingBegin"
  | "BlockingEnd"
  | "LimitReached"
  | "CounterZero"
  | "TimerBegin"
  | "TimerEnd"
  | "Signal";

/** One outcome of an event. */
export interface Transition {
  /** A state's index; `"end"` to stop for good; or `"signal"` to stay, and raise `Signal` in the other machines. */
  readonly to: number | "end" | "signal";
  /** Above 0 and at most 1. It is kept as a 32-bit float. */
  readonly probability: number;
}

/** One state of a machine. */
export interface State {
  /** What the machine asks for on each move to this state. Default: nothing. */
  readonly action?: Action;
  /** Applied on every move to this state, before the action. */
  readonly counters?: { readonly a?: CounterUpdate; readonly b?: CounterUpdate };
  /** Where each event leads. With whatever probability is left over, nothing happens. */
  readonly transitions?: { readonly [Event in MachineEvent]?: readonly Transition[] };
}

/** A machine as plain data, for {@link Machine.from}. */
export interface MachineDefinition {
  /** The machine starts in the first, without taking its action. */
  readonly states: readonly State[];
  /** Padding that is exempt from both padding fractions. `Infinity` is 2^64 - 1. Default: 0. */
  readonly allowedPaddingPackets?: number | bigint;
  /** The most that this machine's padding may be of it and normal packets together. Default: 0, for no limit. */
  readonly maxPaddingFraction?: number;
  /** Blocking that is exempt from both blocking fractions. `Infinity` is 2^64 - 1. Default: 0. */
  readonly allowedBlockedMicroseconds?: number | bigint;
  /** The share of time blocked at which this machine stops blocking. Default: 0, for no limit. */
  readonly maxBlockingFraction?: number;
}

/** A definition that has been validated, with every default filled in. */
export interface CheckedDefinition extends Required<MachineDefinition> {
  readonly allowedPaddingPackets: bigint;
  readonly allowedBlockedMicroseconds: bigint;
}

export const MAX_U64 = 2n ** 64n - 1n;
export const MAX_STATES = 100_000;

/** Every event that a state can have transitions for. */
export const EVENTS: readonly MachineEvent[] = [
  "NormalRecv",
  "PaddingRecv",
  "TunnelRecv",
  "NormalSent",
  "PaddingSent",
  "TunnelSent",
  "BlockingBegin",
  "BlockingEnd",
  "LimitReached",
  "CounterZero",
  "TimerBegin",
  "TimerEnd",
  "Signal",
];
export const TIMERS: readonly Timer[] = ["action", "internal", "all"];
export const OPERATIONS: readonly CounterUpdate["operation"][] = ["increment", "decrement", "set"];

/** Each action's fields, in the order of the format. */
export const ACTION_FIELDS = {
  Cancel: ["timer"],
  SendPadding: ["bypass", "replace", "timeout", "limit"],
  BlockOutgoing: ["bypass", "replace", "timeout", "duration", "limit"],
  UpdateTimer: ["replace", "duration", "limit"],
} as const;

/** Each distribution's parameters, in the order of the format, with the range of each. */
export const DIST_PARAMETERS = {
  Uniform: { low: "finite", high: "finite" },
  Normal: { mean: "finite", stdev: "finite" },
  SkewNormal: { location: "finite", scale: "positive", shape: "finite" },
  LogNormal: { mu: "finite", sigma: "finite" },
  Binomial: { trials: "trials", probability: "chance" },
  Geometric: { probability: "chance" },
  Pareto: { scale: "positive", shape: "positive" },
  Poisson: { lambda: "rate" },
  Weibull: { scale: "positive", shape: "positive" },
  Gamma: { scale: "positive", shape: "positive" },
  Beta: { alpha: "positive", beta: "positive" },
} as const;
