// Hex, base32 and base64 (RFC 4648). The scanners read ranges of ASCII bytes, so parsers need make no strings.
import * as be from "./kinds.js";
import { BytesError, mismatch, must, plainBytes } from "./error.js";
import { quote, utf8Bytes } from "./text.js";
import type { BytesLike } from "./values.js";

/** V8's longest string is just under 2^29 characters. */
const MAX_TEXT_CHARACTERS = 500_000_000;

const HEX = "0123456789abcdef";
const BASE32 = "abcdefghijklmnopqrstuvwxyz234567";
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const PAD = 0x3d;
/** Groups of four base64 digits in a line of PEM. */
const GROUPS_IN_LINE = 16;

/** The value of each byte as a digit of any of the alphabets, or -1. */
function digitValues(...alphabets: string[]): Int8Array {
  const values = new Int8Array(256).fill(-1);
  for (const alphabet of alphabets) for (let i = 0; i < alphabet.length; i++) values[alphabet.charCodeAt(i)] = i;
  return values;
}

const HEX_VALUES = /* @__PURE__ */ digitValues(HEX, "0123456789ABCDEF");
const BASE32_VALUES = /* @__PURE__ */ digitValues(BASE32, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
const BASE64_VALUES = /* @__PURE__ */ digitValues(BASE64);
const ascii = /* @__PURE__ */ new TextDecoder();

/** Spells bytes in an alphabet whose digits have `width` bits, without padding. */
function format(given: BytesLike, alphabet: string, width: number): string {
  const bytes = plainBytes(given, "bytes");
  const length = Math.ceil((8 * bytes.length) / width);
  if (length > MAX_TEXT_CHARACTERS)
    throw new BytesError("LimitExceeded", `${bytes.length} bytes are too many for a string`);
  const codes = length <= 512 ? new Array<number>(length) : new Uint8Array(length);
  const mask = alphabet.length - 1;
  let pending = 0;
  let bits = 0;
  let at = 0;
  for (let i = 0; i < bytes.length; i++) {
    pending = (pending << 8) | bytes[i]!;
    bits += 8;
    while (bits >= width) {
      bits -= width;
      codes[at++] = alphabet.charCodeAt((pending >> bits) & mask);
    }
  }
  if (bits > 0) codes[at] = alphabet.charCodeAt((pending << (width - bits)) & mask);
  return Array.isArray(codes) ? String.fromCharCode(...codes) : ascii.decode(codes);
}

/** Where a scanner's result goes. */
export type Allocator = (length: number) => Uint8Array;

const fresh: Allocator = (length) => new Uint8Array(length);
const POOL_BYTES = 8192;
let pool = /* @__PURE__ */ new ArrayBuffer(0);
let pooled = 0;

/**
 * Small arrays that share a buffer, which halves their cost to the garbage collector. Only for public values, since
 * each can reach its neighbours through `.buffer`.
 */
export const fromPool: Allocator = (length) => {
  if (length > POOL_BYTES / 8) return fresh(length);

  if (pooled + length > pool.byteLength) {
    pool = new ArrayBuffer(POOL_BYTES);
    pooled = 0;
  }
  const start = pooled;
  pooled += length;
  return new Uint8Array(pool, start, length);
};

/** Takes either case. Gives nothing for an odd length, or for a character that is no digit. */
export function scanHex(text: Uint8Array, start: number, end: number, allocate = fromPool): Uint8Array | undefined {
  if ((end - start) & 1) return undefined;
  const bytes = allocate((end - start) >> 1);
  let invalid = 0;
  for (let i = start, at = 0; i < end; i += 2) {
    // A character that is no digit has the value -1, which makes the byte, and so `invalid`, negative.
    const byte = (HEX_VALUES[text[i]!]! << 4) | HEX_VALUES[text[i + 1]!]!;
    bytes[at++] = byte;
    invalid |= byte;
  }
  return invalid < 0 ? undefined : bytes;
}

/**
 * Takes full padding or none. Spare bits must be zero, so that no value has two spellings. With `wrapped`, the text
 * must have a newline after every 64 characters, and none at its end.
 */
export function scanBase64(
  text: Uint8Array,
  start: number,
  end: number,
  allocate = fromPool,
  wrapped = false,
): Uint8Array | undefined {
  const newlines = wrapped ? Math.floor((end - start) / 65) : 0;
  let digits = end - start - newlines;
  if ((digits & 3) === 0 && digits > 0 && text[end - 1] === PAD) digits -= text[end - 2] === PAD ? 2 : 1;
  // The digits after the last whole group of four. Two make one byte, and three make two.
  const tail = digits & 3;
  if (tail === 1) return undefined;
  const bytes = allocate(3 * (digits >> 2) + (tail && tail - 1));
  const v = BASE64_VALUES;
  let invalid = 0;
  let at = 0;
  let i = start;
  for (let groupsLeft = digits >> 2; groupsLeft > 0;) {
    const groups = wrapped ? Math.min(groupsLeft, GROUPS_IN_LINE) : groupsLeft;
    for (const stop = i + 4 * groups; i < stop; i = (i + 4) | 0, at = (at + 3) | 0) {
      const group = (v[text[i]!]! << 18) | (v[text[i + 1]!]! << 12) | (v[text[i + 2]!]! << 6) | v[text[i + 3]!]!;
      invalid |= group;
      bytes[at] = group >> 16;
      bytes[at + 1] = group >> 8;
      bytes[at + 2] = group;
    }
    if (wrapped && groups === GROUPS_IN_LINE && text[i++] !== 0x0a) return undefined;
    groupsLeft -= groups;
  }
  if (tail > 0) {
    const group = (v[text[i]!]! << 18) | (v[text[i + 1]!]! << 12) | (tail === 3 ? v[text[i + 2]!]! << 6 : 0);
    const spareBits = group & (tail === 3 ? 0xff : 0xffff);
    invalid |= group | -spareBits;
    bytes[at++] = group >> 16;
    if (tail === 3) bytes[at] = group >> 8;
  }
  return invalid < 0 ? undefined : bytes;
}

function scanBase32(text: Uint8Array): Uint8Array | undefined {
  const bytes = new Uint8Array(Math.floor((text.length * 5) / 8));
  let pending = 0;
  let bits = 0;
  let at = 0;
  for (const code of text) {
    const value = BASE32_VALUES[code]!;
    if (value < 0) return undefined;
    pending = (pending << 5) | value;
    bits += 5;
    if (bits < 8) continue;
    bits -= 8;
    bytes[at++] = pending >> bits;
  }
  return bits < 5 && (pending & ((1 << bits) - 1)) === 0 ? bytes : undefined;
}

// The text may be a secret key, so errors give the offending character at most.
function parse(
  text: string,
  name: string,
  values: Int8Array,
  scan: (text: Uint8Array, start: number, end: number, allocate: Allocator) => Uint8Array | undefined,
): Uint8Array {
  const codes = utf8Bytes(must(text, be.string, `${name} text`));
  const bytes = scan(codes, 0, codes.length, fresh);
  if (bytes) return bytes;
  const at = codes.findIndex((code) => values[code]! < 0 && !(code === PAD && values === BASE64_VALUES));
  if (at >= 0) throw mismatch("InvalidMessage", name, quote(text.charAt(at)), at);
  throw mismatch("InvalidMessage", name, `${text.length} characters that do not make whole bytes`, text.length);
}

/** Lower-case hex. */
export function toHex(bytes: BytesLike): string {
  return format(bytes, HEX, 4);
}

/** Reads hex of either case. */
export function fromHex(text: string): Uint8Array {
  return parse(text, "hex", HEX_VALUES, scanHex);
}

const BASE64_OPTIONS = /* @__PURE__ */ be.options({ padded: be.boolean });

/** Base64, unpadded as Tor writes keys and digests unless `padded` is set. */
export function toBase64(bytes: BytesLike, options?: { padded?: boolean }): string {
  // `list.map(toBase64)` passes an index here.
  const settings = typeof options === "number" ? {} : must(options, BASE64_OPTIONS, "options");
  const text = format(bytes, BASE64, 6);
  return settings?.padded ? text + "=".repeat(-text.length & 3) : text;
}

/** Reads base64, fully padded or unpadded. */
export function fromBase64(text: string): Uint8Array {
  return parse(text, "base64", BASE64_VALUES, scanBase64);
}

/** Lower-case, unpadded base32, as in onion addresses. */
export function toBase32(bytes: BytesLike): string {
  return format(bytes, BASE32, 5);
}

/** Reads unpadded base32 of either case. */
export function fromBase32(text: string): Uint8Array {
  return parse(text, "base32", BASE32_VALUES, scanBase32);
}
