import { createCipheriv, createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { Ipv4Address, SocketAddress } from "@onionwire/bytes";
import { Consensus, Microdescriptor, parseNetdoc, parseNetdocs, ServerDescriptor } from "@onionwire/netdoc";
import { describe, expect, test } from "vitest";
import { corpus, lacks } from "../../../test/support/needs.js";
import { Directory } from "../src/public.js";
import { choosePath } from "../src/public.js";

function seeded() {
  const cipher = createCipheriv("aes-128-ctr", Buffer.alloc(16, 7), Buffer.alloc(16));
  return (length) => cipher.update(Buffer.alloc(length));
}

const consensusOf = (bytes) => parseNetdoc(Consensus, bytes).dangerouslyAssumeValid();

/** Gives the relay a new microdescriptor with these lines, and keys of its own or of a twin. */
function describeRelay(status, lines, twin = status) {
  const key = createHash("sha256").update(twin.fingerprint.bytes).digest("base64").slice(0, 43);
  const text = ["onion-key", `ntor-onion-key ${key}`, ...lines, `id ed25519 ${key}`, ""].join("\n");
  const descriptor = parseNetdoc(Microdescriptor, text);
  status.microdescDigest = descriptor.digest;
  return descriptor;
}

/** Relays r0 to r7, each in its own /16 and fit for anything, but for the changes given by index. */
function network(changes = {}, { params = {}, privateNetwork = false } = {}) {
  const consensus = consensusOf(readFileSync("samples/consensus-microdesc"));
  Object.assign(consensus, { params: new Map(Object.entries(params)), bandwidthWeights: undefined });
  const descriptors = consensus.relays.map((status, i) => {
    const {
      without,
      add = "V2Dir",
      address = `10.${i}.0.1`,
      ipv6,
      policy = "accept 22,80",
      ...rest
    } = changes[i] ?? {};
    Object.assign(status, {
      nickname: `r${i}`,
      bandwidth: rest.bandwidth ?? 100,
      address: Ipv4Address.parse(address),
      orAddresses: ipv6 ? [SocketAddress.parse(`[${ipv6}]:1`)] : [],
      flags: new Set(["Running", "Valid", "Fast", "Stable", "Guard", add].filter((flag) => flag !== without)),
    });
    const family = rest.lists === undefined ? [] : [`family $${consensus.relays[rest.lists].fingerprint}`];
    return describeRelay(status, [...family, ...(rest.lines ?? []), `p ${policy}`], consensus.relays[rest.twinOf]);
  });
  return Directory.from(consensus, descriptors, { privateNetwork });
}

/** For each hop, the indexes of the relays that never appear there. */
function absent(directory, options) {
  const random = seeded();
  const paths = Array.from({ length: 400 }, () => choosePath(directory, { ...options, random }));
  expect(paths.every((path) => new Set(path).size === path.length)).toBe(true);
  const unseen = (hop) => directory.relays.flatMap((relay, i) => (paths.some((path) => path[hop] === relay) ? [] : i));
  return paths[0].map((_, hop) => unseen(hop).join(""));
}

const every = (change) => Array(8).fill(change);
const web = { exit: { ports: [80] } };

describe("choosePath", () => {
  test.each([
    [{ without: "Running" }, web, ["0", "0", "0"]],
    [{ without: "Valid" }, web, ["0", "0", "0"]],
    [{ without: "Fast" }, web, ["0", "0", "0"]],
    [{ without: "Stable" }, web, ["", "", ""]],
    [{ without: "Stable" }, { exit: { ports: [80, 22] } }, ["0", "0", "0"]],
    [{ without: "Guard" }, web, ["0", "", ""]],
    [{ add: "BadExit" }, web, ["", "", "0"]],
    [{ add: "BadExit" }, {}, ["", "", ""]],
    [{ add: "MiddleOnly" }, {}, ["0", "", "0"]],
    [{ policy: "accept 80" }, { exit: { ports: [80, 22] } }, ["", "", "0"]],
    [{ policy: "accept 22" }, { exit: { ports: [] } }, ["", "", "0"]],
    [{ lines: ["p6 accept 80"] }, { exit: { ports: [80], address: "2001:db8::1" } }, ["0", "0", "1234567"]],
    [{ bandwidth: 0 }, web, ["0", "0", "0"]],
    [{}, { length: 4, require: ({ nickname }, at) => at !== "middle" || nickname !== "r0" }, ["", "0", "0", ""]],
    [{ without: "Guard" }, { length: 1 }, ["0"]],
  ])("a relay with %j, for %j, is absent from %j", (change, options, expected) => {
    expect(absent(network({ 0: change }), options)).toEqual(expected);
  });

  test.each(["Fast", "Stable"])("a private network does without %s", (without) => {
    expect(absent(network({ 0: { without } }, { privateNetwork: true }), { exit: { ports: [22] } })).toEqual([
      "",
      "",
      "",
    ]);
  });

  const id = { lines: [`family-ids ed25519:${"A".repeat(43)}`] };
  const listing = { 0: { lists: 1 }, 1: { lists: 0 }, 2: { lists: 0 } };
  const neighbours = { 1: { address: "10.0.255.1" } };
  test.each([
    [listing, {}, "01"],
    [listing, { params: { "use-family-lists": 0 } }, "0"],
    [{ 0: id, 3: id }, {}, "03"],
    [{ 0: id, 3: id }, { params: { "use-family-ids": 0 } }, "0"],
    [neighbours, {}, "01"],
    [neighbours, { privateNetwork: true }, "0"],
    [{ 0: { ipv6: "2001:db8::1" }, 4: { ipv6: "2001:db8:ffff::1" }, 5: { ipv6: "2001:db9::1" } }, {}, "04"],
  ])("a given hop keeps out its relatives (%#)", (changes, settings, expected) => {
    const directory = network(changes, settings);
    const [relay] = directory.relays;
    expect(absent(directory, { firstHop: relay })).toEqual(["1234567", expected, expected]);
    for (const lastHop of [relay, { addresses: [], ed25519Identity: relay.ed25519Identity }])
      expect(absent(directory, { lastHop })).toEqual([expected, expected]);
  });

  test("chosen hops are apart from each other, from a stranger, and from those to avoid", () => {
    const directory = network({ ...listing, 3: { address: "10.4.9.9" } });
    const random = seeded();
    for (let i = 0; i < 300; i++) {
      const names = choosePath(directory, { random }).map(({ nickname }) => nickname[1]);
      expect(names.sort().join("")).not.toMatch(/01|34/);
    }
    const lastHop = { addresses: [SocketAddress.parse("10.7.7.7:1")] };
    expect(absent(directory, { lastHop, avoid: [directory.relays[0]] })).toEqual(["07", "07"]);
  });

  test.each(["fingerprint", "ed25519Identity"])("a relay to avoid is known by its %s alone", (name) => {
    const directory = network();
    expect(absent(directory, { avoid: [{ [name]: directory.relays[0][name] }] })).toEqual(["0", "0", "0"]);
  });

  test("two relays with one Ed25519 identity are not in one path", () => {
    const directory = network({ 1: { twinOf: 0, policy: "accept 80" } });
    expect(absent(directory, { firstHop: directory.relays[1] })).toEqual(["0234567", "01", "01"]);
  });

  test("an empty directory has no path", () => {
    const empty = Directory.from(network().consensus, []);
    expect(() => choosePath(empty)).toThrow("the directory has no relays");
  });

  test("it chooses among all when every weight is 0, and saves the only guard for the first hop", () => {
    expect(absent(network(every({ bandwidth: 0 })), web)).toEqual(["", "", ""]);
    expect(absent(network({ ...every({ without: "Guard" }), 0: {} }), web)).toEqual(["1234567", "0", "0"]);
  });

  test("a private network's exits are found by their full policies", () => {
    const descriptors = parseNetdocs(ServerDescriptor, readFileSync("samples/server-descriptors"));
    const directory = Directory.from(
      consensusOf(readFileSync("samples/consensus")),
      descriptors.map((descriptor) => descriptor.verify({ at: "published" })),
      { privateNetwork: true },
    );
    expect(choosePath(directory, { exit: { ports: [80], address: "127.0.0.1" } })[2].nickname).toMatch(/^exit/);
    expect(() => choosePath(directory, { exit: { ports: [80], address: "192.0.2.1" } })).toThrow(/"192.0.2.1"/);
  });

  const [r0, r1] = network().relays;
  test.each([
    [{}, { exit: { ports: [25] } }, "NoPath", "last hop (3 of 3): of 8 candidates left, none exits to port 25"],
    [every({ without: "Guard" }), {}, "NoPath", "first hop (1 of 3): of 8 candidates left, none has the Guard flag"],
    [every({ address: "10.0.0.1" }), {}, "NoPath", "of 7 candidates left, none is outside the subnets"],
    [{}, { require: (_, at) => at !== "middle" }, "NoPath", "middle hop (2 of 3)"],
    [{}, { firstHop: r0, lastHop: r0 }, "NoPath", "takes 4 hops"],
    [{}, { firstHop: r0, length: 1, exit: { ports: [25] } }, "NoPath", "the only hop"],
    [{}, { firstHop: r0, lastHop: r1, length: 1 }, "InvalidArgument", "at least 2 hops"],
    [{}, { length: 0 }, "InvalidArgument", "from 1 to 8"],
    [{}, { ...web, lastHop: r0 }, "InvalidArgument", "not both"],
    [{}, { exit: { ports: [0] } }, "InvalidArgument", "from 1 to 65535"],
  ])("it says why there is no path (%#)", (changes, options, code, text) => {
    const error = expect.objectContaining({ code, message: expect.stringContaining(text) });
    expect(() => choosePath(network(changes), options)).toThrow(error);
  });
});

describe.skipIf(lacks("corpus", "the distribution of paths"))("the distribution of paths", () => {
  const DRAWS = 30_000;

  /** By how many standard deviations chi-square exceeds its mean, in cells of like relays that expect 50 draws or more. */
  function deviation(entries, counts, weigh) {
    const total = entries.reduce((sum, entry) => sum + weigh(entry), 0);
    let [chiSquare, cells, expected, observed] = [0, 0, 0, 0];
    for (const entry of entries.toSorted((a, b) => a.kind.localeCompare(b.kind) || a.bandwidth - b.bandwidth)) {
      expected += (DRAWS * weigh(entry)) / total;
      observed += counts.get(entry.id) ?? 0;
      if (expected < 50) continue;
      chiSquare += (observed - expected) ** 2 / expected;
      [cells, expected, observed] = [cells + 1, 0, 0];
    }
    return (chiSquare - cells) / Math.sqrt(2 * cells);
  }

  test("follows weights that are worked out from the consensus's text", () => {
    const bytes = corpus("mainnet/2026-03-22/consensus-microdesc.gz");
    const text = Buffer.from(bytes).toString();
    const W = Object.fromEntries(Array.from(text.matchAll(/ W([a-z]{2})=(\d+)/g), ([, name, n]) => [name, Number(n)]));
    const entries = Array.from(text.matchAll(/^r \S+ (\S+) [^]*?^s (.*)[^]*?^w Bandwidth=(\d+)/gm), ([, id, s, w]) => {
      const has = (flag) => s.split(" ").includes(flag);
      const exits = has("Exit") && !has("BadExit");
      const kind = has("Guard") ? (exits ? "d" : "g") : exits ? "e" : "m";
      return { id, has, kind, bandwidth: has("Running") && has("Valid") ? Number(w) : 0 };
    });
    const weights = {
      guard: (e) => (e.has("Guard") && !e.has("MiddleOnly") ? e.bandwidth * W[`g${e.kind}`] : 0),
      middle: (e) => e.bandwidth * W[`m${e.kind}`],
      exit: (e) => (e.has("Exit") && !e.has("BadExit") && !e.has("MiddleOnly") ? e.bandwidth * W[`e${e.kind}`] : 0),
    };
    // The corpus lacks its microdescriptors. Without families and subnets, hops are all but independent.
    const consensus = consensusOf(bytes);
    const descriptors = consensus.relays.map((r) => describeRelay(r, r.flags.has("Exit") ? ["p accept 443"] : []));
    const directory = Directory.from(consensus, descriptors, { privateNetwork: true });
    const random = seeded();
    const paths = Array.from({ length: DRAWS }, () => choosePath(directory, { exit: { ports: [443] }, random }));
    for (const [hop, weigh] of Object.values(weights).entries()) {
      const counts = new Map();
      for (const id of paths.map((path) => path[hop].fingerprint.toBase64())) counts.set(id, (counts.get(id) ?? 0) + 1);
      expect(entries.filter((entry) => weigh(entry) === 0 && counts.has(entry.id))).toEqual([]);
      expect(Math.abs(deviation(entries, counts, weigh))).toBeLessThan(3.5);
      // The test has the power to tell: bandwidth alone does not fit the middle.
      if (hop === 1) expect(deviation(entries, counts, (e) => (weigh(e) ? e.bandwidth : 0))).toBeGreaterThan(10);
    }
  });
});

test("each hop is weighted for its own role", () => {
  const directory = network({ 0: { add: "Exit" } });
  // Relay 0 has both Guard and Exit, and counts only as an exit. The others have only Guard, and count anywhere else.
  const weights = { Wgg: 1, Wgd: 0, Wgm: 0, Wmg: 1, Wmd: 0, Wme: 0, Wmm: 0, Weg: 0, Wed: 1, Wee: 0, Wem: 0 };
  directory.consensus.bandwidthWeights = new Map(Object.entries(weights));
  expect(absent(directory, web)).toEqual(["0", "0", "1234567"]);
});
