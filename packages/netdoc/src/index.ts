export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { aListOfAuthorities } from "./documents/authorities.js";
export { type AnyDocument, DOCUMENT_CLASSES, timeOfList } from "./documents/detect.js";
export { certsOf } from "./documents/quorum.js";
export { type Compression, detectCompression, isTar } from "./input/encoding.js";
export { hasEnvelope, unwrapping } from "./input/envelope.js";
export { parseChunks } from "./input/parse-netdoc.js";
export { PieceReader, type PieceResult, type UnparsedPiece } from "./input/piece-reader.js";
export { splitNetdocs } from "./input/read-netdocs.js";
export { aDocumentClass, isDeclaredNetdoc } from "./schema/custom-format.js";
export { LIMITS } from "./schema/limits.js";
export { sampleDocument } from "./schema/sample.js";
export { contentOf } from "./schema/verification.js";
export { isPrivateAddress } from "./values/exit-policy.js";
