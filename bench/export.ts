// From an archive to rows, as whole processes, against the time of only parsing it.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { corpus, lacks } from "../test/support/needs.js";
import { cliPath, text } from "../test/support/samples.js";
import { consensusAt } from "./consensus-series.js";
import { BARE, race, report } from "./measure.js";

const HOURS = 48;
const NEWLINE = 0x0a;
/** Quick to make, with a window that still holds the previous consensus, as CollecTor's does. */
const XZ_OPT = "--threads=1 --lzma2=preset=1,dict=8MiB";

function makeArchive(work) {
  const original = text(corpus("mainnet/2022-11-19/consensus.gz"));
  const folder = join(work, "consensuses");
  mkdirSync(folder);
  let relays = 0;
  for (let hour = 0; hour < HOURS; hour++) {
    const consensus = consensusAt(original, hour);
    relays += consensus.match(/^r /gm).length;
    const name = `${String(hour).padStart(2, "0")}-consensus`;
    writeFileSync(join(folder, name), `@type network-status-consensus-3 1.0\n${consensus}`, "latin1");
  }
  const archive = `${folder}.tar.xz`;
  execFileSync("tar", ["-cJf", archive, "-C", work, "consensuses"], { env: { ...BARE.env, XZ_OPT } });
  return { archive, relays };
}

/** Runs the command with its output going to a pipe, and gives its seconds and how many lines it wrote. */
async function runCommand(...args) {
  const start = performance.now();
  const child = spawn(process.execPath, [cliPath, ...args], { ...BARE, stdio: ["ignore", "pipe", "pipe"] });
  let lines = 0;
  child.stdout.on("data", (chunk) => {
    for (let i = chunk.indexOf(NEWLINE); i >= 0; i = chunk.indexOf(NEWLINE, i + 1)) lines++;
  });
  const [messages, [status]] = await Promise.all([child.stderr.toArray(), once(child, "close")]);
  if (status !== 0) throw new Error(`onionwire ${args.join(" ")} failed: ${messages.join("")}`);
  return { seconds: (performance.now() - start) / 1000, lines };
}

async function rowsIn(files) {
  const database = await DuckDBInstance.create();
  const connection = await database.connect();
  const result = await connection.runAndReadAll("select count(*) from read_parquet($1)", [files]);
  connection.closeSync();
  database.closeSync();
  return Number(result.getRows()[0][0]);
}

async function measure(work) {
  const { archive, relays } = makeArchive(work);
  const requireEveryRelay = (rows) => {
    if (rows !== relays) throw new Error(`${rows} rows were written, not ${relays}`);
  };
  const toJsonLines = async () => {
    const { seconds, lines } = await runCommand("parse", "--relays", "--json", archive);
    requireEveryRelay(lines);
    return seconds;
  };
  const toParquet = (jobs) => async () => {
    // In a folder that was used before, the command would find its work done.
    const out = mkdtempSync(join(work, "tables-"));
    const { seconds } = await runCommand("export", archive, "--out", out, "--jobs", String(jobs));
    requireEveryRelay(await rowsIn(join(out, "relays", "*.parquet")));
    return seconds;
  };
  const contenders = {
    parse: async () => (await runCommand("parse", archive)).seconds,
    "parse --relays --json, to a pipe": toJsonLines,
    "export --jobs 1": toParquet(1),
    "export --jobs 2": toParquet(2),
  };
  const times = await race(contenders, { rounds: 3, warmUp: 0 });
  report(`${HOURS} consensuses with ${relays.toLocaleString("en-US")} entries in a tar.xz, whole process`, times);
  console.log(`  two jobs are ${(times["export --jobs 1"] / times["export --jobs 2"]).toFixed(2)}x as fast as one`);
}

export async function run() {
  if (lacks("corpus", "export benchmarks") || lacks("compressors", "export benchmarks")) return;
  const work = mkdtempSync(join(tmpdir(), "onionwire-bench-"));
  try {
    await measure(work);
  } finally {
    rmSync(work, { recursive: true });
  }
}
