// What editors, mail programs and web pages do to a document that is pasted through them.
import { latin1Text } from "@onionwire/bytes";
import { inField, isFatal, NetdocError } from "../error.js";
import { isDeclaredKeyword } from "./declarations.js";
import type { Prepared } from "./prepare.js";

/** As UTF-8 or as Latin-1, in a text of one character for each byte. */
const NO_BREAK_SPACE = /(?:\xc2|^|[ -~])\xa0/;
const SAMPLED_CHARACTERS = 4096;

/** Whether a line starts with a keyword of some document, an annotation or a Unix time. */
function startsWithKeyword(line: string): boolean {
  const firstWord = line.slice(0, line.search(/[^\w-]|$/));
  return isDeclaredKeyword(firstWord) || /^@|^\d{9}/.test(line);
}

/** What was done to text that starts with these lines, if anything that can be told. `fromFault` starts at a line that was refused. */
export function describePasting(bytes: Uint8Array, fromFault = bytes): string | undefined {
  const sample = (from: Uint8Array): string => latin1Text(from.subarray(0, SAMPLED_CHARACTERS));
  const [faulty = ""] = sample(fromFault).split("\n", 1);
  const lines = sample(bytes)
    .split(/\r?\n/)
    .filter((line) => line.trim() !== "");
  const [first = ""] = lines;
  const mostly = (pattern: RegExp): boolean => 2 * lines.filter((line) => pattern.test(line)).length > lines.length;
  if (first.startsWith("```")) return "the document is inside a Markdown code fence; remove the ``` lines";
  if (!startsWithKeyword(first.replace(/^[>\s\xc2]+/, ""))) return undefined;
  if (mostly(/^\s*>/)) return 'the document has been quoted, as in an email; remove the "> " from each line';
  if (NO_BREAK_SPACE.test(faulty) && !lines.some((line) => line.includes(" ")))
    return "the document has no-break spaces (U+00A0), as from a web page; replace them with spaces";
  if (mostly(/^[ \t]/)) return "the document has been indented; remove the white space at the start of each line";
  if (lines.length > 2 && mostly(/[ \t]$/)) return "the document's lines have trailing spaces; remove them";
  return NO_BREAK_SPACE.test(faulty) ? "this line has a no-break space (U+00A0); replace it with a space" : undefined;
}

/** The error at `faultyLine`, in words that name its likely cause, if that is pasting. */
export function explainPasting(
  error: NetdocError,
  faultyLine: number,
  { source, start }: Prepared,
): NetdocError | undefined {
  if (isFatal(error)) return undefined;
  const { text } = source;
  let faultyStart = start;
  for (let line = source.position(start).line; line < faultyLine; line++)
    faultyStart = text.indexOf("\n", faultyStart) + 1;
  const cause = describePasting(source.bytes.subarray(start), source.bytes.subarray(faultyStart));
  if (!cause) return undefined;
  const { code, line, column, expected, found } = error;
  const explained = new NetdocError(code, `${cause} (${error.reason})`, {
    line,
    column,
    expected,
    found,
    cause: error,
  });
  return inField(explained, ...error.path);
}
