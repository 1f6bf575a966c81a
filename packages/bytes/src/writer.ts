import * as be from "./kinds.js";
import type { Choices } from "./choices.js";
import {
  BytesError,
  finished,
  mismatch,
  must,
  needsBigint,
  plainBytes,
  requireCount,
  requireName,
  unwritable,
  within,
} from "./error.js";
import { type ByteType, type Readable, readableOf } from "./reader.js";
import { byteCount, type BytesLike, isBytes, kindOf, viewOfBytes } from "./values.js";

/** Cyclic values would otherwise overflow the stack. A reader's own default is a fifth of this. */
const MAX_DEPTH = 1000;
/** A list's elements may yet be refused, so its length alone does not get more. */
const MAX_RESERVED_BYTES = 1 << 26;

/** A {@link Readable} that also writes its values, and can make examples of them. */
export interface Codec<T> extends Readable<T> {
  /** Appends the bytes that `takeFrom` would read as `value`. Throws a `BytesError` if there are none. */
  writeTo(w: Writer, value: T): void;
  /** An example value, made only from `choices`. Without this method, random bytes are read instead. */
  sample?(choices: Choices): T;
}

/** A value that writes itself: the usual companion of a static `takeFrom`. */
export interface Writable {
  /** Appends the bytes that the class's `takeFrom` would read as this value. */
  writeTo(w: Writer): void;
}

/** What can be written as a `T`: the same, with arrays that may be readonly at any depth. */
export type Encodable<T> =
  | T
  | (T extends readonly (infer Element)[]
      ? readonly Encodable<Element>[]
      : T extends ArrayBufferView | Date | ReadonlySet<unknown> | Writable | ((...args: never[]) => unknown)
        ? never
        : T extends object
          ? { readonly [Key in keyof T]: Encodable<T[Key]> }
          : never);

/** Builds bytes, mirroring {@link Reader}. A value that does not fit its field is an error, never wrapped. */
export class Writer {
  // Generated code reads these, so they cannot be private. Positions are indexes into `buffer`.
  /** @internal */ buffer: Uint8Array = new Uint8Array(64);
  /** @internal */ end = 0;
  /** @internal Where the innermost length-prefixed part began. */ start = 0;
  /** @internal What `offset` counts from. */ origin = 0;
  /** @internal How often something has asked where it is, and so would be wrong if it were moved. */ offsetUses = 0;
  /** @internal Where values were written that later ones may point to, in order. */
  readonly landmarks: { readonly at: number; forget(): void }[] = [];
  /** @internal Whether it has refused to grow past the target of {@link into}. */ hasOverflowed = false;
  #depth = 0;
  #isFixed = false;

  /** Writes into `target` and refuses to grow past it. */
  static into(target: BytesLike): Writer {
    const writer = new Writer();
    writer.buffer = plainBytes(target, "target");
    writer.#isFixed = true;
    return writer;
  }

  /** Bytes written so far: in the message, or in the `prefixed` part that is being written. */
  get length(): number {
    return this.end - this.start;
  }

  /** The position from the start of the message, even inside a length-prefixed part. It mirrors `Reader.offset`. */
  get offset(): number {
    this.offsetUses++;
    return this.end - this.origin;
  }

  /** @internal Makes room for `n` bytes, and returns where they start. `buffer` may be another afterward. */
  claim(n: number): number {
    const start = this.end;
    if (n > this.buffer.length - start) this.#grow(start + n);
    this.end = start + n;
    return start;
  }

  /** @internal Grows once for `n` bytes that are about to be written in many steps. */
  reserve(n: number): void {
    if (n > this.buffer.length - this.end && n <= MAX_RESERVED_BYTES && !this.#isFixed) this.#grow(this.end + n);
  }

  #grow(needed: number): void {
    if (this.#isFixed) {
      this.hasOverflowed = true;
      throw mismatch("BadLengthValue", `at most ${byteCount(this.buffer.length)}`, `${needed} or more`, this.end);
    }
    let grown: Uint8Array;
    try {
      grown = new Uint8Array(Math.max(needed, Math.min(2 * this.buffer.length, 2 ** 32 - 1)));
    } catch {
      throw new BytesError("LimitExceeded", `${needed} bytes are more than an array can hold`, { offset: this.end });
    }
    grown.set(this.buffer);
    this.buffer = grown;
  }

  /** @internal Takes back what was written from `end` on. */
  rewind(end: number): void {
    this.end = end;
    while ((this.landmarks.at(-1)?.at ?? -1) >= end) this.landmarks.pop()?.forget();
  }

  /** @internal Runs `write`, and if that fails puts the writer back as it was. */
  attempt<T>(write: (w: Writer, value: T) => unknown, value: T): void {
    const { end, start, origin } = this;
    try {
      finished(write(this, value), "a function that writes");
    } catch (error) {
      this.rewind(end);
      this.start = start;
      this.origin = origin;
      throw error;
    }
  }

  #put(at: number, width: number, value: number): void {
    for (let i = 0; i < width; i++) this.buffer[at + i] = value >>> (8 * (width - 1 - i));
  }

  #integer(width: number, max: number, value: number): this {
    if (!Number.isInteger(value) || value < 0 || value > max)
      throw mismatch("OutOfRange", `a whole number from 0 to ${max}`, kindOf(value), this.end);
    this.#put(this.claim(width), width, value);
    return this;
  }

  #bigInteger(width: number, value: bigint): this {
    if (typeof value !== "bigint" || value !== BigInt.asUintN(8 * width, value))
      throw needsBigint(`0 to 2^${8 * width} - 1`, value, this.end);
    const at = this.claim(width);
    for (let i = 0; i < width; i += 4)
      this.#put(at + i, 4, Number(BigInt.asUintN(32, value >> BigInt(8 * (width - 4 - i)))));
    return this;
  }

  #nested(width: number, write: (inner: Writer) => unknown): this {
    must(write, be.callable, "write");
    this.attempt(() => {
      const at = this.claim(width);
      finished(write(this), "write");
      const length = this.end - at - width;
      const max = 2 ** (8 * width) - 1;
      if (length > max) throw mismatch("BadLengthValue", `at most ${byteCount(max)}`, String(length), at);
      this.#put(at, width, length);
    }, undefined);
    return this;
  }

  /** Writes one byte. */
  writeU8(value: number): this {
    return this.#integer(1, 0xff, value);
  }

  /** Writes a big-endian integer of 2 bytes. */
  writeU16(value: number): this {
    return this.#integer(2, 0xffff, value);
  }

  /** Writes a big-endian integer of 4 bytes. */
  writeU32(value: number): this {
    return this.#integer(4, 0xffff_ffff, value);
  }

  /** Writes a big-endian integer of 8 bytes. */
  writeU64(value: bigint): this {
    return this.#bigInteger(8, value);
  }

  /** Writes a big-endian integer of 16 bytes. */
  writeU128(value: bigint): this {
    return this.#bigInteger(16, value);
  }

  /** Writes the bytes as they are, with no length. */
  writeBytes(bytes: BytesLike): this {
    const view = isBytes(bytes) ? bytes : viewOfBytes(bytes);
    if (!view) throw mismatch("InvalidArgument", "a Uint8Array", kindOf(bytes), this.end);
    const at = this.claim(view.length);
    this.buffer.set(view, at);
    return this;
  }

  /** Writes `count` zero bytes. */
  writeZeros(count: number): this {
    requireCount(count);
    const at = this.claim(count);
    this.buffer.fill(0, at, at + count);
    return this;
  }

  /** The mirror of {@link Reader.extract}. On failure nothing is written. */
  write<T>(type: ByteType<T>, value: NoInfer<Encodable<T>>): this {
    const start = this.end;
    try {
      if (this.#depth++ > MAX_DEPTH)
        throw new BytesError("LimitExceeded", "values are nested too deeply, or form a cycle", { offset: start });
      // An `Encodable<T>` is a `T` that may be readonly, and writing changes nothing in it.
      finished(codecOf(type).writeTo(this, value as T), "writeTo");
      return this;
    } catch (error) {
      this.rewind(start);
      throw error;
    } finally {
      this.#depth--;
    }
  }

  /** Like {@link write}, and gives the value a name for error paths. */
  field<T>(name: string | number, type: ByteType<T>, value: NoInfer<Encodable<T>>): this {
    requireName(name);
    try {
      return this.write<T>(type, value);
    } catch (error) {
      throw within(error, name);
    }
  }

  /** Writes whatever `write` writes, preceded by its length in 1 byte. */
  writeNestedU8Len(write: (inner: Writer) => unknown): this {
    return this.#nested(1, write);
  }

  /** Writes whatever `write` writes, preceded by its length in 2 bytes, big-endian. */
  writeNestedU16Len(write: (inner: Writer) => unknown): this {
    return this.#nested(2, write);
  }

  /** Writes whatever `write` writes, preceded by its length in 4 bytes, big-endian. */
  writeNestedU32Len(write: (inner: Writer) => unknown): this {
    return this.#nested(4, write);
  }

  /** A copy of the bytes that {@link length} counts. */
  toBytes(): Uint8Array {
    return this.buffer.slice(this.start, this.end);
  }
}

/**
 * Whether a value that writes itself can stand for a class. Its own method decides what is written, so a scalar
 * given for a public key would otherwise go out in the key's place. Keys of one length share their method.
 */
function isWrittenLike(type: ByteType<unknown>, value: Partial<Writable>): boolean {
  if (typeof type !== "function") return true;
  const typeClass: object & { prototype?: Partial<Writable>; minLength?: number } = type;
  const valueClass: (object & { minLength?: number }) | undefined = value.constructor;
  const own = typeClass.prototype?.writeTo;
  if (!own || valueClass === Object || value instanceof type) return true;
  return value.writeTo === own && valueClass?.minLength === typeClass.minLength;
}

/** Resolves any {@link ByteType} to an object with `takeFrom` and `writeTo`. */
export function codecOf<T>(type: ByteType<T>): Codec<T> {
  const readable: Readable<T> & Partial<Codec<T>> = readableOf(type);
  // The test narrows the method, but not the object that has it.
  if (readable.writeTo) return readable as Codec<T>;
  return {
    minLength: readable.minLength,
    frameLength: readable.frameLength?.bind(readable),
    takeFrom: (r) => readable.takeFrom(r),
    sample: readable.sample?.bind(readable),
    writeTo(w, value: unknown) {
      const writable: Partial<Writable> | undefined = value ?? undefined;
      if (typeof writable?.writeTo !== "function" || !isWrittenLike(type, writable))
        throw unwritable(`${typeof type === "function" ? type.name : "a value"} with a writeTo method`, value);
      must(writable.writeTo(w), be.settled, "the result of writeTo");
    },
  };
}

/** Writes one value to new bytes. A declared class also takes a plain object with the same fields. */
export function encode<T>(type: ByteType<T>, value: NoInfer<Encodable<T>>): Uint8Array {
  const w = new Writer().write<T>(type, value);
  return w.end === w.buffer.length ? w.buffer : w.toBytes();
}
