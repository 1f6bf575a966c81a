/**
 * Documents from files, folders, compressed files and tar archives. For Node.
 * @module onionwire/archive
 */
export { ArchiveError, type ArchiveErrorCode } from "./error.js";
export { type ArchiveFailure, type ArchiveResult, readArchive, readContent } from "./read.js";
