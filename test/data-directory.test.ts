// The command on what a DataDirectory holds, and on certificates wherever they are kept.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { cli, facts, sample, samplePath, sampleText, trustFlags } from "./support/samples.js";

function folderOf(files) {
  const folder = mkdtempSync(join(tmpdir(), "onionwire-data-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

// A key file holds a document here, so that opening it would show.
const DATA_DIRECTORY = {
  "cached-certs": sample("certs"),
  "cached-consensus": sample("consensus"),
  "cached-microdescs.new": "",
  lock: "",
  state: "# Tor state file\n",
  "notices.log": "Jan 01 00:00:00.000 [notice] Bootstrapped\n",
  "stats/dirreq-stats": "dirreq-stats-end 2026-01-01 00:00:00 (86400 s)\n",
  "keys/anything": sample("vote"),
  "service/hs_ed25519_secret_key": sample("vote"),
};

test("a DataDirectory verifies, though its consensus has expired, unless a time is asked for", () => {
  const folder = folderOf(DATA_DIRECTORY);
  const { status, stdout, stderr } = cli(["verify", folder, ...trustFlags]);
  expect([status, stderr]).toEqual([0, "skipped 1 empty file, 2 key files (not opened), 4 other files\n"]);
  expect([stdout.includes("vote"), cli(["verify", folder, ...trustFlags, "--at", "2099-01-01"]).status]).toEqual([
    false,
    1,
  ]);
});

test("a damaged cache in one is still an error, and so is a stray file in another folder", () => {
  expect(cli(["parse", folderOf({ ...DATA_DIRECTORY, "cached-descriptors": "garbage\n" })]).status).toBe(1);
  expect(cli(["parse", folderOf({ consensus: sample("consensus"), notes: "garbage\n" })]).status).toBe(1);
});

test("--certs takes a folder, a tar and several files", () => {
  const certs = sampleText("certs").split(/(?=^dir-key-certificate-version)/m);
  const folder = folderOf(Object.fromEntries(certs.map((cert, i) => [`certs/${i}`, cert])));
  execFileSync("tar", ["cf", "certs.tar", "certs"], { cwd: folder });
  const verify = (...paths) =>
    cli([
      "verify",
      samplePath("consensus"),
      "--at",
      "published",
      ...trustFlags,
      ...paths.flatMap((path) => ["--certs", path]),
    ]);
  for (const names of [["certs"], ["certs.tar"], ["certs/0", "certs/1", "certs/2"]])
    expect(verify(...names.map((name) => join(folder, name))).stdout).toContain("3 good signatures");
  expect(verify(samplePath("microdescs")).stderr).toContain("--certs needs authority certificates");
});

test.each(["2023-02-09 12:00:00 UTC", "2023-02-09-12-00-00", "20230209-120000", "Thu, 09 Feb 2023 12:00:00 GMT"])(
  "--at %s",
  (at) => {
    expect(cli(["onion", facts.onions.open, "--at", at]).stdout).toContain("19397, from 2023-02-09T12:00:00Z");
  },
);
