// An archive as pieces that have yet to be parsed, so that other threads can parse them.
import { type NetdocError, type PieceReader, splitNetdocs, type UnparsedPiece } from "@onionwire/netdoc";
import type { ArchiveError } from "../error.js";
import { type ArchiveOptions, type ArchiveResult, type Place, readEachFile } from "../read.js";
import type { ArchiveSource } from "../sources.js";

/** What a fault, and the shortest of documents, count as in bytes of input. Exports cut their parts by these. */
const FAULT_BYTES = 1024;
const MIN_PIECE_BYTES = 128;

/** Input that is no document, as plain data. */
export interface Fault {
  readonly type: "error";
  /** The code of its `ArchiveError` or `NetdocError`. */
  readonly code: string;
  readonly message: string;
  readonly line: number | undefined;
}

/** One document's bytes, or a fault, with the path at which it was found. */
export type ArchivePiece = (UnparsedPiece | Fault) & Place;

/** A document that a piece was parsed to. */
export type FoundDocument = Exclude<ArchiveResult, { type: "error" }>;

/** Settings of {@link piecesIn}. */
export interface PieceOptions extends ArchiveOptions {
  /** Told of each file on disk before its pieces, and says whether to read it. */
  onFile?: (path: string) => boolean;
}

function faultOf(error: ArchiveError | NetdocError, path: string): Fault & Place {
  return {
    type: "error",
    code: error.code,
    message: error.message,
    line: "line" in error ? error.line : undefined,
    path,
  };
}

/** What `readArchive` reads, before it is parsed. */
export async function* piecesIn(
  source: ArchiveSource,
  reader: PieceReader,
  options: PieceOptions,
): AsyncGenerator<ArchivePiece> {
  const found = readEachFile(source, options, {
    read: (content, isInDataDirectory) => splitNetdocs(content, reader, isInDataDirectory),
    onFile: options.onFile,
  });
  for await (const result of found) yield result.error ? faultOf(result.error, result.path) : result;
}

/** The documents and faults in a piece. */
export function parsePiece(piece: ArchivePiece, reader: PieceReader): (FoundDocument | (Fault & Place))[] {
  if (piece.type === "error") return [piece];
  const { path, isInDataDirectory } = piece;
  return reader.readUnparsed(piece).map((result) => {
    if (result.error) return faultOf(result.error, path);
    // The reader pairs each name of a type with that type's document, which its own type does not say.
    return Object.assign(result, { path, isInDataDirectory }) as FoundDocument;
  });
}

/** What a piece counts as, in bytes of input. A fault counts too, so that a flood of them fills a batch. */
export const sizeOf = (piece: ArchivePiece): number =>
  piece.type === "error" ? FAULT_BYTES : Math.max(MIN_PIECE_BYTES, piece.bytes.length);

/** Copies the pieces' bytes into one buffer, which can be moved to another thread with them. */
export function packed(pieces: readonly ArchivePiece[]): { pieces: ArchivePiece[]; buffer: ArrayBuffer } {
  const all = new Uint8Array(pieces.reduce((size, piece) => size + sizeOf(piece), 0));
  let end = 0;
  const copies = pieces.map((piece) => {
    if (piece.type === "error") return piece;
    const start = end;
    all.set(piece.bytes, start);
    end += piece.bytes.length;
    return { ...piece, bytes: all.subarray(start, end) };
  });
  return { pieces: copies, buffer: all.buffer };
}
