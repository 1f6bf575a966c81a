// The examples and the inspector are written against the package's published types.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { root } from "../support/samples.js";

test.each(["examples", "examples/inspector"])("%s type-checks against the built package", (folder) => {
  const args = ["node_modules/typescript/bin/tsc", "-p", folder];
  const { status, stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
  expect([status, stdout]).toEqual([0, ""]);
});
