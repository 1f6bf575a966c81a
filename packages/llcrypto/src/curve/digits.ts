// Signed-digit forms of a little-endian scalar below 2^255 that sits at `at` in `bytes`.

/** Up to 17 bits, starting at `position`. */
function bitsAt(bytes: Uint8Array, at: number, position: number, count: number): number {
  const i = position >> 3;
  const word =
    (i < 32 ? bytes[at + i]! : 0) | (i < 31 ? bytes[at + i + 1]! << 8 : 0) | (i < 30 ? bytes[at + i + 2]! << 16 : 0);
  return (word >> (position & 7)) & ((1 << count) - 1);
}

/** Digits in [-2^(width-1), 2^(width-1)), of which the last may also equal the upper bound. Constant-time. */
export function signedRadix(out: Int8Array | Int16Array, bytes: Uint8Array, at: number, width: number): void {
  let carry = 0;
  for (let i = 0; i < out.length; i++) {
    const digit = bitsAt(bytes, at, i * width, width) + carry;
    carry = i + 1 < out.length ? (digit + (1 << (width - 1))) >> width : 0;
    out[i] = digit - (carry << width);
  }
}

/** One digit in [-2^(width-1), 2^(width-1)] by Booth's recoding, which needs no carry from the digits below. */
export function boothDigit(bytes: Uint8Array, at: number, position: number, width: number): number {
  const window = position === 0 ? bitsAt(bytes, at, 0, width) << 1 : bitsAt(bytes, at, position - 1, width + 1);
  return ((window + 1) >> 1) - ((window >> width) << width);
}

/** Calls `emit` with each nonzero digit of the width-`width` non-adjacent form, lowest first. Variable-time. */
export function nonAdjacentForm(
  bytes: Uint8Array,
  at: number,
  width: number,
  emit: (position: number, digit: number) => void,
): void {
  let carry = 0;
  for (let position = 0; position < 256;) {
    const window = bitsAt(bytes, at, position, width) + carry;
    if (window & 1) {
      carry = window >> (width - 1);
      emit(position, window - (carry << width));
      position += width;
    } else {
      position += window === 0 ? width : 31 - Math.clz32(window & -window);
    }
  }
}

/** Whether 32 bytes are less than 32 others, as little-endian integers. Variable-time. */
export function isBelow(bytes: Uint8Array, at: number, bound: Uint8Array, boundAt: number): boolean {
  for (let i = 31; i >= 0; i--) if (bytes[at + i] !== bound[boundAt + i]) return bytes[at + i]! < bound[boundAt + i]!;
  return false;
}

/** The bit pattern of RFC 7748 and RFC 8032: a multiple of 8, with bit 254 the highest set. */
export function clamp(bytes: Uint8Array, at = 0): Uint8Array {
  bytes[at]! &= 0xf8;
  bytes[at + 31] = (bytes[at + 31]! & 0x7f) | 0x40;
  return bytes;
}
