/**
 * What circuits need from Node: TLS connections, and streams as sockets.
 *
 * @module
 */
export { toDuplex } from "./duplex.js";
export { connectTls, listenTls, type RelayListener } from "./tls.js";
