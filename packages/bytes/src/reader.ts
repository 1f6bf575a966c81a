import * as be from "./kinds.js";
import { declaredCodec } from "./declared.js";
import {
  BytesError,
  finished,
  incomplete,
  mismatch,
  misuse,
  must,
  needingAlso,
  plainBytes,
  requireByte,
  requireCount,
  requireName,
  within,
} from "./error.js";
import type { Cursor, Message } from "./message.js";
import { type FieldObserver, READER_OPTIONS, type ReaderOptions } from "./reader-options.js";
import { byteCount, type BytesLike, kindOf } from "./values.js";

/** In levels of types inside one another. */
const DEFAULT_MAX_DEPTH = 200;
const DEFAULT_MAX_REREAD_BYTES = 1 << 24;
/** How many values of no length one message may have. */
const MAX_EMPTY_ELEMENTS = 65_536;

/** Something that can be taken from a {@link Reader}. A class with a static `takeFrom` is one. */
export interface Readable<T> {
  /** Consumes one value. The result must depend only on the bytes consumed. */
  takeFrom(r: Reader): T;
  /** No value is shorter than this. It lets a counted list report a useful deficit. */
  readonly minLength?: number;
  /**
   * A lower bound on the length of the value at `offset`, from whatever bytes are there. It lets a stream decoder
   * wait for the rest without the cost of an exception.
   */
  frameLength?(bytes: Uint8Array, offset: number): number;
}

/** A {@link Readable}, or a class declared with `@field`. */
export type ByteType<T> = Readable<T> | (new () => T);

/** Reads big-endian values from bytes. Every `Uint8Array` that it returns is a view of its input, not a copy. */
export class Reader {
  // Generated code reads these, so they cannot be private. Positions are indexes into `source`.
  /** @internal */ readonly source: Uint8Array;
  /** @internal */ position: number;
  /** @internal */ start: number;
  /** @internal */ end: number;
  /** @internal Whether more bytes may come after `end`. */ isOpen = false;
  /** @internal */ depthLeft: number;
  /** @internal What `offset` counts from. */ origin: number;
  /** @internal */ readonly observer: FieldObserver | undefined;
  /** @internal */ readonly message: Message;
  /** The offsets that are being read on behalf of `readAt`, outermost first. */
  #targets: readonly number[] | undefined;

  private constructor(source: Uint8Array, message: Message, depth: number, observer: FieldObserver | undefined) {
    this.source = source;
    this.position = 0;
    this.start = 0;
    this.origin = 0;
    this.end = source.length;
    this.depthLeft = depth;
    this.observer = observer;
    this.message = message;
  }

  static #outermost(bytes: BytesLike, isOpen: boolean, given: ReaderOptions | undefined): Reader {
    const source = plainBytes(bytes, "bytes");
    const options = given === undefined ? undefined : must(given, READER_OPTIONS, "options");
    const message: Message = {
      start: 0,
      end: isOpen ? -1 : source.length,
      cursors: undefined,
      emptyElements: 0,
      rereadBytes: 0,
      maxRereadBytes: options?.maxRereadBytes ?? DEFAULT_MAX_REREAD_BYTES,
      tookRest: false,
    };
    const reader = new Reader(source, message, options?.maxDepth ?? DEFAULT_MAX_DEPTH, options?.observer);
    reader.isOpen = isOpen;
    return reader;
  }

  /** Reads input that is all there is: running short is `MissingData`. */
  static from(bytes: BytesLike, options?: ReaderOptions): Reader {
    return Reader.#outermost(bytes, false, options);
  }

  /** Reads the start of a stream: running short is `Incomplete`. Only the outermost reader should be one of these. */
  static fromPossiblyIncomplete(bytes: BytesLike, options?: ReaderOptions): Reader {
    return Reader.#outermost(bytes, true, options);
  }

  /** Bytes consumed plus bytes remaining. */
  get totalLength(): number {
    return this.end - this.start;
  }

  /** How many bytes are left. On a stream, more may follow them. */
  get remaining(): number {
    return this.end - this.position;
  }

  /** How many bytes this reader has consumed: since the start of the message, or of a length-prefixed part of it. */
  get consumed(): number {
    return this.position - this.start;
  }

  /** The position from the start of the message, even inside a length-prefixed part. {@link readAt} takes these. */
  get offset(): number {
    return this.position - this.origin;
  }

  /** Whether fields are being recorded, in which case a fast path that skips {@link field} should not be taken. */
  get observed(): boolean {
    return this.observer !== undefined;
  }

  /** @internal The position as errors and spans give it. Every {@link Cursor} is made here. */
  get place(): Cursor {
    return (this.position - this.message.start) as Cursor;
  }

  /** The error for being `deficit` bytes short: `Incomplete` if more may come, else `MissingData`. */
  incompleteError(deficit: number): BytesError {
    requireCount(deficit);
    const offset = this.place;
    const expected = byteCount(this.remaining + deficit);
    const found = String(this.remaining);
    if (!this.isOpen) return mismatch("MissingData", expected, found, offset);
    return incomplete(`expected ${expected}, found ${found} so far`, { offset, deficit, expected, found });
  }

  /** The error for bytes that mean nothing valid, placed at `at` or else here. */
  invalid(expected: string, found: string | number, at?: Cursor): BytesError {
    return mismatch("InvalidMessage", expected, String(found), at ?? this.place);
  }

  /** @internal The one bounds check: consumes `n` bytes and returns where they start. */
  claim(n: number): number {
    const start = this.position;
    if (n > this.end - start) throw this.incompleteError(n - this.remaining);
    this.position = start + n;
    return start;
  }

  /** Skips `n` bytes, which must be there. */
  advance(n: number): void {
    requireCount(n);
    this.claim(n);
  }

  /** Throws `ExtraneousBytes` if any bytes are left. */
  shouldBeExhausted(): void {
    if (this.end > this.position)
      throw mismatch("ExtraneousBytes", "the end", `${byteCount(this.remaining)} more`, this.place);
  }

  /** Leaves at most `n` bytes. Once that many are present, no more can come, so the reader is complete. */
  truncate(n: number): void {
    requireCount(n);
    if (n > this.remaining) return;
    this.end = this.position + n;
    this.isOpen = false;
  }

  /** The next `n` bytes, without consuming them. */
  peek(n: number): Uint8Array {
    const bytes = this.take(n);
    this.position -= n;
    return bytes;
  }

  /** Consumes the next `n` bytes. If there are fewer, it throws and consumes nothing, as every `take` does. */
  take(n: number): Uint8Array {
    requireCount(n);
    const start = this.claim(n);
    return this.source.subarray(start, start + n);
  }

  /** Copies into all of `target`, which is untouched on failure. */
  takeInto(target: BytesLike): void {
    const view = plainBytes(target, "target");
    view.set(this.take(view.length));
  }

  /** Consumes one byte. */
  takeU8(): number {
    return this.source[this.claim(1)]!;
  }

  /** Consumes a big-endian integer of 2 bytes. */
  takeU16(): number {
    const at = this.claim(2);
    return (this.source[at]! << 8) | this.source[at + 1]!;
  }

  /** Consumes a big-endian integer of 4 bytes. */
  takeU32(): number {
    const at = this.claim(4);
    const bytes = this.source;
    return ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0;
  }

  /** Consumes a big-endian integer of 8 bytes. */
  takeU64(): bigint {
    this.position = this.claim(8);
    return (BigInt(this.takeU32()) << 32n) | BigInt(this.takeU32());
  }

  /** Consumes a big-endian integer of 16 bytes. */
  takeU128(): bigint {
    this.position = this.claim(16);
    return (this.takeU64() << 64n) | this.takeU64();
  }

  /** How many bytes precede the next `terminator` byte. Consumes nothing. */
  lengthUntil(terminator: number): number {
    requireByte(terminator);
    const length = this.source.subarray(this.position, this.end).indexOf(terminator);
    if (length >= 0) return length;
    const expected = `a terminating byte ${terminator}`;
    if (!this.isOpen) throw mismatch("MissingData", expected, "the end", this.place);
    throw incomplete(`expected ${expected}`, { offset: this.place, deficit: 1, terminator, expected });
  }

  /** Returns what precedes the next `terminator` byte, and consumes the terminator too. */
  takeUntil(terminator: number): Uint8Array {
    const bytes = this.take(this.lengthUntil(terminator));
    this.position++;
    return bytes;
  }

  /** Consumes all that is left. On a stream that is whatever has arrived, so use it inside a nested reader. */
  takeRest(): Uint8Array {
    return this.take(this.remaining);
  }

  /** Takes all but the last `n` bytes. A possibly incomplete reader has no last bytes, so there it is misuse. */
  takeAllBut(n: number): Uint8Array {
    requireCount(n);
    this.#requireEnd(!this.isOpen, "takeAllBut");
    if (n > this.remaining) throw this.incompleteError(n - this.remaining);
    return this.take(this.remaining - n);
  }

  #requireEnd(isKnown: boolean, what: string): void {
    if (isKnown) return;
    this.message.tookRest = true;
    throw misuse(`${what} needs a complete reader`);
  }

  /** @internal Goes one level down. Whoever calls it gives the level back, unless an error is on its way out. */
  descend(): void {
    if (this.depthLeft-- > 0) return;
    throw new BytesError("LimitExceeded", "values are nested too deeply (maxDepth)", { offset: this.place });
  }

  /** @internal Counts an element that consumed nothing, of which a few bytes could otherwise ask for billions. */
  countEmpty(): void {
    if (++this.message.emptyElements <= MAX_EMPTY_ELEMENTS) return;
    throw new BytesError("LimitExceeded", `more than ${MAX_EMPTY_ELEMENTS} values of no length`, {
      offset: this.place,
    });
  }

  /** @internal Runs `read`, and if that fails puts the reader back as it was. */
  attempt<T>(read: (r: Reader) => T): T {
    const { position, start, end, isOpen, depthLeft, origin } = this;
    try {
      return read(this);
    } catch (error) {
      this.position = position;
      this.start = start;
      this.end = end;
      this.isOpen = isOpen;
      this.depthLeft = depthLeft;
      this.origin = origin;
      throw error;
    }
  }

  /** @internal Runs `read`, and tells the observer which bytes it took. */
  watch<T>(name: string | number, read: (r: Reader) => T): T {
    this.observer?.enter(name, this.place);
    try {
      const value = read(this);
      this.observer?.leave(value, this.place);
      return value;
    } catch (error) {
      this.observer?.leave(undefined);
      throw error;
    }
  }

  /** Reads one value. On failure nothing is consumed. */
  extract<T>(type: ByteType<T>): T {
    const readable = readableOf(type);
    const { position, end, isOpen, depthLeft } = this;
    try {
      this.descend();
      return finished(readable.takeFrom(this), "takeFrom");
    } catch (error) {
      this.position = position;
      this.end = end;
      this.isOpen = isOpen;
      throw error;
    } finally {
      this.depthLeft = depthLeft;
    }
  }

  /** Like {@link extract}, and gives the value a name for error paths and {@link explain}. */
  field<T>(name: string | number, type: ByteType<T>): T {
    requireName(name);
    try {
      return this.observer ? this.watch(name, (r) => r.extract(type)) : this.extract(type);
    } catch (error) {
      throw within(error, name);
    }
  }

  /** Reads `count` values. On failure nothing is consumed, and nothing is allocated for values that are not there. */
  extractN<T>(type: ByteType<T>, count: number): T[] {
    requireCount(count);
    const readable = readableOf(type);
    const minLength = readable.minLength ?? 0;
    const start = this.claim(count * minLength);
    const values: T[] = [];
    this.position = start;
    try {
      while (values.length < count) {
        const before = this.position;
        values.push(this.field(values.length, readable));
        if (this.position === before) this.countEmpty();
      }
      return values;
    } catch (error) {
      this.position = start;
      throw needingAlso(error, (count - values.length - 1) * minLength);
    }
  }

  /** A complete reader of some of the same bytes. */
  #nested(start: number, end: number): Reader {
    const inner = new Reader(this.source, this.message, this.depthLeft, this.observer);
    inner.position = start;
    inner.start = start;
    inner.end = end;
    inner.origin = this.origin;
    inner.#targets = this.#targets;
    inner.descend();
    return inner;
  }

  /** Hands exactly `length` bytes to `read` as a complete reader, which it must use up. */
  readNested<T>(length: number, read: (inner: Reader) => T): T {
    requireCount(length);
    if (typeof read !== "function") throw misuse(`read must be a function, not ${kindOf(read)}`);
    const start = this.claim(length);
    const inner = this.#nested(start, start + length);
    const value = finished(read(inner), "read");
    inner.shouldBeExhausted();
    return value;
  }

  /** {@link readNested}, after a length of 1 byte. */
  readNestedU8Len<T>(read: (inner: Reader) => T): T {
    return this.readNested(this.takeU8(), read);
  }

  /** {@link readNested}, after a big-endian length of 2 bytes. */
  readNestedU16Len<T>(read: (inner: Reader) => T): T {
    return this.readNested(this.takeU16(), read);
  }

  /** {@link readNested}, after a big-endian length of 4 bytes. */
  readNestedU32Len<T>(read: (inner: Reader) => T): T {
    return this.readNested(this.takeU32(), read);
  }

  /**
   * Reads a value at an {@link offset} of the message, and consumes nothing. The value must lie in bytes that have been
   * consumed, unless `forward` is set, which needs the whole message. An offset that leads back to itself is invalid.
   */
  readAt<T>(offset: number, type: ByteType<T>, options?: { forward?: boolean }): T {
    requireCount(offset);
    const forward = options !== undefined && must(options, be.options({ forward: be.boolean }), "options").forward;
    if (forward) this.#requireEnd(this.message.end >= 0, "reading forward");
    const target = this.origin + offset;
    const end = forward ? this.message.end : this.position;
    if (target > end) throw this.invalid(`an offset of at most ${end - this.origin}`, offset);
    if (this.#targets?.includes(target)) throw this.invalid("an offset that does not loop", offset);
    const inner = this.#nested(target, end);
    inner.#targets = [...(this.#targets ?? []), target];
    const value = inner.extract(type);
    // Offsets that share their targets can make a message mean exponentially more than it holds.
    this.message.rereadBytes += inner.consumed + 1;
    if (this.message.rereadBytes <= this.message.maxRereadBytes) return value;
    throw new BytesError("LimitExceeded", "offsets lead to too many bytes (maxRereadBytes)", { offset: this.place });
  }

  /** Marks the position. It counts from the start of the message, and holds for all of that message's readers. */
  cursor(): Cursor {
    this.message.cursors ??= new Set();
    this.message.cursors.add(this.place);
    return this.place;
  }

  /** The bytes between two cursors of this message, or none if they are out of order. */
  range(start: Cursor, end: Cursor): Uint8Array {
    const { cursors, start: base } = this.message;
    if (!cursors?.has(start) || !cursors.has(end)) throw misuse("range takes only cursors from this message's readers");
    return this.source.subarray(base + start, base + end);
  }

  /** @internal Starts a stream's next message here, so that nothing tells how the stream was cut. */
  beginMessage(): void {
    const { message } = this;
    message.start = this.position;
    this.start = this.position;
    this.origin = this.position;
    this.end = this.source.length;
    this.isOpen = true;
    message.cursors = undefined;
    message.emptyElements = 0;
    message.rereadBytes = 0;
  }
}

/** Resolves any {@link ByteType} to an object with `takeFrom`. Anything else is `InvalidArgument`. */
export function readableOf<T>(type: ByteType<T>): Readable<T> {
  // Tested in line, since every `extract` passes here and a call to a type guard is measurably slower.
  const members: object & { takeFrom?: unknown } = type;
  const readable = typeof members?.takeFrom === "function" ? type : declaredCodec(type);
  // A declared class's codec makes instances of that class.
  if (readable) return readable as Readable<T>;
  const name = typeof type === "function" ? type.name : kindOf(type);
  throw misuse(`${name} is not Readable: give it a static takeFrom, or @field declarations`);
}
