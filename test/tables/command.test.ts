// The built command, since threads load only from the build.
import { execFile, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { PART_BYTES } from "../../packages/tables/src/parts.js";
import { cli, cliPath, samplePath, sampleText, trustFlags } from "../support/samples.js";
import { census, newFolder, query, queryText, table, tablesIn } from "./support.js";

function fileOf(content) {
  const path = join(newFolder(), "input");
  writeFileSync(path, content);
  return path;
}

const forged = sampleText("server-descriptors").replace(/^uptime \d+/m, "uptime 123456");
const malformed = sampleText("server-descriptors").replace(/^bandwidth \d+/m, "bandwidth x");

test("a bad document goes to errors and sets the status, in a later run too", async () => {
  const out = newFolder();
  const path = fileOf(malformed);
  const line = malformed.split("\n").findIndex((each) => each.startsWith("bandwidth x")) + 1;
  expect(cli(["export", path, "--out", out])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("server-descriptor: 7 rows"),
    stderr: expect.stringContaining(`line ${line}, column 11`),
  });
  expect(cli(["export", path, "--out", out])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/^nothing new/),
  });
  expect(await query(`SELECT path, line, code FROM ${table(out, "errors")}`)).toEqual([
    [path, BigInt(line), "InvalidValue"],
  ]);
});

test("--verify gives each row its document's verdict", async () => {
  const out = newFolder();
  const paths = [fileOf(forged), ...["certs", "consensus", "microdescs", "extra-infos"].map(samplePath)];
  expect(cli(["export", ...paths, "--out", out, "--verify", ...trustFlags]).status).toBe(1);
  const verdicts = {};
  for (const name of tablesIn(out).filter((each) => each !== "errors"))
    verdicts[name] = (await queryText(`SELECT verdict, count(*) FROM ${table(out, name)} GROUP BY 1 ORDER BY 1`)).join(
      " ",
    );
  expect(verdicts).toEqual({
    "authority-cert": "good,3",
    "extra-info": "unchecked,8",
    microdescriptor: "unchecked,8",
    relays: "good,8",
    "server-descriptor": "bad,1 good,7",
    statuses: "good,1",
  });
  expect(await query(`SELECT path, code FROM ${table(out, "errors")}`)).toEqual([[paths[0], "BadSignature"]]);
});

test("a consensus is good only with its certificates", () => {
  const run = (...flags) => cli(["export", samplePath("consensus"), "--out", newFolder(), ...trustFlags, ...flags]);
  expect(run()).toMatchObject({ status: 1, stderr: expect.stringContaining("--certs FILE") });
  expect(run("--certs", samplePath("certs"))).toMatchObject({ status: 0, stderr: "" });
});

describe("input of several parts", () => {
  // An annotation makes a document large, leaves it valid, and costs little to parse.
  const PADDING = 900_000;
  const padded = (padding) => `@padding ${padding}\n${sampleText("consensus")}`;
  const count = Math.ceil((2.3 * PART_BYTES) / PADDING);
  // Only the last part does not compress.
  const content = padded("a".repeat(PADDING)).repeat(count - 1) + padded(randomBytes(PADDING / 2).toString("hex"));
  const input = fileOf(content);
  const partsIn = (out) => readdirSync(join(out, "relays")).toSorted();

  async function expectEachRowOnce(out, more = 0) {
    const documents = count + more;
    expect(await census(out, "statuses")).toEqual([documents, documents]);
    expect(await census(out, "relays", "documentPath, documentLine, nickname")).toEqual([8 * documents, 8 * documents]);
  }

  function exportWith(jobs) {
    const out = newFolder();
    expect(cli(["export", samplePath("certs"), input, "--out", out, "--jobs", jobs, ...trustFlags]).status).toBe(0);
    return out;
  }
  let withOneJob;
  beforeAll(() => {
    withOneJob = exportWith("1");
  });

  test("two jobs write the same files as one", async () => {
    const [one, two] = [withOneJob, exportWith("2")];
    expect(partsIn(two)).toHaveLength(3);
    expect(partsIn(two)).toEqual(partsIn(one));
    for (const path of partsIn(one).flatMap((name) => [join("relays", name), join("statuses", name)]))
      expect(readFileSync(join(two, path)).equals(readFileSync(join(one, path))), path).toBe(true);
    await expectEachRowOnce(two);
  });

  test("after a kill, the same command carries on", async () => {
    const out = newFolder();
    const args = ["export", "-", "--out", out, "--jobs", "2"];
    const child = spawn(process.execPath, [cliPath, ...args], { stdio: ["pipe", "ignore", "ignore"] });
    const exit = once(child, "exit");
    try {
      // The input stays open, so the run cannot finish first.
      child.stdin.on("error", () => {}).write(content);
      await vi.waitFor(() => expect(partsIn(out)).not.toEqual([]), { timeout: 50_000, interval: 5 });
    } finally {
      child.kill("SIGKILL");
    }
    expect(await exit).toEqual([null, "SIGKILL"]);
    expect(cli(args, content)).toMatchObject({ status: 0, stdout: expect.stringMatching(/\/s\); .* exported before/) });
    await expectEachRowOnce(out);
  });

  test.skipIf(process.platform === "win32")("after a thread could not write, the same command carries on", async () => {
    const out = newFolder();
    const args = ["export", input, "--out", out, "--jobs", "2"];
    const sizes = partsIn(withOneJob).map((name) => statSync(join(withOneJob, "statuses", name)).size);
    // In blocks of 512 bytes: room for all but the largest file.
    const limit = Math.floor((Math.max(...sizes) - 8192) / 512);
    const script = `ulimit -f ${limit}; exec "$@"`;
    const env = { ...process.env, POSIXLY_CORRECT: "1" };
    expect(
      spawnSync("sh", ["-c", script, "sh", process.execPath, cliPath, ...args], { encoding: "utf8", env }),
    ).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^[^\n]*cannot write to .*: file too large\n$/),
    });
    expect(readdirSync(join(out, "_ledger/parquet")).filter((name) => name.endsWith(".tmp"))).toEqual([]);
    expect(cli(args).status).toBe(0);
    await expectEachRowOnce(out);
  });

  test("two runs share a folder", async () => {
    const out = newFolder();
    const run = (path) => promisify(execFile)(process.execPath, [cliPath, "export", path, "--out", out]);
    await Promise.all([run(input), run(samplePath("vote"))]);
    await expectEachRowOnce(out, 1);
  });
});

// Threads start after 600 documents. After those come the ones whose verdicts depend on others.
test.each([["--json"], ["--batch"]])("verify %s says the same with two jobs as with one", (flag) => {
  const later = ["consensus", "extra-infos", "certs", "vote", "consensus-microdesc"].map(sampleText);
  const path = fileOf([sampleText("microdescs").repeat(80), ...later, forged, malformed, ...later].join(""));
  const [one, two] = ["1", "2"].map((jobs) => {
    const { status, stdout, stderr } = cli(["verify", path, flag, "--at", "published", "--jobs", jobs, ...trustFlags]);
    return { status, stdout, stderr };
  });
  expect(two).toEqual(one);
  expect([one.status, one.stderr.trim().split("\n").length]).toEqual([1, 2]);
  expect(one.stdout).toMatch(/14 good extra-infos|"type":"extra-info".*"status":"good"/);
});
