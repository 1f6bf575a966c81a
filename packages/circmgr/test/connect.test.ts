// TorClient and exits, on the mock network.
import { randomBytes, RsaIdentity } from "onionwire/llcrypto";
import { ProtoError } from "onionwire/proto";
import { describe, expect, test, vi } from "vitest";
import { failsWith } from "../../proto/test/network.js";
import { mockNetwork } from "./mock-network.js";

/** A relay with this bandwidth is chosen wherever it may be, all but once in many thousands of runs. */
const FAVOURITE = { bandwidth: 2 ** 31 - 1 };
const MINUTE = 60_000;
const web = { kind: "exit", ports: [80] };

/** `tunnels` collects those that are not for the directory. */
async function setUp(settings = {}, optionsFor = (_network) => ({})) {
  const network = mockNetwork(settings);
  const tunnels = [];
  const onTunnel = (tunnel, { kind }) => void (kind !== "directory" && tunnels.push(tunnel));
  const client = await network.client({ onTunnel, ...optionsFor(network) });
  const connect = (host = "example.test", port = 80, options = {}) => network.run(client.connect(host, port, options));
  return { network, client, tunnels, connect };
}

const namesOf = (circuit) => circuit.path.map(({ relay }) => relay.nickname);
const addressOf = (network, index) => String(network.relays[index].target.addresses[0]);
const pinnedTo = (index) => (network) => ({ firstHop: network.relays[index].target.fingerprint });

/** For each stream that the exits were asked for, the number of its circuit in order of first use. */
function circuitNumbers({ begun }) {
  const circuits = [...new Set(begun.map(({ circuit }) => circuit))];
  return begun.map(({ circuit }) => circuits.indexOf(circuit));
}

describe("isolation", () => {
  test.each([
    ["streams", (client, isolation) => client.connect("example.test", 80, { isolation })],
    ["lookups", (client, isolation) => client.resolve("example.test", { isolation })],
  ])("keeps %s with different tokens on different circuits", async (_, ask) => {
    const { network, client } = await setUp();
    for (const isolation of ["a", "b", undefined, "a", undefined]) await network.run(ask(client, isolation));
    expect(circuitNumbers(network)).toEqual([0, 1, 2, 0, 2]);
  });

  test("retireAll keeps later streams from earlier ones", async () => {
    const { network, client, connect } = await setUp();
    await connect();
    client.retireAll();
    await connect();
    expect(circuitNumbers(network)).toEqual([0, 1]);
  });
});

test("no exit hears of an onion name, a key, or what is no host name", async () => {
  const { network, client } = await setUp();
  for (const host of ["x.onion", "x.onion.", "X.ONION", "onion", "ab".repeat(32), "a b", "é.test", "", 7])
    for (const ask of [() => client.connect(host, 80), () => client.resolve(host)])
      await expect(network.run(ask()), String(host)).rejects.toEqual(failsWith("InvalidArgument"));
  expect(network.begun).toEqual([]);
});

test("each stream goes to an exit that allows its port and address", async () => {
  const { network, connect } = await setUp({
    changes: {
      5: { policy: "accept 80" },
      6: { policy: "accept 25" },
      7: { policy: "reject 1-65535", ipv6Policy: "accept 80" },
    },
  });
  await connect("example.test", 80);
  await connect("example.test", 25);
  await connect("[2001:db8::1]", 80);
  expect(network.begun.map(({ index }) => index)).toEqual([5, 6, 7]);
  await expect(connect("example.test", 443)).rejects.toEqual(failsWith("NoPath", "port 443"));
});

describe("a stream that does not open", () => {
  test.each([
    ["EXITPOLICY", [0, 1, 2]],
    ["CONNECTREFUSED", [0]],
  ])("for %s is tried on the circuits %j", async (reason, tried) => {
    const { network, connect } = await setUp();
    network.onBegin = (request) => request.reject(reason);
    await expect(connect()).rejects.toMatchObject({ code: "StreamEnded", reason });
    expect(circuitNumbers(network)).toEqual(tried);
  });

  test("is given up after eight circuits have failed under it", async () => {
    const { network, connect } = await setUp();
    network.onBegin = (_request, circuit) => circuit.terminate();
    await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "any of 8 tunnels"));
  });

  test("is given up at its deadline", async () => {
    const { network, connect } = await setUp();
    network.onBegin = () => {};
    await expect(connect("example.test", 80, { timeout: 500 })).rejects.toEqual(
      failsWith("Timeout", "no stream within"),
    );
  });

  test("through the caller's own doing costs no tunnel", async () => {
    const { network, connect, tunnels } = await setUp();
    await expect(connect("example.test", 80, { flags: ["NO_SUCH"] })).rejects.toEqual(failsWith("InvalidArgument"));
    const abort = new AbortController();
    const reason = new ProtoError("Closed", "another stream has failed");
    network.onBegin = () => abort.abort(reason);
    await expect(connect("example.test", 80, { signal: abort.signal })).rejects.toBe(reason);
    const fault = new TypeError("no network failure");
    vi.spyOn(tunnels[0], "beginStream").mockRejectedValueOnce(fault);
    await expect(connect()).rejects.toBe(fault);
    network.onBegin = undefined;
    await connect();
    expect(tunnels).toHaveLength(1);
  });
});

describe("relays that fail", () => {
  test("are left out for two minutes", async () => {
    const { network, connect } = await setUp({ changes: { 7: FAVOURITE } });
    network.down.add(7);
    for (const isolation of [1, 2]) await connect("example.test", 80, { isolation });
    expect(network.refused).toEqual([7]);
    network.down.clear();
    await network.clock.advance(2 * MINUTE + 1);
    await connect("example.test", 80, { isolation: 3 });
    expect(network.begun.at(-1).index).toBe(7);
  });

  test("are not forgiven for a fault in the program", async () => {
    const random = vi.fn(randomBytes);
    const { network, client, connect } = await setUp({ changes: { 7: FAVOURITE } }, () => ({ random }));
    network.down.add(7);
    await connect();
    random.mockImplementationOnce(() => JSON.parse("{"));
    await expect(network.run(client.prepare(web))).rejects.toThrow(SyntaxError);
    await network.run(client.prepare(web));
    expect(network.refused).toEqual([7]);
  });

  /** Takes the named relay down, and says whom the client has dialled by the time that it has a newer directory. */
  async function dialledForDirectory({ network, client }) {
    network.down.add(0);
    network.servers[0].close();
    const { validAfter } = client.directory.consensus;
    await network.clock.advance(180 * MINUTE);
    expect(client.directory.consensus.validAfter).not.toEqual(validAfter);
    return [...new Set(network.dialled)];
  }

  test("the directory then comes from another cache", async () => {
    const noCache = { ...FAVOURITE, without: ["V2Dir"] };
    const world = await setUp({ changes: { 1: noCache, 2: noCache, 3: noCache } });
    expect(await dialledForDirectory(world)).toEqual([0, 4].map((index) => addressOf(world.network, index)));
  });

  test("or from the pinned first hop, and nobody else", async () => {
    const world = await setUp({ changes: { 1: FAVOURITE } }, pinnedTo(2));
    expect(await dialledForDirectory(world)).toEqual([0, 2].map((index) => addressOf(world.network, index)));
  });
});

test.each([
  ["a guard", true, [1], {}],
  ["two guards", false, [1, 2], {}],
  ["an exit", false, [7], {}],
  ["a bad exit", true, [7], { 7: { flags: ["BadExit"] } }],
])("a cache that withholds %s leaves enough paths to start with: %s", async (_, isEnough, withheld, changes) => {
  const network = mockNetwork({ changes });
  const given = network.relays.filter((_relay, index) => !withheld.includes(index));
  const body = Buffer.concat(given.map(({ microdescriptor }) => microdescriptor));
  network.answer = (path) => (path.includes("/micro/") ? body : undefined);
  if (isEnough) expect((await network.client()).directory.relays).toHaveLength(7);
  else await expect(network.client()).rejects.toEqual(failsWith("DirectoryFailed", "where 60% are needed"));
});

describe("a pinned first hop", () => {
  test("starts every circuit", async () => {
    const { connect, tunnels } = await setUp({ changes: { 1: FAVOURITE, 3: FAVOURITE } }, pinnedTo(2));
    await connect();
    expect(namesOf(tunnels[0])[0]).toBe("relay2");
  });

  test("that is not in the directory is not replaced", async () => {
    const { network, connect } = await setUp({}, () => ({ firstHop: RsaIdentity.parse("A".repeat(40)) }));
    await expect(connect()).rejects.toEqual(failsWith("NoPath", "not in the directory"));
    expect(network.dialled).toHaveLength(1);
  });
});

describe("conflux", () => {
  const conflux = () => ({ conflux: true });

  test("has legs that share only their exit, which supports it", async () => {
    const changes = { 1: FAVOURITE, 2: FAVOURITE, 7: { ...FAVOURITE, without: ["Conflux=1"] } };
    const { connect, tunnels } = await setUp({ changes }, conflux);
    await connect();
    const [first, second] = tunnels[0].legs.map(namesOf);
    expect(first.filter((name) => second.includes(name))).toEqual([first[2]]);
    expect(first[2]).not.toBe("relay7");
  });

  test("is off where the consensus has no congestion control", async () => {
    const { connect, tunnels } = await setUp({ params: { cc_alg: 0 } }, conflux);
    await connect();
    expect(tunnels[0].legs).toHaveLength(1);
  });

  test("leaves no leg behind when the other cannot be built", async () => {
    const { network, client } = await setUp({ changes: { 1: FAVOURITE } }, conflux);
    network.down.add(1);
    await expect(network.run(client.prepare(web))).rejects.toEqual(failsWith("ConnectFailed"));
    await network.clock.advance(0);
    expect(network.openCircuits()).toEqual([0]);
  });
});

test("a tunnel is closed unused if onTunnel throws", async () => {
  const onTunnel = (_tunnel, { kind }) => void (kind === "exit" && JSON.parse("{"));
  const { network, connect } = await setUp({}, () => ({ onTunnel }));
  await expect(connect()).rejects.toEqual(failsWith("InvalidArgument", "onTunnel threw"));
  await network.clock.advance(0);
  expect([network.begun, network.openCircuits()]).toEqual([[], [0]]);
});

test("closing ends every stream, connection and timer", async () => {
  const { network, client, connect } = await setUp();
  const stream = await connect();
  network.onBegin = () => client.close();
  await expect(connect()).rejects.toEqual(failsWith("Closed", "the client was closed"));
  await expect(stream.read()).rejects.toEqual(failsWith("ChannelClosed"));
  await expect(connect()).rejects.toEqual(failsWith("Closed"));
  for (const server of network.servers) server.close();
  await network.clock.advance(0);
  expect(network.clock.pendingTimers).toBe(0);
});
