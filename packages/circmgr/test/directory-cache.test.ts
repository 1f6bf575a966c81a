import { makeConsensusDiff } from "@onionwire/netdoc";
import { SimulatedClock } from "@onionwire/proto";
import { expect, onTestFinished, test } from "vitest";
import { later } from "../../netdoc/test/keys.js";
import { DirectoryKeeper } from "../src/public.js";
import { authority, cache, content, facts, hourly, hourOf, run, sample, template } from "./mock-cache.js";

const CONSENSUS = "cached-microdesc-consensus";
const kinds = (server) => server.paths.map((path) => path.split("/")[2]).sort();

function memory(initial = {}) {
  const files = new Map(Object.entries(initial));
  const written = [];
  return {
    files,
    written,
    text: (name) => Buffer.from(files.get(name)).toString(),
    read: async (name) => files.get(name),
    async write(name, bytes) {
      written.push(name);
      files.set(name, bytes);
    },
  };
}

/** Bootstraps at an hour, from a cache that has that hour's consensus. */
async function start(storage, hour = 0, fields = {}, options = {}) {
  const server = cache({ micro: hourly(hour), certs: [content(authority.certificate)], ...fields });
  const clock = new SimulatedClock(later(hour));
  const errors = [];
  const settings = { authorities: [authority.fingerprint], clock, storage, onError: (error) => errors.push(error) };
  const keeper = await run(
    clock,
    DirectoryKeeper.bootstrap(server.open, { ...settings, ...options }).then((ready) => {
      server.pathsWhenReady = [...server.paths];
      return ready;
    }),
  );
  onTestFinished(() => keeper.close());
  return { server, clock, errors, keeper };
}

async function filled(fields = {}) {
  const storage = memory();
  (await start(storage, 0, fields)).keeper.close();
  storage.written.length = 0;
  return storage;
}

test("a second start asks nobody and writes nothing", async () => {
  const storage = await filled();
  expect(storage.text("cached-microdescs").match(/^@last-listed 2030-01-02 \d\d:00:00\nonion-key/gm)).toHaveLength(8);
  const { server, keeper, errors } = await start(storage, 1);
  keeper.close();
  await keeper.flush();
  expect([keeper.current.relays.length, server.paths, storage.written, errors]).toEqual([8, [], [], []]);
});

test.each([
  ["usable", 5, 0],
  ["too old", 48, 2],
])("a stored consensus that is %s is updated by a diff and the new descriptors", async (_, hour, requestsToWaitFor) => {
  const base = hourly(0, { relays: template.relays.slice(1) });
  const storage = await filled({ micro: base });
  const told = [];
  const intercept = (path, from) =>
    from ? makeConsensusDiff(base, hourly(hour)) : path.includes("vote") ? 404 : undefined;
  const onConsensus = (consensus) => told.push(hourOf({ consensus }));
  const { server, keeper, clock } = await start(storage, hour, { intercept }, { onConsensus });
  expect(server.pathsWhenReady.length).toBeLessThanOrEqual(requestsToWaitFor);
  await clock.advance(0);
  expect([told, keeper.current.relays.length]).toEqual([[0, hour], 8]);
  expect(server.paths.slice(1)).toEqual([`/tor/micro/d/${template.relays[0].microdescDigest.toBase64()}`]);
  expect(new Set(storage.written)).toEqual(new Set([CONSENSUS, "cached-microdescs.new"]));
  expect((await start(storage, hour)).server.paths).toEqual([]);
});

const flip = (text) =>
  text.replace(/(?<=(?:ntor-onion-key |BEGIN SIGNATURE-----\n).{9})./, (c) => (c === "A" ? "B" : "A"));
test.each([
  ["cached-certs", flip, ["keys", "status-vote"]],
  [CONSENSUS, flip, ["status-vote"]],
  [CONSENSUS, (text) => text.slice(0, 900), ["status-vote"]],
  [CONSENSUS, (text) => text.replaceAll("2030-01-02", "2031-01-01"), ["status-vote"]],
  ["cached-microdescs", flip, ["micro"]],
  ["cached-microdescs", (text) => text.slice(0, -200), ["micro"]],
  ["cached-microdescs", () => "\0".repeat(5000), ["micro"]],
  ["cached-microdescs.new", () => "nonsense\n", []],
])("damage %# to %s costs only its download, and is repaired", async (name, spoil, expected) => {
  const storage = await filled();
  storage.files.set(name, Buffer.from(spoil(storage.text(name))));
  const { server, keeper, clock } = await start(storage);
  await clock.advance(0);
  expect([kinds(server), keeper.current.relays.length]).toEqual([expected, 8]);
  const again = await start(storage);
  expect([again.server.paths, again.errors, storage.text(name).includes("nonsense")]).toEqual([[], [], false]);
});

test("a stored directory of other authorities is not used", async () => {
  const storage = memory({ "cached-certs": sample("certs"), [CONSENSUS]: sample("consensus-microdesc") });
  const told = [];
  await start(storage, 0, {}, { onConsensus: (consensus) => told.push(hourOf({ consensus })) });
  expect(told).toEqual([0]);
});

test("descriptors that are no longer listed are dropped", async () => {
  const storage = await filled();
  const { keeper } = await start(storage, 1, { micro: hourly(1, { relays: template.relays.slice(3) }) });
  await keeper.refresh();
  await keeper.flush();
  expect(storage.text("cached-microdescs").match(/^onion-key/gm)).toHaveLength(5);
});

test("an older consensus does not replace one that another process stored", async () => {
  const storage = await filled();
  const slow = await start(storage, 1);
  const quick = await start(storage, 2);
  for (const { keeper } of [quick, slow]) {
    await keeper.refresh();
    await keeper.flush();
  }
  expect([hourOf(slow.keeper.current), storage.text(CONSENSUS)]).toEqual([1, Buffer.from(hourly(2)).toString()]);
});

test("closing stores what came after the bootstrap", async () => {
  const storage = memory();
  const relays = template.relays.map((relay, i) => ({ ...relay, bandwidth: i < 2 ? 1 + i : 1000 }));
  const intercept = (path) => (path.includes(relays[0].microdescDigest.toBase64()) ? "silence" : undefined);
  const fields = { micro: hourly(0, { relays }), intercept };
  const { keeper, clock } = await start(storage, 0, fields, { batchSize: 1, concurrency: 1 });
  await clock.advance(0);
  keeper.close();
  await clock.advance(0);
  expect((await start(storage, 0, fields)).keeper.current.relays).toHaveLength(7);
});

test("a storage that fails is reported, and costs a download", async () => {
  const fail = () => Promise.reject(new Error("disk on fire"));
  const { keeper, errors } = await start({ read: fail, write: fail });
  expect(keeper.current.relays).toHaveLength(8);
  expect(errors.at(-1).message).toBe("could not store the directory: disk on fire");
});

test("a private network's files seed it, and their signatures are checked", async () => {
  const seed = { "cached-certs": sample("certs"), "cached-consensus": sample("consensus") };
  const options = {
    authorities: facts.authorities,
    clock: new SimulatedClock(new Date(facts.validAt)),
    privateNetwork: true,
  };
  for (const [text, relays] of [
    [sample("server-descriptors").toString(), 8],
    [
      sample("server-descriptors")
        .toString()
        .replace(/(?<=router-signature\n.*\n.{9})./, (c) => (c === "A" ? "B" : "A")),
      7,
    ],
  ]) {
    const storage = memory({ ...seed, "cached-descriptors.new": Buffer.from(text) });
    const keeper = await DirectoryKeeper.bootstrap(expect.unreachable, { ...options, storage });
    keeper.close();
    expect(keeper.current.relays).toHaveLength(relays);
  }
});
