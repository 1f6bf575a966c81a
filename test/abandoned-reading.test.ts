import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { root, samplePath } from "./support/samples.js";

const PROGRAM = `
import { readdirSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { readArchive } from "onionwire/archive";

const count = () => readdirSync("/proc/self/fd").length;
const readFirst = async () => void (await readArchive(process.argv[1]).next());
const before = count();
await readFirst();
const opened = count() - before;
for (let tries = 0; tries < 100 && count() > before; tries++) {
  gc();
  await setTimeout(10);
}
console.log(opened, count() - before);
`;

test.skipIf(!existsSync("/proc/self/fd"))("a reading that is dropped half way closes its file, with no warning", () => {
  const args = ["--expose-gc", "--input-type=module", "-e", PROGRAM, samplePath("certs")];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
  expect({ stdout, stderr }).toEqual({ stdout: "1 0\n", stderr: "" });
});
