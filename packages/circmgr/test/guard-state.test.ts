import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { failsWith } from "../../proto/test/network.js";
import { decodeGuardState } from "../src/guards/state.js";

const stored = readFileSync(new URL("guards-version-1.json", import.meta.url), "utf8");

test.each([
  ["it has no version", (state) => delete state.version],
  ["expected a list", (state) => (state.default = "none")],
  ["expected an object", (state) => (state.default[0] = null)],
  ["expected an object", (state) => (state.default[0] = "a guard")],
  ["expected a string", (state) => (state.default[0].fingerprint = 7)],
  ["expected a time", (state) => (state.default[0].sampledAt = "soon")],
  ["expected a confirmed guard's rank", (state) => delete state.default[0].confirmedRank],
  ["a guard is listed twice", (state) => state.default.push(state.default[0])],
  ["it is larger than 1048576 bytes", (state) => (state.note = " ".repeat(1 << 20))],
])("damaged guards are refused, with the cause: %s", (cause, damage) => {
  const state = JSON.parse(stored);
  damage(state);
  expect(() => decodeGuardState(Buffer.from(JSON.stringify(state)))).toThrow(failsWith("StorageFailed", cause));
});
