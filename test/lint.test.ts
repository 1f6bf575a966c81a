import { spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "./support/samples.js";

test("the linter allows imports only downward, through an index", () => {
  const work = mkdtempSync(join(tmpdir(), "onionwire-lint-"));
  const imports = [
    "@onionwire/bytes",
    "@onionwire/netdoc",
    "@onionwire/bytes/dist/reader.js",
    "../../bytes/src/reader.js",
    "node:fs",
    "./sibling.js",
  ];
  cpSync(join(root, ".oxlintrc.json"), join(work, ".oxlintrc.json"));
  mkdirSync(join(work, "packages/cell/src"), { recursive: true });
  writeFileSync(join(work, "packages/cell/src/a.ts"), imports.map((path) => `export * from "${path}";\n`).join(""));
  const { stdout } = spawnSync(process.execPath, [join(root, "node_modules/oxlint/bin/oxlint"), "--format", "unix"], {
    cwd: work,
    encoding: "utf8",
  });
  rmSync(work, { recursive: true });
  expect(
    Array.from(stdout.matchAll(/a\.ts:(\d+):.*no-restricted-imports/g), (match) => Number(match[1])).sort(
      (a, b) => a - b,
    ),
  ).toEqual([2, 3, 4, 5]);
});
