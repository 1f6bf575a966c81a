// From one document's bytes to its value.
import { be, concatBytes, type Kind, latin1Text } from "@onionwire/bytes";
import { misuse, must, NetdocError } from "../error.js";
import { type CustomFormat, customFormats } from "./custom-format.js";
import type { Class, Fields } from "./declarations.js";
import { DEFAULT_MAX_DOCUMENT_BYTES, DEFAULT_MAX_ITEMS, Lexer, type NetdocLimits } from "./lexer.js";
import { Lines } from "./lines.js";
import { Extract, type Origin, setOrigin } from "./origin.js";
import { Parser } from "./parser.js";
import { explainPasting } from "./pasting.js";
import { type Schema, schemaOf } from "./schema.js";
import { Source } from "./source.js";
import { type Signed, Unverified } from "./verification.js";

/** No option raises this: a document is held as one string, and V8's longest is just under 2^29. */
const MAX_DOCUMENT_BYTES = 500_000_000;

const NEWLINE = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const AT = 0x40;

/** A document's text with line ends as they were signed. Annotations come before `start`. */
export interface Prepared {
  readonly source: Source;
  readonly start: number;
  /** Whether the last newline was missing, and has been added. */
  readonly endedMidLine: boolean;
}

/** Whether UTF-8's byte-order mark stands at an offset. */
export const startsWithBom = (bytes: Uint8Array, at: number): boolean =>
  bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf;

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

/** The offset of the first line that is neither blank nor an annotation. */
function firstItemAt(bytes: Uint8Array, line: number, limits: NetdocLimits): number {
  let annotationsLeft = limits.maxItems ?? DEFAULT_MAX_ITEMS;
  let start = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] === AT && i === start) {
      if (annotationsLeft <= 0)
        throw new NetdocError("LimitExceeded", "the document has too many annotations (maxItems)", { line });
      annotationsLeft--;
      i = bytes.indexOf(NEWLINE, i);
    }
    if (bytes[i] === NEWLINE) start = i + 1;
    else if (bytes[i]! > SPACE) break;
  }
  return start;
}

/** A relay may end its first line with CR and sign that. Its signature's last line then still ends as it must. */
function hasWindowsLineEnds(bytes: Uint8Array, start: number): boolean {
  if (bytes[bytes.indexOf(NEWLINE, start) - 1] !== CR) return false;
  const text = latin1Text(bytes.subarray(-1024));
  return !(text.includes("\nrouter-signature\n") && text.includes("-----END SIGNATURE-----\n"));
}

/** Undoes what Windows does to text files. Any other CR, as in some signed contact lines, stays. */
function withoutCrlf(bytes: Uint8Array): Uint8Array {
  const out = new Uint8Array(bytes.length);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) if (bytes[i] !== CR || bytes[i + 1] !== NEWLINE) out[length++] = bytes[i]!;
  return out.subarray(0, length);
}

/** Whether text whose only newline is its last byte starts with lines that end in CR, as on old Macs. */
function hasBareCrLineEnds(bytes: Uint8Array): boolean {
  if (bytes.indexOf(NEWLINE) !== bytes.length - 1) return false;
  return /^[ -~]+\r[ -~]+\r/.test(String.fromCharCode(...bytes.subarray(0, 512)));
}

/** The error for a document, starting at `line`, that has more than `limit` bytes. */
export function tooLarge(limit: number, line: number): NetdocError {
  return new NetdocError("LimitExceeded", `the document is larger than ${limit} bytes (maxDocumentBytes)`, { line });
}

/** Drops a byte-order mark, mends the line ends and finds the first item. It copies only what it must change. */
export function prepare(given: Uint8Array, firstLine: number, limits: NetdocLimits): Prepared {
  const limit = documentLimit(limits);
  if (given.length > limit) throw tooLarge(limit, firstLine);
  let bytes = startsWithBom(given, 0) ? given.subarray(3) : given;
  const endedMidLine = bytes[bytes.length - 1] !== NEWLINE;
  if (endedMidLine) bytes = concatBytes(bytes, "\n");
  if (endedMidLine && hasBareCrLineEnds(bytes)) {
    throw new NetdocError("NotADocument", "its lines end in a bare CR; convert them to LF", { line: firstLine });
  }
  let start = firstItemAt(bytes, firstLine, limits);
  if (start < bytes.length && hasWindowsLineEnds(bytes, start)) {
    bytes = withoutCrlf(bytes);
    start = firstItemAt(bytes, firstLine, limits);
  }
  const source = new Source(bytes, firstLine);
  if (start < bytes.length) return { source, start, endedMidLine };
  if (bytes.includes(AT))
    throw new NetdocError("Truncated", "the input ends after an annotation, with no document; was it cut short?", {
      line: firstLine,
    });
  throw new NetdocError("EmptyInput", "the input is empty");
}

/** Says so when an error is only what a cut-off download looks like. */
function explainTruncation(
  error: NetdocError,
  { source, endedMidLine }: Prepared,
  schema: Schema | undefined,
): NetdocError {
  const end = source.position(source.bytes.length - 1);
  const last = schema?.slots.at(-1);
  const unsigned = last?.signature && !source.text.includes(`\n${last.keywords[0]}`);
  if (error.code === "Truncated" || error.code === "LimitExceeded" || error.code === "WrongDocumentType") return error;
  const lacksItsEnd = unsigned || (endedMidLine && !last?.signature);
  const isInCutLine = endedMidLine && error.line === end.line;
  const looksCut = error.code === "MissingItem" ? lacksItsEnd : isInCutLine;
  if (!looksCut) return error;
  if (unsigned && !endedMidLine && /\n(?:directory-footer|bandwidth-weights .*)\n$/.test(source.text.slice(-1024))) {
    const reason = "the document is whole but for its signatures; is it a draft, or was it cut just before them?";
    return new NetdocError("MissingItem", reason, { ...end, expected: error.expected, cause: error });
  }
  const where = unsigned ? "before its signature" : "in the middle of a line";
  return new NetdocError("Truncated", `the document ends ${where}; was it cut short? (${error.message})`, {
    ...end,
    cause: error,
  });
}

/** A document that was read. */
export interface Reading {
  /** It is inside an {@link Unverified} if it is signed. */
  readonly document: object;
  readonly origin: Origin;
}

function parseCustom(format: CustomFormat<object>, { source, start }: Prepared, limits: NetdocLimits): Reading {
  const { line } = source.position(start);
  const lines = new Lines(source, start, limits);
  const document = format.parse(lines);
  const origin = new Extract(source.bytes, start, source.bytes.length, line, lines.warnings.all);
  setOrigin(document, origin);
  return { document, origin };
}

function parseDeclared(schema: Schema, { source, start }: Prepared, limits: NetdocLimits): Reading {
  const { line } = source.position(start);
  const lexer = new Lexer(source, start, limits);
  const fields = new Parser(lexer).parse(schema);
  if (lexer.start < source.bytes.length) {
    const reason = "another document starts here; use parseNetdocs or readNetdocs to read several";
    throw lexer.error("MultipleDocuments", reason);
  }
  const origin = new Extract(source.bytes, start, lexer.previousEnd, line, lexer.warnings);
  setOrigin(fields, origin);
  // A schema is `signed` exactly if its class has the method.
  const document = schema.signed ? new Unverified(fields as Fields & Signed) : fields;
  return { document, origin };
}

/** Reads one document of a class. An error names its likely cause, if one can be told. */
export function parsePrepared(type: Class, prepared: Prepared, limits: NetdocLimits): Reading {
  const format = customFormats.get(type) ?? schemaOf(type);
  const isDeclared = "slots" in format;
  try {
    return isDeclared ? parseDeclared(format, prepared, limits) : parseCustom(format, prepared, limits);
  } catch (error) {
    if (!(error instanceof NetdocError) || error.line === undefined) throw error;
    const pasting = explainPasting(error, error.line, prepared);
    throw pasting ?? explainTruncation(error, prepared, isDeclared ? format : undefined);
  }
}
