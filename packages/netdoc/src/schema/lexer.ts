// Cuts a document into items: a keyword line and perhaps an object (dir-spec §1.2).
import { escapeControls, fromPool, quote, scanBase64 } from "@onionwire/bytes";
import { messageOf, NetdocError, type NetdocErrorCode, type NetdocErrorDetails } from "../error.js";
import type { ItemReader, NetdocObject } from "./item-reader.js";
import { startsWith } from "./keywords.js";
import { DEFAULT_MAX_ITEMS, DEFAULT_MAX_LINE_BYTES, type NetdocLimits, TOO_MANY_ELEMENTS } from "./limits.js";
import { looseBase64 } from "./loose.js";
import type { Source } from "./source.js";
import { Warnings } from "./warnings.js";

const TAB = 0x09;
const NEWLINE = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const HYPHEN = 0x2d;
const EQUALS = 0x3d;
const AT = 0x40;
const BEGIN = "-----BEGIN ";
const END = "-----END ";
/** What follows the label on both of those lines. */
const DASHES = "-----";

/** A table of the bytes up to `#`, with 1 for those given. No higher byte has a part in the syntax of a line. */
function byteSet(...bytes: number[]): Uint8Array {
  return new Uint8Array(HASH + 1).map((_, byte) => (bytes.includes(byte) ? 1 : 0));
}

// For each syntax: what ends an argument, and what lies between two.
const STRICT = { ends: byteSet(SPACE, TAB, NEWLINE), gaps: byteSet(SPACE, TAB) };
const LENIENT = { ends: byteSet(SPACE, TAB, NEWLINE, CR, HASH), gaps: byteSet(SPACE, TAB, CR) };

/** How many lexers have been made, which gives each its `serial`. */
let lexers = 0;

/** tor writes lines of 64 characters, but any width is allowed. */
function unevenBase64(lines: Uint8Array): Uint8Array | undefined {
  const text = new Uint8Array(lines.length);
  let length = 0;
  for (const byte of lines) if (byte !== NEWLINE) text[length++] = byte;
  return scanBase64(text, 0, length);
}

/** A cursor on the current item. Offsets are in bytes. {@link ItemReader} describes the members that value types use. */
export class Lexer implements ItemReader {
  readonly serial = ++lexers;
  readonly source: Source;
  readonly bytes: Uint8Array;
  /** Whether the items have run out, at the end of the input or at an annotation. */
  done = false;
  /** The start of the item, which is before its keyword if that follows `opt`. */
  start = 0;
  keywordStart = 0;
  keywordEnd = 0;
  lineEnd = 0;
  /** The end of the item, with its object. */
  end = 0;
  /** The end of the item before this one, and so of a document that has just been read. */
  previousEnd = 0;
  hasObject = false;
  /** Whether lines are cut up as tor cuts them, and not as the specification does. See `lenientSyntax`. */
  isLenient = false;
  #warnings: Warnings | undefined;
  #ends = STRICT.ends;
  #gaps = STRICT.gaps;
  #objectStart = 0;
  /** The start of the next argument, or `lineEnd`. */
  #position = 0;
  /** What was consumed last, and so what an error is about. It lies beyond `lineEnd` if that was the object. */
  #takenStart = 0;
  #takenEnd = 0;
  #labelEnd = 0;
  /** The start of the object's END line. */
  #dataEnd = 0;
  #itemsLeft: number;
  #elementsLeft: number;
  readonly maxLineBytes: number;

  constructor(source: Source, start: number, limits: NetdocLimits) {
    this.source = source;
    this.bytes = source.bytes;
    this.end = start;
    this.#itemsLeft = limits.maxItems ?? DEFAULT_MAX_ITEMS;
    this.#elementsLeft = this.#itemsLeft;
    this.maxLineBytes = limits.maxLineBytes ?? DEFAULT_MAX_LINE_BYTES;
    this.advance();
  }

  /** Takes tor's view of lines from here on. The first item's keyword has been read strictly. */
  beLenient(): void {
    this.isLenient = true;
    this.#ends = LENIENT.ends;
    this.#gaps = LENIENT.gaps;
    this.rewind();
  }

  warn(warning: NetdocError): void {
    this.#warnings ??= new Warnings();
    this.#warnings.add(warning);
  }

  get warnings(): readonly NetdocError[] | undefined {
    return this.#warnings?.all;
  }

  /** Moves to the next item. */
  advance(): void {
    const bytes = this.bytes;
    this.previousEnd = this.end;
    const i = this.end < bytes.length && bytes[this.end]! <= HASH ? this.#itemStart() : this.end;
    this.start = i;
    this.keywordStart = i;
    if (i >= bytes.length || bytes[i] === AT) {
      this.done = true;
      return;
    }
    if (this.#itemsLeft <= 0) throw this.error("LimitExceeded", "the document has too many items (maxItems)");
    this.#itemsLeft--;
    const lineEnd = this.source.text.indexOf("\n", i);
    this.lineEnd = lineEnd;
    if (lineEnd - i > this.maxLineBytes)
      throw this.error("LimitExceeded", `the line is longer than ${this.maxLineBytes} bytes (maxLineBytes)`);
    this.#position = i;
    this.#take();
    // Before 2012, "opt" marked items that a reader might skip.
    if (this.#takenEnd - i === 3 && startsWith(bytes, i, "opt") && this.hasArgument) this.#take();
    this.keywordStart = this.#takenStart;
    this.keywordEnd = this.#takenEnd;
    this.end = lineEnd + 1;
    this.hasObject = this.end < bytes.length && bytes[this.end]! <= HYPHEN && this.#startsObject();
    if (this.hasObject) this.#findObject();
  }

  /** How many items may still follow the current one. */
  get itemsLeft(): number {
    return this.#itemsLeft;
  }

  /** Moves past `count` items, the current one first, that were read without this lexer and reach to `end`. */
  passOver(count: number, end: number): void {
    this.#itemsLeft -= count - 1;
    this.end = end;
    this.advance();
  }

  /** Goes back to an item that was passed. What is read again counts against the limits again. */
  seek(start: number): void {
    this.end = start;
    this.done = false;
    this.advance();
  }

  /** The first byte from `start` on that is neither white space nor, when lenient, in a comment. */
  #skipFiller(start: number): number {
    const { bytes } = this;
    let i = start;
    for (;;) {
      const byte = bytes[i];
      if (byte === HASH && this.isLenient) i = bytes.indexOf(NEWLINE, i);
      else if (byte === SPACE || byte === TAB || byte === CR || byte === NEWLINE) i++;
      else return i;
    }
  }

  /** Where the next keyword starts, after any blank lines. An indented one is a fault. */
  #itemStart(): number {
    const { bytes } = this;
    const start = this.#skipFiller(this.end);
    const lineStart = start === 0 ? 0 : bytes.lastIndexOf(NEWLINE, start - 1) + 1;
    if (start === bytes.length || (start === lineStart && bytes[start]! > SPACE)) return start;
    const fault = this.error("BadSyntax", "a line must start with its keyword, and may not be indented", lineStart);
    if (!this.isLenient) throw fault;
    this.warn(fault);
    return start;
  }

  /** Notes where an object would start, and tells whether one does. */
  #startsObject(): boolean {
    if (!this.isLenient) {
      this.#objectStart = this.end;
      return this.bytes[this.end] === HYPHEN;
    }
    this.#objectStart = this.#skipFiller(this.end);
    return startsWith(this.bytes, this.#objectStart, BEGIN);
  }

  /** Finds the object's label and its END line, and moves the item's end past that. Nothing is decoded yet. */
  #findObject(): void {
    const { bytes } = this;
    const { text } = this.source;
    const begin = this.#objectStart;
    const beginEnd = text.indexOf("\n", begin);
    const label = begin + BEGIN.length;
    this.#labelEnd = beginEnd - DASHES.length;
    if (this.#labelEnd <= label || !startsWith(bytes, begin, BEGIN) || !startsWith(bytes, this.#labelEnd, DASHES)) {
      throw this.#mismatch("BadSyntax", "-----BEGIN LABEL-----", begin, beginEnd);
    }
    const close = text.indexOf(this.isLenient ? END : "-", beginEnd);
    this.#dataEnd = close;
    if (close < 0) throw this.error("Truncated", "the input ends inside this object; was it cut short?", begin);
    this.end = close + END.length + beginEnd + 1 - label;
    const isPlaced = this.end <= bytes.length && (bytes[close - 1] === NEWLINE || this.isLenient);
    let closed = isPlaced && startsWith(bytes, close, END);
    // The rest of the END line must repeat that of the BEGIN line, through its newline.
    for (let i = label, j = close + END.length; closed && i <= beginEnd; i++, j++) closed = bytes[i] === bytes[j];
    if (!closed) {
      const expected = escapeControls(END + text.slice(label, Math.min(beginEnd, label + 80)));
      throw this.#mismatch("BadSyntax", expected, text.lastIndexOf("\n", close) + 1, text.indexOf("\n", close));
    }
  }

  /** Where the next argument ends. */
  #argumentEnd(): number {
    const bytes = this.bytes;
    let i = this.#position;
    const ends = this.#ends;
    for (let byte = bytes[i]!; byte > HASH || ends[byte] === 0; byte = bytes[i]!) i++;
    return i;
  }

  /** Consumes one word, and the gap after it. */
  #take(): void {
    const bytes = this.bytes;
    let i = this.#argumentEnd();
    this.#takenStart = this.#position;
    this.#takenEnd = i;
    // The usual gap is one space.
    if (bytes[i] === SPACE && bytes[i + 1]! > HASH) i++;
    else {
      // tor takes a # that touches an argument for a gap.
      if (bytes[i] === HASH && this.#takenStart > this.keywordStart) i++;
      while (this.#gaps[bytes[i]!] === 1) i++;
    }
    this.#position = i;
  }

  #takeArgument(expected: string): void {
    if (this.#position >= this.lineEnd) {
      const reason = `expected ${expected}, found the end of the line`;
      throw this.error("MissingArgument", reason, this.lineEnd, { expected, found: "" });
    }
    this.#take();
  }

  get keyword(): string {
    return this.source.slice(this.keywordStart, this.keywordEnd);
  }

  get hasArgument(): boolean {
    return this.#position < this.lineEnd;
  }

  get nextLength(): number {
    return this.#argumentEnd() - this.#position;
  }

  takeKey(key: string): boolean {
    const equals = this.#position + key.length;
    if (equals >= this.lineEnd || this.bytes[equals] !== EQUALS || !startsWith(this.bytes, this.#position, key))
      return false;
    this.#position = equals + 1;
    return true;
  }

  next(expected: string): string {
    this.#takeArgument(expected);
    return this.source.slice(this.#takenStart, this.#takenEnd);
  }

  scan<T>(expected: string, scanner: (bytes: Uint8Array, start: number, end: number) => T | undefined): T {
    this.#takeArgument(expected);
    const value = scanner(this.bytes, this.#takenStart, this.#takenEnd);
    if (value === undefined) throw this.invalid(expected);
    return value;
  }

  rest(): string {
    this.#takenStart = this.#position;
    this.#takenEnd = this.lineEnd;
    this.#position = this.lineEnd;
    return this.source.slice(this.#takenStart, this.lineEnd);
  }

  spend(elements: number): void {
    this.#elementsLeft -= elements;
    if (this.#elementsLeft < 0) throw this.error("LimitExceeded", TOO_MANY_ELEMENTS);
  }

  /** Like {@link spend}, but says whether there was room, and spends nothing if not. */
  trySpend(elements: number): boolean {
    if (elements > this.#elementsLeft) return false;
    this.#elementsLeft -= elements;
    return true;
  }

  get position(): number {
    return this.#position;
  }

  set position(position: number) {
    this.#position = position;
  }

  rewind(): void {
    this.#position = this.keywordStart;
    this.#take();
    this.hasObject = this.end > this.lineEnd + 1;
  }

  object(...labels: readonly string[]): NetdocObject {
    if (!this.hasObject)
      throw this.error("MissingObject", `expected ${labels[0] ? `a ${labels[0]}` : "an"} object after this line`);
    const labelStart = this.#objectStart + BEGIN.length;
    const label = this.source.slice(labelStart, this.#labelEnd);
    if (labels.length > 0 && !labels.includes(label))
      throw this.#mismatch("UnexpectedObject", `the label ${labels.join(" or ")}`, labelStart, this.#labelEnd);
    this.hasObject = false;
    this.#takenStart = this.lineEnd + 1;
    this.#takenEnd = this.#takenStart;
    const start = this.#labelEnd + DASHES.length + 1;
    const end = Math.max(start, this.#dataEnd - 1);
    const usual = this.bytes[end] === NEWLINE ? scanBase64(this.bytes, start, end, fromPool, true) : undefined;
    const decodeUnusual = this.isLenient ? looseBase64 : unevenBase64;
    const data = usual ?? decodeUnusual(this.bytes.subarray(start, this.#dataEnd));
    if (!data) throw this.invalid("base64");
    return { label, data };
  }

  invalid(expected: string, cause?: unknown): NetdocError {
    if (cause instanceof NetdocError && cause.code === "InvalidDeclaration") return cause;
    const inObject = this.#takenStart > this.lineEnd;
    const found = this.source.slice(this.#takenStart, this.#takenEnd);
    const reason = `expected ${expected}${inObject ? " in this object" : `, found ${quote(found)}`}`;
    if (cause === undefined) return this.error("InvalidValue", reason, this.#takenStart, { expected, found });
    const explained = `${reason}: ${escapeControls(messageOf(cause))}`;
    return this.error("InvalidValue", explained, this.#takenStart, { expected, found, cause });
  }

  /** An error that quotes the text from `start` to `end`. */
  #mismatch(code: NetdocErrorCode, expected: string, start: number, end: number): NetdocError {
    const found = this.source.slice(start, Math.min(end, start + 200));
    return this.error(code, `expected ${expected}, found ${quote(found)}`, start, { expected, found });
  }

  unexpectedArgument(): NetdocError {
    return this.#mismatch("UnexpectedArgument", "the end of the line", this.#position, this.lineEnd);
  }

  error(code: NetdocErrorCode, reason: string, offset = this.start, details?: NetdocErrorDetails): NetdocError {
    const place = this.source.position(Math.min(offset, this.bytes.length - 1));
    return new NetdocError(code, reason, { ...details, ...place });
  }
}
