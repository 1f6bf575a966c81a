// Arithmetic modulo p = 2^255 - 19. An element is nine signed 32-bit limbs in radix 2^29.
//
// Every stored element is "tight": each limb is within a hair of [0, 2^29), the last of [0, 2^23). A product's
// column holds eight full terms, so the operands' magnitudes may multiply to just under four times that of tight ones.
import { carryChain, eachLimb, LIMBS, limbsOf, pack, productColumn, RADIX, unpack } from "./limbs.js";
import { Address, Body, Int, int, type Module, type Range, requireWithin, total } from "./bounded.js";
import { param } from "./wat.js";

export const P = 2n ** 255n - 19n;
export const FE_BYTES = 4 * LIMBS;
const TOP_BITS = 255 - RADIX * (LIMBS - 1);
/** 2^261 mod p: the weight of the tenth limb. */
const WRAP = 19 << (RADIX - TOP_BITS);
const P_LIMBS = limbsOf(P);

export const TIGHT: readonly Range[] = eachLimb((i) =>
  i < LIMBS - 1 ? { min: -(1n << 17n), max: (1n << 29n) + (1n << 17n) } : { min: -16n, max: (1n << 23n) + 16n },
);

/** An element in memory, with what is known about its limbs. */
export interface Fe {
  readonly at: Address;
  readonly bounds: readonly Range[];
}

export const tight = (at: Address): Fe => ({ at, bounds: TIGHT });
const load = (body: Body, { at, bounds }: Fe): Int[] => eachLimb((i) => body.load32(at.plus(4 * i), bounds[i]!));

function storeTight(body: Body, out: Address, limbs: readonly Int[]): Fe {
  limbs.forEach((limb, i) => {
    requireWithin(limb, TIGHT[i]!, `limb ${i}`);
    body.store32(out.plus(4 * i), limb);
  });
  return tight(out);
}

/** Carries nine wide columns to a tight element. */
function carryWide(body: Body, columns: readonly Int[]): Int[] {
  const limbs = carryChain(body, columns);
  const top = limbs[LIMBS - 1]!;
  const first = body.holdInt(limbs[0]!.plus(top.shiftRight(TOP_BITS).times(int(19))));
  return [first.low(RADIX), limbs[1]!.plus(first.shiftRight(RADIX)), ...limbs.slice(2, -1), top.low(TOP_BITS)];
}

/** Folds a product's seventeen columns. The high ones are carried first, to leave room for the factor WRAP. */
function reduce(body: Body, column: (k: number) => Int): Int[] {
  const high = carryChain(
    body,
    eachLimb((i) => (i < LIMBS - 1 ? column(LIMBS + i) : int(0))),
  );
  return carryWide(
    body,
    eachLimb((i) => column(i).plus(high[i]!.times(int(WRAP)))),
  );
}

function multiply(body: Body, a: readonly Int[], b: readonly Int[]): Int[] {
  return reduce(body, (k) => productColumn(a, b, k));
}

function square(body: Body, a: readonly Int[]): Int[] {
  const doubled = a.map((limb) => body.holdInt(limb.shiftLeft(1)));
  return reduce(body, (k) =>
    total(
      a.flatMap((limb, i) => (k - i >= i && a[k - i] ? [(k - i === i ? limb : doubled[i]!).times(a[k - i]!)] : [])),
    ),
  );
}

/** Emits field operations into a function, checking each one against its operands' bounds. */
export class Field {
  readonly body: Body;
  #temporaries = 0;

  constructor(body: Body) {
    this.body = body;
  }

  /** Temporaries start at address 0, in the scratch memory that is wiped after work on secrets. */
  temporary(): Address {
    const at = new Address(FE_BYTES * this.#temporaries);
    this.#temporaries++;
    return at;
  }

  mul(a: Fe, b: Fe, out = this.temporary()): Fe {
    const proof = new Body();
    this.body.call("feMul", out, a.at, b.at);
    return storeTight(proof, out, multiply(proof, load(proof, a), load(proof, b)));
  }

  square(a: Fe, out = this.temporary()): Fe {
    const proof = new Body();
    this.body.call("feSquare", out, a.at);
    return storeTight(proof, out, square(proof, load(proof, a)));
  }

  /** The sum of `plus` less the sum of `minus`, uncarried. */
  sum(plus: readonly Fe[], minus: readonly Fe[] = []): Fe {
    return this.#storeLoose((i) => this.#combine(plus, minus, i));
  }

  /** `a + b - p`: the same element as `a + b`, with limbs of half the magnitude. */
  centredSum(a: Fe, b: Fe): Fe {
    return this.#storeLoose((i) => this.#combine([a, b], [], i).minus(int(P_LIMBS[i]!)));
  }

  /** Like `sum`, with one round of carries, which is enough to make it tight. */
  tightSum(plus: readonly Fe[], minus: readonly Fe[], out = this.temporary()): Fe {
    const sums = eachLimb((i) => this.body.holdInt(this.#combine(plus, minus, i)));
    const wrapped = sums[LIMBS - 1]!.shiftRight(TOP_BITS).times(int(19));
    const limbs = sums.map((sum, i) =>
      sum.low(i < LIMBS - 1 ? RADIX : TOP_BITS).plus(i > 0 ? sums[i - 1]!.shiftRight(RADIX) : wrapped),
    );
    return storeTight(this.body, out, limbs);
  }

  /** `a * factor + b`, for a factor of up to 20 bits. */
  scaleAndAdd(a: Fe, factor: number, b: Fe): Fe {
    const addend = load(this.body, b);
    const columns = load(this.body, a).map((limb, i) => limb.times(int(factor)).plus(addend[i]!));
    return storeTight(this.body, this.temporary(), carryWide(this.body, columns));
  }

  #combine(plus: readonly Fe[], minus: readonly Fe[], i: number): Int {
    const limb = ({ at, bounds }: Fe): Int =>
      new Int(at.plus(4 * i).load("i64.load32_s"), bounds[i]!.min, bounds[i]!.max);
    return minus.reduce((sum, term) => sum.minus(limb(term)), total(plus.map(limb)));
  }

  #storeLoose(limb: (i: number) => Int): Fe {
    const at = this.temporary();
    const bounds = eachLimb(limb);
    bounds.forEach((value, i) => this.body.store32(at.plus(4 * i), value));
    return { at, bounds };
  }
}

/** The canonical limbs of a tight element. */
function freeze(body: Body, limbs: readonly Int[]): Int[] {
  // Adding p makes the value positive, and one fold then leaves it below 2p.
  const positive = carryChain(
    body,
    limbs.map((limb, i) => limb.plus(int(P_LIMBS[i]!))),
  );
  const top = positive[LIMBS - 1]!;
  const folded = [
    body.holdInt(positive[0]!.plus(top.shiftRight(TOP_BITS).times(int(19)))),
    ...positive.slice(1, -1),
    top.low(TOP_BITS),
  ];
  const plus = (addend: Int): Int[] => carryChain(body, [folded[0]!.plus(addend), ...folded.slice(1)]);
  // The value is at least p exactly when adding 19 reaches bit 255.
  const atLeastP = plus(int(19))[LIMBS - 1]!.shiftRight(TOP_BITS);
  const result = plus(atLeastP.times(int(19)));
  return [...result.slice(0, -1), result[LIMBS - 1]!.low(TOP_BITS)];
}

export function defineField(module: Module): void {
  module.define("feMul", { out: "element", a: "element", b: "element" }, (body, { out, a, b }) => {
    storeTight(body, out, multiply(body, load(body, tight(a)), load(body, tight(b))));
  });
  module.define(
    "feSquare",
    { out: "element", a: "element" },
    (body, { out, a }) => void storeTight(body, out, square(body, load(body, tight(a)))),
  );
  module.define("feSquareTimes", { out: "element", a: "element", count: "number" }, (body, { out, a }) => {
    body.countDown("count", () => {
      new Field(body).square(tight(a), out);
      body.assign(param("a"), param("out"));
    });
  });
  module.define(
    "feAdd",
    { out: "element", a: "element", b: "element" },
    (body, { out, a, b }) => void new Field(body).tightSum([tight(a), tight(b)], [], out),
  );
  module.define(
    "feSub",
    { out: "element", a: "element", b: "element" },
    (body, { out, a, b }) => void new Field(body).tightSum([tight(a)], [tight(b)], out),
  );
  module.define(
    "feFromBytes",
    { out: "element", bytes: "bytes" },
    (body, { out, bytes }) => void storeTight(body, out, unpack(body, bytes, 255)),
  );
  module.define("feToBytes", { bytes: "bytes", a: "element" }, (body, { bytes, a }) =>
    pack(body, bytes, freeze(body, load(body, tight(a)))),
  );
  module.define("feSwapIf", { a: "element", b: "element", bit: "number" }, (body, { a, b }) =>
    swapIf(body, a, b, param("bit")),
  );
}

/** Swaps two elements if the 32-bit expression `bit` is 1, without a branch. */
export function swapIf(body: Body, a: Address, b: Address, bit: string): void {
  const mask = body.holdWord(`(i64.sub (i64.const 0) (i64.extend_i32_u ${bit}))`);
  for (let offset = 0; offset < FE_BYTES; offset += 4) {
    const places = [a.plus(offset), b.plus(offset)];
    const flip = body.holdWord(`(i64.and ${mask} (i64.xor ${places.map((at) => at.load("i64.load32_s")).join(" ")}))`);
    for (const at of places) body.emit(at.store("i64.store32", `(i64.xor ${flip} ${at.load("i64.load32_s")})`));
  }
}
