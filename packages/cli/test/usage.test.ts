import { expect, test } from "vitest";
import { facts, samplePath } from "../../../test/support/samples.js";
import { command } from "./command.js";

const from = ["--from", "127.0.0.1:1"];

test.each([
  [["verify", "x", "--at", "soon"], "or a time"],
  [["verify", "x", "--at", "2026-02-30"], "or a time"],
  [["cells", "x", "--link-version", "4.0"], "from 3 to 5"],
  [["cells", "x", "--link-version", "2"], "from 3 to 5"],
  [["cells", "x", "--link-version", "6"], "from 3 to 5"],
  [["fetch", "certs", "--from", "x.onion:1"], "host and ORPort"],
  [["fetch", "certs", "--from", "X.ONION.:1"], "host and ORPort"],
  [["fetch", "certs", "--from", "127.0.0.1:0"], "host and ORPort"],
  [["fetch", "certs", "--from", "127.0.0.1:65536"], "host and ORPort"],
  [["fetch", "certs"], "--from"],
  [["get", "http://a.test/"], "nor --fallbacks or --cache"],
  [["get", "http://a.test/", "--cache", ""], "name of a folder"],
  [["get", "http://a.test/", "--reachable-ports", "80,", ...from], "from 1 to 65535"],
  [["get", "ftp://a.test/", ...from], "starts with http"],
  [["get", "http://[", ...from], "starts with http"],
  [["get", "http://a.test/", "--client-key", "x", ...from], "needs the URL of an onion service"],
  [["diff", "make", "-", "-"], "only one of the two"],
  [["onion", facts.onions.open, "--at", "published"], "need --descriptor"],
])("%j is wrong usage, and looks up no name", async (args, text) => {
  expect(await command(args)).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(text), lookups: [] });
});

test("parse does not wait for a terminal to type a document", async () => {
  expect(await command(["parse"], { isTerminal: true })).toMatchObject({ status: 2 });
});

test("a client key is refused for another service, and is not needed for an open one", async () => {
  const open = ["onion", facts.onions.open, "--descriptor", samplePath("onion-open"), "--at", "published"];
  open.push("--period-minutes", String(facts.periodMinutes));
  expect(await command(open)).toMatchObject({ status: 0 });
  expect(await command([...open, "--client-key", samplePath("client.auth_private")])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("for another service"),
  });
});

test.each([
  [["parse"], "hello\n", "standard input: "],
  [["cells", "-"], "", "the input is empty"],
  [["cells", "-", "--link-version", "4", "--relay"], `0000000703${"ff".repeat(509)}`, "still encrypted"],
])("%j fails on bad input", async (args, input, text) => {
  expect(await command(args, { input })).toMatchObject({ status: 1, stderr: expect.stringContaining(text) });
});
