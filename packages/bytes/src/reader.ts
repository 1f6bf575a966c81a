import * as be from "./kinds.js";
import { BytesError, incomplete, mismatch, must, plainBytes, requireCount, within } from "./error.js";
import type { Kind } from "./kinds.js";
import { type ByteType, readableOf } from "./readable.js";
import { byteCount, type BytesLike } from "./values.js";

/** A position in a {@link Reader}, for {@link Reader.range}. */
export type Cursor = number & { readonly cursor: unique symbol };

/** Told about each named field as it is read; see {@link explain}. */
export interface FieldObserver {
  enter(name: string | number, offset: number): void;
  /** The offset is absent if reading the field failed. */
  leave(value: unknown, offset?: number): void;
}

/** Settings of a {@link Reader}. */
export interface ReaderOptions {
  /** How deeply types may nest. Default 200. */
  maxDepth?: number;
  observer?: FieldObserver;
}

const OPTIONS = /* @__PURE__ */ be.options({ maxDepth: be.limit, observer: be.withMethods("enter", "leave") });
const MAX_DEPTH = 200;
const MAX_EMPTY_ELEMENTS = 65_536;

/** Reads big-endian values from bytes. Every `Uint8Array` that it returns is a view of its input, not a copy. */
export class Reader {
  readonly #bytes: Uint8Array;
  readonly #start: number;
  readonly #observer: FieldObserver | undefined;
  #position: number;
  #end: number;
  #open: boolean;
  #depthLeft: number;

  private constructor(
    bytes: Uint8Array,
    start: number,
    end: number,
    open: boolean,
    depth: number,
    observer?: FieldObserver,
  ) {
    this.#bytes = bytes;
    this.#start = this.#position = start;
    this.#end = end;
    this.#open = open;
    this.#depthLeft = depth;
    this.#observer = observer;
  }

  /** Reads input that is all there is: running short is `MissingData`. */
  static from(bytes: BytesLike, options?: ReaderOptions): Reader {
    const view = plainBytes(bytes, "bytes");
    const settings = options === undefined ? undefined : must(options, OPTIONS, "options");
    return new Reader(view, 0, view.length, false, settings?.maxDepth ?? MAX_DEPTH, settings?.observer);
  }

  /** Reads the start of a stream: running short is `Incomplete`. Only the outermost reader should be one of these. */
  static fromPossiblyIncomplete(bytes: BytesLike, options?: ReaderOptions): Reader {
    const reader = Reader.from(bytes, options);
    reader.#open = true;
    return reader;
  }

  /** Bytes consumed plus bytes remaining. */
  get totalLength(): number {
    return this.#end - this.#start;
  }

  get remaining(): number {
    return this.#end - this.#position;
  }

  get consumed(): number {
    return this.#position - this.#start;
  }

  /** Whether fields are being recorded, in which case a fast path that skips {@link field} should not be taken. */
  get observed(): boolean {
    return this.#observer !== undefined;
  }

  /** The error for being `deficit` bytes short: `Incomplete` if more may come, else `MissingData`. */
  incompleteError(deficit: number): BytesError {
    const offset = this.#position;
    const expected = byteCount(this.remaining + deficit);
    const found = String(this.remaining);
    if (!this.#open) return mismatch("MissingData", expected, found, offset);
    return incomplete(`expected ${expected}, found ${found} so far`, { offset, deficit, expected, found });
  }

  /** The error for bytes that mean nothing valid, placed at `at` or else here. */
  invalid(expected: string, found: string | number, at?: Cursor): BytesError {
    return mismatch("InvalidMessage", expected, String(found), at ?? this.#position);
  }

  /** The one bounds check: consumes `n` bytes and returns where they start. */
  #claim(n: number): number {
    const start = this.#position;
    if (n > this.#end - start) throw this.incompleteError(n - this.remaining);
    this.#position = start + n;
    return start;
  }

  advance(n: number): void {
    requireCount(n);
    this.#claim(n);
  }

  shouldBeExhausted(): void {
    if (this.remaining > 0)
      throw mismatch("ExtraneousBytes", "the end", `${byteCount(this.remaining)} more`, this.#position);
  }

  /** Leaves at most `n` bytes. Once that many are present, no more can come, so the reader is complete. */
  truncate(n: number): void {
    requireCount(n);
    if (n > this.remaining) return;
    this.#end = this.#position + n;
    this.#open = false;
  }

  peek(n: number): Uint8Array {
    const bytes = this.take(n);
    this.#position -= n;
    return bytes;
  }

  take(n: number): Uint8Array {
    requireCount(n);
    const start = this.#claim(n);
    return this.#bytes.subarray(start, start + n);
  }

  /** Copies into all of `target`, which is untouched on failure. */
  takeInto(target: Uint8Array): void {
    plainBytes(target, "target").set(this.take(target.length));
  }

  takeU8(): number {
    return this.#bytes[this.#claim(1)]!;
  }

  takeU16(): number {
    const at = this.#claim(2);
    return (this.#bytes[at]! << 8) | this.#bytes[at + 1]!;
  }

  takeU32(): number {
    const at = this.#claim(4);
    const b = this.#bytes;
    return ((b[at]! << 24) | (b[at + 1]! << 16) | (b[at + 2]! << 8) | b[at + 3]!) >>> 0;
  }

  takeU64(): bigint {
    this.#position = this.#claim(8);
    return (BigInt(this.takeU32()) << 32n) | BigInt(this.takeU32());
  }

  takeU128(): bigint {
    this.#position = this.#claim(16);
    return (this.takeU64() << 64n) | this.takeU64();
  }

  /** How many bytes precede the next `terminator` byte. Consumes nothing. */
  lengthUntil(terminator: number): number {
    if (terminator !== (terminator & 0xff)) throw mismatch("InvalidArgument", "a byte value", String(terminator));
    const offset = this.#position;
    const length = this.#bytes.subarray(offset, this.#end).indexOf(terminator);
    if (length >= 0) return length;
    const expected = `a terminating byte ${terminator}`;
    if (!this.#open) throw mismatch("MissingData", expected, "the end", offset);
    throw incomplete(`expected ${expected}`, { offset, deficit: 1, terminator, expected });
  }

  /** Returns what precedes the next `terminator` byte, and consumes the terminator too. */
  takeUntil(terminator: number): Uint8Array {
    const bytes = this.take(this.lengthUntil(terminator));
    this.#position++;
    return bytes;
  }

  takeRest(): Uint8Array {
    return this.take(this.remaining);
  }

  /** Takes all but the last `n` bytes. A possibly incomplete reader has no last bytes, so there it is misuse. */
  takeAllBut(n: number): Uint8Array {
    requireCount(n);
    if (this.#open) throw new BytesError("InvalidArgument", "takeAllBut needs a complete reader");
    if (n > this.remaining) throw this.incompleteError(n - this.remaining);
    return this.take(this.remaining - n);
  }

  /** Reads one value. On failure nothing is consumed. */
  extract<T>(type: ByteType<T>): T {
    const position = this.#position;
    const end = this.#end;
    const open = this.#open;
    const depth = this.#depthLeft;
    if (depth <= 0)
      throw new BytesError("LimitExceeded", "values are nested too deeply (maxDepth)", { offset: position });
    this.#depthLeft = depth - 1;
    try {
      return readableOf(type).takeFrom(this);
    } catch (error) {
      this.#position = position;
      this.#end = end;
      this.#open = open;
      throw error;
    } finally {
      this.#depthLeft = depth;
    }
  }

  /** Like {@link extract}, and gives the value a name for error paths and {@link explain}. */
  field<T>(name: string | number, type: ByteType<T>): T {
    this.#observer?.enter(name, this.#position);
    try {
      const value = this.extract(type);
      this.#observer?.leave(value, this.#position);
      return value;
    } catch (error) {
      this.#observer?.leave(undefined);
      throw within(error, name);
    }
  }

  /** Reads `count` values. On failure nothing is consumed, and nothing is allocated for values that are not there. */
  extractN<T>(type: ByteType<T>, count: number): T[] {
    requireCount(count);
    const readable = readableOf(type);
    const minLength = readable.minLength ?? 0;
    const start = (this.#position = this.#claim(count * minLength));
    const values: T[] = [];
    try {
      while (values.length < count) {
        values.push(this.field(values.length, readable));
        if (this.#position === start && count > MAX_EMPTY_ELEMENTS) {
          throw new BytesError("LimitExceeded", `${count} values of no length`, { offset: start });
        }
      }
      return values;
    } catch (error) {
      this.#position = start;
      if (error instanceof BytesError && error.deficit !== undefined)
        error.deficit += (count - values.length - 1) * minLength;
      throw error;
    }
  }

  /** Hands exactly `length` bytes to `read` as a complete reader, which it must use up. */
  readNested<T>(length: number, read: (inner: Reader) => T): T {
    requireCount(length);
    const start = this.#claim(length);
    const inner = new Reader(this.#bytes, start, start + length, false, this.#depthLeft, this.#observer);
    if (inner.#depthLeft-- <= 0)
      throw new BytesError("LimitExceeded", "values are nested too deeply (maxDepth)", { offset: start });
    const value = read(inner);
    inner.shouldBeExhausted();
    return value;
  }

  readNestedU8Len<T>(read: (inner: Reader) => T): T {
    return this.readNested(this.takeU8(), read);
  }

  readNestedU16Len<T>(read: (inner: Reader) => T): T {
    return this.readNested(this.takeU16(), read);
  }

  readNestedU32Len<T>(read: (inner: Reader) => T): T {
    return this.readNested(this.takeU32(), read);
  }

  cursor(): Cursor {
    return this.#position as Cursor;
  }

  /** The bytes between two cursors, or none if they are out of order. */
  range(start: Cursor, end: Cursor): Uint8Array {
    return this.#bytes.subarray(Math.max(start, this.#start), Math.min(end, this.#end));
  }
}

export const aReader: Kind = (value, name, complain) =>
  value instanceof Reader ? value : complain(name, "a Reader", value);

/** Reads one value that must fill `bytes` exactly. Byte fields of the result are views of `bytes`. */
export function decode<T>(type: ByteType<T>, bytes: BytesLike, options?: ReaderOptions): T {
  const r = Reader.from(bytes, options);
  const value = r.extract(type);
  r.shouldBeExhausted();
  return value;
}
