/// <reference lib="esnext.disposable" preserve="true" />
// The two kinds of fixed-length value: public ones, which print, and secret ones, which do not.
import { type Choices, compareBytes, equalBytes, type Reader, toBase64, toHex, type Writer } from "@onionwire/bytes";
import { CryptoError } from "./error.js";

const INSPECT = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/** A public value that is a string of bytes: a key, an identity, a digest or a signature. */
export abstract class PublicBytes {
  /** The encoding itself. Do not change it; {@link toBytes} gives a copy. */
  declare readonly bytes: Uint8Array; // Defining a field is slow in a class with many subclasses; assigning is not.

  protected constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  toBytes(): Uint8Array {
    return this.bytes.slice();
  }

  writeTo(w: Writer): void {
    w.writeBytes(this.bytes);
  }

  equals(other: this | undefined): boolean {
    return other instanceof PublicBytes && equalBytes(this.bytes, other.bytes);
  }

  /** Orders by encoding, as Tor sorts. */
  compare(other: this): number {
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
    return other instanceof Secret && equalBytes(this.secretBytes, other.secretBytes);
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

  toString(): string {
    return `${this.constructor.name}(secret)`;
  }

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
  const at = r.cursor();
  const value = decode(r.take(length));
  if (value === undefined) throw r.invalid(expected, "other bytes", at);
  return value;
}

/** Samples bytes until `decode` accepts them. */
export function sampleChecked<T>(choices: Choices, length: number, decode: (bytes: Uint8Array) => T | undefined): T {
  for (const bytes = choices.bytes(length); ; bytes[0]!++) {
    const value = decode(bytes);
    if (value !== undefined) return value;
  }
}
