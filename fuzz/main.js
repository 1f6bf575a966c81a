// npm run fuzz [-- TARGET... --seconds N --seed N]      each target for N seconds (default 60)
// npm run fuzz -- --replay build/findings/TARGET/FILE   one saved input again
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { parseArgs } from "node:util";
import { openFuzzer, root } from "./run.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: "string", default: "60" }, seed: { type: "string" }, replay: { type: "string" } },
});
const [seconds, seed] = [Number(values.seconds), Number(values.seed ?? Date.now() % 1e9)];

function report(target, { parser, input, detail }) {
  const name = `${parser}.${createHash("sha1").update(input).digest("hex").slice(0, 8)}`;
  const path = join(root, "build/findings", target, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, input, "latin1");
  console.log(`  ${relative(".", path)}\n    ${detail.replaceAll("\n", "\n    ")}`);
  process.exitCode = 1;
}

const fuzzer = await openFuzzer();
const replay = values.replay && {
  parser: basename(values.replay).split(".")[0],
  input: readFileSync(values.replay, "latin1"),
};
const targets = replay ? [basename(dirname(values.replay))] : positionals.length > 0 ? positionals : fuzzer.targets;
try {
  if (!targets.every((target) => fuzzer.targets.includes(target)) || !(seconds > 0) || !Number.isInteger(seed)) {
    console.error(`usage: npm run fuzz -- [TARGET...] [--seconds N] [--seed N]\ntargets: ${fuzzer.targets.join(" ")}`);
    process.exitCode = 2;
  } else {
    for (const target of targets) {
      const { result, findings } = await fuzzer.run({ target, seed, seconds, replay });
      const work = result?.executions
        ? `${result.executions} executions in ${result.seconds.toFixed(0)} s with seed ${seed}, ` +
          `${result.edges} edges (${result.seedEdges} from the seeds), ${result.corpus} inputs kept, `
        : "";
      console.log(`${target}: ${work}${findings.length} findings`);
      for (const finding of findings) report(target, finding);
    }
  }
} finally {
  fuzzer.close();
}
