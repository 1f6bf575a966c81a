import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readTrace } from "onionwire/cell";
import { expect, onTestFinished, test } from "vitest";
import { cli } from "../../../test/support/samples.js";

const path = join(import.meta.dirname, "../../../samples/onion-trace.jsonl");
const sample = readFileSync(path, "utf8");

test("cells shows a trace, and marks what is redacted", () => {
  const { status, stdout } = cli(["cells", path]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/sent message ESTABLISH_RENDEZVOUS hop=\d streamId=0\n {2}cookie: redacted \(20 bytes\)/);
  expect(stdout).toContain("virtual: true");
  const start = sample.split("\n").slice(0, 40).join("\n");
  expect(cli(["cells", "-", "--bytes"], start).stdout).toContain("handshake: redacted");
  const records = cli(["cells", "-", "--json"], start).stdout.trimEnd().split("\n");
  expect(records.length).toBe(39);
  expect(JSON.parse(records[0])).toMatchObject({ type: "cell", cell: { command: "VERSIONS", versions: [4, 5] } });
});

test("cells says what is wrong with a trace, and keeps its text harmless", () => {
  const header = sample.slice(0, sample.indexOf("\n") + 1);
  const closed = JSON.stringify({ type: "close", time: 0, channel: 1, circuit: 0, reason: "\u001b[2J" });
  const cut = cli(["cells", "-"], `${header}${closed}\n{"ty`);
  expect(cut).toMatchObject({ status: 0, stderr: expect.stringContaining("cut short") });
  expect(cut.stdout).toContain("[2J");
  expect(cut.stdout).not.toContain("\u001b");
  const later = cli(["cells", "-"], header.replace('"version":1', '"version":2'));
  expect(later).toMatchObject({ status: 1, stderr: expect.stringContaining("version 2") });
});

test("parse names the command for a trace", () => {
  expect(cli(["parse", path])).toMatchObject({ status: 1, stderr: expect.stringContaining("onionwire cells") });
});

test("the file is private, and a trace even if nothing happened", () => {
  const folder = mkdtempSync(join(tmpdir(), "onionwire-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "trace");
  writeFileSync(file, "old", { mode: 0o644 });
  const get = (...flags) => cli(["get", "http://example.test/", ...flags]);
  expect(get("--trace", file).status).toBe(2);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect([...readTrace(readFileSync(file)).events()]).toEqual([]);
  expect(get("--trace", join(folder, "no/such"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("--trace"),
  });
  expect(get("--trace-data").stderr).toContain("--trace-data needs --trace");
});
