import { createHash, createPrivateKey, createPublicKey, diffieHellman } from "node:crypto";
import { ed25519, ristretto255 } from "@noble/curves/ed25519.js";
import { fromHex, toHex } from "@onionwire/bytes";
import fc from "fast-check";
import sodium from "libsodium-wrappers-sumo";
import { beforeAll, describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import {
  CompressedEdwardsY,
  CompressedRistretto,
  EdwardsPoint,
  RistrettoPoint,
  Scalar,
  x25519,
  X25519PublicKey,
  X25519SecretKey,
  MontgomeryPoint,
} from "../src/index.js";
import { encode, fromLe, inverse, L, mod, P, toLe, TORSION } from "./model.js";

beforeAll(() => sodium.ready);
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const integers = fc.oneof(fc.bigInt(0n, 2n ** 255n - 1n), fc.constantFrom(0n, 1n, L - 1n, L, 2n ** 255n - 1n));
const scalar = (value) => Scalar.fromBits(toLe(value));
const sum = (digits, width) =>
  Array.from(digits).reduceRight((value, digit) => (value << BigInt(width)) + BigInt(digit), 0n);

describe("Scalar", () => {
  test("each constructor has its meaning", () => {
    const ones = new Uint8Array(32).fill(0xff);
    expect(Scalar.fromBytesModOrder(ones).toBigInt()).toBe((2n ** 256n - 1n) % L);
    expect(Scalar.fromBytesModOrderWide(new Uint8Array(64).fill(0xff)).toBigInt()).toBe((2n ** 512n - 1n) % L);
    expect(Scalar.fromBits(ones).toBigInt()).toBe(2n ** 255n - 1n);
    expect([ones, new Uint8Array(32)].map((given) => Scalar.fromClamped(given).toBigInt())).toEqual([
      2n ** 255n - 8n,
      2n ** 254n,
    ]);
    expect([-1, 5, L + 2n].map((value) => Scalar.fromInteger(value).toBigInt())).toEqual([L - 1n, 5n, 2n]);
    expect(Scalar.fromHash("a", Uint8Array.of(98)).toBigInt()).toBe(
      fromLe(createHash("sha512").update("ab").digest()) % L,
    );
    expect(Scalar.random((length) => toLe(L + 7n, length)).toBigInt()).toBe(7n);
    expect(Scalar.random().equals(Scalar.random())).toBe(false);
    expect(Scalar.fromCanonicalBytes(toLe(L - 1n)).toBigInt()).toBe(L - 1n);
    expect(thrown(() => Scalar.fromCanonicalBytes(toLe(L))).code).toBe("NonCanonicalScalar");
  });

  test("arithmetic matches bigint, on unreduced values too", () => {
    fc.assert(
      fc.property(integers, integers, integers, (x, y, z) => {
        const [a, b, c] = [x, y, z].map(scalar);
        const results = [
          a.add(b),
          a.subtract(b),
          a.negate(),
          a.multiply(b),
          a.multiplyAdd(b, c),
          a.reduce(),
          Scalar.sum([a, b, c]),
          Scalar.product([a, b, c]),
        ];
        expect(results.map((result) => result.toBigInt())).toEqual(
          [x + y, x - y, -x, x * y, x * y + z, x, x + y + z, x * y * z].map((value) => mod(value, L)),
        );
        expect([a.isCanonical(), Scalar.isCanonicalVartime(toLe(x)), a.isZero(), a.equals(b)]).toEqual([
          x < L,
          x < L,
          x % L === 0n,
          x % L === y % L,
        ]);
        expect([0, 1].map((choice) => Scalar.select(a, b, choice).toBigInt())).toEqual([x, y]);
        if (!a.isZero()) expect(a.invert().toBigInt()).toBe(inverse(x, L));
      }),
      { numRuns: 300 },
    );
  });

  test("batch inversion, where zero is an error", () => {
    const { inverses, product } = Scalar.batchInvert([3, 5, 7].map((n) => Scalar.fromInteger(n)));
    expect([...inverses, product].map((value) => value.toBigInt())).toEqual(
      [3n, 5n, 7n, 105n].map((n) => inverse(n, L)),
    );
    expect(Scalar.batchInvert([]).product.toBigInt()).toBe(1n);
    expect(thrown(() => Scalar.batchInvert([Scalar.ONE, scalar(L)]))).toMatchObject({
      code: "NotInvertible",
      message: "scalars[1] is zero",
    });
    expect(thrown(() => Scalar.ZERO.invert()).code).toBe("NotInvertible");
  });

  test("every digit form adds up to the scalar, within its bounds", () => {
    fc.assert(
      fc.property(integers, fc.integer({ min: 2, max: 8 }), fc.integer({ min: 2, max: 15 }), (x, width, wide) => {
        const naf = scalar(x).toNonAdjacentFormVartime(width);
        const radix = scalar(x).toRadix2w(wide);
        expect([sum(naf, 1), sum(radix, wide), sum(scalar(x).toRadix16(), 4), sum(scalar(x).toBits(), 1)]).toEqual([
          x,
          x,
          x,
          x,
        ]);
        expect(
          naf.every(
            (d, i) =>
              d === 0 ||
              (d & 1 && Math.abs(d) < 2 ** (width - 1) && naf.subarray(i + 1, i + width).every((next) => next === 0)),
          ),
        ).toBe(true);
        expect(
          radix.every((d, i) => d >= -(2 ** (wide - 1)) && d < 2 ** (wide - 1) + Number(i === radix.length - 1)),
        ).toBe(true);
      }),
      { numRuns: 500 },
    );
  });
});

describe("EdwardsPoint", () => {
  test("agrees with noble on points of any order", () => {
    fc.assert(
      fc.property(bytes(32), fc.bigInt(1n, L - 1n), fc.bigInt(1n, L - 1n), (encoded, m, n) => {
        const ours = CompressedEdwardsY.fromBytes(encoded).decompress();
        if (!ours) return void expect(() => ed25519.Point.fromBytes(encoded, true)).toThrow();
        const theirs = ed25519.Point.fromBytes(encoded, true);
        const [b, base] = [EdwardsPoint.multiplyBase(scalar(n)), ed25519.Point.BASE.multiply(n)];
        const results = [
          ours.add(b),
          ours.subtract(b),
          ours.negate(),
          ours.double(),
          ours.multiply(scalar(m)),
          ours.multiplyByCofactor(),
          EdwardsPoint.doubleBaseMultiplyVartime(scalar(m), ours, scalar(n)),
        ];
        const expected = [
          theirs.add(base),
          theirs.subtract(base),
          theirs.negate(),
          theirs.double(),
          theirs.multiply(m),
          theirs.clearCofactor(),
          theirs.multiply(m).add(base),
        ];
        expect(results.map((point) => toHex(point.toBytes()))).toEqual(expected.map((point) => point.toHex()));
        expect([
          ours.isTorsionFree(),
          ours.isSmallOrder(),
          ours.add(b).subtract(b).equals(ours),
          ours.equals(b),
          b.equals(b.negate()),
        ]).toEqual([theirs.isTorsionFree(), theirs.isSmallOrder(), true, false, false]);
        expect(b.toMontgomery().toBytes()).toEqual(sodium.crypto_sign_ed25519_pk_to_curve25519(b.toBytes()));
        expect(
          b
            .toMontgomery()
            .toEdwards(b.toBytes()[31] >> 7)
            .equals(b),
        ).toBe(true);
        expect(b.toMontgomery().multiply(scalar(m))).toEqual(b.multiply(scalar(m)).toMontgomery());
      }),
    );
  });

  test("small orders, non-canonical encodings and the twist", () => {
    const small = TORSION.map((point) => EdwardsPoint.fromBytes(encode(point)));
    expect(small.map((point) => [point.isSmallOrder(), point.isTorsionFree(), point.isIdentity()])).toEqual(
      small.map((_, i) => [true, i === 0, i === 0]),
    );
    expect(
      small[1]
        .add(EdwardsPoint.BASE)
        .multiply(Scalar.fromClamped(toLe(12345n)))
        .isTorsionFree(),
    ).toBe(true);
    expect(EdwardsPoint.fromBytes(toLe(P + 1n)).toBytes()).toEqual(toLe(1n));
    expect([P - 1n, 2n].map((u) => MontgomeryPoint.fromBytes(toLe(u)).toEdwards(0))).toEqual([undefined, undefined]);
  });

  /** Points whose logarithms are known, so that a sum can be checked with one multiplication. */
  function terms(count) {
    const step = EdwardsPoint.multiplyBase(Scalar.fromHash("step"));
    const points = [];
    for (let point = step; points.length < count; point = point.add(step)) points.push(point);
    const scalars = points.map((_, i) =>
      i % 7 === 3 ? scalar([0n, 1n, 2n ** 255n - 1n][i % 3]) : Scalar.fromHash(String(i)),
    );
    const total = Scalar.sum(scalars.map((s, i) => s.multiply(Scalar.fromInteger(i + 1))));
    return { points, scalars, expected: String(step.multiply(total)) };
  }

  test.each([0, 1, 2, 33, 1100])("every algorithm and window sums %i terms", (count) => {
    const { scalars, points, expected } = terms(count);
    for (const options of [
      {},
      { algorithm: "straus" },
      ...Array.from({ length: 12 }, (_, i) => ({ algorithm: "pippenger", window: i + 2 })),
    ]) {
      expect(String(EdwardsPoint.multiscalarMultiplyVartime(scalars, points, options))).toBe(expected);
    }
    expect(thrown(() => EdwardsPoint.multiscalarMultiplyVartime([...scalars, Scalar.ONE], points)).code).toBe(
      "InvalidLength",
    );
  });

  test("100,000 terms fit the core's fixed memory", () => {
    const { scalars, points, expected } = terms(100_000);
    expect(String(EdwardsPoint.multiscalarMultiplyVartime(scalars, points))).toBe(expected);
  });
});

describe("X25519", () => {
  test("RFC 7748 §5.2 and §6.1", () => {
    const [k, u] = [
      "a546e36bf0527c9d3b16154b82465edd62144c0ac1fc5a18506a2244ba449ac4",
      "e6db6867583030db3594c1a424b15f7c726624ec26b3353b10a903a6d0ab1c4c",
    ];
    expect(toHex(x25519(fromHex(k), fromHex(u)))).toBe(
      "c3da55379de9c6908e94ea4df28d084f32eccf03491c71f754b4075577a28552",
    );
    let pair = [toLe(9n), toLe(9n)];
    for (let i = 0; i < 1000; i++) pair = [x25519(...pair), pair[0]];
    expect(toHex(pair[0])).toBe("684cf59ba83309552800ef566f2f4d3c1c3887c49360e3875f2eb94d99532c51");
    const [alice, bob] = [
      "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a",
      "5dab087e624a8a4b79e17f8b83800ee66f3bb1292618b6fd1c2f8b27ff88e0eb",
    ].map((hex) => X25519SecretKey.fromBytes(fromHex(hex)));
    expect(toHex(alice.publicKey.bytes)).toBe("8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a");
    expect(toHex(alice.diffieHellman(bob.publicKey))).toBe(
      "4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742",
    );
  });

  test("agrees with Node and libsodium, and refuses small orders", () => {
    const der = (prefix, key) => ({ key: Buffer.from(prefix + toHex(key), "hex"), format: "der" });
    fc.assert(
      fc.property(bytes(32), bytes(32), (secret, u) => {
        const privateKey = createPrivateKey({ ...der("302e020100300506032b656e04220420", secret), type: "pkcs8" });
        const publicKey = createPublicKey({ ...der("302a300506032b656e032100", u), type: "spki" });
        expect(toHex(x25519(secret, u))).toBe(toHex(diffieHellman({ privateKey, publicKey })));
        expect(X25519SecretKey.fromBytes(secret).publicKey.toBytes()).toEqual(sodium.crypto_scalarmult_base(secret));
      }),
    );
    for (const u of [0n, 1n, P - 1n, P])
      expect(thrown(() => X25519SecretKey.generate().diffieHellman(X25519PublicKey.fromBytes(toLe(u)))).code).toBe(
        "WeakKey",
      );
  });
});

describe("Ristretto255", () => {
  test("RFC 9496 appendix A", () => {
    const multiples = {
      0: "00".repeat(32),
      1: "e2f2ae0a6abc4e71a884a961c500515f58e30b6aa582dd8db6a65945e08d2d76",
      2: "6a493210f7499cd17fecb510ae0cea23a110e8d5b901f8acadd3095c73a3b919",
      3: "94741f5d5d52755ece4f23f044ee27d5d1ea1e2bd196b462166b16152a9d0259",
      4: "da80862773358b466ffadfe0b3293ab3d9fd53c5ea6c955358f568322daf6a57",
      5: "e882b131016b52c1d3337080187cf768423efccbb517bb495ab812c4160ff44e",
      15: "e0c418f7c8d9c4cdd7395b93ea124f3ad99021bb681dfc3302a9d99a2e53e64e",
    };
    for (const [n, hex] of Object.entries(multiples)) {
      const point = RistrettoPoint.multiplyBase(Scalar.fromInteger(BigInt(n)));
      expect([
        toHex(point.toBytes()),
        RistrettoPoint.fromBytes(fromHex(hex)).equals(point),
        point.isIdentity(),
      ]).toEqual([hex, true, n === "0"]);
    }
    const invalid = [
      ...[`00${"ff".repeat(31)}`, `f3${"ff".repeat(30)}7f`, `ed${"ff".repeat(30)}7f`], // non-canonical
      ...[`01${"00".repeat(31)}`, "ed57ffd8c914fb201471d1c3d245ce3c746fcbe63a3679d51b6a516ebebe0e20"], // negative
      "26948d35ca62e643e26a83177332e6b6afeb9d08e4268b650f1f5bbd8d81d371", // x^2 is not a square
      "3eb858e78f5a7254d8c9731174a94f76755fd3941c0ac93735c07ba14579630e", // xy is negative
      `ec${"ff".repeat(30)}7f`, // y = 0
    ];
    for (const hex of invalid) expect(thrown(() => RistrettoPoint.fromBytes(fromHex(hex))).code).toBe("InvalidPoint");
    const uniform = createHash("sha512").update("Ristretto is traditionally a short shot of espresso coffee").digest();
    expect(toHex(RistrettoPoint.fromUniformBytes(uniform).toBytes())).toBe(
      "3066f82a1a747d45120d1740f14358531a8f04bbffe6a819f86dfe50f44a0a46",
    );
  });

  test("agrees with libsodium and noble", () => {
    fc.assert(
      fc.property(bytes(64), bytes(32), fc.bigInt(1n, L - 1n), (uniform, encoded, n) => {
        const [point, s] = [RistrettoPoint.fromUniformBytes(uniform), scalar(n)];
        expect(point.toBytes()).toEqual(sodium.crypto_core_ristretto255_from_hash(uniform));
        const theirs = ristretto255.Point.fromBytes(point.toBytes());
        const expected = theirs.multiply(n).add(ristretto255.Point.BASE).toHex();
        const routes = [
          point.multiply(s).subtract(RistrettoPoint.BASE.negate()),
          RistrettoPoint.doubleBaseMultiplyVartime(s, point, Scalar.ONE),
          RistrettoPoint.multiscalarMultiplyVartime([s, Scalar.ONE], [point, RistrettoPoint.BASE]),
        ];
        expect(routes.map((result) => toHex(result.toBytes()))).toEqual([expected, expected, expected]);
        expect(point.add(RistrettoPoint.BASE).equals(point)).toBe(false);
        encoded[31] &= 0x7f; // libsodium before 1.0.21 ignores this bit
        expect(CompressedRistretto.fromBytes(encoded).decompress() !== undefined).toBe(
          sodium.crypto_core_ristretto255_is_valid_point(encoded),
        );
      }),
      { numRuns: 200 },
    );
  });
});
