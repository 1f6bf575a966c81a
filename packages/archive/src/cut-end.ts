// What is kept of a file that breaks off: the documents that are surely whole, and none that may have been cut.
import { joinBytes } from "@onionwire/bytes";
import type { NetdocError } from "@onionwire/netdoc";
import { ArchiveError } from "./error.js";
import type { Input } from "./input.js";

/** Longer than the first line of any document. */
const MAX_HELD_LINE_BYTES = 1024;
/** Longer than any final signature. */
const TAIL_BYTES = 4096;
const NEWLINE = 0x0a;
/** The endings after which a document cannot go on. A consensus could always have another signature. */
const FINAL_SIGNATURE =
  /\n(?:router-signature|dir-key-certification|signature)\r?\n-----BEGIN SIGNATURE-----[^-]+-----END SIGNATURE-----\s*$/;

/** What some of a file's bytes were read as. */
export interface Piecewise {
  readonly type: unknown;
  readonly bytes: Uint8Array;
  readonly error?: NetdocError | undefined;
}

/** Where the failure of a file's input is put, once it has been met. */
export interface Ending {
  error: ArchiveError | undefined;
}

/** Ends at a failure instead of throwing it, and drops the unfinished line, which would spoil the document before it. */
export async function* untilFailure(input: Input, ending: Ending): AsyncGenerator<Uint8Array> {
  let held: Uint8Array = new Uint8Array(0);
  try {
    for (let chunk = await input.read(); chunk.length > 0; chunk = await input.read()) {
      const bytes = held.length > 0 ? joinBytes([held, chunk]) : chunk;
      const lineStart = bytes.lastIndexOf(NEWLINE) + 1;
      const end = bytes.length - lineStart > MAX_HELD_LINE_BYTES ? bytes.length : lineStart;
      held = bytes.subarray(end);
      if (end > 0) yield bytes.subarray(0, end);
    }
    if (held.length > 0) yield held;
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    ending.error = error;
  }
}

const isSurelyWhole = ({ type, bytes }: Piecewise): boolean =>
  type !== "error" && FINAL_SIGNATURE.test(String.fromCharCode(...bytes.subarray(-TAIL_BYTES)));

/** The results of one file. A failure of its input is in `ending` before the last of them comes. */
export async function* withoutCutEnd<Result extends Piecewise>(
  results: AsyncIterable<Result>,
  ending: Ending,
): AsyncGenerator<Result> {
  // The last result before a failure may be a document that was cut, even if it parses.
  let last: Result | undefined;
  for await (const result of results) {
    if (last) yield last;
    if (ending.error) last = result;
    else yield result;
  }
  if (last && isSurelyWhole(last)) yield last;
}
