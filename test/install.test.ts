// The package as users get it: installed outside the checkout, imported with its types, and run.
import { execFile } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { root, samplePath } from "./support/samples.js";

const work = mkdtempSync(join(tmpdir(), "onionwire-install-"));
afterAll(() => rmSync(work, { recursive: true, force: true }));

// What `npm test` put in the environment would point npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|call|package))/.test(name),
  ),
);
async function run(cwd, command, ...args) {
  const result = await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 }).catch((error) =>
    Promise.reject(new Error(`${error.message}\n${error.stdout}`)),
  );
  return result.stdout;
}

async function tarball() {
  return join(work, (await run(root, "npm", "pack", "--silent", "--pack-destination", work)).trim().split("\n").at(-1));
}

/** A repository of the working tree's files, so that uncommitted changes are tested too. */
async function gitUrl() {
  const repository = join(work, "repository");
  const files = (await run(root, "git", "ls-files", "-co", "--exclude-standard")).trim().split("\n");
  for (const file of files.filter((name) => existsSync(join(root, name))))
    cpSync(join(root, file), join(repository, file));
  for (const step of [
    ["init", "-q"],
    ["add", "-A"],
    ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm", "test"],
  ])
    await run(repository, "git", ...step);
  return `git+${pathToFileURL(repository).href}`;
}

const MODES = { legacy: { experimentalDecorators: true, emitDecoratorMetadata: true }, standard: {} };
const EXPECTED = '[2,"0000004307010000000102",5,["a","b"],"red",true]\n';

describe.each([
  ["npm pack", tarball, Object.keys(MODES)],
  ["a git URL", gitUrl, ["standard"]],
])("installed from %s", (name, source, modes) => {
  const app = join(work, name.replaceAll(" ", "-"));
  const tool = (path, ...args) => run(app, process.execPath, join(root, "node_modules", path), ...args);

  beforeAll(async () => {
    mkdirSync(app);
    writeFileSync(join(app, "package.json"), '{ "type": "module" }');
    cpSync(join(root, "test/consumers"), app, { recursive: true });
    await run(app, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", await source());
    for (const [mode, options] of Object.entries(MODES)) {
      const compilerOptions = {
        ...options,
        strict: true,
        target: "es2022",
        module: "nodenext",
        types: [],
        outDir: mode,
      };
      writeFileSync(join(app, `${mode}.json`), JSON.stringify({ compilerOptions, include: ["*.ts"] }));
    }
  }, 600_000);

  test("the command runs", async () => {
    expect(
      await run(app, "npx", "--no", "onionwire", "verify", samplePath("server-descriptors"), "--at", "published"),
    ).toBe("8 good descriptors\n");
  });

  test.each(modes)("%s decorators work under tsc", async (mode) => {
    await tool("typescript/bin/tsc", "-p", `${mode}.json`);
    expect(await run(app, process.execPath, `${mode}/program.js`)).toBe(EXPECTED);
    const inferred =
      mode === "legacy"
        ? /^{"firstSeen":"2020-01-02T03:04:05.000Z","pair":{"count":1,"label":"a"}}\n.*Listed.names: name its type.*Array/
        : /count: name its type.*emits no design:type/;
    expect(await run(app, process.execPath, `${mode}/inferred.js`)).toMatch(inferred);
  });

  test.each(modes)("%s decorators work under tsx", async (mode) => {
    expect(await tool("tsx/dist/cli.mjs", "--tsconfig", `${mode}.json`, "program.ts")).toBe(EXPECTED);
    expect(await tool("tsx/dist/cli.mjs", "--tsconfig", `${mode}.json`, "inferred.ts")).toMatch(
      /count: name its type.*emits no design:type/,
    );
  });
});
