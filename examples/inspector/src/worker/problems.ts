// Errors, with the lines or bytes that they point at.
import type { BytesError } from "onionwire/bytes";
import type { CellError } from "onionwire/cell";
import type { NetdocError } from "onionwire/netdoc";
import { clip, hex } from "../format.js";
import type { ExcerptLine, Problem } from "../model.js";

/** How much is shown on each side of a fault: lines of text, or bytes. */
const CONTEXT_LINES = 3;
const CONTEXT_BYTES = 32;
const ROW_BYTES = 16;
/** In characters. */
const MAX_WIDTH = 160;
const NEWLINE = 0x0a;
const CR = 0x0d;

/** At least as much text as can be shown. No character has more than four bytes. */
const decode = (bytes: Uint8Array): string => new TextDecoder().decode(bytes.subarray(0, 4 * MAX_WIDTH));

/** Splits a line around the word at a column. Without a column, the whole line is at fault. */
function pointAt(line: Uint8Array, column: number | undefined): Omit<ExcerptLine, "label"> {
  if (column === undefined) return { before: "", fault: clip(decode(line), MAX_WIDTH) || " " };
  const at = column - 1;
  const from = Math.max(0, at - MAX_WIDTH);
  const before = (from > 0 ? "…" : "") + decode(line.subarray(from, at));
  const rest = clip(decode(line.subarray(at)), MAX_WIDTH);
  // The first character counts even if it is a space.
  const [fault = ""] = /^[^]\S*/u.exec(rest) ?? [];
  return { before, fault: fault || " ", after: rest.slice(fault.length) };
}

/** The lines around `line`, of bytes whose first line has the number `first`. Columns count bytes. */
function lineExcerpt(bytes: Uint8Array, first: number, line: number, column?: number): ExcerptLine[] {
  const excerpt: ExcerptLine[] = [];
  let at = 0;
  for (let number = first; number <= line + CONTEXT_LINES && at <= bytes.length; number++) {
    const newline = bytes.indexOf(NEWLINE, at);
    const end = newline < 0 ? bytes.length : newline;
    const text = bytes.subarray(at, end > at && bytes[end - 1] === CR ? end - 1 : end);
    if (number === line) excerpt.push({ label: String(number), ...pointAt(text, column) });
    else if (number >= line - CONTEXT_LINES && at < bytes.length)
      excerpt.push({ label: String(number), before: clip(decode(text), MAX_WIDTH) });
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

/** An error in the text of a capture. One that names no line is about the whole, and is shown at the first. */
export function hexProblem(error: CellError, text: Uint8Array): Problem {
  // The library sets `line`, but leaves it out of its published types.
  const line = "line" in error && typeof error.line === "number" ? error.line : 1;
  return { code: error.code, message: error.message, excerpt: lineExcerpt(text, 1, line) };
}

/** An error in the bytes of a capture. A byte that is missing is shown as `??`. */
export function byteProblem(error: BytesError, bytes: Uint8Array, hint?: string): Problem {
  const offset = Math.min(error.offset ?? bytes.length, bytes.length);
  const row = offset - (offset % ROW_BYTES);
  const pairs = (from: number, to: number): string =>
    Array.from(bytes.subarray(from, to), (byte) => `${hex(byte, 2)} `).join("");
  const excerpt: ExcerptLine[] = [];
  for (let at = Math.max(0, row - CONTEXT_BYTES); at <= row + CONTEXT_BYTES; at += ROW_BYTES) {
    const label = hex(at, 6);
    const end = at + ROW_BYTES;
    if (at === row) {
      const fault = pairs(offset, offset + 1).trim() || "??";
      excerpt.push({ label, before: pairs(at, offset), fault, after: ` ${pairs(offset + 1, end)}` });
    } else if (at < bytes.length) {
      excerpt.push({ label, before: pairs(at, end) });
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
