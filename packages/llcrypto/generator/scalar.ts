// Arithmetic modulo the group order, on 32 little-endian bytes. Everything is one Montgomery primitive with R = 2^261.
import { carryChain, LIMBS, limbsOf, pack, power, productColumn, RADIX, unpack } from "./limbs.js";
import { Address, type Body, type Int, int, type Module } from "./bounded.js";

const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const R = 2n ** BigInt(RADIX * LIMBS);
const LIMB_BASE = 2n ** BigInt(RADIX);
const MINUS_ORDER_INVERSE = LIMB_BASE - power(ORDER, LIMB_BASE / 2n - 1n, LIMB_BASE);

const ORDER_LIMBS = limbsOf(ORDER).map(int);

/** (ab + cd) / R, less the order. Before the subtraction it is below (2^513 + R * ORDER) / R, so below twice the order. */
function dotLessOrder(body: Body, a: Int[], b: Int[], c: Int[], d: Int[]): Int[] {
  const quotient: Int[] = [];
  const column = (k: number): Int =>
    productColumn(a, b, k)
      .plus(productColumn(c, d, k))
      .plus(productColumn(quotient, ORDER_LIMBS, k));
  // Each limb of the quotient is the multiple of the order that clears one of the low columns.
  let carry = int(0);
  for (let k = 0; k < LIMBS; k++) {
    const sum = body.holdInt(column(k).plus(carry));
    const multiple = body.holdInt(sum.low(RADIX).times(int(MINUS_ORDER_INVERSE)).low(RADIX));
    quotient.push(multiple);
    carry = body.holdInt(sum.plus(multiple.times(ORDER_LIMBS[0]!)).shiftRight(RADIX));
  }
  const high = ORDER_LIMBS.map((limb, i) =>
    column(LIMBS + i)
      .plus(i === 0 ? carry : int(0))
      .minus(limb),
  );
  return carryChain(body, high);
}

/** Adds the order back, without a branch, if the value is negative. */
function addOrderIfNegative(body: Body, limbs: readonly Int[]): Int[] {
  const borrow = body.holdInt(limbs[LIMBS - 1]!.shiftRight(63));
  const restored = limbs.map((limb, i) => limb.minus(borrow.times(ORDER_LIMBS[i]!)));
  return carryChain(body, restored);
}

/** Adds the scalars' constants and operations to the module. */
export function defineScalars(module: Module): void {
  const constant = (name: string, value: bigint): Address => module.constant(name, "scalar", [value], 32);
  const zero = constant("SCALAR_ZERO", 0n);
  constant("SCALAR_ONE", 1n);
  constant("SCALAR_MINUS_ONE", ORDER - 1n);
  constant("ORDER", ORDER);
  const r = constant("SCALAR_R", R % ORDER);
  const rSquared = constant("SCALAR_R_SQUARED", (R * R) % ORDER);
  const rShifted = constant("SCALAR_R_SHIFTED", (R << 256n) % ORDER);

  // out = (ab + cd) / R
  module.define(
    "scalarDot",
    { out: "scalar", a: "scalar", b: "scalar", c: "scalar", d: "scalar" },
    (body, pointers) => {
      const read = (at: Address): Int[] => unpack(body, at, 256);
      const less = dotLessOrder(body, read(pointers.a), read(pointers.b), read(pointers.c), read(pointers.d));
      pack(body, pointers.out, addOrderIfNegative(body, less));
    },
  );

  module.define("scalarMulAdd", { out: "scalar", a: "scalar", b: "scalar", c: "scalar" }, (body, { out, a, b, c }) => {
    const product = new Address(0);
    body.call("scalarDot", product, a, b, zero, zero);
    body.call("scalarDot", out, product, rSquared, c, r);
  });

  module.define("scalarReduceWide", { out: "scalar", wide: "bytes" }, (body, { out, wide }) =>
    body.call("scalarDot", out, wide, r, wide.plus(32), rShifted),
  );
}
