export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { messageOf } from "./error.js";
export { bounded, Deferred } from "./wait.js";
export { ChannelPool } from "./channel/pool.js";
export { isFairIncrement } from "./handshake/negotiate.js";
