import { spawnSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
// Workers run the built files.
import { BatchPool } from "../../../dist/node/llcrypto.js";
import { rejection, thrown } from "../../../test/support/errors.js";
import { root } from "../../../test/support/samples.js";
import {
  findInvalidSignatures,
  findInvalidSignaturesAsync,
  hash,
  SigningKey,
  verifyBatch,
  verifyBatchAsync,
  VerifyingKey,
} from "../src/index.js";
import { EDGE_CASES } from "./edge-cases.js";
import { fromLe, L, mod, toLe } from "./model.js";

const keys = Array.from({ length: 300 }, (_, i) => SigningKey.fromSeed(hash("sha256", String(i))));
function honest(i, message = hash("sha1", String(i))) {
  const key = keys[i % keys.length];
  return { key: key.verifyingKey.toBytes(), message, signature: key.sign(message).toBytes() };
}
const good = Array.from({ length: 9000 }, (_, i) => honest(i));
const spoil = (entries, indexes) =>
  entries.map((entry, i) => (indexes.includes(i) ? { ...entry, message: Uint8Array.of(1) } : entry));

test("a batch equals the single ZIP-215 check on any mix of edge cases", async () => {
  const cases = [
    ...EDGE_CASES.map(([, , , valid, entry]) => [valid, entry]),
    [false, { ...good[0], key: toLe(2n) }],
    [false, spoil(good, [0])[0]],
  ];
  const mostlyValid = fc.oneof(
    { weight: 8, arbitrary: fc.constantFrom(...cases.filter(([valid]) => valid)) },
    { weight: 1, arbitrary: fc.constantFrom(...cases) },
  );
  await fc.assert(
    fc.asyncProperty(
      fc.array(mostlyValid, { maxLength: 20 }),
      fc.constantFrom(0, 0, 120),
      fc.boolean(),
      async (picked, padding, decoded) => {
        const entries = [
          ...picked.map(([, entry]) => ({
            ...entry,
            key: (decoded && VerifyingKey.tryFromBytes(entry.key)) || entry.key,
          })),
          ...good.slice(0, padding),
        ];
        const bad = picked.flatMap(([valid], i) => (valid ? [] : [i]));
        expect([verifyBatch(entries), await verifyBatchAsync(entries)]).toEqual([bad.length === 0, bad.length === 0]);
        expect([findInvalidSignatures(entries), await findInvalidSignaturesAsync(entries)]).toEqual([bad, bad]);
      },
    ),
  );
  for (const [valid, entry] of cases)
    expect([verifyBatch([entry]), verifyBatch([entry, entry])]).toEqual([valid, valid]);
  expect(verifyBatch([])).toBe(true);
});

test("errors that cancel in a plain sum are caught", () => {
  const shifted = (entry, by) => ({
    ...entry,
    signature: Uint8Array.of(
      ...entry.signature.subarray(0, 32),
      ...toLe(mod(fromLe(entry.signature.subarray(32)) + by, L)),
    ),
  });
  expect(verifyBatch([shifted(good[0], 1n), shifted(good[1], -1n)])).toBe(false);
});

test("keys that differ only in their last bit are not merged", () => {
  const negated = good[0].key.map((byte, i) => (i === 31 ? byte ^ 0x80 : byte));
  const forger = { verifyingKey: VerifyingKey.fromBytes(negated) };
  // A signature that would hold if the second key were taken for the first.
  const r = toLe(1n);
  const k = mod(fromLe(hash("sha512", r, forger.verifyingKey.bytes, "m")), L);
  const signature = Uint8Array.of(...r, ...toLe(mod(k * keys[0].toScalar().toBigInt(), L)));
  expect(findInvalidSignatures([good[0], { key: negated, message: Buffer.from("m"), signature }])).toEqual([1]);
});

test("bad signatures are found on both sides of each group's edge", () => {
  const bad = [0, 15, 16, 255, 256, 8191, 8192, 8999];
  expect(verifyBatch(good)).toBe(true);
  expect(verifyBatch(spoil(good, [8999]))).toBe(false);
  expect(findInvalidSignatures(spoil(good, bad))).toEqual(bad);
});

test("a wrong length names its argument, even after a bad signature", () => {
  const entries = [spoil(good, [0])[0], { ...good[1], signature: new Uint8Array(63) }];
  expect(thrown(() => verifyBatch(entries))).toMatchObject({
    code: "InvalidLength",
    message: "entries[1].signature must be 64 bytes, not 63",
  });
  expect(thrown(() => verifyBatch([{ ...good[0], key: "text" }])).message).toMatch(/^entries\[0\].key/);
});

test("the async form gives the event loop turns, within a long message too, and can be aborted", async () => {
  for (const entries of [good.slice(0, 3000), [honest(0, new Uint8Array(60_000_000))]]) {
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    expect(await verifyBatchAsync(entries)).toBe(true);
    clearInterval(timer);
    expect(turns).toBeGreaterThan(5);
  }
  const controller = new AbortController();
  const job = verifyBatchAsync(good, { signal: controller.signal });
  setImmediate(() => controller.abort("enough"));
  expect(await rejection(job)).toBe("enough");
  expect(await rejection(verifyBatchAsync([], { signal: controller.signal }))).toBe("enough");
});

test("a pool gives the same answers, to several jobs at once, and survives an abort", async () => {
  const pool = new BatchPool({ workers: 2 });
  const entries = [...good.slice(0, 5000), honest(1, new Uint8Array(5000))];
  const controller = new AbortController();
  const aborted = rejection(pool.verifyBatch(good, { signal: controller.signal }));
  setTimeout(() => controller.abort("enough"), 20);
  const answers = [
    pool.verifyBatch(entries),
    pool.verifyBatch(spoil(entries, [4000])),
    pool.findInvalidSignatures(spoil(entries, [3, 2500, 5000])),
    pool.verifyBatch(good.slice(0, 3)),
  ];
  expect(await Promise.all([aborted, ...answers])).toEqual(["enough", true, false, [3, 2500, 5000], true]);
  const unfinished = rejection(pool.verifyBatch(good));
  pool.close();
  expect((await unfinished).code).toBe("WorkerFailed");
});

test("an idle pool lets the process end", () => {
  const program = `import { BatchPool, SigningKey } from "onionwire/llcrypto";
    const [key, message] = [SigningKey.generate(), new Uint8Array(1)];
    console.log(await new BatchPool().verifyBatch(Array(600).fill({ key: key.verifyingKey, message, signature: key.sign(message) })));`;
  expect(
    spawnSync(process.execPath, ["--input-type=module", "-e", program], {
      cwd: root,
      encoding: "utf8",
      timeout: 30_000,
      env: {},
    }),
  ).toMatchObject({ status: 0, stdout: "true\n" });
});
