// Text that is written straight as bytes. Making a string for each value first takes several times as long.
import { Ipv4Address, isoTime } from "@onionwire/bytes";
import { Digest, type PublicBytes, RsaIdentity } from "@onionwire/llcrypto";

/** Each byte's two hex digits, the first in the high half. */
const HEX_PAIRS = new Uint16Array(256).map((_, byte) => {
  const digits = "0123456789ABCDEF";
  return (digits.charCodeAt(byte >> 4) << 8) | digits.charCodeAt(byte & 15);
});
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const LETTER_Z = 0x5a;
const DAY_MS = 86_400_000;
const INITIAL_BYTES = 1 << 17;
/** The longest of the values that {@link TextSink.plainValue} writes: a SHA-256 digest. */
const MAX_PLAIN_VALUE_BYTES = 64;
const MAX_KNOWN_DAYS = 4096;

/** Whether a value prints as upper-case hex. */
export function printsAsHex(value: object): value is PublicBytes {
  return value.constructor === RsaIdentity || value.constructor === Digest;
}

/** Whether a value's text has no character that any format would have to escape. */
export function isPlainValue(value: object): value is PublicBytes | Date | Ipv4Address {
  return value instanceof Date || value.constructor === Ipv4Address || printsAsHex(value);
}

/** Text that is written often, as 32-bit words, since four bytes can be stored as quickly as one. */
export interface Snippet {
  readonly words: readonly number[];
  /** In bytes. The last word may reach beyond it. */
  readonly length: number;
}

/** Makes a snippet of UTF-8 bytes, which it copies. */
export function snippetOf(bytes: Uint8Array): Snippet {
  const padded = Buffer.concat([bytes], bytes.length + 3);
  const words: number[] = [];
  for (let at = 0; at < bytes.length; at += 4) words.push(padded.readInt32LE(at));
  return { words, length: bytes.length };
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** A growing buffer of UTF-8. */
export class TextSink {
  #bytes = Buffer.allocUnsafe(INITIAL_BYTES);
  #view = viewOf(this.#bytes);
  #length = 0;
  /** `YYYY-MM-DDT` by the day since 1970. */
  readonly #days = new Map<number, Snippet>();

  /** How many bytes have been written. */
  get length(): number {
    return this.#length;
  }

  /** Everything written so far. The sink then starts again, in another buffer. */
  take(): Uint8Array {
    const written = this.#bytes.subarray(0, this.#length);
    this.#bytes = Buffer.allocUnsafe(Math.max(INITIAL_BYTES, Math.min(this.#bytes.length, 2 * this.#length)));
    this.#view = viewOf(this.#bytes);
    this.#length = 0;
    return written;
  }

  /** A copy of what was written from `start` on. */
  copySince(start: number): Uint8Array {
    return new Uint8Array(this.#bytes.subarray(start, this.#length));
  }

  /** Writes one byte. */
  byte(value: number): void {
    this.#reserve(1)[this.#length++] = value;
  }

  /** Writes bytes that are UTF-8 already. */
  bytes(source: Uint8Array): void {
    const target = this.#reserve(source.length);
    const start = this.#length;
    // For a few bytes, a loop beats the call.
    if (source.length > 24) target.set(source, start);
    else for (let i = 0; i < source.length; i++) target[start + i] = source[i]!;
    this.#length += source.length;
  }

  /** Writes a snippet. */
  snippet({ words, length }: Snippet): void {
    this.#reserve(length + 3);
    const view = this.#view;
    const start = this.#length;
    for (let i = 0; i < words.length; i++) view.setInt32(start + 4 * i, words[i]!, true);
    this.#length = start + length;
  }

  /** Writes any text as it is. */
  text(text: string): void {
    this.#length += this.#reserve(3 * text.length).write(text, this.#length);
  }

  /** Writes text if each of its characters is marked in `allowed`, and says whether it was. */
  textOf(allowed: Uint8Array, text: string): boolean {
    const target = this.#reserve(text.length);
    const start = this.#length;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code >= allowed.length || allowed[code] === 0) return false;
      target[start + i] = code;
    }
    this.#length += text.length;
    return true;
  }

  /** Writes a finite number as JSON does. */
  number(value: number): void {
    const isSmallCount = value === (value & 0x7fffffff);
    if (!isSmallCount) return this.text(String(value));
    let digits = 1;
    for (let power = 10; power <= value; power *= 10) digits++;
    this.#digits(value, digits);
  }

  /** Writes the text of a value's JSON form, without quotes. */
  plainValue(value: PublicBytes | Date | Ipv4Address): void {
    this.#reserve(MAX_PLAIN_VALUE_BYTES);
    if (value instanceof Date) this.#time(value);
    else if (value instanceof Ipv4Address) this.#address(value.value);
    else this.#hex(value.bytes);
  }

  /** This and {@link #twoDigitsThen} write into the room that {@link plainValue} has reserved. */
  #hex(bytes: Uint8Array): void {
    const view = this.#view;
    const start = this.#length;
    for (let i = 0; i < bytes.length; i++) view.setUint16(start + 2 * i, HEX_PAIRS[bytes[i]!]!);
    this.#length = start + 2 * bytes.length;
  }

  #address(address: number): void {
    for (let shift = 24; shift >= 0; shift -= 8) {
      this.number((address >>> shift) & 0xff);
      if (shift > 0) this.byte(DOT);
    }
  }

  #time(time: Date): void {
    const day = Math.floor(time.getTime() / DAY_MS);
    const seconds = (time.getTime() - day * DAY_MS) / 1000;
    if (!Number.isInteger(seconds)) return this.text(isoTime(time));
    this.snippet(this.#days.get(day) ?? this.#learnDay(day, time));
    this.#twoDigitsThen((seconds / 3600) | 0, COLON);
    this.#twoDigitsThen(((seconds / 60) | 0) % 60, COLON);
    this.#twoDigitsThen((seconds | 0) % 60, LETTER_Z);
  }

  #twoDigitsThen(value: number, separator: number): void {
    const target = this.#bytes;
    const start = this.#length;
    target[start] = ZERO + ((value / 10) | 0);
    target[start + 1] = ZERO + (value % 10);
    target[start + 2] = separator;
    this.#length = start + 3;
  }

  #learnDay(day: number, time: Date): Snippet {
    const date = snippetOf(Buffer.from(time.toISOString().slice(0, -"HH:MM:SS.000Z".length)));
    if (this.#days.size >= MAX_KNOWN_DAYS) this.#days.clear();
    this.#days.set(day, date);
    return date;
  }

  #digits(value: number, count: number): void {
    const target = this.#reserve(count);
    let left = value | 0;
    for (let at = this.#length + count - 1; at >= this.#length; at--) {
      target[at] = ZERO + (left % 10);
      left = (left / 10) | 0;
    }
    this.#length += count;
  }

  /** Makes room for `count` more bytes, and returns the buffer, which may be a new one. */
  #reserve(count: number): Buffer {
    if (this.#length + count > this.#bytes.length) {
      const larger = Buffer.allocUnsafe(2 * (this.#length + count));
      larger.set(this.#bytes.subarray(0, this.#length));
      this.#bytes = larger;
      this.#view = viewOf(larger);
    }
    return this.#bytes;
  }
}

/** Marks the printable ASCII characters, but for some, for {@link TextSink.textOf}. */
export function printableExcept(excluded: string): Uint8Array {
  return new Uint8Array(0x7f).map((_, code) => Number(code >= 0x20 && !excluded.includes(String.fromCharCode(code))));
}
