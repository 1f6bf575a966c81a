export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { isForStream, writeRelayCell } from "./relay/codec.js";
export { verifyCertificateChain } from "./certs.js";
