// POLYVAL (RFC 8452). WebAssembly has no carry-less product, so integers are multiplied with three of every four bits
// cleared, which leaves the carries room to fall.
import { fold, Func, LAYOUT, load, param, store } from "./wat.js";

const [xor, or, and, mul] = [fold("i64.xor"), fold("i64.or"), fold("i64.and"), fold("i64.mul")];
const i64 = (value: bigint | number): string => `(i64.const ${value})`;
const left = (x: string, bits: number): string => `(i64.shl ${x} ${i64(bits)})`;
const right = (x: string, bits: number): string => `(i64.shr_u ${x} ${i64(bits)})`;
const COMBS = [0n, 1n, 2n, 3n].map((n) => i64(0x1111111111111111n << n));

/** Absorbs `blocks` blocks at `data` into HASH. */
export const polyval = new Func("polyval", ["key", "data", "blocks"], (f) => {
  const hold = (code: string): string => f.hold(code, "i64");
  const word = (offset: number, base?: string): string => load(offset, base, "i64");
  const comb = (x: string): string[] => COMBS.map((mask) => hold(and(x, mask)));

  function reverse(word: string): string {
    let x = hold(word);
    for (const bits of [1, 2, 4, 8, 16]) {
      const mask = i64(((1n << 64n) - 1n) / ((1n << BigInt(bits)) + 1n));
      x = hold(or(left(and(x, mask), bits), and(right(x, bits), mask)));
    }
    return hold(`(i64.rotl ${x} ${i64(32)})`);
  }

  /** Karatsuba's three factors, and the same reversed: the low half of a reversed product is the high half. */
  function factors(low: string, high: string): string[] {
    const [backLow, backHigh] = [reverse(low), reverse(high)];
    return [low, high, xor(low, high), backLow, backHigh, xor(backLow, backHigh)];
  }

  const key = factors(hold(word(0, param("key"))), hold(word(8, param("key")))).map((x) => comb(hold(x)));
  const [low, high] = [hold(word(LAYOUT.HASH)), hold(word(LAYOUT.HASH + 8))];
  f.repeat(param("blocks"), () => {
    const input = factors(hold(xor(low, word(0, param("data")))), hold(xor(high, word(8, param("data")))));
    const [p0, p1, p2, q0, q1, q2] = input.map((factor, n) => {
      const x = comb(hold(factor));
      return hold(
        or(...COMBS.map((mask, k) => and(xor(...x.map((part, i) => mul(part, key[n]![(k - i) & 3]!))), mask))),
      );
    }) as [string, string, string, string, string, string];
    const [h0, h1, h2] = [q0, q1, xor(q0, q1, q2)].map((x) => right(reverse(x), 1)) as [string, string, string];
    // Montgomery reduction by x^128 + x^127 + x^126 + x^121 + 1, a word at a time.
    const up = (x: string): string => xor(left(x, 63), left(x, 62), left(x, 57));
    const over = (x: string): string => xor(x, right(x, 1), right(x, 2), right(x, 7));
    const second = hold(xor(h0, p0, p1, p2, up(p0)));
    f.assign(low, xor(p1, h2, over(p0), up(second)));
    f.assign(high, xor(h1, over(second)));
    f.advance(param("data"), 16);
  });
  f.emit(store(LAYOUT.HASH, low, undefined, "i64"), store(LAYOUT.HASH + 8, high, undefined, "i64"));
});
