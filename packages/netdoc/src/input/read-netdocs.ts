import { aSource, be, type BytesLike, chunksOf, viewOfBytes } from "@onionwire/bytes";
import { type DocumentTypes, unsupportedTypeOf } from "../documents/detect.js";
import { must, NetdocError } from "../error.js";
import { documentLimit, LIMITS } from "../schema/limits.js";
import { cleaning } from "./encoding.js";
import { bytesOf } from "./parse-netdoc.js";
import { PieceReader, type PieceResult, type UnparsedPiece } from "./piece-reader.js";
import type { NetdocFailure, NetdocResult, ReadOptions } from "./results.js";
import { type Piece, Splitter } from "./splitter.js";

/** Bytes, text, or any stream or iterable of them. */
export type NetdocSource =
  | BytesLike
  | string
  | Blob
  | Iterable<BytesLike | string>
  | AsyncIterable<BytesLike | string>
  | ReadableStream<Uint8Array>
  | ReadableStream<string>;

/** Input is taken in slices, so that results are yielded as they are parsed however large a chunk is. */
const SLICE_BYTES = 1 << 18;
/** How many unsupported types are remembered, so as to be reported only once. */
const MAX_UNSUPPORTED_TYPES = 64;
/** How much of the input goes with a failure of the whole. */
const MAX_FAILURE_HEAD_BYTES = 4096;
const OPTIONS = be.options({ ...LIMITS, types: be.record });

/** Makes a filter that turns the failures of an `@type` that is not supported into one, which names it. */
function onceForEachType(): <Result extends PieceResult>(result: Result) => (Result | NetdocFailure)[] {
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

/** The chunks of any source. */
function chunksIn(source: NetdocSource): AsyncIterable<BytesLike | string> {
  const whole = typeof source === "string" ? source : viewOfBytes(source);
  if (whole !== undefined) return chunksOf([whole]);
  const stream = source instanceof Blob ? source.stream() : source;
  // The compiler cannot see that bytes were dealt with above. Each chunk is checked as it comes.
  return chunksOf(must(stream as Iterable<BytesLike>, aSource, "source"));
}

/** Cuts a source into pieces, and yields what `resultsOf` makes of each, and then any failure of the whole. */
async function* eachPiece<Result>(
  source: NetdocSource,
  reader: PieceReader,
  resultsOf: (piece: Piece) => readonly Result[],
): AsyncGenerator<Result | NetdocFailure> {
  const pieces: Piece[] = [];
  let isEmpty = true;
  const splitter = new Splitter(reader.landmarks, documentLimit(reader.limits), (piece) => {
    pieces.push(piece);
    isEmpty = false;
  });
  const stage = cleaning(splitter);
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
    if (head.length === 0) head = bytes.slice(0, MAX_FAILURE_HEAD_BYTES);
    for (let at = 0; at < bytes.length && !failure; at += SLICE_BYTES) {
      attempt(() => stage.push(bytes.subarray(at, at + SLICE_BYTES)));
      for (const piece of pieces.splice(0)) for (const result of resultsOf(piece)) yield result;
    }
    if (failure) break;
  }
  if (!failure) attempt(() => stage.end());
  for (const piece of pieces) for (const result of resultsOf(piece)) yield result;
  if (isEmpty) failure ??= new NetdocError("EmptyInput", "the input is empty");
  if (failure) yield { type: "error", error: failure, bytes: head, line: 1 };
}

/**
 * Reads every document in a source, detecting each one's type. A bad document yields its error and its bytes, and
 * reading goes on; only a failure of the source itself is thrown. Memory is bounded by the largest document.
 */
export async function* readNetdocs<Own extends object = object>(
  source: NetdocSource,
  options: ReadOptions<Own> = {},
): AsyncGenerator<NetdocResult<DocumentTypes & Own>> {
  const reader = new PieceReader(must(options, OPTIONS, "options"));
  const reportable = onceForEachType();
  const results = eachPiece(source, reader, (piece) => reader.read(piece).flatMap(reportable));
  // The reader gives each document under the name that its class has in these two tables.
  yield* results as AsyncGenerator<NetdocResult<DocumentTypes & Own>>;
}

/**
 * Like {@link readNetdocs}, but leaves the parsing to the caller. Only what may be no document at all is tried here,
 * and with `doubtsFirst` the first piece too, since those failures depend on the rest of the input.
 */
export function splitNetdocs(
  source: NetdocSource,
  reader: PieceReader,
  doubtsFirst: boolean,
): AsyncGenerator<UnparsedPiece | NetdocFailure> {
  const reportable = onceForEachType();
  let isFirst = true;
  return eachPiece(source, reader, (piece): (UnparsedPiece | NetdocFailure)[] => {
    const isSuspect =
      (doubtsFirst && isFirst) ||
      piece.oversized ||
      piece.candidates.length === 0 ||
      unsupportedTypeOf(piece.bytes) !== undefined;
    isFirst = false;
    const [first, second] = isSuspect ? reader.read(piece) : [];
    return first?.error && !second ? reportable(first) : [reader.leaveUnparsed(piece)];
  });
}
