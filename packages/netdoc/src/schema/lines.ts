import { escapeControls, quote } from "@onionwire/bytes";
import { isFatal, messageOf, NetdocError, type NetdocErrorCode } from "../error.js";
import { DEFAULT_MAX_ITEMS, DEFAULT_MAX_LINE_BYTES, type NetdocLimits, TOO_MANY_ELEMENTS } from "./limits.js";
import type { Source } from "./source.js";
import { keepUnknownItem, unknownItems } from "./unknown.js";
import { Warnings } from "./warnings.js";

/** A cursor on the lines of a document that is not made of items, under the same limits. */
export class Lines {
  /** The start of the line that was read last. */
  start = 0;
  /** The start of the next line. */
  end: number;
  readonly warnings: Warnings = new Warnings();
  readonly source: Source;
  readonly #maxLineBytes: number;
  #linesLeft: number;
  #elementsLeft: number;

  constructor(source: Source, start: number, limits: NetdocLimits) {
    this.source = source;
    this.end = start;
    this.#maxLineBytes = limits.maxLineBytes ?? DEFAULT_MAX_LINE_BYTES;
    this.#linesLeft = limits.maxItems ?? DEFAULT_MAX_ITEMS;
    this.#elementsLeft = this.#linesLeft;
  }

  /** The document's first line, without its newline. There is one, since `prepare` refuses empty input. */
  first(): string {
    return this.#takeLine(this.source.text.indexOf("\n", this.end));
  }

  /** The next line without its newline, or nothing at the end. */
  next(): string | undefined {
    const newline = this.source.text.indexOf("\n", this.end);
    return newline < 0 ? undefined : this.#takeLine(newline);
  }

  #takeLine(newline: number): string {
    this.start = this.end;
    this.end = newline + 1;
    if (this.#linesLeft <= 0) throw this.error("LimitExceeded", "the document has too many lines (maxItems)");
    this.#linesLeft--;
    if (newline - this.start > this.#maxLineBytes)
      throw this.error("LimitExceeded", `the line is longer than ${this.#maxLineBytes} bytes (maxLineBytes)`);
    return this.source.slice(this.start, newline);
  }

  /** The lines that are left. */
  *[Symbol.iterator](): Generator<string> {
    for (let line = this.next(); line !== undefined; line = this.next()) yield line;
  }

  /** Reads one line. If that fails, the line costs a warning, and is kept as an unknown item of `document`. */
  leniently(document: object, line: string, section: number, read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof NetdocError) || isFatal(error)) throw error;
      this.warnings.add(error);
      const gap = line.indexOf(" ");
      const keyword = gap < 0 ? line : line.slice(0, gap);
      keepUnknownItem(document, { keyword, arguments: gap < 0 ? "" : line.slice(gap + 1), section });
    }
  }

  /** What `parse` makes of the part called `name` or, if it throws, an error placed at the line that was read last. */
  convert<T>(name: string, parse: () => T): T | NetdocError {
    try {
      return parse();
    } catch (error) {
      return this.error("InvalidValue", `${name}: ${escapeControls(messageOf(error))}`);
    }
  }

  /** Accounts for list elements before they are made. */
  spend(elements: number): void {
    this.#elementsLeft -= elements;
    if (this.#elementsLeft < 0) throw this.error("LimitExceeded", TOO_MANY_ELEMENTS);
  }

  /** An error placed at the line that was read last. */
  error(code: NetdocErrorCode, reason: string): NetdocError {
    return new NetdocError(code, reason, this.source.position(this.start));
  }

  /** For the first line, which is not quoted: nothing says yet that this is a document, and not a key. */
  wrongType(expected: string): NetdocError {
    const reason = `expected a document that starts with ${expected}, found other text`;
    return new NetdocError("WrongDocumentType", reason, { ...this.source.position(this.start), expected });
  }

  /** An `InvalidValue` error that quotes `found`, placed at the line that was read last. */
  invalid(expected: string, found: string): NetdocError {
    return new NetdocError("InvalidValue", `expected ${expected}, found ${quote(found)}`, {
      ...this.source.position(this.start),
      expected,
      found,
    });
  }
}

/** The lines that {@link Lines.leniently} kept, to be written again. */
export function keptLines(document: object, section: number): string[] {
  const kept = unknownItems(document).filter((item) => item.section === section);
  return kept.map(({ keyword, arguments: text }) => (text === "" ? keyword : `${keyword} ${text}`));
}
