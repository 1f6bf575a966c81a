// Reading as tor does. Its parsers take more than the specification allows, and its authorities pass on whatever they
// took, so a relay can put any such spelling into a descriptor, a vote or a consensus.
import { scanBase64 } from "@onionwire/bytes";

const EQUALS = 0x3d;
/** `A`, the base64 digit for six zero bits. */
const DIGIT_ZERO = 0x41;

/** A typed array's own `filter` would take eight bytes of heap for each. */
function withoutBytesUpTo(highest: number, text: Uint8Array): Uint8Array {
  const kept = new Uint8Array(text.length);
  let length = 0;
  for (const byte of text) if (byte > highest) kept[length++] = byte;
  return kept.subarray(0, length);
}

/** Base64 in which white space, spare bits and whatever follows the first `=` count for nothing. */
export function looseBase64(text: Uint8Array): Uint8Array | undefined {
  const padding = text.indexOf(EQUALS);
  const digits = withoutBytesUpTo(0x20, text.subarray(0, padding < 0 ? text.length : padding));
  if (digits.length % 4 === 1) return undefined;
  const whole = new Uint8Array(4 * Math.ceil(digits.length / 4)).fill(DIGIT_ZERO);
  whole.set(digits);
  return scanBase64(whole, 0, whole.length)?.subarray(0, Math.floor((3 * digits.length) / 4));
}

/** What C's `strtol` takes whole: digits, perhaps after a sign. */
export function looseInteger(text: string, min: number, max: number): number | undefined {
  const value = /^[\v\f]*[+-]?\d+$/.test(text) ? Number(text) + 0 : NaN;
  return value >= min && value <= max ? value : undefined;
}
