// What `cells` says when a capture may not be what the user takes it for.
import { expect, test } from "vitest";
import { samplePath } from "../../../test/support/samples.js";
import { command } from "./command.js";

/** Cells in hex. VERSIONS offers 3, 4 and 5, so only the width of the next circuit id shows which was chosen. */
const VERSIONS = "0000070006000300040005";
const VPADDING = { 3: "0000800000", 4: "00000000800000" };
const PADDING_ON_CIRCUIT = `8000000100${"00".repeat(509)}`;

const cells = (input, ...flags) => command(["cells", "-", ...flags], { input });

test("a link version that is a guess is warned of, unless one is given", async () => {
  const capture = VERSIONS + PADDING_ON_CIRCUIT;
  expect((await cells(capture)).stderr).toContain("warning: link version 5 is a guess");
  expect((await cells(capture, "--link-version", "4")).stderr).not.toContain("warning");
});

test.each([
  ["3, and none is given", VERSIONS + VPADDING[3], []],
  ["3, and 3 is given", VERSIONS + VPADDING[3], ["--link-version", "3"]],
  ["5, and 4 is given", VERSIONS + VPADDING[4], ["--link-version", "4"]],
  ["no version, and 3 is given", VPADDING[3], ["--link-version", "3"]],
])("there is no warning if the capture shows %s", async (_name, capture, flags) => {
  expect(await cells(capture, ...flags)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("VPADDING circId=0"),
    stderr: "",
  });
});

test("a link version that the handshake contradicts is warned of", async () => {
  const { stderr } = await cells(VERSIONS + VPADDING[3], "--link-version", "4");
  expect(stderr).toContain("warning: the handshake shows link version 3, but --link-version says 4");
});

test.each([
  ["160301000401000000", "this looks like TLS records"],
  [PADDING_ON_CIRCUIT, "if the capture starts after the handshake, give --link-version"],
])("a capture whose first cell does not decode gets advice (%#)", async (capture, advice) => {
  expect(await cells(capture)).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining(advice) });
});

test.each([
  ["--link-version", "4"],
  ["--relay", "0"],
])("a trace does not take %s", async (...flags) => {
  expect(await command(["cells", samplePath("onion-trace.jsonl"), ...flags])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringContaining("takes neither --link-version nor --relay"),
  });
});

test("a long value is cut short, and its size is given", async () => {
  const { stdout } = await cells(`8000000103${"ab".repeat(509)}`, "--link-version", "4");
  expect(stdout).toBe(`RELAY circId=2147483649\n  body: ${"ab".repeat(40)}... (509 bytes)\n`);
});
