// What the writer and the reader of traces agree on. The format is described in docs/traces.md.

/** The `format` of a trace's first line. */
export const TRACE_FORMAT = "onionwire-trace";
/** The version that is written, and the latest that is read. */
export const TRACE_VERSION = 1;
/** Bytes up to this length, that of a fixed-length cell, are written without their last zeros. */
export const MAX_TRIMMED_BYTES = 514;
