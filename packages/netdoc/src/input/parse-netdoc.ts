import { be, type BytesLike, joinBytes } from "@onionwire/bytes";
import { must, NetdocError } from "../error.js";
import type { Class, DocumentClass } from "../schema/declarations.js";
import { checkLimits, type NetdocLimits } from "../schema/limits.js";
import { parsePrepared } from "../schema/parse.js";
import { prepare } from "../schema/prepare.js";
import type { Parsed } from "../schema/verification.js";
import { cleaning, describeForeign } from "./encoding.js";
import { Landmarks } from "./landmarks.js";
import { Splitter } from "./splitter.js";

/** A view of bytes, or text as UTF-8. */
export const bytesOf = (input: BytesLike | string): Uint8Array => must(input, be.bytesOrText, "input");

/** The whole input, out of its encoding and envelope. It is not copied if it had neither. */
export function cleanBytes(input: BytesLike | string): Uint8Array {
  const parts: Uint8Array[] = [];
  const stage = cleaning({
    push(chunk) {
      if (chunk.length > 0) parts.push(chunk);
    },
    end() {},
  });
  stage.push(bytesOf(input));
  stage.end();
  return parts.length === 1 ? parts[0]! : joinBytes(parts);
}

/** Parses one document that starts at `line`. If it fails there and is something else altogether, the error says what. */
function parseAs<T extends object>(
  type: new () => T,
  bytes: Uint8Array,
  line: number,
  limits: NetdocLimits,
): Parsed<T> {
  try {
    const { document } = parsePrepared(type, prepare(bytes, line, limits), limits);
    // It is an instance of `type`, and is wrapped under the same condition that `Parsed` states.
    return document as Parsed<T>;
  } catch (error) {
    const failedAtOnce = error instanceof NetdocError && error.line === line && error.code !== "MissingItem";
    const foreign = failedAtOnce ? describeForeign(bytes) : undefined;
    throw foreign ? new NetdocError("NotADocument", foreign, { line }) : error;
  }
}

/**
 * Parses exactly one document of a declared class. A signed one comes back as an `Unverified`. Annotations, CRLF, a
 * byte-order mark, UTF-16 and a saved HTTP header are all dealt with.
 */
export function parseNetdoc<T extends object>(
  type: DocumentClass<T>,
  input: BytesLike | string,
  limits: NetdocLimits = {},
): Parsed<T> {
  return parseAs<T>(type, cleanBytes(input), 1, checkLimits(limits));
}

const landmarks = new WeakMap<Class, Landmarks>();

/** Parses any number of documents of one class, and throws at the first bad one. `readNetdocs` goes on instead. */
export function parseNetdocs<T extends object>(
  type: DocumentClass<T>,
  input: BytesLike | string,
  limits: NetdocLimits = {},
): Parsed<T>[] {
  return parseChunks<T>(type, [], checkLimits(limits), cleanBytes(input));
}

/**
 * Like {@link parseNetdocs}, for input that is already clean and comes in pieces. `last` is a final chunk that is not
 * copied.
 */
export function parseChunks<T extends object>(
  type: new () => T,
  chunks: Iterable<Uint8Array>,
  limits: NetdocLimits = {},
  last?: Uint8Array,
): Parsed<T>[] {
  const documents: Parsed<T>[] = [];
  const marks = landmarks.get(type) ?? new Landmarks([type]);
  landmarks.set(type, marks);
  const splitter = new Splitter(marks, Infinity, ({ bytes, line }) =>
    documents.push(parseAs(type, bytes, line, limits)),
  );
  for (const chunk of chunks) splitter.push(chunk);
  splitter.end(last);
  return documents;
}
