/**
 * Agents for `node:http` and `node:https`.
 *
 * @module
 */
export { httpAgent, httpsAgent, type TorAgentOptions } from "./agent.js";
