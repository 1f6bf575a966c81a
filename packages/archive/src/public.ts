/**
 * Documents from files, folders, compressed files and tar archives. For Node.
 * @module onionwire/archive
 */
export { ArchiveError, type ArchiveErrorCode } from "./error.js";
export type { ArchiveLimits } from "./limits.js";
export {
  type ArchiveFailure,
  type ArchiveOptions,
  type ArchiveResult,
  type ContentOptions,
  readArchive,
  readContent,
} from "./read.js";
export type { ArchiveSource, ContentSource } from "./sources.js";

export type { SkipReason } from "./data-directory.js";
