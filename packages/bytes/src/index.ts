export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { anIpAddress, scanIp, scanIpv4, scanSocketAddress, tryParseIp } from "./address.js";
export { Declarations, type FieldSite } from "./decorators.js";
export { formatPath, isUnwritable, plainBytes, plural, within } from "./error.js";
export { hasToJson, isoTime, JSON_EXTRAS, withJsonForm } from "./json.js";
export * as be from "./kinds.js";
export { checker, type Kind, type Must } from "./kinds.js";
export { fromPool, scanBase64, scanHex } from "./radix.js";
export { Code, isHot, mayGenerate, quoted } from "./compile/generate.js";
export { membersOf, namedMembers } from "./names.js";
export { latin1Text } from "./primitives.js";
export { sampleOf } from "./sampling.js";
export { classCodec } from "./variants.js";
export { aByteType, aReader, aWriter } from "./arguments.js";
export { readableOf } from "./reader.js";
export { takesRest } from "./region.js";
export { aSource, chunksOf } from "./stream.js";

export { compareBytes, joinBytes, looksLikeKey, quote, quoteUnlessSecret, utf8Bytes } from "./text.js";
export { isBytes, isIterable, isThenable, kindOf, propertyOf, tagOf, viewOfBytes } from "./values.js";

export { lazyModule } from "./webassembly.js";
