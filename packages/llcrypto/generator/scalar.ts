// Arithmetic modulo the group order, on 32 little-endian bytes. Everything is one Montgomery primitive with R = 2^261.
import { carryChain, LIMBS, limbsOf, pack, power, productColumn, RADIX, unpack } from "./limbs.js";
import { Address, type Int, int, type Module } from "./wasm.js";

const ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;
const R = 2n ** BigInt(RADIX * LIMBS);
const LIMB_BASE = 2n ** BigInt(RADIX);
const MINUS_ORDER_INVERSE = LIMB_BASE - power(ORDER, LIMB_BASE / 2n - 1n, LIMB_BASE);

export function defineScalars(module: Module): void {
  const order = limbsOf(ORDER).map(int);
  const constant = (name: string, value: bigint): Address => module.constant(name, [value], 32);
  const zero = constant("SCALAR_ZERO", 0n);
  constant("SCALAR_ONE", 1n);
  constant("SCALAR_MINUS_ONE", ORDER - 1n);
  constant("ORDER", ORDER);
  const r = constant("SCALAR_R", R % ORDER);
  const rSquared = constant("SCALAR_R_SQUARED", (R * R) % ORDER);
  const rShifted = constant("SCALAR_R_SHIFTED", (R << 256n) % ORDER);

  // out = (ab + cd) / R. Before the last step that is below (2^513 + R * ORDER) / R, which is below twice the order.
  module.define("scalarDot", ["out", "a", "b", "c", "d"], (body, pointers) => {
    const read = (at: Address): Int[] => unpack(body, at, 256);
    const [a, b, c, d] = [read(pointers.a), read(pointers.b), read(pointers.c), read(pointers.d)];
    const quotient: Int[] = [];
    const column = (k: number): Int =>
      productColumn(a, b, k)
        .plus(productColumn(c, d, k))
        .plus(productColumn(quotient, order, k));
    let carry = int(0);
    for (let k = 0; k < LIMBS; k++) {
      const sum = body.hold(column(k).plus(carry));
      quotient.push(body.hold(sum.low(RADIX).times(int(MINUS_ORDER_INVERSE)).low(RADIX)));
      carry = body.hold(sum.plus(quotient[k]!.times(order[0]!)).shiftRight(RADIX));
    }
    const less = carryChain(
      body,
      order.map((limb, i) =>
        column(LIMBS + i)
          .plus(i === 0 ? carry : int(0))
          .minus(limb),
      ),
    );
    const borrow = body.hold(less[LIMBS - 1]!.shiftRight(63));
    pack(
      body,
      pointers.out,
      carryChain(
        body,
        less.map((limb, i) => limb.minus(borrow.times(order[i]!))),
      ),
    );
  });

  module.define("scalarMulAdd", ["out", "a", "b", "c"], (body, { out, a, b, c }) => {
    const product = new Address(0);
    body.call("scalarDot", product, a, b, zero, zero);
    body.call("scalarDot", out, product, rSquared, c, r);
  });

  module.define("scalarReduceWide", ["out", "wide"], (body, { out, wide }) =>
    body.call("scalarDot", out, wide, r, wide.plus(32), rShifted),
  );
}
