// A newcomer's first steps: the README's commands in an empty folder, and then its samples and the recipes there.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";
import { expectPromisedOutput, samplesIn } from "../support/docs.js";
import { root } from "../support/samples.js";

const work = mkdtempSync(join(tmpdir(), "onionwire-first-steps-"));
const project = join(work, "project");
afterAll(() => rmSync(work, { recursive: true, force: true }));

// What `npm run` put in the environment would point npm back at this checkout.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|call|package))|^FORCE_COLOR$/.test(name),
);
const env = { ...Object.fromEntries(inherited), NO_COLOR: "1" };
const run = async (cwd, command, ...args) => (await promisify(execFile)(command, args, { cwd, env })).stdout;

let setUpOutput;
beforeAll(async () => {
  const [, commands] = readFileSync(join(root, "README.md"), "utf8").match(/^```sh\n(npm install [^]*?)^```/m);
  await run(root, "npm", "pack", "--silent", "--pack-destination", work);
  mkdirSync(project);
  await run(project, "npm", "init", "--yes");
  setUpOutput = await run(project, "sh", "-ec", commands.replace("path/to", ".."));
  symlinkSync(
    realpathSync(join(root, "node_modules/fast-check")),
    join(project, "node_modules/fast-check"),
    "junction",
  );
});

test("the README's commands end by parsing a sample", () => {
  expect(setUpOutput).toMatch(/^samples\/consensus: consensus \(ns\), .* 8 relays$/m);
});

const programs = ["README.md", "docs/recipes.md"].flatMap(samplesIn).filter(({ kind }) => kind === "ts");

test.each(programs)("$name runs there under tsx", async ({ name, code }) => {
  writeFileSync(join(project, `${name}.ts`), code);
  const tsx = join(root, "node_modules/tsx/dist/cli.mjs");
  expectPromisedOutput(code, await run(project, process.execPath, tsx, `${name}.ts`));
});
