// The worst input that the limits let through, each in a process with its heap capped.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { FLOODS } from "../support/floods.js";

// None takes more than a few seconds, so only work that is quadratic meets the timeout.
test.each(Object.entries(FLOODS))("%s", async (name, [heap, outcome]) => {
  const program = [`--max-old-space-size=${heap}`, join(import.meta.dirname, "../support/floods.js"), name];
  const { stdout } = await promisify(execFile)(process.execPath, program, { timeout: 100_000 });
  expect(stdout.trim()).toBe(outcome);
});
