export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { aesBlocks, aesCtr, shake256 } from "./hash.js";
export { adopter } from "./identity.js";
export type { Cipher } from "./platform/types.js";
export { aSigner } from "./signing-key.js";
export { PublicBytes, Secret } from "./values.js";
export { selfSignedCertificate } from "./x509.js";

export { isOfPrimeOrder } from "./edwards-point.js";
export { parseBytes } from "./text.js";

export { BIT_STRING, derElement, INTEGER, SEQUENCE, takeElement } from "./der.js";
export { keyFileOf } from "./key-files.js";
