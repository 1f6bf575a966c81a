import { mismatch, plainBytes, requireCount, within } from "./error.js";
import type { Kind } from "./kinds.js";
import { type ByteType, codecOf } from "./readable.js";
import { byteCount, isBytes, kindOf } from "./values.js";

/** Builds bytes, mirroring {@link Reader}. A value that does not fit its field is an error, never wrapped. */
export class Writer {
  #bytes: Uint8Array = new Uint8Array(64);
  #length = 0;
  #fixed = false;

  /** Writes into `target` and refuses to grow past it. */
  static into(target: Uint8Array): Writer {
    const writer = new Writer();
    writer.#bytes = plainBytes(target, "target");
    writer.#fixed = true;
    return writer;
  }

  /** Bytes written so far. */
  get length(): number {
    return this.#length;
  }

  #claim(n: number): number {
    const start = this.#length;
    if (n > this.#bytes.length - start) {
      if (this.#fixed)
        throw mismatch("BadLengthValue", `at most ${byteCount(this.#bytes.length)}`, `${start + n} or more`, start);
      const grown = new Uint8Array(Math.max(start + n, 2 * this.#bytes.length));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#length = start + n;
    return start;
  }

  #put(at: number, width: number, value: number): void {
    for (let i = 0; i < width; i++) this.#bytes[at + i] = value >>> (8 * (width - 1 - i));
  }

  #integer(width: number, max: number, value: number): this {
    if (!Number.isInteger(value) || value < 0 || value > max) {
      throw mismatch("OutOfRange", `a whole number from 0 to ${max}`, kindOf(value), this.#length);
    }
    this.#put(this.#claim(width), width, value);
    return this;
  }

  #bigInteger(width: number, value: bigint): this {
    if (typeof value !== "bigint" || value !== BigInt.asUintN(8 * width, value)) {
      throw mismatch("OutOfRange", `a bigint from 0 to 2^${8 * width} - 1`, kindOf(value), this.#length);
    }
    const at = this.#claim(width);
    for (let i = 0; i < width; i += 4)
      this.#put(at + i, 4, Number(BigInt.asUintN(32, value >> BigInt(8 * (width - 4 - i)))));
    return this;
  }

  #nested(width: number, write: (inner: Writer) => unknown): this {
    const at = this.#claim(width);
    try {
      write(this);
      const length = this.#length - at - width;
      const max = 2 ** (8 * width) - 1;
      if (length > max) throw mismatch("BadLengthValue", `at most ${byteCount(max)}`, String(length), at);
      this.#put(at, width, length);
      return this;
    } catch (error) {
      this.#length = at;
      throw error;
    }
  }

  writeU8(value: number): this {
    return this.#integer(1, 0xff, value);
  }

  writeU16(value: number): this {
    return this.#integer(2, 0xffff, value);
  }

  writeU32(value: number): this {
    return this.#integer(4, 0xffff_ffff, value);
  }

  writeU64(value: bigint): this {
    return this.#bigInteger(8, value);
  }

  writeU128(value: bigint): this {
    return this.#bigInteger(16, value);
  }

  writeBytes(bytes: Uint8Array): this {
    if (!isBytes(bytes)) throw mismatch("InvalidArgument", "a Uint8Array", kindOf(bytes), this.#length);
    const at = this.#claim(bytes.length);
    this.#bytes.set(bytes, at);
    return this;
  }

  writeZeros(count: number): this {
    requireCount(count);
    const at = this.#claim(count);
    this.#bytes.fill(0, at, at + count);
    return this;
  }

  /** The mirror of {@link Reader.extract}. On failure nothing is written. */
  write<T>(type: ByteType<T>, value: NoInfer<T>): this {
    const start = this.#length;
    try {
      codecOf(type).writeTo(this, value);
      return this;
    } catch (error) {
      this.#length = start;
      throw error;
    }
  }

  /** Like {@link write}, and gives the value a name for error paths. */
  field<T>(name: string | number, type: ByteType<T>, value: NoInfer<T>): this {
    try {
      return this.write(type, value);
    } catch (error) {
      throw within(error, name);
    }
  }

  /** Writes whatever `write` writes, preceded by its length. */
  writeNestedU8Len(write: (inner: Writer) => unknown): this {
    return this.#nested(1, write);
  }

  writeNestedU16Len(write: (inner: Writer) => unknown): this {
    return this.#nested(2, write);
  }

  writeNestedU32Len(write: (inner: Writer) => unknown): this {
    return this.#nested(4, write);
  }

  /** A copy of what has been written. */
  toBytes(): Uint8Array {
    return this.#bytes.slice(0, this.#length);
  }
}

/** Writes one value to new bytes. A declared class also takes a plain object with the same fields. */
export function encode<T>(type: ByteType<T>, value: NoInfer<T>): Uint8Array {
  return new Writer().write(type, value).toBytes();
}

export const aWriter: Kind = (value, name, complain) =>
  value instanceof Writer ? value : complain(name, "a Writer", value);
