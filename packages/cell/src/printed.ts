// Bytes as Node, Python and JSON print them.
import { joinBytes } from "@onionwire/bytes";
import { CellError } from "./error.js";

const ELIDED = /\.\.\. \d+ more (?:byte|item)s?/;
const ESCAPES: Readonly<Record<string, number>> = { n: 10, r: 13, t: 9, a: 7, b: 8, f: 12, v: 11 };

const bad = (reason: string): CellError => new CellError("BadHex", reason);

/** One piece of a literal: an escape or a character. */
function pythonByte(piece: string): number {
  if (piece.startsWith("\\x")) return piece.length === 4 ? Number.parseInt(piece.slice(2), 16) : NaN;
  if (/^\\[0-7]/.test(piece)) return Number.parseInt(piece.slice(1), 8);
  return piece.length === 1 ? piece.charCodeAt(0) : (ESCAPES[piece[1]!] ?? piece.charCodeAt(1));
}

/** Any number of `b'...'`, whatever stands between them. */
function parsePython(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  let quote: string | undefined;
  for (const [piece] of text.matchAll(/\\x[\da-f]{2}|\\[0-7]{1,3}|\\.|./gis)) {
    if (quote === undefined) quote = piece === "'" || piece === '"' ? piece : undefined;
    else if (piece === quote) quote = undefined;
    // Python escapes a newline, so one that is there came from wrapping.
    else if (piece !== "\n" && piece !== "\r") {
      const byte = pythonByte(piece);
      if (!(byte <= 0xff)) throw bad(`byte ${length} of this Python literal is not one`);
      bytes[length++] = byte;
    }
  }
  if (quote !== undefined) throw bad("this Python literal has no closing quote; was it cut short?");
  return bytes.slice(0, length);
}

function parseNumbers(list: string): Uint8Array {
  const numbers = list.split(/[\s,]+/).filter(Boolean);
  const odd = numbers.findIndex((text) => !/^(?:\d{1,3}|0x[\da-f]{1,2})$/i.test(text) || Number(text) > 0xff);
  if (odd >= 0) throw bad(`element ${odd} of this list is not a byte`);
  return Uint8Array.from(numbers, Number);
}

/** The bytes, or nothing if the text is in none of these forms. `parseHex` reads what is between Node's brackets. */
export function parsePrinted(given: string, parseHex: (text: string) => Uint8Array): Uint8Array | undefined {
  const text = given.trim();
  if (/^(?:bytearray\(|\[|\()?b['"]/.test(text)) return parsePython(text);
  const isHex = /^(?:<[A-Z][a-z]+ |ArrayBuffer \{)/.test(text);
  if (!isHex && !/^(?:\w+\(\d+\) (?:\[Uint8Array\] )?)?\[\s*\d|^\{\s*"type": ?"\w+",\s*"data"/.test(text))
    return undefined;
  if (ELIDED.test(text))
    throw bad('Node has left some of these bytes out ("... more"); print them as a hex string instead');
  const lists = text.matchAll(isHex ? /<(?:[A-Z][a-z]+)?([^<>]*)>/g : /\[(?!Uint8)([^[\]]*)\]/g);
  const parts = Array.from(lists, ([, inside = ""]) =>
    isHex ? parseHex(inside.replace(/\s/g, "")) : parseNumbers(inside),
  );
  if (parts.length === 0 || !/[>\]}]$/.test(text)) throw bad("this list of bytes is not closed; was it cut short?");
  return joinBytes(parts);
}
