// SHA-1 (FIPS 180-4). tor1 reads its running digest after every cell, and cloning the platform's hash to do so costs
// more than hashing the cell here.
import { fold, Func, i32, load, param, store } from "../../llcrypto/generator/wat.js";
import { LAYOUT } from "./layout.js";

const xor = fold("i32.xor");
const or = fold("i32.or");
const and = fold("i32.and");
const add = fold("i32.add");
const rotate = (x: string, bits: number): string => `(i32.rotl ${x} ${i32(bits)})`;
const ROUND_CONSTANTS = [0x5a827999, 0x6ed9eba1, 0x8f1bbcdc, 0xca62c1d6];

/** The function of a stage of twenty rounds (§4.1.1): choice, parity, majority and parity again. */
function mix(stage: number, b: string, c: string, d: string): string {
  if (stage === 0) return xor(d, and(b, xor(c, d)));
  return stage === 2 ? xor(and(c, d), and(b, xor(c, d))) : xor(c, d, b);
}

/** Absorbs `blocks` blocks at `data` into SHA_STATE, which is big-endian, like a digest. */
export const sha1 = new Func("sha1", ["data", "blocks"], (f) => {
  const hold = (code: string): string => f.hold(code, "i32");
  const swap = (x: string): string => or(rotate(and(x, i32(0x00ff00ff)), 24), and(rotate(x, 8), i32(0x00ff00ff)));
  const word = (offset: number, base?: string): string => hold(swap(hold(load(offset, base, "i32"))));
  const state = [0, 1, 2, 3, 4].map((i) => word(LAYOUT.SHA_STATE + 4 * i));
  f.repeat(param("blocks"), () => {
    const w: string[] = [];
    let [a, b, c, d, e] = state.map(hold) as [string, string, string, string, string];
    for (let i = 0; i < 80; i++) {
      w.push(i < 16 ? word(4 * i, param("data")) : hold(rotate(xor(w[i - 16]!, w[i - 14]!, w[i - 8]!, w[i - 3]!), 1)));
      const stage = Math.floor(i / 20);
      const sum = hold(add(w[i]!, i32(ROUND_CONSTANTS[stage]!), e, mix(stage, b, c, d), rotate(a, 5)));
      e = d;
      d = c;
      c = hold(rotate(b, 30));
      b = a;
      a = sum;
    }
    [a, b, c, d, e].forEach((x, i) => f.assign(state[i]!, add(state[i]!, x)));
    f.advance(param("data"), 64);
  });
  state.forEach((x, i) => f.emit(store(LAYOUT.SHA_STATE + 4 * i, swap(x), undefined, "i32")));
});
