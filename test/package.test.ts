import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bundle, USES } from "../bench/sizes.js";
import { apiReports } from "../scripts/api-report.js";
import { root } from "./support/samples.js";

const reports = apiReports();
function run(command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd: root, encoding: "utf8" });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}
const tool = (name, ...args) => run(join(root, "node_modules/.bin", name), ...args);

test.each(reports)("the API of onionwire/$name is as reported, and documented", ({ file, report, undocumented }) => {
  expect(report, "run `npm run api`, and check that the change breaks nobody").toBe(readFileSync(file, "utf8"));
  expect(undocumented).toEqual([]);
});

test("typedoc has no warnings", () => expect(tool("typedoc", "--emit", "none")).toBe(""));

test("publint and arethetypeswrong are clean", () => {
  const work = mkdtempSync(join(tmpdir(), "onionwire-pack-"));
  const tarball = join(work, run("npm", "pack", "--silent", "--pack-destination", work).trim());
  expect(tool("publint", "run", tarball, "--strict")).toContain("All good");
  tool("attw", tarball, "--profile", "esm-only");
  rmSync(work, { recursive: true });
});

test("Reader alone is under 5 KB, and cell framing brings in no curve", async () => {
  expect((await bundle(...USES.Reader)).gzipped).toBeLessThan(5000);
  const hasCurve = async (use) => (await bundle(...USES[use])).code.includes("WebAssembly");
  expect([await hasCurve("cell framing"), await hasCurve("Ed25519 verification")]).toEqual([false, true]);
});

test.each(reports.filter(({ name }) => !/archive|control|tables|testing|node/.test(name)))(
  "onionwire/$name needs neither Node nor eval",
  async ({ name }) => {
    expect((await bundle(name, "*")).code).not.toMatch(/\bBuffer\b|\beval\(|\bFunction\(|"node:/);
  },
);
