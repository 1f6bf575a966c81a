// Mends what saving a file does to a document, and finds where it starts.
import { concatBytes, latin1Text } from "@onionwire/bytes";
import { NetdocError } from "../error.js";
import { DEFAULT_MAX_ITEMS, documentLimit, type NetdocLimits, tooLarge } from "./limits.js";
import { Source } from "./source.js";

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
