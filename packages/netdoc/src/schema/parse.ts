// From one document's bytes to its value.
import { NetdocError } from "../error.js";
import { type CustomFormat, customFormats } from "./custom-format.js";
import type { Class, Fields } from "./declarations.js";
import { Lexer } from "./lexer.js";
import type { NetdocLimits } from "./limits.js";
import { Lines } from "./lines.js";
import { Extract, type Origin, setOrigin } from "./origin.js";
import { Parser } from "./parser.js";
import { explainPasting } from "./pasting.js";
import type { Prepared } from "./prepare.js";
import { type Schema, schemaOf } from "./schema.js";
import { type Signed, Unverified } from "./verification.js";

/** Says so when an error is only what a cut-off download looks like. */
function explainTruncation(
  error: NetdocError,
  { source, endedMidLine }: Prepared,
  schema: Schema | undefined,
): NetdocError {
  if (error.code === "Truncated" || error.code === "LimitExceeded" || error.code === "WrongDocumentType") return error;
  const end = source.position(source.bytes.length - 1);
  const last = schema?.slots.at(-1);
  const unsigned = last?.signature && !source.text.includes(`\n${last.keywords[0]}`);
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
