/**
 * From archives of documents to tables in Parquet, CSV or JSON lines. For Node.
 * @module onionwire/tables
 */
export { ExportError, type ExportErrorCode } from "./error.js";
export { exportTables } from "./export.js";
export type { TableFormat } from "./formats/encoder.js";
export type { ExportOptions, ExportProgress, ExportSummary, VerdictOptions } from "./options.js";
export type { BadInput } from "./part-writer.js";
