// RFC 4180, with a header. Lists, maps and structs are JSON in their cell.
import { escapeControls, toJson } from "@onionwire/bytes";
import type { Fields } from "../schema/shape.js";
import { isPlainValue, printableExcept, TextSink } from "../text/sink.js";
import type { TableEncoder } from "./encoder.js";
import { Row } from "./row.js";

const NEWLINE = 0x0a;
const COMMA = 0x2c;
/** Spreadsheets in some languages split at semicolons. */
const UNQUOTED = printableExcept('",;');
/** What a spreadsheet would run. An apostrophe is marked too, so that the first one can always be taken off again. */
const FORMULA = /^\s*[-=+@'\uff0b\uff0d\uff1d\uff20]/;

/** A quoted cell may hold line breaks, as a PEM key does. Other control characters could act on a terminal. */
const quoted = (text: string): string =>
  `"${text.replace(/[^\n]+/g, (line) => escapeControls(line)).replaceAll('"', '""')}"`;

/** Makes one CSV file. */
export class CsvEncoder implements TableEncoder {
  readonly #sink = new TextSink();
  readonly #row: Row;
  /** The cells of values that documents share. */
  readonly #shared = new WeakMap<object, Uint8Array>();

  constructor(columns: Fields) {
    this.#row = new Row(columns);
    this.#line([...columns.keys()]);
  }

  add(records: readonly object[], common: object): void {
    for (const record of records) {
      this.#row.load(record, common);
      this.#line(this.#row.values);
    }
  }

  finish(): Uint8Array {
    return this.#sink.take();
  }

  #line(values: readonly unknown[]): void {
    for (let i = 0; i < values.length; i++) {
      if (i > 0) this.#sink.byte(COMMA);
      this.#cell(values[i]);
    }
    this.#sink.byte(NEWLINE);
  }

  #cell(value: unknown): void {
    if (typeof value === "string") this.#text(value);
    else if (typeof value === "number") this.#sink.number(value);
    else if (typeof value === "boolean" || typeof value === "bigint") this.#sink.text(String(value));
    else if (typeof value === "object" && value !== null) this.#object(value);
  }

  #text(text: string): void {
    if (FORMULA.test(text)) this.#sink.text(quoted(`'${text}`));
    // Quotes tell empty text from none.
    else if (text === "" || !this.#sink.textOf(UNQUOTED, text)) this.#sink.text(quoted(text));
  }

  /** The cell of a frozen value is made once. */
  #object(value: object): void {
    const sink = this.#sink;
    if (isPlainValue(value)) return sink.plainValue(value);
    const known = this.#shared.get(value);
    if (known) return sink.bytes(known);
    const start = sink.length;
    const form = toJson(value);
    if (typeof form === "object" && form !== null) sink.text(quoted(JSON.stringify(form)));
    else this.#cell(form);
    if (Object.isFrozen(value)) this.#shared.set(value, sink.copySince(start));
  }
}
