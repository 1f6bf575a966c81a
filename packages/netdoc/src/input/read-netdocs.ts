import { aSource, be, type BytesLike, chunksOf, quote, viewOfBytes } from "@onionwire/bytes";
import { chooseType, DOCUMENT_CLASSES, type DocumentTypes, unsupportedTypeOf } from "../documents/detect.js";
import { must, NetdocError } from "../error.js";
import { type Class, type DocumentClass, isDeclaredKeyword } from "../schema/declarations.js";
import type { NetdocLimits } from "../schema/lexer.js";
import { type Origin, originOf } from "../schema/origin.js";
import { documentLimit, LIMITS, parsePrepared, prepare, tooLarge } from "../schema/parse.js";
import { describePasting } from "../schema/pasting.js";
import { contentOf, type Parsed, Unverified } from "../schema/verification.js";
import { cleaning, describeForeign } from "./encoding.js";
import { bytesOf } from "./parse-netdoc.js";
import { Landmarks, type Piece, Splitter } from "./splitter.js";

/** Bytes, text, or any stream or iterable of them. */
export type NetdocSource =
  | BytesLike
  | string
  | Blob
  | Iterable<BytesLike | string>
  | AsyncIterable<BytesLike | string>
  | ReadableStream<Uint8Array>
  | ReadableStream<string>;

/** A document that was read, under the name of its type. */
export interface NetdocSuccess<Name, T> extends Origin {
  readonly type: Name;
  readonly document: Parsed<T>;
  readonly error?: undefined;
}

/** Input that could not be read as a document. */
export interface NetdocFailure {
  readonly type: "error";
  readonly error: NetdocError;
  /** The input that was refused, as it came. Of an oversized document, only the start. */
  readonly bytes: Uint8Array;
  readonly line: number;
  readonly document?: undefined;
}

/** What {@link readNetdocs} yields; `switch` on its `type`. */
export type NetdocResult<Types = DocumentTypes> =
  { [Name in keyof Types]: NetdocSuccess<Name, Types[Name]> }[keyof Types] | NetdocFailure;

/** Settings of {@link readNetdocs}. */
export interface ReadOptions<Own> extends NetdocLimits {
  /** Your own document classes, by the name that results should have. Each is recognized by its first keyword. */
  types?: { [Name in keyof Own]: DocumentClass<Own[Name]> };
}

let builtIn: Landmarks | undefined;
/** Input is taken in slices, so that results are yielded as they are parsed however large a chunk is. */
const SLICE_BYTES = 1 << 18;
const MAX_UNSUPPORTED_TYPES = 64;

function readPiece(
  piece: Piece,
  own: ReadonlyMap<Class, string>,
  limits: NetdocLimits,
): NetdocSuccess<string, object> | NetdocFailure {
  const { bytes, line, candidates } = piece;
  try {
    if (piece.oversized) throw tooLarge(documentLimit(limits), line);
    const foreign = candidates.length === 0 && describeForeign(bytes);
    if (foreign) throw new NetdocError("NotADocument", foreign, { line });
    const prepared = prepare(bytes, line, limits);
    const { source, start } = prepared;
    const type = candidates.find((candidate) => own.has(candidate)) ?? chooseType(candidates, prepared);
    if (!type) {
      // A line is quoted only if it is part of some document. Otherwise it may be a key or a password.
      const first = source.slice(start, Math.min(start + 200, source.text.indexOf("\n", start)));
      const found = isDeclaredKeyword(first.split(/[ \t]/, 1)[0]!) ? first : undefined;
      const pasted = describePasting(source.bytes.subarray(start));
      const reason = pasted ?? `no known document starts ${found ? `with ${quote(found)}` : "here"}`;
      throw new NetdocError("NotADocument", reason, { ...source.position(start), found });
    }
    const document = parsePrepared(type, prepared, limits);
    const origin = originOf(document)!;
    const name = own.get(type) ?? (contentOf(document) as { type: string }).type;
    return {
      type: name,
      document,
      bytes: origin.bytes,
      line: origin.line,
      annotations: origin.annotations,
      warnings: origin.warnings,
    };
  } catch (error) {
    if (!(error instanceof NetdocError) || error.code === "InvalidDeclaration") throw error;
    return { type: "error", error, bytes, line };
  }
}

/** A doubtful piece is one document if it reads as a signed one, and otherwise as many as it seems to be. */
function readPieces(
  piece: Piece,
  landmarks: Landmarks,
  own: ReadonlyMap<Class, string>,
  limits: NetdocLimits,
): (NetdocSuccess<string, object> | NetdocFailure)[] {
  const whole = readPiece(piece, own, limits);
  if (!piece.isDoubtful || whole.document instanceof Unverified) return [whole];
  const parts: Piece[] = [];
  new Splitter(landmarks, Infinity, (part) => parts.push(part), piece.line).end(piece.bytes);
  return parts.map((part) => readPiece(part, own, limits));
}

/** Makes a filter that turns the failures of an `@type` that is not supported into one, which names it. */
function onceForEachType(): (result: NetdocSuccess<string, object> | NetdocFailure) => (typeof result)[] {
  const named = new Set<string>();
  return (result) => {
    const name = result.error && unsupportedTypeOf(result.bytes);
    if (name === undefined) return [result];
    if (named.has(name)) return [];
    if (named.size < MAX_UNSUPPORTED_TYPES) named.add(name);
    const { bytes, line } = result;
    const reason = `documents of @type ${name} are not supported, and are passed over`;
    return [{ type: "error", error: new NetdocError("NotADocument", reason, { line, found: name }), bytes, line }];
  };
}

const OPTIONS = be.options({ ...LIMITS, types: be.record });

/** The chunks of any source. */
function chunksIn(source: NetdocSource): AsyncIterable<BytesLike | string> {
  if (typeof source === "string" || viewOfBytes(source)) return chunksOf([source as BytesLike | string]);
  const stream = source instanceof Blob ? source.stream() : source;
  return chunksOf(must(stream as Iterable<BytesLike>, aSource, "source"));
}

/**
 * Reads every document in a source, detecting each one's type. A bad document yields its error and its bytes, and
 * reading goes on; only a failure of the source itself is thrown. Memory is bounded by the largest document.
 */
export async function* readNetdocs<Own extends object = object>(
  source: NetdocSource,
  options: ReadOptions<Own> = {},
): AsyncGenerator<NetdocResult<DocumentTypes & Own>> {
  type Result = NetdocResult<DocumentTypes & Own>;
  options = must(options, OPTIONS, "options");
  const own = new Map(
    Object.entries((options.types ?? {}) as Record<string, Class>).map(([name, type]) => [type, name]),
  );
  const landmarks =
    own.size > 0 ? new Landmarks([...own.keys(), ...DOCUMENT_CLASSES]) : (builtIn ??= new Landmarks(DOCUMENT_CLASSES));
  const pieces: Piece[] = [];
  let found = 0;
  const splitter = new Splitter(landmarks, documentLimit(options), (piece) => (found += pieces.push(piece)));
  const stage = cleaning(splitter);
  const reportable = onceForEachType();
  const resultsOf = (piece: Piece): Result[] =>
    readPieces(piece, landmarks, own, options).flatMap(reportable) as Result[];
  let head: Uint8Array = new Uint8Array(0);
  let failure: NetdocError | undefined;
  const attempt = (step: () => void): void => {
    try {
      step();
    } catch (error) {
      if (!(error instanceof NetdocError)) throw error;
      failure = error;
      splitter.end();
    }
  };
  for await (const chunk of chunksIn(source)) {
    const bytes = bytesOf(chunk);
    if (head.length === 0) head = bytes.slice(0, 4096);
    for (let at = 0; at < bytes.length && !failure; at += SLICE_BYTES) {
      attempt(() => stage.push(bytes.subarray(at, at + SLICE_BYTES)));
      for (const piece of pieces.splice(0)) for (const result of resultsOf(piece)) yield result;
    }
    if (failure) break;
  }
  if (!failure) attempt(() => stage.end());
  for (const piece of pieces) for (const result of resultsOf(piece)) yield result;
  if (found === 0) failure ??= new NetdocError("EmptyInput", "the input is empty");
  if (failure) yield { type: "error", error: failure, bytes: head, line: 1 };
}
