import { spawnSync } from "node:child_process";
import { deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { cli, cliPath, facts, root, sample, samplePath, sampleText, trustFlags } from "./support/samples.js";

const verifyConsensus = (...flags) => cli(["verify", samplePath("consensus"), ...flags]);
const certs = ["--certs", samplePath("certs")];

test("bare npm start does the main job on the samples", () => {
  const { status, stdout } = spawnSync(process.execPath, ["scripts/start.js"], { cwd: root, encoding: "utf8" });
  expect(stdout).toMatch(
    /8 relays, 3 good signatures[^]*8 good descriptors[^]*VERSIONS[^]*CERTS[^]*AUTH_CHALLENGE[^]*NETINFO/,
  );
  expect(status).toBe(0);
});

describe("parse", () => {
  test.each([(bytes) => bytes, gzipSync, deflateSync])("gives the documented JSON from standard input: %#", (wrap) => {
    const [consensus] = cli(["parse", "-", "--json"], wrap(sample("consensus"))).json();
    expect(consensus).toMatchObject({
      type: "consensus",
      flavor: "ns",
      validAfter: expect.stringMatching(/^\d{4}-.*T.*Z$/),
    });
    expect(consensus.relays[0]).toMatchObject({
      nickname: expect.any(String),
      fingerprint: expect.stringMatching(/^[\dA-F]{40}$/),
      flags: expect.arrayContaining(["Running"]),
      bandwidth: expect.any(Number),
    });
  });

  test("reports a bad document with its line, and goes on", () => {
    const { status, stdout, stderr } = cli(
      ["parse"],
      sampleText("server-descriptors").replace(/^bandwidth \d+/m, "bandwidth x"),
    );
    expect([status, stdout.trim().split("\n").at(-1)]).toEqual([1, "7 server-descriptors"]);
    expect(stderr).toMatch(
      /^standard input: line \d+, column 11: bandwidth.average: expected a non-negative integer, found "x"/,
    );
  });

  test("keeps control characters out of the terminal", () => {
    const hostile = sampleText("server-descriptors").replace(/^contact .*/m, "contact \x1b]0;x\x07\u009b2J\u202e");
    const { stdout, json } = cli(["parse", "--json"], hostile);
    expect(stdout).toMatch(/^[\n -~]*$/);
    expect(json()[0].contact).toBe("\x1b]0;x\x07\u009b2J\u202e");
  });

  test("ends quietly on a closed pipe", () => {
    const command = `"${process.execPath}" "${cliPath}" parse --json | head -c 1`;
    expect(
      spawnSync("sh", ["-c", command], { input: sampleText("server-descriptors").repeat(100), encoding: "utf8" }),
    ).toMatchObject({ stdout: "{", stderr: "" });
  });
});

describe("verify", () => {
  test("--strict fails on anything unchecked", () => {
    const statusOf = (name, ...flags) => cli(["verify", samplePath(name), "--at", "published", ...flags]).status;
    expect(["microdescs", "extra-infos"].flatMap((name) => [statusOf(name), statusOf(name, "--strict")])).toEqual([
      0, 1, 0, 1,
    ]);
    expect(statusOf("server-descriptors", "--strict")).toBe(0);
    const flags = ["--certs", samplePath("certs"), "--strict"];
    expect(statusOf("consensus", ...flags, ...trustFlags)).toBe(0);
    expect(statusOf("consensus", ...flags, ...trustFlags.slice(2))).toBe(1);
  });
  test("says what to do about each kind of failure", () => {
    expect(verifyConsensus(...certs, ...trustFlags, "--at", "2099-01-01")).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/expired.*signatures are good.*--at published/),
    });
    expect(verifyConsensus(...trustFlags, "--at", "published")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("--certs"),
    });
    expect(verifyConsensus(...certs, "--at", "published")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("--authority"),
    });
  });

  test("lists every check in JSON", () => {
    const [result] = verifyConsensus(...certs, ...trustFlags, "--at", "published", "--json").json();
    expect(result).toMatchObject({ type: "consensus", status: "good", relayCount: 8, goodSignatures: 3 });
    expect(result.checks.map(({ name }) => name)).toContain("quorum");
  });
});

test("cells prints what precedes an error", () => {
  const { status, stdout, stderr } = cli(["cells", "-"], sample("relay-stream.bin").subarray(0, -1));
  expect([status, stdout.includes("AUTH_CHALLENGE"), stdout.includes("NETINFO")]).toEqual([1, true, false]);
  expect(stderr).toMatch(/ended inside a message, after 513 bytes/);
});

test.each([
  [[]],
  [["frobnicate"]],
  [["parse", "--nope"]],
  [["cells"]],
  [["cells", "x", "--link-version", "9"]],
  [["verify", "x", "--at", "2026-02-30"]],
  [["verify", "x", "--authority", "abc"]],
])("wrong usage exits with 2: %j", (args) => expect(cli(args)).toMatchObject({ status: 2, stdout: "" }));

test("a missing file exits with 1", () => {
  for (const args of [["parse"], ["cells"], ["verify", samplePath("consensus"), "--certs"]]) {
    expect(cli([...args, "no-such-file"])).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^no-such-file: .*no such file[^\n]*\n$/),
    });
  }
});

test.each([[[]], [["--batch"]]])("verify %j finds the one descriptor whose Ed25519 signature is wrong", (flags) => {
  const [first, second] = sampleText("server-descriptors").match(/^router-sig-ed25519 .*/gm);
  const results = cli(
    ["verify", "--at", "published", "--json", ...flags],
    sampleText("server-descriptors").replace(second, first),
  ).json();
  const verdicts = results.map(({ checks }) => checks.find(({ name }) => name === "router-sig-ed25519").status);
  expect(verdicts).toEqual(["good", "bad", ...Array(6).fill("good")]);
});

test("parse --relays gives a line a relay, with the list that it is from", () => {
  const lines = cli([
    "parse",
    samplePath("consensus"),
    samplePath("certs"),
    samplePath("vote"),
    "--relays",
    "--json",
  ]).json();
  expect(lines.map(({ documentType }) => documentType)).toEqual([
    ...Array(8).fill("consensus"),
    ...Array(8).fill("vote"),
  ]);
  expect(lines[0]).toMatchObject({
    nickname: expect.any(String),
    bandwidth: expect.any(Number),
    documentTime: facts.validAt,
  });
  expect(cli(["parse", samplePath("consensus"), "--relays"]).stdout).toMatch(
    /^([\dA-F]{40} \w+ 127.0.0.1:\d+ \d+ [\w,]+\n){8}$/,
  );
});

test("verify finds certificates and descriptors among its inputs, in any order", () => {
  const verify = (...names) => cli(["verify", ...names.map(samplePath), "--at", "published", ...trustFlags]);
  expect(verify("extra-infos")).toMatchObject({
    status: 0,
    stdout: "8 unchecked extra-infos (no matching server descriptor given)\n",
  });
  expect(verify("extra-infos", "consensus", "server-descriptors", "certs").stdout).toContain(
    "8 good descriptors, 3 good authority-certs, 8 good extra-infos, 1 good consensus",
  );
});

test("diff makes and applies", () => {
  const { stdout } = cli(["diff", "make", samplePath("consensus-previous"), samplePath("consensus")]);
  expect(cli(["diff", "apply", samplePath("consensus-previous"), "-"], stdout).stdout).toBe(sampleText("consensus"));
  expect(cli(["diff", "apply", samplePath("consensus"), "-"], stdout)).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringContaining("base is not"),
  });
});

test("cells reads hex, decodes relay bodies, and shows each field's bytes", () => {
  const hex = `00:00:00:07:03 0100000005000000000005 613a383000${"00".repeat(493)}`;
  const [cell] = cli(["cells", "-", "--link-version", "4", "--relay", "--bytes", "--json"], hex).json();
  expect(cell).toMatchObject({
    command: "RELAY",
    circId: 7,
    message: { command: "BEGIN", streamId: 5, host: "a", port: 80 },
  });
  expect(cell.fields.at(-1).fields).toContainEqual({ name: "target", start: 16, end: 21 });
  expect(cli(["cells", "-"], hex)).toMatchObject({ status: 1, stderr: expect.stringContaining("--link-version") });
});
