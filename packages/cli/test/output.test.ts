import { Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { sampleText } from "../../../test/support/samples.js";
import { Output } from "../src/output.js";
import { command } from "./command.js";

const HOSTILE = "\x1b]0;x\x07\u009b2J\u202e";
const ESCAPED = "\\u001b]0;x\\u0007\\u009b2J\\u202e";
const KEY = "ab".repeat(32);

/** An `Output` whose streams are both this one. */
function outputTo(stream) {
  const spies = ["stdout", "stderr"].map((name) => vi.spyOn(process, name, "get").mockReturnValue(stream));
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  return new Output();
}

/** What `act` writes, a second after the command started. */
async function written(isTTY, act) {
  let text = "";
  const out = outputTo({ isTTY, write: (chunk) => (text += Buffer.from(chunk).toString()) });
  const later = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 1000);
  onTestFinished(() => later.mockRestore());
  await act(out);
  out.flush();
  return text;
}

test.each([
  ["a line", (out) => out.line(HOSTILE), `${ESCAPED}\n`],
  ["a warning", (out) => out.warn(HOSTILE), `${ESCAPED}\n`],
  ["progress", (out) => out.progress(() => HOSTILE), `\r\x1b[K${ESCAPED}`],
  ["a download", (out) => out.bytes(Buffer.from(`${HOSTILE}\r\n\t`)), `${ESCAPED}\n\t`],
])("control characters in %s do not reach a terminal", async (_, act, expected) => {
  expect(await written(true, act)).toBe(expected);
});

test("a pipe gets the exact bytes of a download, and no progress", async () => {
  const act = (out) => (out.progress(() => "half"), out.bytes(Buffer.from(HOSTILE)));
  expect(await written(false, act)).toBe(HOSTILE);
});

test("a document's control characters are escaped in JSON, which still gives them back", async () => {
  const input = sampleText("server-descriptors").replace(/^contact .*/m, `contact ${HOSTILE}`);
  const { stdout } = await command(["parse", "--json"], { input });
  expect(stdout).toMatch(/^[\n -~]*$/);
  expect(JSON.parse(stdout.split("\n")[0]).contact).toBe(HOSTILE);
});

test("a slow reader holds the command back", async () => {
  let take;
  const out = outputTo(new Writable({ highWaterMark: 1, write: (_chunk, _encoding, done) => (take = done) }));
  const onWritten = vi.fn();
  const writing = out.bytes(Buffer.from("more than it takes")).then(onWritten);
  await nextTurn();
  expect(onWritten).not.toHaveBeenCalled();
  take();
  await writing;
});

test.each([
  [["parse", KEY]],
  [["verify", "x", "--at", KEY]],
  [["verify", "x", `--at=${KEY}`]],
  [["verify", "x", `--certs=${KEY}`]],
])("a key in the wrong place is not repeated: %j", async (args) => {
  const { status, stderr } = await command(args);
  expect(status).not.toBe(0);
  expect(stderr).not.toContain(KEY);
});
