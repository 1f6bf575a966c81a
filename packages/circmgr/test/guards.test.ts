// The guard algorithm on a consensus of 400 guards, with no circuits.
import { readFileSync } from "node:fs";
import { Ipv4Address } from "onionwire/bytes";
import { RsaIdentity } from "onionwire/llcrypto";
import { Consensus } from "onionwire/netdoc";
import { SimulatedClock } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { GuardManager } from "../src/guards/manager.js";
import { memoryStorage, seededRandom } from "./mock-storage.js";

const DAY = 86_400_000;
const NAME = "onionwire-guards.json";
const FLAGS = ["Fast", "Guard", "Running", "Stable", "V2Dir", "Valid"];
const anyCircuit = { purpose: "circuit", fits: () => true };
const fingerprintOf = (index) => RsaIdentity.parse(index.toString(16).padStart(40, "0"));
const indexOf = ({ fingerprint }) => parseInt(fingerprint.toHex(), 16);

/** One relay in ten listens on port 443. `change(index)` may replace members of an entry. */
function consensusAt(date, change = (_index) => ({})) {
  const relays = Array.from({ length: 400 }, (_, index) => ({
    fingerprint: fingerprintOf(index),
    address: new Ipv4Address(0xc6120000 + index),
    orPort: index % 10 === 0 ? 443 : 9001,
    orAddresses: [],
    flags: new Set(FLAGS),
    bandwidth: 1000,
    ...change(index),
  }));
  return Object.assign(new Consensus(), { validAfter: date, validUntil: new Date(+date + DAY / 8), relays });
}

async function setUp({ storage = memoryStorage(), seed = 1, port, change } = {}) {
  const clock = new SimulatedClock(new Date("2026-12-01T00:00:00Z"));
  const errors = [];
  const dead = new Set();
  const probed = [];
  const guards = new GuardManager({
    clock,
    storage,
    random: seededRandom(seed),
    isAllowed: (addresses) => port === undefined || addresses[0].port === port,
    onError: (error) => errors.push(error),
    async probe(relay) {
      probed.push(indexOf(relay));
      if (dead.has(indexOf(relay))) throw new Error("refused");
    },
  });
  const follow = async (changed = change) => {
    guards.follow(consensusAt(clock.date(), changed));
    await guards.flush();
  };
  await guards.load();
  await follow();
  /** Tries guards as a client would, and gives the one that carried the circuit. */
  async function circuit(request = anyCircuit, attempts = 100) {
    for (let attempt = 0; attempt < attempts; attempt++) {
      const guard = guards.pick(request);
      const isDead = dead.has(indexOf(guard.record));
      guards.begin(guard)(isDead ? "failed" : "reached");
      if (!isDead && (await guards.approve(guard, request))) return indexOf(guard.record);
      await clock.advance(1100);
    }
    return undefined;
  }
  const listed = (test = (_status) => true) => guards.statuses.filter(test).map(indexOf);
  const primary = () => listed(({ isPrimary }) => isPrimary);
  const confirmed = () => listed(({ isConfirmed }) => isConfirmed);
  return { clock, guards, storage, errors, dead, probed, follow, circuit, listed, primary, confirmed };
}

describe("the sample", () => {
  test("has 20 guards, of which the first of 3 primary ones carries every circuit", async () => {
    const { listed, primary, confirmed, circuit } = await setUp();
    const [first] = primary();
    expect([new Set(listed()).size, primary().length]).toEqual([20, 3]);
    for (let i = 0; i < 20; i++) expect(await circuit()).toBe(first);
    expect(confirmed()).toEqual([first]);
  });

  test("is drawn by bandwidth, from relays with every flag", async () => {
    const change = (index) => ({
      bandwidth: index < 30 ? 1e9 : 1,
      flags: new Set(FLAGS.filter((flag) => flag !== FLAGS[index])),
    });
    const sampled = (await setUp({ change })).listed();
    expect(sampled.filter((index) => index < FLAGS.length || index >= 30)).toEqual([]);
  });

  test("never has more than 60, however many are blocked", async () => {
    const { clock, dead, circuit, listed } = await setUp();
    for (let index = 0; index < 400; index++) dead.add(index);
    for (let i = 0; i < 200; i++) {
      expect(await circuit(anyCircuit, 4)).toBeUndefined();
      await clock.advance(10_000);
    }
    expect(listed()).toHaveLength(60);
  });

  test("keeps an unlisted guard's place for 20 days", async () => {
    const { clock, follow, circuit, primary } = await setUp();
    const first = await circuit();
    const unlist = (index) => (index === first ? { flags: new Set() } : {});
    for (const [days, isBack] of [
      [15, true],
      [21, false],
    ]) {
      await follow(unlist);
      expect(primary()).not.toContain(first);
      await clock.advance(days * DAY);
      await follow(unlist);
      await follow();
      expect(primary()[0] === first).toBe(isBack);
    }
  });

  test("is replaced after 120 days, but for guards confirmed in the last 60", async () => {
    const { clock, follow, circuit, listed } = await setUp();
    const before = listed();
    await clock.advance(100 * DAY);
    await follow();
    expect(listed()).toEqual(before);
    const first = await circuit();
    await clock.advance(21 * DAY);
    await follow((index) => (before.includes(index) ? { bandwidth: 0 } : {}));
    expect(listed().filter((index) => before.includes(index))).toEqual([first]);
  });

  test.each([
    [9001, "default"],
    [443, "restricted"],
  ])("for port %i is the %s one", async (port, name) => {
    const { listed, storage } = await setUp({ port });
    expect(listed().map((index) => (index % 10 === 0 ? 443 : 9001))).toEqual(Array(20).fill(port));
    const stored = JSON.parse(storage.text(NAME));
    expect(["default", "restricted"].filter((each) => stored[each].length > 0)).toEqual([name]);
  });
});

describe("when guards fail", () => {
  test("the next primary one is used until the first is back, which costs no circuit", async () => {
    const { clock, dead, circuit, primary } = await setUp();
    const [first, second] = primary();
    await circuit();
    dead.add(first);
    expect(await circuit()).toBe(second);
    await clock.advance(DAY);
    expect(await circuit(anyCircuit, 1)).toBe(second);
    dead.clear();
    await clock.advance(600_000);
    await circuit();
    expect(await circuit()).toBe(first);
  });

  test("another is used once every primary one has failed with the network up", async () => {
    const { dead, circuit, primary, listed, probed } = await setUp();
    const before = listed();
    for (const index of primary()) dead.add(index);
    expect(await circuit()).toBe(before[3]);
    expect(probed).toEqual(before.slice(0, 3));
  });

  test.each([3, 4, 10, 40])("an outage of %i attempts moves us to no other guard", async (attempts) => {
    const { dead, circuit, primary, confirmed } = await setUp();
    const before = primary();
    await circuit();
    for (let index = 0; index < 400; index++) dead.add(index);
    await circuit(anyCircuit, attempts);
    dead.clear();
    expect(before).toContain(await circuit());
    expect(await circuit()).toBe(before[0]);
    expect(before).toEqual(expect.arrayContaining(confirmed()));
  });

  test("a directory request confirms nobody", async () => {
    const { circuit, primary, confirmed } = await setUp();
    const before = primary();
    await circuit({ purpose: "directory", fits: (guard) => !before.includes(indexOf(guard)) });
    expect([primary(), confirmed()]).toEqual([before, []]);
  });
});

describe("stored guards", () => {
  test("are those of the next run, in the same order", async () => {
    const first = await setUp();
    first.dead.add(first.primary()[0]);
    await first.circuit();
    await first.guards.flush();
    const second = await setUp({ storage: first.storage, seed: 2 });
    expect([second.listed(), second.confirmed()]).toEqual([first.listed(), first.confirmed()]);
  });

  test("of version 1 are read", async () => {
    const storage = memoryStorage({ [NAME]: readFileSync(new URL("guards-version-1.json", import.meta.url)) });
    const { primary, confirmed, errors } = await setUp({ storage });
    expect([primary(), confirmed(), errors]).toEqual([[0x30, 0x10, 0x20], [0x30, 0x10], []]);
  });

  test("of two processes that started together become the same", async () => {
    const [first, second] = [await setUp(), await setUp({ seed: 2 })];
    await second.storage.write(NAME, await first.storage.read(NAME));
    await second.follow();
    expect(second.listed()).toEqual(first.listed());
  });

  test.each(["", "{", "null", '{"version":1}', '{"version":1,"default":[{}],"restricted":[]}'])(
    "that are damaged, as %j, are reported and replaced",
    async (text) => {
      const { listed, errors, storage } = await setUp({ storage: memoryStorage({ [NAME]: Buffer.from(text) }) });
      expect([listed().length, errors[0].code, JSON.parse(storage.text(NAME)).default.length]).toEqual([
        20,
        "StorageFailed",
        20,
      ]);
    },
  );

  test("of a later release are left alone", async () => {
    const { listed, errors, storage } = await setUp({
      storage: memoryStorage({ [NAME]: Buffer.from('{"version":2}') }),
    });
    expect([listed().length, errors.length, storage.text(NAME)]).toEqual([20, 1, '{"version":2}']);
  });

  test("that cannot be written cost nothing else", async () => {
    const storage = { ...memoryStorage(), write: () => Promise.reject(new Error("disk full")) };
    const { circuit, primary, errors } = await setUp({ storage });
    expect(await circuit()).toBe(primary()[0]);
    expect(errors[0].message).toContain("disk full");
  });
});

test("a guard that is used again keeps its place among the confirmed", async () => {
  const { circuit, confirmed } = await setUp();
  const first = await circuit();
  const second = await circuit({ purpose: "circuit", fits: (record) => indexOf(record) !== first });
  await circuit();
  expect(confirmed()).toEqual([first, second]);
});

test("there is no guard before there is a consensus", () => {
  const guards = new GuardManager({ clock: new SimulatedClock(), random: seededRandom(1), isAllowed: () => true });
  expect(guards.pick(anyCircuit)).toBeUndefined();
});
