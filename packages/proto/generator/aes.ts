// Single blocks of AES-128 from byte shuffles, after Hamburg, "Accelerating AES with Vector Permute Instructions" (CHES 2009).
// CGO changes keys with every cell, and setting up the platform's AES costs more than this takes to run.
//
// Write x in GF(256) as i t + j t', with i and j in GF(16), t t' = 1 and a = (t + t')^2, and let k = i + j. Then 1/x
// is linear in the inverses of j + 1/(1/i + a/k) and i + 1/(1/j + a/k), and each step is a lookup of 16 entries.
import { Func, i32, load, store } from "../../llcrypto/generator/wat.js";
import { LAYOUT, vector, xor } from "./layout.js";

const BYTES = Array.from({ length: 256 }, (_, i) => i);
/** The product in GF(256), modulo AES's polynomial. */
function times(a: number, b: number): number {
  if (b === 0) return 0;
  const doubled = ((a << 1) ^ (a & 0x80 ? 0x1b : 0)) & 0xff;
  const lowTerm = b & 1 ? a : 0;
  return lowTerm ^ times(doubled, b >> 1);
}
const inverse = (x: number): number => BYTES.find((y) => times(x, y) === 1) ?? 0;
/** x^16, which is x' above. */
const conjugate = (x: number): number => [0, 0, 0, 0].reduce((y) => times(y, y), x);
/** The S-box is this map of the inverse, plus 0x63. */
const spread = (x: number): number => [1, 2, 3, 4].reduce((y, n) => y ^ (((x << n) | (x >> (8 - n))) & 0xff), x);
const unspread = (y: number): number => BYTES.findIndex((x) => spread(x) === y);

/** GF(16) by nibble. A subspace in ascending order is numbered linearly, so adding nibbles adds elements. */
const SUBFIELD = BYTES.filter((x) => conjugate(x) === x);
const t = BYTES.findIndex((x) => x > 1 && times(x, conjugate(x)) === 1);
const a = times(t ^ conjugate(t), t ^ conjugate(t));
/** x as the nibbles i and k. */
const toTower = (x: number): number =>
  BYTES.findIndex((n) => (times(SUBFIELD[n >> 4]!, t) ^ times(SUBFIELD[(n >> 4) ^ (n & 15)]!, conjugate(t))) === x);
const beta = BYTES.findIndex((b) => (times(1 ^ a, t ^ times(1 ^ a, b)) ^ b) === conjugate(t));
const alpha = t ^ times(1 ^ a, beta);

type Pair = readonly [string, string];
/** A shuffle gives 0 for an index above 15, so such an index stands for 1/0. */
const quotients = (top: number): string =>
  vector((n) => (n === 0 ? 0x80 : SUBFIELD.indexOf(times(top, inverse(SUBFIELD[n]!)))));
const linear = (map: (x: number) => number): Pair => [vector((n) => map(n << 4)), vector(map)];
const ofInverse = (map: (x: number) => number): Pair => [
  vector((n) => map(times(alpha, inverse(SUBFIELD[n]!)))),
  vector((n) => map(times(beta, inverse(SUBFIELD[n]!)))),
];

const ONE_OVER = quotients(1);
const A_OVER = quotients(a);
const LOW = vector(() => 15);
const AFFINE = vector(() => 0x63);
const POLYNOMIAL = vector(() => 0x1b);
const TOWER = linear(toTower);
const TOWER_OF_UNSPREAD = linear((x) => toTower(unspread(x)));
const PLAIN = ofInverse((x) => x);
const SPREAD = ofInverse(spread);
const SHIFT_ROWS = vector((i) => (5 * i) & 15);
const UNSHIFT_ROWS = vector((i) => (13 * i) & 15);
const ROTATIONS = [0, 1, 2, 3].map((n) => vector((i) => (i & 12) | ((i + n) & 3)));

const pick = (table: string, index: string): string => `(i8x16.swizzle ${table} ${index})`;
const rotate = (x: string, rows: number): string => pick(x, ROTATIONS[rows]!);
const lookup = (tables: Pair, index: Pair): string => xor(pick(tables[0], index[0]), pick(tables[1], index[1]));

function nibbles(f: Func, code: string): Pair {
  const x = f.hold(code);
  return [f.hold(`(v128.and (i32x4.shr_u ${x} ${i32(4)}) ${LOW})`), f.hold(`(v128.and ${x} ${LOW})`)];
}

function invert(f: Func, tower: string): Pair {
  const [i, k] = nibbles(f, tower);
  const j = f.hold(xor(i, k));
  const ak = f.hold(pick(A_OVER, k));
  const over = f.hold(ONE_OVER);
  const half = (p: string, q: string): string => f.hold(xor(pick(over, xor(pick(over, p), ak)), q));
  return [half(i, j), half(j, i)];
}

const substitute = (f: Func, x: string): string => xor(lookup(SPREAD, invert(f, lookup(TOWER, nibbles(f, x)))), AFFINE);
const double = (f: Func, x: string): string =>
  f.hold(xor(`(i8x16.add ${x} ${x})`, `(v128.and (i8x16.lt_s ${x} (v128.const i64x2 0 0)) ${POLYNOMIAL})`));

function mix(f: Func, once: string, twice: string): string {
  const sum = f.hold(xor(twice, rotate(once, 1)));
  return xor(sum, rotate(sum, 1), rotate(once, 3));
}

/** Expands both AES keys, side by side since each is one long chain. */
export const expandKeys = new Func("expandKeys", [], (f) => {
  const lastWord = vector((i) => 12 + ((i + 1) & 3));
  const shifts = [4, 8].map((n) => vector((i) => (i < n ? 16 : i - n)));
  let keys = [f.hold(load(LAYOUT.KEYS)), f.hold(load(LAYOUT.KEYS + 32))];
  for (let round = 0, constant = 1; ; round++, constant = times(constant, 2)) {
    f.emit(store(LAYOUT.ET_SCHEDULE + 16 * round, keys[0]!), store(LAYOUT.PRF_SCHEDULE + 16 * round, keys[1]!));
    if (round === 10) return;
    const added = vector((i) => (i & 3 ? 0 : constant));
    keys = keys.map((key) => {
      const sums = shifts.reduce((sum, shift) => f.hold(xor(sum, pick(sum, shift))), key);
      return f.hold(xor(sums, added, substitute(f, pick(key, lastWord))));
    });
  }
});

const roundKey = (round: number): string => load(LAYOUT.ET_SCHEDULE + 16 * round);

/** One block under ET's key. */
export function encryptBlock(f: Func, input: string): string {
  let block = xor(input, roundKey(0));
  for (let round = 1; round <= 10; round++) {
    const once = f.hold(substitute(f, pick(block, SHIFT_ROWS)));
    block = xor(round === 10 ? once : mix(f, once, double(f, once)), roundKey(round));
  }
  return block;
}

export function decryptBlock(f: Func, input: string): string {
  let block = xor(input, roundKey(10));
  for (let round = 9; ; round--) {
    const tower = lookup(TOWER_OF_UNSPREAD, nibbles(f, xor(pick(block, UNSHIFT_ROWS), AFFINE)));
    const x = f.hold(xor(lookup(PLAIN, invert(f, tower)), roundKey(round)));
    if (round === 0) return x;
    // The inverse of MixColumns is MixColumns after a multiplication by 4 y^2 + 5.
    const once = f.hold(xor(x, double(f, double(f, f.hold(xor(x, rotate(x, 2)))))));
    block = mix(f, once, double(f, once));
  }
}
