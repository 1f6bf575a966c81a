// Errors, with the lines or bytes that they point at.
import type { BytesError } from "onionwire/bytes";
import type { NetdocError } from "onionwire/netdoc";
import { clip, hex } from "../format.js";
import type { ExcerptLine, Problem } from "../model.js";

const CONTEXT_LINES = 3;
const WIDTH = 160;
const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes.subarray(0, 4 * WIDTH));

function pointAt(line: Uint8Array, column: number | undefined): Omit<ExcerptLine, "label"> {
  if (column === undefined) return { before: "", fault: clip(decode(line), WIDTH) || " " };
  const from = Math.max(0, column - 1 - WIDTH);
  const [, fault, after] = /^([^]?\S*)([^]*)$/u.exec(clip(decode(line.subarray(column - 1)), WIDTH))!;
  return { before: (from > 0 ? "…" : "") + decode(line.subarray(from, column - 1)), fault: fault || " ", after };
}

/** The lines around `line`, of bytes whose first line has the number `first`. Columns count bytes. */
export function lineExcerpt(bytes: Uint8Array, first: number, line: number, column?: number): ExcerptLine[] {
  const excerpt: ExcerptLine[] = [];
  for (let at = 0, number = first; number <= line + CONTEXT_LINES && at <= bytes.length; number++) {
    const newline = bytes.indexOf(10, at);
    const end = newline < 0 ? bytes.length : newline;
    const text = bytes.subarray(at, end > at && bytes[end - 1] === 13 ? end - 1 : end);
    if (number === line) excerpt.push({ label: String(number), ...pointAt(text, column) });
    else if (number >= line - CONTEXT_LINES && at < bytes.length)
      excerpt.push({ label: String(number), before: clip(decode(text), WIDTH) });
    at = end + 1;
  }
  return excerpt;
}

/** An error in a document. */
export const documentProblem = (error: NetdocError, source: { bytes: Uint8Array; line: number }): Problem => ({
  code: error.code,
  message: error.message,
  excerpt: error.line === undefined ? [] : lineExcerpt(source.bytes, source.line, error.line, error.column),
});

/** An error in a capture. A byte that is missing is shown as `??`. */
export function byteProblem(error: BytesError, bytes: Uint8Array, hint?: string): Problem {
  const offset = Math.min(error.offset ?? bytes.length, bytes.length);
  const row = offset - (offset % 16);
  const pairs = (from: number, to: number): string =>
    Array.from(bytes.subarray(from, to), (byte) => `${hex(byte, 2)} `).join("");
  const excerpt: ExcerptLine[] = [];
  for (let at = Math.max(0, row - 32); at <= row + 32 && (at < bytes.length || at === row); at += 16) {
    const label = hex(at, 6);
    if (at !== row) excerpt.push({ label, before: pairs(at, at + 16) });
    else {
      const fault = pairs(offset, offset + 1).trim() || "??";
      excerpt.push({ label, before: pairs(at, offset), fault, after: ` ${pairs(offset + 1, at + 16)}` });
    }
  }
  return { code: error.code, message: error.message, hint, excerpt };
}

/** Says that the rest of the input was left unread. */
export const limitProblem = (read: string): Problem => ({
  code: "LimitExceeded",
  message: `only the first ${read} are shown; the onionwire command reads any number`,
  excerpt: [],
});
