// Hex as people paste it.
import { fromHex, joinBytes, quote } from "@onionwire/bytes";
import { CellError } from "./error.js";

/** `hexdump` prints a star for lines that repeat; this bounds what one can stand for. */
const MAX_REPEATED_BYTES = 1 << 24;
/** Parsing makes a string for each byte. */
export const MAX_HEX_LENGTH = 1 << 24;
const OFFSET =
  /^\s*(?:0x)?([\da-f]{4,16})(?::\s+|\s{2,}|\s(?=[\da-f]{2}(?:\s|$))|(?<=^\s*\w{7})\s(?=[\da-f]{4}\b)|\s*$)(.*)$/is;
/** `hexdump` without -C, and `od -x`: seven digits of offset, then words of 16 bits. */
const WORDS = /^\s*[\da-f]{7}(?: +[\da-f]{4}){1,8}\s*$/i;
/** What `od` prints by default. */
const OCTAL_WORDS = /^\s*0{7}(?: [0-7]{6})+\s*$/;

/** The words are in the machine's order, which is little-endian on all that run tor today. */
const swappedWords = (words: string): string => words.replace(/\s*(\w\w)(\w\w)\s*/g, "$2$1");

/** The error for the line with this index. */
function bad(index: number, reason: string): CellError {
  const line = index + 1;
  return Object.assign(new CellError("BadHex", `line ${line}: ${reason}`), { line });
}

/** Shows one character, since the text may be a key that was given by mistake. */
const notHex = (line: number, text: string): CellError =>
  bad(line, `expected hex digits, found ${quote(/[^\da-f]/iu.exec(text)?.[0] ?? "")}`);

/** The digits in one line of bare hex. `number` is the line's index, for errors. */
function digitsOf(line: string, number: number): string {
  // A C array's declaration and comments are dropped with the punctuation.
  const bare = line.replace(/^[^{]*=\s*\{|\/\*[^*]*\*\/|(?:#|\/\/).*|^unsigned int .*/g, "");
  const groups = bare.split(/[\s:,;{}"'-]+|\\x/).map((token) => {
    const [, prefix, hex] = /^(0x)?([\da-f]*)$/i.exec(token) ?? [];
    if (hex === undefined) throw notHex(number, token.replace(/^0x/i, ""));
    if (hex.length === 1 && prefix) return `0${hex}`;
    // A wrapped line may split a byte, but a lone digit among others means that one was lost.
    if (hex.length % 2 === 1 && token !== line.trim())
      throw bad(number, `a group has an odd number of hex digits, ${hex.length}`);
    return hex;
  });
  return groups.join("");
}

/** Reads hex that has no offsets: a stream of digits, spaced bytes, or an array in source code. */
function parsePlain(lines: readonly string[], firstLine: number): Uint8Array {
  const digits = lines.map((line, index) => digitsOf(line, firstLine + index)).join("");
  if (digits.length % 2 === 1)
    throw bad(firstLine + lines.findLastIndex((line) => line.trim() !== ""), "the hex has an odd number of digits");
  return fromHex(digits);
}

/** The groups of whole bytes at the start. One pattern for all of them would overflow its stack on a long line. */
function leadingHex(columns: string): string {
  const groups = columns.split(" ");
  const end = groups.findIndex((group) => group.length % 2 === 1 || /[^\da-f]/i.test(group));
  return (end < 0 ? groups : groups.slice(0, end)).join("");
}

/** A line of a dump that has an offset. */
interface Row {
  /** The line's index, for errors. */
  readonly number: number;
  readonly offset: number;
  /** It may end in bytes that are really the text column. */
  readonly bytes: Uint8Array;
  /** A star follows it. */
  readonly repeats: boolean;
}

/** The hex digits in `rest`, which is what follows the offset in `line`. */
function hexOfRow(line: string, rest: string): string {
  if (WORDS.test(line)) return swappedWords(rest);
  // xxd groups bytes and leaves two spaces before the text; the others leave two in the middle and three before it.
  const isXxd = !/^[\da-f]{2} /i.test(rest) || /^\s*\S+:/.test(line);
  const [columns = ""] = rest.split(isXxd ? / {2}/ : / {3,}| {1,2}[|>]/, 1);
  return leadingHex(columns);
}

function rowsOf(lines: readonly string[], firstLine: number, radix: 8 | 16): Row[] {
  return lines.flatMap((line, index) => {
    const number = firstLine + index;
    if (line.trim() === "" || line.trim() === "*") return [];
    const [, offset, rest = ""] = OFFSET.exec(line) ?? [];
    if (offset === undefined) throw bad(number, "expected an offset and bytes, as on the lines before");
    const hex = hexOfRow(line, rest);
    if (hex === "" && rest.trim() !== "") throw notHex(number, rest.trim());
    const repeats = lines[index + 1]?.trim() === "*";
    return { number, offset: Number.parseInt(offset, radix), bytes: fromHex(hex), repeats };
  });
}

/** The text column can look like hex, so the next line's offset, or else the gap before that column, ends the bytes. */
function parseDump(lines: readonly string[], firstLine: number, radix: 8 | 16): Uint8Array {
  const rows = rowsOf(lines, firstLine, radix);
  let repeated = 0;
  const pieces = rows.map(({ number, offset, bytes, repeats }, index) => {
    const next = rows[index + 1];
    // An offset of zero starts the next packet.
    const length = next && next.offset > 0 ? next.offset - offset : bytes.length;
    if (repeats && bytes.length > 0 && length > 0) {
      repeated += length;
      if (repeated > MAX_REPEATED_BYTES) throw bad(number, `the stars stand for more than ${MAX_REPEATED_BYTES} bytes`);
      return new Uint8Array(length).map((_, at) => bytes[at % bytes.length]!);
    }
    if (length < 0 || length > bytes.length || (length === 0 && bytes.length > 0))
      throw bad(
        number,
        `the line has ${bytes.length} bytes, but the next offset is ${length} further on; is a line missing?`,
      );
    return bytes.subarray(0, length);
  });
  return joinBytes(pieces);
}

/** `firstLine` is the index of the first, for errors. */
export function parseHexLines(lines: readonly string[], firstLine = 0): Uint8Array {
  const first = lines.find((line) => line.trim() !== "") ?? "";
  if (OCTAL_WORDS.test(first)) throw bad(firstLine, "this is od's octal; use hexdump -C or od -tx1");
  if (!OFFSET.exec(first)?.[2]) return parsePlain(lines, firstLine);
  try {
    return parseDump(lines, firstLine, 16);
  } catch (error) {
    // od counts in octal.
    if (!lines.every((line) => /^\s*(?:[0-7]{7}\b|\*|$)/.test(line))) throw error;
    return parseDump(lines, firstLine, 8);
  }
}
