// The fuzzing loop for one target. It runs in a worker, so that a hang or a full heap can be reported with its input.
import { parentPort, workerData } from "node:worker_threads";
import { Coverage } from "./coverage.js";
import { mutator, seeded } from "./mutator.js";
import { judge } from "./oracles.js";
import { TARGETS } from "./targets.js";

const { target, seed, runs, seconds, replay, shared } = workerData;
const progress = new Int32Array(shared, 0, 3);
const current = Buffer.from(shared, progress.byteLength);
const SLOW_MS = 3000;

/** The fault that an input shows, if any. */
async function execute(parsers, index, text) {
  progress.set([progress[0] + 1, index, current.write(text, "latin1")]);
  const start = performance.now();
  const fault = await judge(parsers[index], new Uint8Array(Buffer.from(text, "latin1")));
  return fault ?? (performance.now() - start > SLOW_MS ? { kind: "slow", detail: `over ${SLOW_MS} ms` } : undefined);
}

/** Drops as much of an input as it can while the fault stays the same. */
async function shrink(parsers, index, input, { kind }) {
  let text = input;
  let tries = kind === "slow" ? 0 : 600;
  for (let size = text.length >> 1; size >= 1; size >>= 1) {
    for (let at = 0; at < text.length && tries-- > 0;) {
      const shorter = text.slice(0, at) + text.slice(at + size);
      if ((await execute(parsers, index, shorter))?.kind === kind) text = shorter;
      else at += size;
    }
  }
  return text;
}

async function fuzz(parsers) {
  const random = seeded(seed);
  const coverage = new Coverage();
  const corpora = parsers.map(() => []);
  const kinds = new Set();
  let executions = 0;

  async function attempt(index, text, keep) {
    executions++;
    const fault = await execute(parsers, index, text);
    if ((coverage.absorb() && !fault) || keep) corpora[index].push(text);
    if (!fault || kinds.has(fault.kind)) return;
    kinds.add(fault.kind);
    const input = await shrink(parsers, index, text, fault);
    coverage.absorb();
    parentPort.postMessage({ finding: { ...fault, parser: parsers[index].name, input } });
  }

  const seeds = parsers.map((parser) => parser.seeds());
  new Coverage().absorb();
  for (const [index, inputs] of seeds.entries())
    for (const input of inputs) await attempt(index, Buffer.from(input).toString("latin1"), true);
  const seedEdges = coverage.edges;

  let corpus;
  // The shorter of two inputs is faster to run, and a change to it is likelier to matter.
  function choose() {
    const [a, b] = [corpus[random(corpus.length)], corpus[random(corpus.length)]];
    return a.length <= b.length ? a : b;
  }
  const mutate = mutator(random, choose);
  const start = performance.now();
  for (let left = runs; left > 0 && performance.now() - start < 1000 * seconds; left--) {
    const index = random(parsers.length);
    corpus = corpora[index];
    const parent = random(4) ? choose() : corpus[random(seeds[index].length)];
    await attempt(index, mutate(parent, !parsers[index].binary), false);
  }
  const elapsed = (performance.now() - start) / 1000;
  return { executions, seconds: elapsed, seedEdges, edges: coverage.edges, corpus: corpora.flat().length };
}

if (target === undefined) {
  parentPort.postMessage({ result: Object.keys(TARGETS) });
} else {
  const parsers = await TARGETS[target]();
  parentPort.postMessage({ parsers: parsers.map(({ name }) => name) });
  if (replay) {
    const fault = await execute(
      parsers,
      parsers.findIndex(({ name }) => name === replay.parser),
      replay.input,
    );
    if (fault) parentPort.postMessage({ finding: { ...fault, ...replay } });
  }
  parentPort.postMessage({ result: replay ? {} : await fuzz(parsers) });
}
