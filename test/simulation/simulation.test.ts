import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { expect, test } from "vitest";

// In a process of its own, so that the heap which is measured holds nothing else.
test("a client keeps every bound through the week's events, compressed into hours", () => {
  const main = join(import.meta.dirname, "main.ts");
  const flags = ["--expose-gc", "--single-threaded-gc", "--max-semi-space-size=64", "--import", "tsx"];
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, main, "--short"], { encoding: "utf8" });
  expect(stderr).toBe("");
  expect(stdout).not.toContain("MISSED");
  expect(stdout).toMatch(/Connections that succeeded +(\d{2,}) of \1,/);
  expect(status).toBe(0);
});
