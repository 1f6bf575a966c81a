export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { messageOf } from "./error.js";
export { aClock, ENVIRONMENT, STREAM } from "./arguments.js";
export { bounded, Deferred, WAIT } from "./wait.js";
export { linkOf } from "./channel/channel.js";
export { ChannelPool } from "./channel/pool.js";
export { isFairIncrement } from "./handshake/negotiate.js";
