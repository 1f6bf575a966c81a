// AES-128 in counter mode, bitsliced: each vector holds one bit of every byte of eight blocks. Bytes lie row by row,
// so that MixColumns only moves whole lanes.
import { Func, i32, load, param, store } from "../../llcrypto/generator/wat.js";
import { LAYOUT, vector, xor } from "./layout.js";

const { HASH, KEYSTREAM, PRF_SCHEDULE, SLICED_KEYS } = LAYOUT;

/** The S-box of Boyar and Peralta (2009) without its constant, which the round keys carry. x0 and s0 are the top bits. */
const S_BOX = `
  y14=x3^x5 y13=x0^x6 y9=x0^x3 y8=x0^x5 t0=x1^x2 y1=t0^x7 y4=y1^x3 y12=y13^y14 y2=y1^x0 y5=y1^x6 y3=y5^y8 t1=x4^y12
  y15=t1^x5 y20=t1^x1 y6=y15^x7 y10=y15^t0 y11=y20^y9 y7=x7^y11 y17=y10^y11 y19=y10^y8 y16=t0^y11 y21=y13^y16
  y18=x0^y16 t2=y12&y15 t3=y3&y6 t4=t3^t2 t5=y4&x7 t6=t5^t2 t7=y13&y16 t8=y5&y1 t9=t8^t7 t10=y2&y7 t11=t10^t7
  t12=y9&y11 t13=y14&y17 t14=t13^t12 t15=y8&y10 t16=t15^t12 t17=t4^t14 t18=t6^t16 t19=t9^t14 t20=t11^t16 t21=t17^y20
  t22=t18^y19 t23=t19^y21 t24=t20^y18 t25=t21^t22 t26=t21&t23 t27=t24^t26 t28=t25&t27 t29=t28^t22 t30=t23^t24
  t31=t22^t26 t32=t31&t30 t33=t32^t24 t34=t23^t33 t35=t27^t33 t36=t24&t35 t37=t36^t34 t38=t27^t36 t39=t29&t38
  t40=t25^t39 t41=t40^t37 t42=t29^t33 t43=t29^t40 t44=t33^t37 t45=t42^t41 z0=t44&y15 z1=t37&y6 z2=t33&x7 z3=t43&y16
  z4=t40&y1 z5=t29&y7 z6=t42&y11 z7=t45&y17 z8=t41&y10 z9=t44&y12 z10=t37&y3 z11=t33&y4 z12=t43&y13 z13=t40&y5
  z14=t29&y2 z15=t42&y9 z16=t45&y14 z17=t41&y8 t46=z15^z16 t47=z10^z11 t48=z5^z13 t49=z9^z10 t50=z2^z12 t51=z2^z5
  t52=z7^z8 t53=z0^z3 t54=z6^z7 t55=z16^z17 t56=z12^t48 t57=t50^t53 t58=z4^t46 t59=z3^t54 t60=t46^t57 t61=z14^t57
  t62=t52^t58 t63=t49^t58 t64=z4^t59 t65=t61^t62 t66=z1^t63 s0=t59^t63 s6=t56^t62 s7=t48^t60 t67=t64^t65 s3=t53^t66
  s4=t51^t66 s5=t47^t65 s1=t64^s3 s2=t55^t67`;

const BITS = [0, 1, 2, 3, 4, 5, 6, 7];
const transposed = (i: number): number => 4 * (i & 3) + (i >> 2);
const TO_ROWS = vector(transposed);
const SHIFT_ROWS = vector((i) => (i & 12) | ((i + (i >> 2)) & 3));
const SHIFT_TO_COLUMNS = vector((i) => transposed((5 * i) & 15));
const AFFINE = vector(() => 0x63);
const WITHOUT_COUNTER = vector((i) => (i === 15 ? 0xc0 : 0xff));
const SWAP_MASKS = [0x55, 0x33, 0x0f].map((mask) => vector(() => mask));

/** The first block of each group of eight. The PRF's stream 0 is four groups, and its stream 1 the fifth. */
const GROUPS = [0, 8, 16, 24, 31];
const counterBits = (first: number, bit: number): number =>
  BITS.reduce((byte, n) => byte | ((((first + n) >> bit) & 1) << n), 0);
const [COUNTERS] = GROUPS.flatMap((first) =>
  BITS.map((bit) => vector((i) => (i === 15 ? counterBits(first, bit) : 0))),
);

const pick = (x: string, order: string): string => `(i8x16.swizzle ${x} ${order})`;
const nextRows = (x: string, rows: number): string =>
  `(i8x16.shuffle ${Array.from({ length: 16 }, (_, i) => (i + 4 * rows) & 15).join(" ")} ${x} ${x})`;

function substitute(f: Func, slices: readonly string[]): string[] {
  const wires = new Map(BITS.map((bit) => [`x${7 - bit}`, slices[bit]!]));
  const wire = (name: string): string => {
    const value = wires.get(name);
    if (value === undefined) throw new Error(`the S-box reads ${name} before it is set`);
    return value;
  };
  for (const [, name = "", a = "", gate, b = ""] of S_BOX.matchAll(/(\w+)=(\w+)([&^])(\w+)/g))
    wires.set(name, f.hold(`(v128.${gate === "&" ? "and" : "xor"} ${wire(a)} ${wire(b)})`));
  return BITS.map((bit) => wire(`s${7 - bit}`));
}

function mixColumns(f: Func, slices: readonly string[]): string[] {
  const next = slices.map((x) => f.hold(nextRows(x, 1)));
  const sums = slices.map((x, bit) => f.hold(xor(x, next[bit]!)));
  // Doubling moves each bit up one, and brings the top one back as 0x1b.
  const doubled = (bit: number): string[] => [
    ...(bit > 0 ? [sums[bit - 1]!] : []),
    ...((0x1b >> bit) & 1 ? [sums[7]!] : []),
  ];
  return BITS.map((bit) => xor(next[bit]!, nextRows(sums[bit]!, 2), ...doubled(bit)));
}

/** Transposes the 8 by 8 bits at each byte position. */
function unslice(f: Func, slices: readonly string[]): string[] {
  const x = [...slices];
  SWAP_MASKS.forEach((mask, level) => {
    const distance = 1 << level;
    for (const low of BITS.filter((bit) => !(bit & distance))) {
      const swapped = f.hold(
        `(v128.and ${xor(`(i32x4.shr_u ${x[low]} ${i32(distance)})`, x[low + distance]!)} ${mask})`,
      );
      x[low + distance] = f.hold(xor(x[low + distance]!, swapped));
      x[low] = f.hold(xor(x[low]!, `(i32x4.shl ${swapped} ${i32(distance)})`));
    }
  });
  return x;
}

/** Fills KEYSTREAM from the block at HASH, whose last six bits count through so many groups. */
export const keystream = new Func("keystream", ["firstGroup", "groups"], (f) => {
  // The first round key is sliced together with the block.
  const zero = f.hold("(v128.const i64x2 0 0)");
  const added = f.hold(`(v128.and ${load(HASH)} ${WITHOUT_COUNTER})`);
  const from = f.hold(i32(PRF_SCHEDULE), "i32");
  const to = f.hold(i32(SLICED_KEYS), "i32");
  f.repeat(f.hold(i32(10), "i32"), () => {
    const key = f.hold(pick(xor(load(0, from), added), TO_ROWS));
    for (const bit of BITS.toReversed()) {
      f.emit(store(16 * bit, `(i8x16.gt_s ${zero} ${key})`, to));
      f.assign(key, `(i8x16.add ${key} ${key})`);
    }
    f.assign(added, AFFINE);
    f.advance(from, 16);
    f.advance(to, 128);
  });

  const out = f.hold(i32(KEYSTREAM), "i32");
  const counters = f.hold(`(i32.mul ${param("firstGroup")} ${i32(128)})`, "i32");
  f.repeat(param("groups"), () => {
    const counter = (bit: number): string => COUNTERS!.replace(i32(0), `(i32.add ${counters} ${i32(16 * bit)})`);
    const state = BITS.map((bit) => f.hold(xor(load(SLICED_KEYS + 16 * bit), counter(bit))));
    const key = f.hold(i32(SLICED_KEYS + 128), "i32");
    f.repeat(f.hold(i32(9), "i32"), () => {
      const shifted = substitute(f, state).map((x) => f.hold(pick(x, SHIFT_ROWS)));
      mixColumns(f, shifted).forEach((x, bit) => f.assign(state[bit]!, xor(x, load(16 * bit, key))));
      f.advance(key, 128);
    });
    const lastKey = f.hold(xor(load(PRF_SCHEDULE + 160), AFFINE));
    unslice(f, substitute(f, state)).forEach((x, n) =>
      f.emit(store(16 * n, xor(pick(x, SHIFT_TO_COLUMNS), lastKey), out)),
    );
    f.advance(out, 128);
    f.advance(counters, 128);
  });
});
