import { createHash } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { sample, sampleText, text } from "../../../test/support/samples.js";
import { applyConsensusDiff, makeConsensusDiff } from "../src/index.js";

const [base, diff, target] = ["consensus-previous", "consensus-diff", "consensus"].map(sampleText);
const sha3 = (data) => createHash("sha3-256").update(data).digest("hex");

test("tor's diff applies, whatever signatures and line ends the base has", () => {
  const oneSignature = base.slice(0, base.lastIndexOf("directory-signature"));
  for (const given of [base, oneSignature, `@type x\n${base}`.replaceAll("\n", "\r\n")])
    expect(applyConsensusDiff(given, diff)).toEqual(sample("consensus"));
  expect(text(applyConsensusDiff(oneSignature, makeConsensusDiff(base, target)))).toBe(target);
});

test("both digests are checked", () => {
  expect(thrown(() => applyConsensusDiff(target, diff))).toMatchObject({
    code: "DigestMismatch",
    message: expect.stringMatching(/^the base is not/),
  });
  expect(thrown(() => applyConsensusDiff(base, diff.replace("valid-after 2", "valid-after 3")))).toMatchObject({
    code: "DigestMismatch",
    message: expect.stringMatching(/^the result is not/),
  });
  expect(thrown(() => applyConsensusDiff(base, diff.slice(0, 400))).code).toBe("Truncated");
});

test.each(["1d\n2d", "2,3d\n3d", "0d", "3,2d", "1,2a\nx\n.", "1,$c\nx\n.", "9d", "9a\nx\n.", "9,$d", "1s/a/b/", "w"])(
  "refuses %j",
  (commands) => {
    const small = "network-status-version 3\na\nb\n";
    const error = thrown(() =>
      applyConsensusDiff(small, `network-status-diff-version 1\nhash ${sha3(small)} ${sha3("")}\n${commands}\n`),
    );
    expect(error.line).toBeGreaterThanOrEqual(3);
  },
);

test("any two texts have a diff, in or out of order, in any encoding", () => {
  const line = fc.constantFrom(
    "r a A",
    "r a B",
    "r b B",
    "r c C",
    "s x",
    "s y",
    "contact \xe9",
    "contact \xe8",
    "directory-footer",
    "directory-signature x",
    "..",
  );
  const document = fc
    .array(line, { maxLength: 30, size: "max" })
    .map((lines) => Buffer.from(["network-status-version 3", ...lines, ""].join("\n"), "latin1"));
  fc.assert(
    fc.property(
      document,
      document,
      (from, to) => text(applyConsensusDiff(from, makeConsensusDiff(from, to))) === text(to),
    ),
    { numRuns: 1000 },
  );
});
