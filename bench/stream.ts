// Memory and time of the command on a long stream of descriptors.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { cliPath, sample } from "../test/support/samples.js";
import { duration } from "./estimator.js";
import { BARE } from "./measure.js";

const REPORT_MEMORY = "data:text/javascript,process.on('exit', () => console.error(process.resourceUsage().maxRSS))";
const block = Buffer.concat(Array(50).fill(sample("server-descriptors")));

export async function run() {
  console.log("\nonionwire parse, on descriptors from a pipe");
  let previous;
  for (const megabytes of [100, 1000]) {
    const start = performance.now();
    const child = spawn(process.execPath, ["--import", REPORT_MEMORY, cliPath, "parse"], {
      ...BARE,
      stdio: ["pipe", "ignore", "pipe"],
    });
    const [, messages, [status]] = await Promise.all([
      pipeline(Readable.from(Array(Math.ceil((1e6 * megabytes) / block.length)).fill(block)), child.stdin),
      child.stderr.toArray(),
      once(child, "exit"),
    ]);
    if (status !== 0) throw new Error(messages.join(""));
    const seconds = (performance.now() - start) / 1000;
    console.log(
      `  ${megabytes} MB: ${duration(seconds)}, ${Math.round((1024 * Number(messages.join(""))) / 1e6)} MB resident${previous ? `, ${(seconds / previous).toFixed(1)}x as long` : ""}`,
    );
    previous = seconds;
  }
}
