/// <reference lib="esnext.disposable" preserve="true" />
// The two kinds of fixed-length value: public ones, which print, and secret ones, which do not.
import {
  aReader,
  aWriter,
  be,
  type Choices,
  compareBytes,
  equalBytes,
  type Reader,
  toBase64,
  toHex,
  type Writer,
} from "@onionwire/bytes";
import { CryptoError, must } from "./error.js";

const INSPECT = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/** A public value that is a string of bytes: a key, an identity, a digest or a signature. */
export abstract class PublicBytes {
  /** The encoding itself. Do not change it; {@link toBytes} gives a copy. */
  declare readonly bytes: Uint8Array; // Defining a field is slow in a class with many subclasses; assigning is not.

  protected constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  /** A copy of the encoding. */
  toBytes(): Uint8Array {
    return this.bytes.slice();
  }

  /** Writes the bytes of {@link toBytes}. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w").writeBytes(this.bytes);
  }

  /** Whether the encodings are the same. `undefined` is unequal; text or bare bytes are `InvalidArgument`. */
  equals(other: this | undefined): boolean {
    if (other instanceof PublicBytes) return equalBytes(this.bytes, other.bytes);
    // Text or bytes that spell the same value would be "not equal", which is a wrong answer.
    must(other, be.optional(be.instanceOf(this.constructor)), "other");
    return false;
  }

  /** Orders by encoding, as Tor sorts. */
  compare(other: this): number {
    if (!(other instanceof PublicBytes)) must(other, be.instanceOf(this.constructor), "other");
    return compareBytes(this.bytes, other.bytes);
  }

  /** Upper-case hex. */
  toHex(): string {
    return toHex(this.bytes).toUpperCase();
  }

  /** Unpadded base64. */
  toBase64(): string {
    return toBase64(this.bytes);
  }

  /** As Tor prints it. */
  toString(): string {
    return this.toBase64();
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }

  /** @hidden */
  [INSPECT](): string {
    return `${this.constructor.name}(${this.toString()})`;
  }
}

/** A value that is never printed and can be wiped, by hand or by `using`. */
export abstract class Secret {
  #bytes: Uint8Array | undefined;

  protected constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  protected get secretBytes(): Uint8Array {
    if (!this.#bytes) throw new CryptoError("Wiped", `this ${this.constructor.name} has been wiped`);
    return this.#bytes;
  }

  /** A copy of the secret, which is the caller's to wipe. */
  toBytes(): Uint8Array {
    return this.secretBytes.slice();
  }

  /** Compares in constant time. */
  equals(other: this): boolean {
    return equalBytes(this.secretBytes, must(other, be.instanceOf(this.constructor), "other").secretBytes);
  }

  /** Overwrites the secret. Any later use throws. */
  wipe(): void {
    this.#bytes?.fill(0);
    this.#bytes = undefined;
  }

  /** Calls {@link wipe}. */
  [Symbol.dispose](): void {
    this.wipe();
  }

  /** The name of its class, and nothing of the secret. */
  toString(): string {
    return `${this.constructor.name}(secret)`;
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }

  /** @hidden */
  [INSPECT](): string {
    return this.toString();
  }
}

/** Takes `length` bytes that `decode` may refuse, and reports a refusal as the reader's own error. */
export function takeChecked<T>(
  r: Reader,
  length: number,
  expected: string,
  decode: (bytes: Uint8Array) => T | undefined,
): T {
  const at = must(r, aReader, "r").cursor();
  const value = decode(r.take(length));
  if (value === undefined) throw r.invalid(expected, "other bytes", at);
  return value;
}

/** A copy of the next `length` bytes. */
export function takeCopy(r: Reader, length: number): Uint8Array {
  return must(r, aReader, "r").take(length).slice();
}

/** Any `length` bytes, for a sample. */
export function sampleBytes(choices: Choices, length: number): Uint8Array {
  return must(choices, be.choices, "choices").bytes(length);
}

/** Samples bytes until `decode` accepts them. */
export function sampleChecked<T>(choices: Choices, length: number, decode: (bytes: Uint8Array) => T | undefined): T {
  for (const bytes = sampleBytes(choices, length); ; bytes[0]!++) {
    const value = decode(bytes);
    if (value !== undefined) return value;
  }
}
