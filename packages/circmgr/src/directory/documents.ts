// Reads documents that are to be kept, from an answer or a stored file.
import { type DocumentTypes, originOf, type Parsed, PieceReader, splitNetdocs } from "@onionwire/netdoc";
import { misuse } from "../error.js";

/** The exact bytes of a document that was parsed. */
export function bytesOf(document: object): Uint8Array {
  const origin = originOf(document);
  if (!origin) throw misuse("expected a document that was parsed");
  return origin.bytes;
}

/**
 * The documents of one type. A malformed one costs only itself. Each is parsed from a copy of its own bytes, since it
 * would otherwise keep the whole input alive, as bytes and as text, long after its neighbours have been replaced.
 */
export async function readAll<Name extends keyof DocumentTypes>(
  type: Name,
  input: Uint8Array,
  report: (problem: unknown) => void,
): Promise<Parsed<DocumentTypes[Name]>[]> {
  if (input.length === 0) return [];
  const reader = new PieceReader({});
  const documents: unknown[] = [];
  for await (const piece of splitNetdocs(input, reader, false)) {
    const results = piece.error ? [piece] : reader.readUnparsed({ ...piece, bytes: new Uint8Array(piece.bytes) });
    for (const result of results) {
      if (result.error) report(result.error);
      else if (result.type === type) documents.push(result.document);
    }
  }
  // Each has the type that was named, which the compiler cannot follow through a type parameter.
  return documents as Parsed<DocumentTypes[Name]>[];
}
