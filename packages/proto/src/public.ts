/**
 * Channels, circuits and streams, on the client's side and the relay's.
 *
 * @module
 */
export { type Clock, SimulatedClock, systemClock } from "./clock.js";
export { ProtoError, type ProtoErrorCode } from "./error.js";
export type { WaitOptions } from "./wait.js";
