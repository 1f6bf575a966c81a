// The package as users get it: installed outside the checkout, imported with its types, and run.
import { execFile } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";

import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify, stripVTControlCharacters } from "node:util";
import { build } from "esbuild";
import { chromium } from "playwright-core";
import { preview } from "vite";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { QUIET } from "./browser/harness.js";
import { PAGES, samplesIn } from "./support/docs.js";
import { inspectingWith } from "./support/inspect.js";
import { chromiumPath, lacks } from "./support/needs.js";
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

  test("the command serves the inspector", async () => {
    const address = await inspectingWith(join(app, "node_modules/onionwire/dist/node/cli.js"));
    const [, script] = /src="([^"]+\.js)"/.exec(await (await fetch(address)).text());
    expect((await fetch(new URL(script, address))).status).toBe(200);
  });

  test.each(PAGES)("the links in %s lead somewhere", (page) => {
    const path = join(app, "node_modules/onionwire", page);
    const links = Array.from(readFileSync(path, "utf8").matchAll(/\]\((?!https?:|#)([^)#]+)/g), ([, link]) => link);
    expect(links.filter((link) => !existsSync(join(path, "..", link)))).toEqual([]);
  });

  test("the command writes Parquet", async () => {
    const printed = await run(app, "npx", "--no", "onionwire", "export", samplePath("consensus"), "--out", "tables");
    expect(printed).toMatch(/^relays: 8 rows\nstatuses: 1 row\n/);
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

describe("an installed project without decorators", () => {
  const app = join(work, "npm-pack");
  const tool = (path, ...args) => run(app, process.execPath, join(root, "node_modules", path), ...args);
  const write = (files) => Object.entries(files).forEach(([name, text]) => writeFileSync(join(app, name), text));
  const OUTCOME =
    '[{"size":5,"flags":{"last":1,"kind":3},"name":"hi"},"0500000083026869",{"name":"www","ports":[80,443]},"e5564300c360ac72",[true,false]]';
  const IMPORT = 'import { outcome } from "./portable.js";';

  test.each([[[]], [["--disallow-code-generation-from-strings"]]])("runs as plain JavaScript %j", async (flags) => {
    write({ "plain.js": `${IMPORT} console.log(outcome());` });
    expect(await run(app, process.execPath, ...flags, "plain.js")).toBe(`${OUTCOME}\n`);
  });

  test("runs under Node's type stripping", async () => {
    const node = process.features.typescript ? [process.execPath] : ["npx", "--yes", "-p", "node@24", "node"];
    expect(JSON.parse(await run(app, ...node, "stripped.ts"))).toEqual([
      { flags: { hasPort: 0, count: 2 }, parts: [{ type: "ping", ids: [7] }, { type: "done" }] },
      2,
      "service www\nrange 1 2\n",
    ]);
  }, 300_000);

  test("runs under vitest with no configuration, as the README's sample does", async () => {
    const sample = samplesIn("README.md").find(({ code }) => code.includes("checkReadable")).code;
    for (const name of ["vitest", "fast-check"])
      symlinkSync(realpathSync(join(root, "node_modules", name)), join(app, "node_modules", name), "junction");
    mkdirSync(join(app, "tests"));
    write({
      "tests/readme.ts": sample,
      "tests/user.test.ts": `import "./readme.js"; import { expect, test } from "vitest"; ${IMPORT.replace("./", "../")}
        test("it works", () => expect(outcome()).toBe(${JSON.stringify(OUTCOME)}));`,
    });
    expect(stripVTControlCharacters(await tool("vitest/vitest.mjs", "run"))).toMatch(/Tests +1 passed/);
  });

  test.skipIf(lacks("chromium", "a Vite build of an installed project"))(
    "runs in Chromium, built by Vite, under a strict CSP",
    async () => {
      write({
        "page.js": `${IMPORT} addEventListener("securitypolicyviolation", () => console.error("CSP")); document.body.textContent = outcome();`,
        "index.html": `<meta http-equiv="Content-Security-Policy" content="default-src 'self' 'wasm-unsafe-eval'; img-src data:">
        <link rel="icon" href="data:,"><body><script type="module" src="/page.js"></script>`,
      });
      await tool("vite/bin/vite.js", "build");
      const server = await preview({ root: app, configFile: false, preview: { host: "127.0.0.1", port: 0 } });
      const browser = await chromium.launch({ executablePath: chromiumPath(), args: QUIET });
      onTestFinished(async () => void (await Promise.all([browser.close(), server.close()])));
      const page = await browser.newPage();
      const faults = [];
      page.on("console", (message) => faults.push(message.text()));
      await page.goto(server.resolvedUrls.local[0]);
      expect([await page.textContent("body"), faults]).toEqual([OUTCOME, []]);
    },
  );

  async function inWorkerd(compatibilityDate) {
    write({
      "worker.js": `${IMPORT} export default { test() { try { console.log(outcome()); } catch (error) { console.log(error.code, error.message); } } };`,
      "worker.capnp": `using Workerd = import "/workerd/workerd.capnp";
        const config :Workerd.Config = (services = [(name = "main", worker = (
          modules = [(name = "worker", esModule = embed "bundle.js")], compatibilityDate = "${compatibilityDate}"))]);`,
    });
    // As wrangler bundles.
    const conditions = ["workerd", "worker", "browser"];
    await build({
      absWorkingDir: app,
      entryPoints: ["worker.js"],
      outfile: "bundle.js",
      bundle: true,
      format: "esm",
      conditions,
    });
    const { stdout, stderr } = await promisify(execFile)(
      "npx",
      // It is large, so it is fetched here, and not by everyone who builds the project.
      ["--yes", "--prefer-offline", "workerd@1.20261211.1", "test", "worker.capnp"],
      { cwd: app, env },
    );
    return stdout + stderr;
  }

  test(
    "runs in workerd, signatures too",
    async () => expect(await inWorkerd("2025-06-01")).toContain(OUTCOME),
    300_000,
  );

  test("says what an older workerd date lacks", async () => {
    expect(await inWorkerd("2024-01-01")).toMatch(/NoWebAssembly .*compatibility date of 2025-06-01/);
  });

  test("a legacy decorator on a field of the wrong type names both types", async () => {
    mkdirSync(join(app, "wrong"));
    write({
      "wrong/wrong.ts": 'import { field, u8 } from "onionwire/bytes"; export class Wrong { @field(u8) name!: string; }',
      "wrong/tsconfig.json": JSON.stringify({
        compilerOptions: { ...MODES.legacy, target: "es2022", module: "nodenext", types: [], noEmit: true },
      }),
    });
    await expect(tool("typescript/bin/tsc", "-p", "wrong")).rejects.toThrow(/'Wrong & \{ fieldTypeMustBe: number; \}'/);
  });
});
