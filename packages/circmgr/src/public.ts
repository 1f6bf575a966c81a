/**
 * A verified directory, path selection, a pool of tunnels, and a small client on top of them.
 *
 * @module
 */
export { CircmgrError, type CircmgrErrorCode } from "./error.js";
export * from "./manager/exports.js";
export type { DirectorySources } from "./client/caches.js";
export { type RequestOptions, TorClient } from "./client/client.js";
export type { TorClientOptions } from "./client/options.js";
export type { GuardStatus } from "./guards/guard.js";
export type { ClientStorage } from "./storage.js";
export * from "./directory/exports.js";
export * from "./path/exports.js";
