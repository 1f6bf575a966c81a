import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { toHex } from "onionwire/bytes";
import { BatchPool, EdwardsPoint, verifyBatch, verifyBatchAsync } from "onionwire/llcrypto";
import { root } from "../test/support/samples.js";
import { duration } from "./estimator.js";
import { BARE, race, report, timed } from "./measure.js";
import { exchangers, signatures, signers, terms, verifiers } from "./peers.js";

const over = (entries, libraries) =>
  Object.fromEntries(Object.entries(libraries).map(([name, work]) => [name, timed(() => entries.every(work))]));

async function firstVerification({ key, message, signature }) {
  const bytes = (value) => `new Uint8Array(Buffer.from("${toHex(value)}", "hex"))`;
  const verify = `import { Signature, VerifyingKey } from "onionwire/llcrypto";
    if (!VerifyingKey.fromBytes(${bytes(key)}).verify(${bytes(message)}, Signature.fromBytes(${bytes(signature)}))) process.exit(1);`;
  mkdirSync(join(root, "build"), { recursive: true });
  const node = (name, program) => {
    writeFileSync(join(root, "build", name), program);
    return timed(() => spawnSync(process.execPath, [join(root, "build", name)], BARE).status === 0, 1);
  };
  const times = await race(
    { "node, an empty module": node("empty.mjs", ""), "import and verify once": node("first.mjs", verify) },
    { rounds: 61 },
  );
  report("A new process", times);
}

async function longestStall(entries) {
  const gaps = [];
  let last = performance.now();
  const timer = setInterval(() => gaps.push(-last + (last = performance.now())), 1);
  await verifyBatchAsync(entries);
  clearInterval(timer);
  console.log(`  longest wait of a 1 ms timer during verifyBatchAsync: ${duration(Math.max(...gaps) / 1000)}`);
}

export async function run() {
  const all = signatures(8192);
  const entries = all.slice(0, 64);
  await firstVerification(entries[0]);
  report("Verify one signature", await race(over(entries, verifiers)), entries.length);
  for (const size of [64, 1024, 8192]) {
    const batch = all.slice(0, size);
    const singly = over(batch, {
      "node:crypto": verifiers["node:crypto"],
      "sodium-native": verifiers["sodium-native"],
    });
    report(
      `A batch of ${size}, a signature`,
      await race({ onionwire: timed(() => verifyBatch(batch)), ...singly }, { rounds: 5, warmUp: 1 }),
      size,
    );
  }
  const pool = new BatchPool();
  const forms = {
    verifyBatch: timed(() => verifyBatch(all)),
    verifyBatchAsync: timed(() => verifyBatchAsync(all)),
    BatchPool: timed(() => pool.verifyBatch(all)),
  };
  report("8,192 signatures, a signature", await race(forms), all.length);
  pool.close();
  await longestStall(all);
  report("Sign", await race(over(entries, signers)), entries.length);
  report("X25519", await race(over(entries, exchangers)), entries.length);
  const { scalars, points } = terms(1024);
  const by = (algorithm) => timed(() => EdwardsPoint.multiscalarMultiplyVartime(scalars, points, { algorithm }));
  report("1,024 points", await race({ Pippenger: by("pippenger"), Straus: by("straus") }));
}
