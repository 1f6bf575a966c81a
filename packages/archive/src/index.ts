export * from "./public.js";

// Shared with the other packages, but not offered to users.
export { CertificateCache, certificateText, MAX_CERTIFICATES } from "./parallel/certificates.js";
export {
  type ArchivePiece,
  type Fault,
  type FoundDocument,
  packed,
  parsePiece,
  piecesIn,
  sizeOf,
} from "./parallel/pieces.js";
export { coreCount, serveTasks, WorkerPool } from "./parallel/pool.js";
export { ARCHIVE_OPTIONS } from "./read.js";
export { asError, systemReason } from "./system-error.js";
