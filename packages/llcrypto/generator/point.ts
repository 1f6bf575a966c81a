// Whole point operations on -x^2 + y^2 = 1 + d x^2 y^2, after Hisil, Wong, Carter and Dawson (2008). The formulas
// are complete, and an extended output may alias an extended input. Three forms are stored, each a row of field elements:
//
//   extended   X, Y, Z, T                        x = X/Z, y = Y/Z, xy = T/Z
//   cached     Y+X, Y-X, 2dT, 2Z                 ready to be added
//   affine     (y+x)/2, (y-x)/2, dxy             the same with 2Z = 1, which saves a multiplication
import { type Fe, FE_BYTES, Field, P, swapIf, tight } from "./field.js";
import { limbsOf, power } from "./limbs.js";
import type { Address, Body, Module } from "./bounded.js";
import { param } from "./wat.js";

const mod = (value: bigint): bigint => ((value % P) + P) % P;
const inverse = (value: bigint): bigint => power(mod(value), P - 2n, P);
const D = mod(-121665n * inverse(121666n));
const SQRT_MINUS_ONE = power(2n, (P - 1n) / 4n, P);

/** The even square root. */
function squareRoot(value: bigint): bigint {
  const candidate = power(value, (P + 3n) / 8n, P);
  const root = mod(candidate * candidate) === value ? candidate : mod(candidate * SQRT_MINUS_ONE);
  return root & 1n ? P - root : root;
}

type Row = [Fe, Fe, Fe, Fe];
function row(at: Address): Row {
  const element = (index: number): Fe => tight(at.plus(index * FE_BYTES));
  return [element(0), element(1), element(2), element(3)];
}

/** X = EF, Y = GH, Z = FG. T = EH is needed only before an addition. */
function complete(f: Field, out: Address, [e, ff, g, h]: Row): () => void {
  const [x, y, z, t] = row(out);
  f.mul(e, ff, x.at);
  f.mul(g, h, y.at);
  f.mul(ff, g, z.at);
  return () => void f.mul(e, h, t.at);
}

function defineAddition(module: Module, name: string, form: "cached" | "affine", subtract: boolean): void {
  module.define(name, { out: "point", p: "point", q: "point", withT: "number" }, (body, { out, p, q }) => {
    const f = new Field(body);
    const [x, y, z, t] = row(p);
    const [plus, minus, dt, z2] = row(q);
    const a = f.mul(f.sum([y], [x]), subtract ? plus : minus);
    const b = f.mul(f.sum([y, x]), subtract ? minus : plus);
    const c = f.mul(t, dt);
    const d = form === "cached" ? f.mul(z, z2) : z;
    const difference = f.sum([d], [c]);
    const sum = f.centredSum(d, c);
    const factors: Row = [f.sum([b], [a]), subtract ? sum : difference, subtract ? difference : sum, f.sum([b, a])];
    const computeT = complete(f, out, factors);
    body.when(param("withT"), computeT);
  });
}

/** Reads every entry of a table of eight, so that no address depends on the signed digit. */
function lookUp(body: Body, out: Address, table: Address, elements: number): void {
  const stride = 4 * FE_BYTES;
  const sign = "(i32.shr_s (local.get $digit) (i32.const 31))";
  const magnitude = `(i32.sub (i32.xor (local.get $digit) ${sign}) ${sign})`;
  const masks = Array.from({ length: 8 }, (_, i) =>
    body.holdWord(
      `(i64.shr_s (i64.sub (i64.extend_i32_u (i32.xor ${magnitude} (i32.const ${i + 1}))) (i64.const 1)) (i64.const 63))`,
    ),
  );
  for (let offset = 0; offset < elements * FE_BYTES; offset += 8) {
    // `out` starts as the neutral element, which the digit 0 leaves in place.
    let chosen = body.holdWord(out.plus(offset).load("i64.load"));
    for (const [i, mask] of masks.entries()) {
      const flip = `(i64.xor ${chosen} ${table.plus(i * stride + offset).load("i64.load")})`;
      chosen = body.holdWord(`(i64.xor ${chosen} (i64.and ${mask} ${flip}))`);
    }
    body.emit(out.plus(offset).store("i64.store", chosen));
  }
  const negative = "(i32.shr_u (local.get $digit) (i32.const 31))";
  const [plus, minus, dt] = row(out);
  swapIf(body, plus.at, minus.at, negative);
  swapIf(body, dt.at, new Field(body).tightSum([], [dt]).at, negative);
}

/** The constants that the formulas themselves read. */
interface Constants {
  readonly neutral: Record<"cached" | "affine", Fe>;
  readonly twiceD: Fe;
}

function defineConstants(module: Module): Constants {
  const constant = (name: string, ...values: bigint[]): Fe =>
    tight(
      module.constant(
        name,
        values.length === 1 ? "element" : "point",
        values.flatMap((value) => limbsOf(mod(value))),
        4,
      ),
    );
  const baseY = mod(4n * inverse(5n));
  const baseX = squareRoot(mod((baseY * baseY - 1n) * inverse(D * baseY * baseY + 1n)));
  const half = inverse(2n);
  constant("ZERO", 0n);
  constant("ONE", 1n);
  constant("D", D);
  constant("HALF", half);
  constant("SQRT_MINUS_ONE", SQRT_MINUS_ONE);
  // RFC 9496 §4.1 takes the odd root for the first of these.
  constant("SQRT_AD_MINUS_ONE", -squareRoot(mod(-D - 1n)));
  constant("INVSQRT_A_MINUS_D", squareRoot(inverse(-1n - D)));
  constant("ONE_MINUS_D_SQUARED", 1n - D * D);
  constant("D_MINUS_ONE_SQUARED", (D - 1n) ** 2n);
  constant("BASE", baseX, baseY, 1n, baseX * baseY);
  constant("NEUTRAL", 0n, 1n, 1n, 0n);
  const neutral = {
    cached: constant("NEUTRAL_CACHED", 1n, 1n, 0n, 2n),
    affine: constant("NEUTRAL_AFFINE", half, half, 0n, 0n),
  };
  return { neutral, twiceD: constant("TWICE_D", 2n * D) };
}

/** Adds the curve's constants and the point operations to the module. */
export function definePoints(module: Module): void {
  const { neutral, twiceD } = defineConstants(module);

  module.define("copyPoint", { out: "point", p: "point" }, (body, { out, p }) => {
    for (let offset = 0; offset < 4 * FE_BYTES; offset += 8)
      body.emit(out.plus(offset).store("i64.store", p.plus(offset).load("i64.load")));
  });

  module.define("double", { out: "point", p: "point", count: "number" }, (body, { out, p }) => {
    const f = new Field(body);
    const [x, y, z] = row(p);
    let computeT = (): void => {};
    body.countDown("count", () => {
      const xx = f.square(x);
      const yy = f.square(y);
      const zz = f.square(z);
      const h = f.centredSum(yy, xx);
      const g = f.sum([yy], [xx]);
      const e = f.sum([f.square(f.centredSum(x, y))], [h]);
      computeT = complete(f, out, [e, f.tightSum([zz, zz], [g]), g, h]);
      body.assign(param("p"), param("out"));
    });
    computeT();
  });

  module.define("toCached", { out: "point", p: "point" }, (body, { out, p }) => {
    const f = new Field(body);
    const [x, y, z, t] = row(p);
    const [plus, minus, dt, z2] = row(out);
    f.tightSum([y, x], [], plus.at);
    f.tightSum([y], [x], minus.at);
    f.mul(t, twiceD, dt.at);
    f.tightSum([z, z], [], z2.at);
  });

  for (const [form, name, elements] of [
    ["cached", "Cached", 4],
    ["affine", "Affine", 3],
  ] as const) {
    defineAddition(module, `add${name}`, form, false);
    defineAddition(module, `subtract${name}`, form, true);
    module.define(`lookUp${name}`, { out: "point", table: "point", digit: "number" }, (body, { out, table }) => {
      body.call("copyPoint", out, neutral[form].at);
      lookUp(body, out, table, elements);
    });
  }

  defineLadderStep(module);
}

/** One step of the Montgomery ladder (RFC 7748 §5) on the row x2, z2, x3, z3. */
function defineLadderStep(module: Module): void {
  module.define("ladderStep", { state: "point", u: "element", swap: "number" }, (body, { state, u }) => {
    const f = new Field(body);
    const [x2, z2, x3, z3] = row(state);
    swapIf(body, x2.at, x3.at, param("swap"));
    swapIf(body, z2.at, z3.at, param("swap"));
    const a = f.centredSum(x2, z2);
    const b = f.sum([x2], [z2]);
    const da = f.mul(f.sum([x3], [z3]), a);
    const cb = f.mul(f.sum([x3, z3]), b);
    const aa = f.square(a);
    const bb = f.square(b);
    const e = f.sum([aa], [bb]);
    f.square(f.centredSum(da, cb), x3.at);
    const gap = f.square(f.sum([da], [cb]));
    const scaled = f.scaleAndAdd(e, 121665, aa);
    f.mul(aa, bb, x2.at);
    f.mul(tight(u), gap, z3.at);
    f.mul(e, scaled, z2.at);
  });
}
