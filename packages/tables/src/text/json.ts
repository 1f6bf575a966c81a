// Writes what `JSON.stringify(toJson(value))` gives, with control characters escaped, and makes no copy on the way.
import { escapeControls, isBytes, JSON_EXTRAS, SocketAddress, toHex, toJson } from "@onionwire/bytes";
import { isPlainValue, printableExcept, type Snippet, snippetOf, type TextSink } from "./sink.js";

const NEWLINE = 0x0a;
const QUOTE = 0x22;
const COMMA = 0x2c;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const UNESCAPED = printableExcept('"\\');
/** How many names have their text kept, and in characters how long each may be. */
const MAX_KNOWN_NAMES = 4096;
const MAX_KNOWN_NAME_LENGTH = 63;

/** A string as JSON that a terminal does not act on. */
const jsonString = (text: string): string => escapeControls(JSON.stringify(text));

/** Writes values as lines of JSON. They must be as the parser made them: what is frozen is taken never to change. */
export class JsonWriter {
  readonly #sink: TextSink;
  /** `"name":` for the names of fields. */
  readonly #names = new Map<string, Snippet>();
  /** The text of values that documents share, such as flags, protocols and policies. */
  readonly #shared = new WeakMap<object, Uint8Array>();

  constructor(sink: TextSink) {
    this.#sink = sink;
  }

  /** Writes one value and a newline. */
  line(value: unknown): void {
    this.#value(value);
    this.#sink.byte(NEWLINE);
  }

  /** Writes a line for each record, with the members of `common` after the record's own. */
  linesWith(records: readonly object[], common: object): void {
    const sink = this.#sink;
    const commonText = Buffer.from(escapeControls(JSON.stringify(toJson(common))).slice(1, -1));
    for (const record of records) {
      sink.byte(OPEN_OBJECT);
      const count = this.#members(record, 0);
      if (count > 0 && commonText.length > 0) sink.byte(COMMA);
      sink.bytes(commonText);
      this.#extras(record, count + commonText.length);
      sink.byte(CLOSE_OBJECT);
      sink.byte(NEWLINE);
    }
  }

  #value(value: unknown): void {
    const sink = this.#sink;
    if (typeof value === "string") this.#string(value);
    else if (typeof value === "number" && Number.isFinite(value)) sink.number(value);
    else if (typeof value === "object" && value !== null) this.#object(value);
    else if (typeof value === "bigint") this.#string(value.toString());
    else sink.text(typeof value === "boolean" ? String(value) : "null");
  }

  #string(text: string): void {
    const sink = this.#sink;
    sink.byte(QUOTE);
    if (sink.textOf(UNESCAPED, text)) sink.byte(QUOTE);
    // The opening quote has been written.
    else sink.text(jsonString(text).slice(1));
  }

  #object(value: object): void {
    const sink = this.#sink;
    if (Array.isArray(value)) return this.#list(value);
    if (value instanceof SocketAddress) return this.#string(value.toString());
    if (isPlainValue(value)) {
      sink.byte(QUOTE);
      sink.plainValue(value);
      return sink.byte(QUOTE);
    }
    const known = this.#shared.get(value);
    if (known) return sink.bytes(known);
    const start = sink.length;
    this.#composite(value);
    if (Object.isFrozen(value)) this.#shared.set(value, sink.copySince(start));
  }

  #composite(value: object): void {
    if (isBytes(value)) return this.#string(toHex(value));
    if (value instanceof Set) return this.#list([...value]);
    if (!(value instanceof Map) && hasJsonForm(value)) return this.#value(value.toJSON());
    this.#sink.byte(OPEN_OBJECT);
    if (value instanceof Map) this.#entries(value);
    else this.#extras(value, this.#members(value, 0));
    this.#sink.byte(CLOSE_OBJECT);
  }

  #list(values: readonly unknown[]): void {
    const sink = this.#sink;
    sink.byte(OPEN_LIST);
    for (let i = 0; i < values.length; i++) {
      if (i > 0) sink.byte(COMMA);
      this.#value(values[i]);
    }
    sink.byte(CLOSE_LIST);
  }

  /** Writes an object's members after `before` others, and returns how many there then are. */
  #members(object: object, before: number): number {
    let count = before;
    for (const name in object) {
      // `for in` gives only names that the object has.
      const member = (object as Record<string, unknown>)[name];
      if (member !== undefined) this.#member(name, member, count++);
    }
    return count;
  }

  #entries(map: ReadonlyMap<unknown, unknown>): void {
    let count = 0;
    for (const [key, member] of map) if (member !== undefined) this.#member(String(key), member, count++);
  }

  /** Writes the members that a document keeps beside its declared fields, after `before` others. */
  #extras(object: { [JSON_EXTRAS]?: object }, before: number): void {
    const extras = object[JSON_EXTRAS];
    if (extras) this.#members(extras, before);
  }

  #member(name: string, value: unknown, index: number): void {
    if (index > 0) this.#sink.byte(COMMA);
    this.#sink.snippet(this.#names.get(name) ?? this.#learnName(name));
    this.#value(value);
  }

  #learnName(name: string): Snippet {
    const text = snippetOf(Buffer.from(`${jsonString(name)}:`));
    // A map's keys come from documents, so there is no end to them.
    if (this.#names.size >= MAX_KNOWN_NAMES) this.#names.clear();
    if (name.length <= MAX_KNOWN_NAME_LENGTH) this.#names.set(detached(name), text);
    return text;
  }
}

/** A slice of a string keeps the whole alive, and a copy does not. */
const detached = (text: string): string => Buffer.from(text, "utf16le").toString("utf16le");

/** Whether a value says what its JSON form is. */
export const hasJsonForm = (value: object): value is { toJSON(): unknown } =>
  "toJSON" in value && typeof value.toJSON === "function";
