/**
 * `fetch`, agents for `node:http` and `node:https`, and a cache on disk.
 *
 * @module
 */
export { httpAgent, httpsAgent, type TorAgentOptions } from "./agent.js";
export { torFetch, type TorFetchOptions } from "./fetch.js";
export { folderStorage } from "./storage.js";
