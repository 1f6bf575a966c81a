// The score that docs/testing.md states. Each check has only default options, but for what its row gives.
import { readFileSync } from "node:fs";
import { fromHex } from "@onionwire/bytes";
import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { checkReadable } from "../src/index.js";
import { CORRECT, PLANTED } from "./planted.js";

const check = (type, hex, options) => checkReadable(type, { examples: hex ? [fromHex(hex)] : [], ...options });

test.each(CORRECT)("passes %s", (_, type, hex, options) => {
  expect(check(type, hex, options)).toBeUndefined();
});

test.each(PLANTED)("catches %s", (_, law, type, hex, options) => {
  const error = thrown(() => check(type, hex, options));
  expect([error.code, error.law], error.message).toEqual(["LawBroken", law]);
  expect(error.message).toMatch(/\n {2}input: .*(\n.*)?\n {2}next: \w/);
});

test("the manual states the score", () => {
  const manual = readFileSync(new URL("../../../docs/testing.md", import.meta.url), "utf8").replaceAll("\n", " ");
  expect(manual).toContain(`all ${PLANTED.length} planted bugs and passes all ${CORRECT.length} correct decoders`);
});
