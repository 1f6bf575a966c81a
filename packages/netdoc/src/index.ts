export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { type Compression, detectCompression, isTar } from "./input/encoding.js";
export { hasEnvelope, unwrapping } from "./input/envelope.js";
export { aListOfAuthorities } from "./documents/authorities.js";
export { NOT_COUNTED } from "./documents/directory-signature.js";
export { LIMITS } from "./schema/parse.js";
export { isPrivateAddress } from "./values/policy.js";
export { contentOf } from "./schema/verification.js";
export { type AnyDocument, DOCUMENT_CLASSES, timeOfList } from "./documents/detect.js";
export { sampleDocument } from "./schema/sample.js";
export { parseChunks } from "./input/parse-netdoc.js";
export { isDeclaredNetdoc } from "./schema/custom-format.js";

export { aDocumentClass } from "./schema/custom-format.js";

export { PieceReader, type PieceResult, type UnparsedPiece } from "./input/piece-reader.js";
export { splitNetdocs } from "./input/read-netdocs.js";

export { certsOf } from "./documents/directory-signature.js";
