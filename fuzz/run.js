// Starts the fuzzer's workers, and watches them.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { bundle } from "./instrument.js";
import { MAX_INPUT_BYTES } from "./mutator.js";

export const root = join(import.meta.dirname, "..");
const HANG_MS = 30_000;

function runWorker(file, settings) {
  const shared = new SharedArrayBuffer(12 + MAX_INPUT_BYTES);
  const progress = new Int32Array(shared, 0, 3);
  const worker = new Worker(file, {
    workerData: { seed: 1, runs: Infinity, seconds: Infinity, ...settings, shared, root },
    resourceLimits: { maxOldGenerationSizeMb: 512 },
    execArgv: ["--enable-source-maps"],
  });
  const findings = [];
  let parsers;
  let watchdog;
  return new Promise((resolve, reject) => {
    function died(kind) {
      const input = Buffer.from(shared, 12, progress[2]).toString("latin1");
      resolve({ findings: [...findings, { kind, detail: kind, parser: parsers[progress[1]], input }] });
    }
    let last = 0;
    watchdog = setInterval(() => (last > 0 && progress[0] === last ? died("hang") : (last = progress[0])), HANG_MS);
    worker.on("error", (error) => (error.code === "ERR_WORKER_OUT_OF_MEMORY" ? died("out of memory") : reject(error)));
    worker.on("message", (message) => {
      parsers ??= message.parsers;
      if (message.finding) findings.push(message.finding);
      if (message.result) resolve({ result: message.result, findings });
    });
  }).finally(() => (clearInterval(watchdog), worker.terminate()));
}

/** Instruments the sources as they are now. `run` takes a `target`, a `seed`, and `runs`, `seconds` or a `replay`. */
export async function openFuzzer() {
  // Inside the project, so that the bundle finds its dependencies.
  mkdirSync(join(root, "build"), { recursive: true });
  const folder = mkdtempSync(join(root, "build/fuzzer-"));
  const file = join(folder, "worker.js");
  await bundle(file);
  return {
    targets: (await runWorker(file, {})).result,
    run: (settings) => runWorker(file, settings),
    close: () => rmSync(folder, { recursive: true }),
  };
}
