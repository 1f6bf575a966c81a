import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { command, useNetwork } from "./command.js";
import { mockNetwork } from "../../circmgr/test/mock-network.js";
import { mockWeb } from "../../circmgr/test/mock-web.js";

function setUp(settings = {}) {
  const network = mockNetwork(settings);
  network.onBegin = mockWeb((_request, response) => response.end("the page"));
  const [, , ...trust] = useNetwork(network);
  const folder = mkdtempSync(join(tmpdir(), "onionwire-get-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const from = (...indexes) => indexes.flatMap((i) => ["--from", String(network.relays[i].target.addresses[0])]);
  /** Runs the command. The clock moves only while it waits for something other than files. */
  async function run(args, options) {
    const running = command([...args, ...trust], options);
    while (!(await Promise.race([running, sleep(100)]))) {
      if (network.dialled.length > 0) await network.clock.advance(network.step ?? 1000);
    }
    return running;
  }
  return { network, folder, from, run, get: (...flags) => run(["get", "http://a.test/", ...flags]) };
}

const page = { status: 0, stdout: "the page" };
const failure = (text) => ({ status: 1, stdout: "", stderr: expect.stringContaining(text) });

test("get passes over relays that are down or have no address", async () => {
  const { network, from, get } = setUp();
  network.down.add(0);
  expect(await get("--from", "lost.test:1", ...from(0, 1))).toMatchObject({
    ...page,
    stderr: expect.stringContaining("lost.test:1: --from: no such host"),
  });
  expect(await get("--from", "lost.test:1")).toMatchObject(failure("--from: no such host"));
});

test("get gives up by itself when its only relay is down", async () => {
  const { network, from, get } = setUp();
  network.down.add(0);
  network.step = 20_000;
  expect(await get(...from(0))).toMatchObject(failure("connection refused"));
});

test("a second get with a cache needs no --from, and downloads no directory", async () => {
  const { network, folder, from, get } = setUp();
  network.step = 0;
  const cache = ["--cache", join(folder, "cache")];
  expect(await get(...cache)).toMatchObject(failure("--from"));
  expect(await get(...cache, ...from(0))).toMatchObject({ ...page, stderr: "" });
  network.requests.length = 0;
  expect(await get(...cache)).toMatchObject({ ...page, stderr: "" });
  expect(network.requests).toEqual([]);
});

test.each([
  ["tor", ({ addresses, fingerprint }) => `"${addresses[0].address} orport=443 id=${fingerprint.toHex()}"\n,\n`],
  [
    "Arti",
    ({ addresses, fingerprint, ed25519Identity }) =>
      `fallback("${fingerprint.toHex()}", "${ed25519Identity.toBase64()}", &["${addresses[0]}"]),\n`,
  ],
])("get starts from a fallback list of %s", async (_name, entry) => {
  const { network, folder, get } = setUp();
  const path = join(folder, "fallbacks");
  const { target } = network.relays[3];
  writeFileSync(path, entry(target));
  expect(await get("--fallbacks", path)).toMatchObject(page);
  expect(network.dialled[0]).toBe(String(target.addresses[0]));
});

test("a fallback list that is missing, empty or something else is named", async () => {
  const { folder, get } = setUp();
  const path = join(folder, "fallbacks");
  expect(await get("--fallbacks", path)).toMatchObject(failure(`${path}: ENOENT`));
  for (const text of ["", "hello\n", "/* type=fallback */\n"]) {
    writeFileSync(path, text);
    expect(await get("--fallbacks", path)).toMatchObject(failure(`${path}: `));
  }
});

test("get dials only reachable ports", async () => {
  const { network, from, get } = setUp();
  expect(await get(...from(0), "--reachable-ports", "80,8080")).toMatchObject(failure("--reachable-ports"));
  expect(network.dialled).toEqual([]);
  expect(await get(...from(0), "--reachable-ports", "80,443")).toMatchObject(page);
});

test("get asks an exit for a local name only with --allow-local", async () => {
  const { from, run } = setUp();
  const local = ["get", "http://localhost/", ...from(0)];
  expect(await run(local)).toMatchObject(failure("add --allow-local"));
  expect(await run([...local, "--allow-local"])).toMatchObject(page);
});

test("a terminal is shown what the bootstrap waits for, and the line is cleared", async () => {
  const { network, from, run } = setUp();
  network.step = 0;
  network.answer = () => sleep(300);
  const { stderr } = await run(["get", "http://a.test/", ...from(0)], { isTerminal: true });
  expect([/consensus|certificates|descriptors/.test(stderr), stderr.endsWith("\r\x1b[K")]).toEqual([true, true]);
});

test("--timeout ends a bootstrap that would otherwise go on", async () => {
  const { network, from, get } = setUp();
  network.answer = () => new Promise((resolve) => network.clock.after(3000, () => resolve(undefined)));
  expect(await get(...from(0), "--timeout", "2")).toMatchObject(failure("2000 ms"));
  expect(await get(...from(0))).toMatchObject(page);
});

test("fetch moves on from a relay that is down or serves rubbish", async () => {
  const { network, from, run } = setUp();
  network.down.add(0);
  network.answer = (_path, index) => (index === 1 ? "rubbish" : undefined);
  const { status, stdout, stderr } = await run(["fetch", "consensus-microdesc", ...from(0, 1, 2, 3)]);
  expect([status, stdout.split("\n")[0]]).toEqual([0, "network-status-version 3 microdesc"]);
  expect(stderr).toMatch(/^198.18.0.1:443: .*refused.*\n198.19.0.1:443: .*\n$/);
  expect(network.dialled).toHaveLength(3);
  expect(await run(["fetch", "consensus-microdesc", ...from(0, 1)])).toMatchObject(failure("all 2 relays failed"));
});
