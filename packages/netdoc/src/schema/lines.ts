import { quote } from "@onionwire/bytes";
import { NetdocError, type NetdocErrorCode } from "../error.js";
import { DEFAULT_MAX_ITEMS, DEFAULT_MAX_LINE_BYTES, type NetdocLimits, TOO_MANY_ELEMENTS } from "./lexer.js";
import type { Source } from "./source.js";

/** A cursor on the lines of a document that is not made of items, under the same limits. */
export class Lines {
  /** The start of the line that was read last. */
  start = 0;
  /** The start of the next line. */
  end: number;
  readonly #source: Source;
  readonly #maxLineBytes: number;
  #left: number;
  #elementsLeft: number;

  constructor(source: Source, start: number, limits: NetdocLimits) {
    this.#source = source;
    this.end = start;
    this.#maxLineBytes = limits.maxLineBytes ?? DEFAULT_MAX_LINE_BYTES;
    this.#left = this.#elementsLeft = limits.maxItems ?? DEFAULT_MAX_ITEMS;
  }

  next(): string | undefined {
    const newline = this.#source.text.indexOf("\n", this.end);
    if (newline < 0) return undefined;
    [this.start, this.end] = [this.end, newline + 1];
    if (this.#left-- <= 0) throw this.error("LimitExceeded", "the document has too many lines (maxItems)");
    if (newline - this.start > this.#maxLineBytes)
      throw this.error("LimitExceeded", `the line is longer than ${this.#maxLineBytes} bytes (maxLineBytes)`);
    return this.#source.slice(this.start, newline);
  }

  spend(elements: number): void {
    if ((this.#elementsLeft -= elements) < 0) throw this.error("LimitExceeded", TOO_MANY_ELEMENTS);
  }

  error(code: NetdocErrorCode, reason: string): NetdocError {
    return new NetdocError(code, reason, this.#source.position(this.start));
  }

  /** For the first line, which is not quoted: nothing says yet that this is a document, and not a key. */
  wrongType(expected: string): NetdocError {
    const reason = `expected a document that starts with ${expected}, found other text`;
    return new NetdocError("WrongDocumentType", reason, { ...this.#source.position(this.start), expected });
  }

  invalid(expected: string, found: string): NetdocError {
    return new NetdocError("InvalidValue", `expected ${expected}, found ${quote(found)}`, {
      ...this.#source.position(this.start),
      expected,
      found,
    });
  }
}
