/**
 * Agents for `node:http` and `node:https`, and a cache on disk.
 *
 * @module
 */
export { httpAgent, httpsAgent, type TorAgentOptions } from "./agent.js";
export { folderStorage } from "./storage.js";
