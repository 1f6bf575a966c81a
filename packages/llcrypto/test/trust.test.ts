// One step off the path of clean input and correct calls.
import { ed25519 } from "@noble/curves/ed25519.js";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decode, encode } from "onionwire/bytes";
import * as ll from "onionwire/llcrypto";
import { rejection, thrown } from "../../../test/support/errors.js";
import { core } from "../src/curve/core.js";
import { secretScalars } from "../src/curve/multiply.js";
import { paced } from "../src/pacing.js";

const { BatchPool, EdwardsPoint, ExpandedSecretKey, RistrettoPoint, Scalar, SigningKey } = ll;
const key = SigningKey.fromSeed(new Uint8Array(32).fill(7));
const message = Uint8Array.of(1);
const entryFor = (bytes) => ({ key: key.verifyingKey.toBytes(), message: bytes, signature: key.sign(bytes).toBytes() });
const misuse = { name: "CryptoError", code: "InvalidArgument" };

describe("an asynchronous batch", () => {
  const verifiers = {
    verifyBatchAsync: ll.verifyBatchAsync,
    "a pool": (entries) => new BatchPool({ workers: 1 }).verifyBatch(entries),
  };

  test.each(Object.entries(verifiers))("%s answers for the entries as they were at the call", async (_, verify) => {
    for (const length of [1, 5000]) {
      const forged = entryFor(new Uint8Array(length));
      forged.message[0] = 1;
      const queue = [entryFor(message), forged];
      const pending = verify(queue);
      queue.length = 0;
      forged.message[0] = 0;
      expect(await pending).toBe(false);

      const genuine = entryFor(new Uint8Array(length));
      const stillGood = verify([genuine]);
      for (const bytes of Object.values(genuine)) bytes.fill(9);
      expect(await stillGood).toBe(true);
    }
  });

  test("jobs share each turn of the event loop, however many there are", async () => {
    let steps = 0;
    function* job() {
      for (const end = performance.now() + 2; performance.now() < end;);
      steps++;
      yield;
    }
    const all = Promise.all(Array.from({ length: 10 }, () => paced(job(), [])));
    const perTurn: number[] = [];
    while (steps < 10) {
      const before = steps;
      await new Promise(setImmediate);
      perTurn.push(steps - before);
    }
    await all;
    expect(Math.max(...perTurn)).toBe(1);
  });

  test("a short job is not kept waiting by a long one", async () => {
    const order: string[] = [];
    const long = ll.verifyBatchAsync(Array(3000).fill(entryFor(message))).then(() => order.push("long"));
    await ll.verifyBatchAsync([entryFor(message)]).then(() => order.push("short"));
    await long;
    expect(order).toEqual(["short", "long"]);
  });

  test.each([1, 255])("closing a pool rejects a job of %i signatures, and any later one", async (count) => {
    const pool = new BatchPool({ workers: 1 });
    const entries = Array(count).fill(entryFor(new Uint8Array(100_000)));
    const job = pool.findInvalidSignatures(entries);
    pool.close();
    expect(await rejection(job)).toMatchObject({ code: "WorkerFailed", message: "the pool is closed" });
    expect((await rejection(pool.verifyBatch(entries))).code).toBe("WorkerFailed");
  });
});

test("a rule or a context is never dropped", async () => {
  const context = Uint8Array.of(7);
  const signature = key.sign(message);
  const entry = entryFor(message);
  for (const call of [
    () => key.verify(message, signature, "strict"),
    () => key.sign(message, context),
    () => key.signPrehashed(ll.prehash(message), context),
    () => key.verifyingKey.verifyStream(signature, "strict"),
    () => ll.verifyBatch([{ ...entry, context }]),
    () => ll.verifyBatch([{ ...entry, rule: "strict" }]),
    () => ll.verifyBatch([entry], "strict"),
    () => ll.findInvalidSignatures([entry], { rule: "cofactorless" }),
  ])
    expect(thrown(call)).toMatchObject(misuse);
  expect(await rejection(ll.verifyBatchAsync([entry], { rule: "strict" }))).toMatchObject(misuse);
  expect([[entry], [{ ...entry, rule: "zip215" }]].map(ll.verifyBatch)).toEqual([true, true]);
});

test("a certificate's signer that was not found is not replaced by the one that it names", () => {
  const contents = { type: "IDENTITY_V_SIGNING", expires: new Date(1e12), certifiedKey: key.verifyingKey };
  const certificate = ll.Ed25519Certificate.create(contents, key);
  expect(thrown(() => certificate.verify({ at: new Date(0), signedBy: null }))).toMatchObject(misuse);
});

test.each([
  ["hex text", Buffer.from("07".repeat(32))],
  ["a seed and its public key", key.toKeypairBytes()],
])("%s is not taken for an expanded key", (form, bytes) => {
  expect(thrown(() => ExpandedSecretKey.fromBytes(bytes))).toMatchObject({
    code: "InvalidKey",
    message: expect.stringContaining(form),
  });
});

test("a secret is never written in a public key's place", () => {
  expect(thrown(() => ll.encodePublicKeyFile(key))).toMatchObject(misuse);
  expect(thrown(() => encode(ll.VerifyingKey, Scalar.ONE)).code).toBe("InvalidArgument");
  expect(thrown(() => encode(ll.RsaIdentity, key.verifyingKey)).code).toBe("InvalidArgument");
  expect(encode(ll.Ed25519Identity, key.verifyingKey)).toEqual(key.verifyingKey.bytes);
});

test("an unreduced scalar is written so that it reads back", () => {
  const clamped = Scalar.fromClamped(new Uint8Array(32));
  expect(decode(Scalar, encode(Scalar, clamped)).toBigInt()).toBe(2n ** 254n % Scalar.ORDER);
});

test("a hash that has ended says so", () => {
  const hasher = ll.createHasher("sha256");
  hasher.digest();
  expect(thrown(() => hasher.update(message))).toMatchObject(misuse);
});

test("2 GiB are hashed in pieces", () => {
  // From coreutils: head -c 2G /dev/zero | sha1sum
  const digest = Buffer.from(ll.hash("sha1", new Uint8Array(2 ** 31))).toString("hex");
  expect(digest).toBe("91d50642dd930e9542c39d36f0516d45f4e1af0d");
});

test("every container of bytes gives the same signature", () => {
  const { buffer } = Uint8Array.of(0, 1, 0);
  const views = [
    Buffer.from(buffer, 1, 1),
    new DataView(buffer, 1, 1),
    new Int8Array(buffer, 1, 1),
    buffer.slice(1, 2),
  ];
  expect(views.map((view) => String(key.sign(view)))).toEqual(Array(4).fill(String(key.sign(message))));
  expect(thrown(() => key.sign(new Uint16Array(1)))).toMatchObject(misuse);
});

describe("sums with secret scalars", () => {
  const scalarOf = (bytes) => Scalar.fromBits(bytes);
  const seed = fc.uint8Array({ minLength: 32, maxLength: 32 });

  test.each([0, 1, 2, 64, 65, 130])("%i terms agree with noble", (count) => {
    const scalars = fc
      .sample(seed, count + 1)
      .slice(1)
      .map(scalarOf);
    const points = scalars.map((_, i) => ed25519.Point.BASE.multiply(BigInt(i + 2)));
    const expected = points.reduce(
      (sum, point, i) => sum.add(point.multiplyUnsafe(scalars[i].toBigInt() % Scalar.ORDER)),
      ed25519.Point.ZERO,
    );
    const ours = points.map((point) => EdwardsPoint.fromBytes(point.toBytes()));
    expect(EdwardsPoint.multiscalarMultiply(scalars, ours).toBytes()).toEqual(expected.toBytes());
    expect(core.memory.subarray(secretScalars, secretScalars + 32 * 64).some(Boolean)).toBe(false);
  });

  test("the largest digits and a point of small order give what single products do", () => {
    const small = EdwardsPoint.fromBytes(new Uint8Array(32));
    const points = [EdwardsPoint.BASE.add(small), small, EdwardsPoint.IDENTITY];
    for (const byte of [0x00, 0x77, 0x88, 0xff]) {
      const scalar = scalarOf(new Uint8Array(32).fill(byte));
      const expected = points.map((point) => point.multiply(scalar)).reduce((sum, each) => sum.add(each));
      expect(EdwardsPoint.multiscalarMultiply([scalar, scalar, scalar], points).equals(expected)).toBe(true);
    }
  });

  test.each([EdwardsPoint, RistrettoPoint])("any iterable is summed whole (%#)", (type) => {
    const scalars = [Scalar.ONE, Scalar.fromInteger(2)];
    const points = [type.BASE, type.BASE.add(type.BASE)];
    const five = type.multiplyBase(Scalar.fromInteger(5));
    expect(type.multiscalarMultiply(new Set(scalars), points.values()).equals(five)).toBe(true);
    expect(type.multiscalarMultiplyVartime(scalars.values(), new Set(points)).equals(five)).toBe(true);
    expect(thrown(() => type.multiscalarMultiply(scalars, [])).code).toBe("InvalidLength");
  });

  test.each([
    [EdwardsPoint, EdwardsPoint.BASE, EdwardsPoint.BASE.double()],
    [RistrettoPoint, RistrettoPoint.BASE, RistrettoPoint.IDENTITY],
    [Scalar, Scalar.ONE, Scalar.fromInteger(2)],
  ])("swapping and negating follow the choice (%#)", (type, a, b) => {
    const bytesOf = (values) => values.map((value) => value.toBytes());
    expect(bytesOf(type.conditionalSwap(a, b, 0))).toEqual(bytesOf([a, b]));
    expect(bytesOf(type.conditionalSwap(a, b, 1))).toEqual(bytesOf([b, a]));
    expect(bytesOf([a.conditionalNegate(0), a.conditionalNegate(1)])).toEqual(bytesOf([a, a.negate()]));
    expect(thrown(() => type.select(a, b, 2))).toMatchObject(misuse);
  });
});
