/**
 * Maybenot version 2: state machines that decide when to pad a tunnel and when to block it.
 * @module onionwire/maybenot
 */
export type {
  Action,
  CounterUpdate,
  Dist,
  DistShape,
  MachineDefinition,
  MachineEvent,
  State,
  Timer,
  Transition,
} from "./definition.js";
export { MaybenotError, type MaybenotErrorCode } from "./error.js";
export { Framework, type FrameworkOptions } from "./framework.js";
export { Machine, type MachineOptions } from "./machine.js";
export { RateLimitedFramework } from "./rate-limited.js";
export type { TriggerAction, TriggerEvent } from "./trigger.js";
