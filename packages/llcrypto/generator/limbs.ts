// Numbers of up to 261 bits as nine limbs of 29, shared by the field and the scalars.
import { type Address, type Body, Int, int, total, unsigned } from "./bounded.js";

export const LIMBS = 9;
export const RADIX = 29;

export const eachLimb = <T>(make: (i: number) => T): T[] => Array.from({ length: LIMBS }, (_, i) => make(i));
export const limbsOf = (value: bigint): bigint[] => eachLimb((i) => BigInt.asUintN(RADIX, value >> BigInt(RADIX * i)));

export function power(base: bigint, exponent: bigint, modulus: bigint): bigint {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = (result * result * (bit === "1" ? base : 1n)) % modulus;
  return result;
}

/** Reads the low `bits` bits of 32 little-endian bytes. */
export function unpack(body: Body, bytes: Address, bits: number): Int[] {
  return eachLimb((i) => {
    const byte = Math.min((RADIX * i) >> 3, 24);
    const { min, max } = unsigned(Math.min(RADIX, bits - RADIX * i));
    const shifted = `(i64.shr_u ${bytes.plus(byte).load("i64.load")} (i64.const ${RADIX * i - 8 * byte}))`;
    return body.holdInt(new Int(`(i64.and ${shifted} (i64.const ${max}))`, min, max));
  });
}

/** Writes fully carried limbs as 32 little-endian bytes. */
export function pack(body: Body, bytes: Address, limbs: readonly Int[]): void {
  for (let bit = 0; bit < 256; bit += 32) {
    const i = Math.floor(bit / RADIX);
    const skip = bit - RADIX * i;
    const word = limbs[i]!.shiftRight(skip).plus(limbs[i + 1]!.shiftLeft(RADIX - skip));
    body.emit(bytes.plus(bit / 8).store("i64.store32", word.code));
  }
}

/** Carries upward; the last limb keeps the excess, and the sign. */
export function carryChain(body: Body, columns: readonly Int[]): Int[] {
  let carry = int(0);
  return columns.map((column, i) => {
    const sum = body.holdInt(column.plus(carry));
    carry = sum.shiftRight(RADIX);
    return i === columns.length - 1 ? sum : body.holdInt(sum.low(RADIX));
  });
}

/** Column `k` of the schoolbook product. */
export function productColumn(a: readonly Int[], b: readonly Int[], k: number): Int {
  return total(a.flatMap((limb, i) => (b[k - i] && b[k - i]!.code !== int(0).code ? [limb.times(b[k - i]!)] : [])));
}
