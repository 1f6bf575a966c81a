/**
 * The control port of a running tor: its documents, settings, events and onion services. For Node.
 * @module onionwire/control
 */
export type { AuthenticationMethod, Credentials } from "./authenticate.js";
export { type ConfigValue, Controller, type ControllerOptions, type TorSignal } from "./controller.js";
export { ControlError, type ControlErrorCode } from "./error.js";
export type { ControlEvent, EventOptions, EventStream } from "./events.js";
export type { AddedOnion, OnionOptions } from "./onions.js";
export type { Reply, ReplyLine } from "./replies.js";
export { quoteArgument } from "./syntax.js";
export type { ControlWaitOptions } from "./wait.js";
