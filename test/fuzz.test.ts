// A short run of each fuzz target, bounded by count. `npm run fuzz` makes long ones.
import { afterAll, expect, test } from "vitest";
import { openFuzzer } from "../fuzz/run.js";

const fuzzer = await openFuzzer();
afterAll(() => fuzzer.close());

const seed = Number(process.env.ONIONWIRE_SEED ?? 25519);
const RUNS = { cells: 2000, text: 3000, onion: 100 };

test.each(fuzzer.targets)("%s", async (target) => {
  const { result, findings } = await fuzzer.run({ target, seed, runs: RUNS[target] ?? 250 });
  expect(findings).toEqual([]);
  expect(result.edges).toBeGreaterThan(result.seedEdges);
});
