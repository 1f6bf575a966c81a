// POLYVAL (RFC 8452). WebAssembly has no carry-less product, but a shuffle looks up 16 nibbles at once: with a table
// of byte i of each small multiple of the key, it gives byte i of the key's product with each byte of a block.
import { Func, i32, load, param, store } from "../../llcrypto/generator/wat.js";
import { LAYOUT, vector, xor } from "./layout.js";

const { HASH, SHIFTED_KEY, MULTIPLES } = LAYOUT;
/** A byte times the key has 17 bytes. */
const ROWS = 17;
const ZERO = "(v128.const i64x2 0 0)";
const LOW = vector(() => 15);
const HAS_BIT = [0, 1, 2, 3].map((bit) => vector((n) => (n & (1 << bit) ? 0xff : 0)));

const left = (x: string, bits: number): string => `(i64x2.shl ${x} ${i32(bits)})`;
const right = (x: string, bits: number): string => `(i64x2.shr_u ${x} ${i32(bits)})`;
/** Sixteen bytes from `start` on, of `low` followed by `high`. */
const slice = (low: string, high: string, start: number): string =>
  `(i8x16.shuffle ${Array.from({ length: 16 }, (_, i) => start + i).join(" ")} ${low} ${high})`;

/** Fills MULTIPLES for the key at `key`: for each row, a table for low nibbles and one for high. */
export const polyvalKey = new Func("polyvalKey", ["key"], (f) => {
  const key = f.hold(load(0, param("key")));
  const below = f.hold(slice(ZERO, key, 8));
  const above = f.hold(slice(key, ZERO, 8));
  for (let bit = 0; bit < 8; bit++) {
    f.emit(store(SHIFTED_KEY + 32 * bit, bit === 0 ? key : xor(left(key, bit), right(below, 64 - bit))));
    f.emit(store(SHIFTED_KEY + 32 * bit + 16, bit === 0 ? ZERO : right(above, 64 - bit)));
  }
  const masks = HAS_BIT.map((mask) => f.hold(mask));
  const from = f.hold(i32(SHIFTED_KEY), "i32");
  const to = f.hold(i32(MULTIPLES), "i32");
  f.repeat(f.hold(i32(ROWS), "i32"), () => {
    for (const half of [0, 1]) {
      const terms = masks.map(
        (mask, bit) => `(v128.and ${mask} (v128.load8_splat offset=${32 * (4 * half + bit)} ${from}))`,
      );
      f.emit(store(16 * half, xor(...terms), to));
    }
    f.advance(from, 1);
    f.advance(to, 32);
  });
});

/** Absorbs `blocks` blocks at `data` into HASH, under the key that {@link polyvalKey} was last given. */
export const polyval = new Func("polyval", ["data", "blocks"], (f) => {
  const hash = f.hold(load(HASH));
  f.repeat(param("blocks"), () => {
    const x = f.hold(xor(hash, load(0, param("data"))));
    const nibbles = [f.hold(`(v128.and ${x} ${LOW})`), f.hold(`(v128.and (i32x4.shr_u ${x} ${i32(4)}) ${LOW})`)];
    const row = (i: number): string =>
      f.hold(xor(...nibbles.map((index, half) => `(i8x16.swizzle ${load(MULTIPLES + 32 * i + 16 * half)} ${index})`)));
    // Row i belongs i bytes up in a product of 32 bytes.
    const low = row(0);
    const high = row(16);
    for (let i = 1; i < 16; i++) {
      const bytes = row(i);
      f.assign(low, xor(low, slice(ZERO, bytes, 16 - i)));
      f.assign(high, xor(high, slice(bytes, ZERO, 16 - i)));
    }
    // Montgomery reduction by x^128 + x^127 + x^126 + x^121 + 1, a word at a time.
    const up = (words: string): string => xor(left(words, 63), left(words, 62), left(words, 57));
    const folded = f.hold(xor(low, slice(ZERO, f.hold(up(low)), 8)));
    const down = xor(folded, right(folded, 1), right(folded, 2), right(folded, 7));
    f.assign(hash, xor(high, down, slice(f.hold(up(folded)), ZERO, 8)));
    f.advance(param("data"), 16);
  });
  f.emit(store(HASH, hash));
});
