/**
 * A verified directory, path selection, a pool of tunnels, and a small client on top of them.
 *
 * @module
 */
export { CircmgrError, type CircmgrErrorCode } from "./error.js";
