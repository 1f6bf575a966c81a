export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { scanIp, scanIpv4, scanSocketAddress, tryParseIp } from "./address.js";
export { Declarations, type FieldSite } from "./decorators.js";
export { formatPath, isBytes, kindOf, plainBytes, plural, within } from "./error.js";
export { isoTime, JSON_EXTRAS } from "./json.js";
export { fromPool, scanBase64, scanHex } from "./radix.js";
export { sampleOf } from "./readable.js";
export { chunksOf } from "./stream.js";
export { compareBytes, joinBytes, quote, utf8Bytes } from "./text.js";
