// The bounds on one document, which both the lexer and the reader of plain lines enforce.
import { be, type Kind } from "@onionwire/bytes";
import { misuse, must, NetdocError } from "../error.js";

export const DEFAULT_MAX_DOCUMENT_BYTES = 64 * 1024 * 1024;
export const DEFAULT_MAX_LINE_BYTES = 1024 * 1024;
export const DEFAULT_MAX_ITEMS = 2_000_000;

/** No option raises this: a document is held as one string, and V8's longest is just under 2^29. */
const MAX_DOCUMENT_BYTES = 500_000_000;

/** Bounds on one document. See docs/limits.md. */
export interface NetdocLimits {
  /** Default 64 MiB. */
  maxDocumentBytes?: number;
  /** The longest keyword line. Default 1 MiB. */
  maxLineBytes?: number;
  /** The most items, and also the most annotations and the most elements in all its lists. Default 2,000,000. */
  maxItems?: number;
}

/** The reason given when a document's lists have used up `maxItems`. */
export const TOO_MANY_ELEMENTS = "the document's lists have too many elements (maxItems)";

/** NaN would switch a limit off, since no comparison with it holds. */
const aLimit: Kind = (value) => {
  if (typeof value === "number" && value >= 0) return value;
  throw misuse("maxDocumentBytes, maxLineBytes and maxItems must be numbers, zero or more");
};

/** The checks for {@link NetdocLimits}, to be spread into those of any options that include them. */
export const LIMITS: Readonly<Record<keyof NetdocLimits, Kind>> = {
  maxDocumentBytes: aLimit,
  maxLineBytes: aLimit,
  maxItems: aLimit,
};

const aSetOfLimits = be.options(LIMITS);

/** The argument `limits`, checked and copied. */
export const checkLimits = (limits: NetdocLimits): NetdocLimits => must(limits, aSetOfLimits, "limits");

/** The most bytes that one document may have under these limits. */
export const documentLimit = (limits: NetdocLimits): number =>
  Math.min(limits.maxDocumentBytes ?? DEFAULT_MAX_DOCUMENT_BYTES, MAX_DOCUMENT_BYTES);

/** The error for a document, starting at `line`, that has more than `limit` bytes. */
export function tooLarge(limit: number, line: number): NetdocError {
  return new NetdocError("LimitExceeded", `the document is larger than ${limit} bytes (maxDocumentBytes)`, { line });
}
