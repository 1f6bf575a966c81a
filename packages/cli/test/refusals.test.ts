// Options and inputs that a command turns down, and what it says of them.
import { existsSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatKey } from "onionwire/hscrypto";
import { SigningKey } from "onionwire/llcrypto";
import { expect, onTestFinished, test } from "vitest";
import { facts, samplePath } from "../../../test/support/samples.js";
import { command } from "./command.js";

const fetchCerts = ["fetch", "certs", "--from", "relay.test:1"];
const wrongUsage = (text) => ({ status: 2, stdout: "", stderr: expect.stringContaining(text), lookups: [] });

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "onionwire-refusals-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

test.each([
  [["verify", "x", "--at", "2026-13-01"], "or a time"],
  [["verify", "x", "--at", "2026-03-22T25:00"], "or a time"],
  [[...fetchCerts, "--trace-data"], "--trace-data needs --trace"],
  [[...fetchCerts, "--trace", ""], "--trace needs the name of a file"],
  [["onion", facts.onions.open, "--client-key", "x"], "need --descriptor"],
])("%j is wrong usage", async (args, text) => {
  expect(await command(args)).toEqual(wrongUsage(text));
});

test("a trace cannot go to standard output", async () => {
  // Without the check, as in a mutation run, the command makes a file of that name.
  if (!existsSync("-")) onTestFinished(() => rmSync("-", { force: true }));
  expect(await command([...fetchCerts, "--trace", "-"])).toEqual(wrongUsage("--trace needs the name of a file"));
});

test("each path of --certs must hold a certificate", async () => {
  const consensus = samplePath("consensus");
  expect(await command(["verify", consensus, "--certs", samplePath("certs"), "--certs", consensus])).toMatchObject({
    status: 1,
    stdout: "",
    stderr: `${consensus}: --certs needs authority certificates, and there are none here\n`,
  });
});

test("a key in tor's binary form is written to a pipe, but not to a terminal", async () => {
  const path = join(temporaryFolder(), "key");
  writeFileSync(path, formatKey(SigningKey.generate(), "pkcs8"));
  const convert = ["key", path, "--to", "tor"];
  expect((await command(convert)).stdout).toMatch(/^== ed25519v1-secret: type0 ==/);
  expect(await command(convert, { isTerminal: true })).toEqual(wrongUsage("redirect the output to a file"));
});

test("inspect opens no more than 256 MiB in all", async () => {
  const path = join(temporaryFolder(), "large");
  writeFileSync(path, "large\n");
  truncateSync(path, 16 << 20);
  const paths = [...Array(16).fill(path), samplePath("certs")];
  expect(await command(["inspect", ...paths])).toEqual(wrongUsage("the files are over 256 MiB together"));
});

test("export shows 20 errors, and says where the others are", async () => {
  const out = temporaryFolder();
  const input = join(temporaryFolder(), "descriptors");
  writeFileSync(input, "router broken\n".repeat(21));
  const { status, stderr } = await command(["export", input, "--out", out, "--format", "jsonl", "--jobs", "1"]);
  const lines = stderr.trimEnd().split("\n");
  expect([status, lines.length]).toEqual([1, 21]);
  expect(lines.at(-1)).toBe(`21 errors in all; see the table ${join(out, "errors")}`);
});
