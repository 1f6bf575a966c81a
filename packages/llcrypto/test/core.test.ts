import { createHash } from "node:crypto";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { Field, TIGHT, tight } from "../generator/field.js";
import { buildCurveModule } from "../generator/module.js";
import { Address, Body } from "../generator/bounded.js";
import { FE, POINT } from "../src/curve/address.js";
import { core, get, loadCore, put, reserve } from "../src/curve/core.js";
import { add, compress, decompress, subtract } from "../src/curve/edwards.js";
import { invert } from "../src/curve/field.js";
import { multiply, multiplyBase } from "../src/curve/multiply.js";
import { sha512 } from "../src/curve/sha512.js";
import { straus } from "../src/curve/straus.js";
import * as model from "./model.js";
import { fromLe, L, mod, P, toLe } from "./model.js";

const [a, b, c, out, bytes] = Array.from({ length: 5 }, () => reserve(POINT));
beforeAll(loadCore);

const valueOf = (limbs) => limbs.reduceRight((value, limb) => (value << 29n) + BigInt(limb), 0n);
const setLimbs = (at, limbs) => (core.words.set(limbs.map(Number), at >> 2), valueOf(limbs));
function tightValue(at) {
  const limbs = Array.from(core.words.subarray(at >> 2, (at + FE) >> 2));
  limbs.forEach((limb, i) => expect(limb >= TIGHT[i].min && limb <= TIGHT[i].max).toBe(true));
  return mod(valueOf(limbs));
}

const anyLimbs = fc.tuple(...TIGHT.map(({ min, max }) => fc.bigInt({ min, max })));
const extremeLimbs = fc.tuple(...TIGHT.map(({ min, max }) => fc.constantFrom(min, max, max, 0n)));
const nearP = fc.bigInt(-40n, 18n).map((d) => TIGHT.map((_, i) => BigInt.asUintN(29, (P + d) >> BigInt(29 * i))));
const element = fc.oneof(
  anyLimbs,
  extremeLimbs,
  nearP,
  fc.constantFrom(
    TIGHT.map(({ max }) => max),
    TIGHT.map(({ min }) => min),
  ),
);
const edgy = (bits) =>
  fc.oneof(fc.bigInt(0n, 2n ** bits - 1n), fc.constantFrom(0n, 1n, L - 1n, L, L + 1n, 2n ** bits - 1n));

test("the generator proves every limb bound, and would notice an overflow", () => {
  expect(buildCurveModule().signatures.length).toBeGreaterThan(15);
  const f = new Field(new Body());
  const x = tight(new Address(0));
  expect(() => f.mul(f.sum([x, x, x]), x)).not.toThrow();
  expect(() => f.mul(f.sum([x, x]), f.sum([x, x]))).toThrow(/overflows/);
  expect(() => f.square(f.sum([x, x]))).toThrow(/overflows/);
  expect(() => f.sum([x, x, x, x])).toThrow(/overflows/);
});

test("field operations match the model, at the extremes of the limbs too", () => {
  fc.assert(
    fc.property(element, element, (left, right) => {
      const [x, y] = [setLimbs(a, left), setLimbs(b, right)];
      expect((core.ops.feMul(out, a, b), tightValue(out))).toBe(mod(x * y));
      expect((core.ops.feSquareTimes(out, a, 2), tightValue(out))).toBe(mod(x ** 4n));
      expect((core.ops.feAdd(out, a, b), tightValue(out))).toBe(mod(x + y));
      expect((core.ops.feSub(out, a, b), tightValue(out))).toBe(mod(x - y));
      expect((invert(out, a), mod(tightValue(out) * x))).toBe(mod(x) === 0n ? 0n : 1n);
      expect((core.ops.feToBytes(bytes, a), fromLe(get(bytes)))).toBe(mod(x));
      expect((core.ops.feMul(a, a, a), tightValue(a))).toBe(mod(x * x));
    }),
    { numRuns: 1500 },
  );
});

test("the point formulas do not overflow at the extremes of the limbs", () => {
  const row = fc.tuple(element, element, element, element);
  const setRow = (at, elements) => elements.map((limbs, i) => setLimbs(at + i * FE, limbs));
  const results = () => [0, 1, 2, 3].map((i) => tightValue(out + i * FE));
  const completed = (e, f, g, h) => [e * f, g * h, f * g, e * h].map((value) => mod(value));
  fc.assert(
    fc.property(row, row, (first, second) => {
      const [[x, y, z, t], [plus, minus, dt, z2]] = [setRow(a, first), setRow(b, second)];
      const [low, high] = [(y - x) * minus, (y + x) * plus];
      expect((core.ops.addCached(out, a, b, 1), results())).toEqual(
        completed(high - low, z * z2 - t * dt, z * z2 + t * dt, high + low),
      );
      expect((core.ops.addAffine(out, a, b, 1), results())).toEqual(
        completed(high - low, z - t * dt, z + t * dt, high + low),
      );
      expect((core.ops.double(out, a, 1), results())).toEqual(
        completed(2n * x * y, 2n * z * z - y * y + x * x, y * y - x * x, y * y + x * x),
      );
    }),
    { numRuns: 500 },
  );
});

test("scalar operations match the model", () => {
  fc.assert(
    fc.property(edgy(256n), edgy(256n), edgy(256n), edgy(512n), (x, y, z, wide) => {
      core.ops.scalarMulAdd(out, put(a, toLe(x)), put(b, toLe(y)), put(c, toLe(z)));
      expect(fromLe(get(out))).toBe(mod(x * y + z, L));
      core.ops.scalarReduceWide(out, put(a, toLe(wide, 64)));
      expect(fromLe(get(out))).toBe(mod(wide, L));
    }),
    { numRuns: 2000 },
  );
});

test("decoding, addition and all three multiplications match the model", () => {
  const encoding = fc.uint8Array({ minLength: 32, maxLength: 32 });
  const encoded = (at) => get(compress(bytes, at));
  fc.assert(
    fc.property(encoding, edgy(255n), edgy(255n), (given, m, n) => {
      const point = model.decode(given);
      expect(decompress(a, put(bytes, given))).toBe(point !== undefined);
      if (!point) return;
      const [mP, nB] = [model.multiply(m, point), model.multiply(n, model.BASE)];
      expect(encoded(multiply(b, put(bytes, toLe(m)), a))).toEqual(model.encode(mP));
      expect(encoded(multiplyBase(c, put(bytes, toLe(n))))).toEqual(model.encode(nB));
      expect((add(out, b, c), encoded(out))).toEqual(model.encode(model.add(mP, nB)));
      expect((subtract(out, b, c), encoded(out))).toEqual(model.encode(model.add(mP, model.negate(nB))));
      expect(encoded(straus(out, put(b, toLe(m)), a, 1, put(c, toLe(n))))).toEqual(model.encode(model.add(mP, nB)));
    }),
    { numRuns: 120 },
  );
});

test("SHA-512 matches Node's at every length around its blocks and its buffer", () => {
  const data = Uint8Array.from({ length: 1100 }, (_, i) => i * 131);
  for (let length = 0; length <= data.length; length++) {
    sha512(out, [data.subarray(0, length >> 1), data.subarray(length >> 1, length)]);
    expect(Buffer.from(get(out, 64)).toString("hex")).toBe(
      createHash("sha512").update(data.subarray(0, length)).digest("hex"),
    );
  }
});
