// TorClient on a mock network that fails.
import { FallbackList } from "onionwire/netdoc";
import { describe, expect, test } from "vitest";
import { failsWith } from "../../proto/test/network.js";
import { mockNetwork } from "./mock-network.js";
import { mockOnionService } from "./mock-onion.js";
import { memoryStorage, seededRandom } from "./mock-storage.js";

const FAVOURITE = { bandwidth: 2 ** 31 - 1 };
const MINUTE = 60_000;
const addressOf = (network, index) => String(network.relays[index].target.addresses[0]);

async function setUp(settings = {}, options = {}) {
  const network = mockNetwork(settings);
  const paths = [];
  const onTunnel = (tunnel, { kind }) =>
    void (kind === "exit" && paths.push(tunnel.path.map(({ relay }) => Number(relay.nickname.at(-1)))));
  const client = await network.client({ onTunnel, random: seededRandom(1), ...options });
  let token = 0;
  /** Connects on a new circuit unless told otherwise, and gives the milliseconds that it took. */
  async function connect(host = "example.test", more = { isolation: token++ }) {
    const start = network.clock.now();
    (await network.run(client.connect(host, 80, more))).close();
    return network.clock.now() - start;
  }
  return { network, client, paths, connect };
}

/** Drops all that is sent on the connections that are open, as a NAT does that has forgotten them. */
function silence({ clientWires }) {
  for (const end of clientWires) end.held = end.peer.held = [];
}

describe("guards", () => {
  test("one carries every circuit, and the same one after a restart", async () => {
    const storage = memoryStorage();
    const { network, client, paths, connect } = await setUp({}, { storage });
    for (let i = 0; i < 8; i++) await connect();
    expect(new Set(paths.map(([first]) => first)).size).toBe(1);
    await client.flush();
    const order = ({ guards }) => guards.map(({ fingerprint, isConfirmed }) => [String(fingerprint), isConfirmed]);
    expect(order(await network.client({ storage }))).toEqual(order(client));
  });

  test("one that is silent costs seconds once, and nothing later", async () => {
    const { network, connect, paths } = await setUp({ changes: { 3: FAVOURITE } });
    network.silent.add(3);
    expect(await connect()).toBeLessThan(8000);
    await network.clock.advance(MINUTE);
    expect(await connect()).toBeLessThan(4000);
    expect(paths.flat()).not.toContain(3);
  });

  test("only reachable ports are dialled", async () => {
    const changes = { 1: { ...FAVOURITE, port: 9001 }, 2: { port: 9001 } };
    const { network, connect } = await setUp({ changes }, { reachablePorts: [443] });
    await connect();
    await network.clock.advance(180 * MINUTE);
    expect(network.dialled.filter((address) => !address.endsWith(":443"))).toEqual([]);
    await expect(network.client({ reachablePorts: [80] })).rejects.toEqual(
      failsWith("InvalidArgument", "reachablePorts"),
    );
  });
});

describe("relays that never answer", () => {
  test("two of them in turn cost seconds", async () => {
    const { network, connect, paths } = await setUp({ changes: { 6: FAVOURITE, 7: FAVOURITE } });
    network.silent.add(6).add(7);
    expect(await connect()).toBeLessThan(10_000);
    expect(paths[0][2]).toBe(5);
  });

  test("cost less once the usual build time is known", async () => {
    const { network, connect } = await setUp({
      changes: {
        7: { ...FAVOURITE, policy: "reject 1-65535", ipv6Policy: "accept 80" },
        5: { ipv6Policy: "accept 80" },
      },
    });
    for (let i = 0; i < 5; i++) await connect();
    network.silent.add(7);
    network.servers[7].close();
    await network.clock.advance(0);
    expect(await connect("2001:db8::1")).toBeLessThan(2500);
  });

  test("are replaced only by an exit that serves everybody who waits", async () => {
    const changes = { 7: FAVOURITE, 6: { bandwidth: 2 ** 24, policy: "accept 80" }, 5: { bandwidth: 1 } };
    const { network, client } = await setUp({ changes });
    network.silent.add(7);
    await network.run(Promise.all([80, 25].map((port) => client.connect("example.test", port))));
    expect(network.begun.map(({ index }) => index)).toEqual([5, 5]);
  });
});

describe("a connection that has gone silent", () => {
  test("is replaced, and its guard kept", async () => {
    const { network, connect, paths } = await setUp();
    await connect("example.test", {});
    silence(network);
    expect(await connect("example.test", {})).toBeLessThan(20_000);
    expect(paths.map(([first]) => first)).toEqual([paths[0][0], paths[0][0]]);
  });

  test("fails the streams that wait on it", async () => {
    const { network, client } = await setUp();
    const stream = await network.run(client.connect("example.test", 80));
    silence(network);
    await expect(network.run(stream.read(), 1000)).rejects.toEqual(failsWith("ChannelClosed", "gone silent"));
  });

  test("is not one that is only idle, or whose destination is slow", async () => {
    const { network, client } = await setUp();
    const stream = await network.run(client.connect("example.test", 80));
    network.onBegin = () => {};
    const start = network.clock.now();
    await expect(network.run(client.connect("slow.test", 80), 1000)).rejects.toEqual(failsWith("Timeout"));
    await network.clock.advance(start + 4.5 * MINUTE - network.clock.now());
    await stream.write(Uint8Array.of(7));
    expect(await network.run(stream.read())).toEqual(Uint8Array.of(7));
  });
});

test.each([
  ["a list", (network) => [0, 1, 2].map((index) => addressOf(network, index))],
  [
    "a fallback list",
    (network) => Object.assign(new FallbackList(), { relays: network.relays.slice(0, 3).map(({ target }) => target) }),
  ],
])("the directory comes from whichever relay in %s works", async (_, sourcesOf) => {
  const network = mockNetwork();
  network.silent.add(0);
  network.answer = (_path, index) => (index === 1 ? 503 : undefined);
  const client = await network.client({ from: sourcesOf(network) });
  expect(client.directory.relays).toHaveLength(8);
  expect(network.clock.now()).toBeLessThan(15_000);
});

describe("destinations", () => {
  const local =
    "localhost a.LOCALHOST. printer.local 127.0.0.1 127.1 0x7f000001 0.0.0.0 10.1.2.3 100.64.0.1 169.254.1.1 172.31.0.1 192.168.0.1 ::1 [::] ::ffff:10.0.0.1 fd00::1 fe80::1%eth0";

  test("that are local are refused, unless allowed", async () => {
    const { network, client, connect } = await setUp();
    for (const host of local.split(" ")) await expect(connect(host), host).rejects.toEqual(failsWith("LocalAddress"));
    await expect(client.resolve("localhost")).rejects.toEqual(failsWith("LocalAddress"));
    for (const host of ["172.32.0.1", "100.128.0.1", "localhost.example", "notlocal"]) await connect(host);
    expect(network.begun).toHaveLength(4);
    const allowed = await network.client({ allowLocalAddresses: true });
    await network.run(allowed.connect("localhost", 80));
    expect(network.begun).toHaveLength(5);
  });

  test("may be IPv6, and the last try is at an exit that has it", async () => {
    const { network, connect } = await setUp({
      changes: { 5: { bandwidth: 1, ipv6Policy: "accept 80" }, 7: FAVOURITE },
    });
    network.onBegin = (request, _circuit, index) =>
      index === 5 && request.flags.has("IPV6_OK") ? request.accept() : request.reject("EXITPOLICY");
    await connect();
    expect(network.begun.map(({ index }) => index)).toEqual([7, 7, 5]);
  });
});

test("an onion service is not called missing while its directories' descriptors are still to come", async () => {
  const changes = { 0: { without: ["HSDir"] }, 4: { bandwidth: 1 } };
  for (const index of [1, 2, 3, 5, 6, 7]) changes[index] = changes[0];
  changes[3] = {};
  const network = mockNetwork({ changes });
  const service = mockOnionService(network);
  const early = Buffer.concat(network.relays.toSpliced(4, 1).map(({ microdescriptor }) => microdescriptor));
  network.answer = (path, index) => {
    if (path.includes("/micro/") && network.clock.now() < 5000) return early;
    return path.includes("/hs/") && index !== 4 ? 404 : undefined;
  };
  const client = await network.client();
  expect(client.directory.relays).toHaveLength(7);
  await network.run(client.connect(String(service.address), 80));
  expect(client.directory.relays).toHaveLength(8);
});

describe("when the time of day jumps", () => {
  test.each([
    ["forward", 10 * MINUTE, 2],
    ["back", -MINUTE, 2],
    ["by no more than a time server corrects", 20_000, 1],
  ])("%s by %i ms, two requests take %i tunnels", async (_, jump, tunnels) => {
    const { network, paths, connect } = await setUp();
    await connect("example.test", {});
    const { clock } = network;
    const date = clock.date.bind(clock);
    clock.date = () => new Date(date().getTime() + jump);
    await clock.advance(21_000);
    await connect("example.test", {});
    expect(paths).toHaveLength(tunnels);
  });
});

test("the first conflux leg is closed if there is no way for a second", async () => {
  const changes = Object.fromEntries([1, 2, 3, 4].map((index) => [index, { without: ["Guard"] }]));
  const { network, connect } = await setUp({ changes }, { conflux: true });
  await expect(connect()).rejects.toEqual(failsWith("NoPath"));
  await network.clock.advance(0);
  expect(network.circuits.length).toBeGreaterThan(3);
  expect(network.openCircuits()).toEqual([0]);
});

describe("while one relay's descriptor does not come", () => {
  function withhold(network, index) {
    const others = Buffer.concat(network.relays.toSpliced(index, 1).map(({ microdescriptor }) => microdescriptor));
    network.answer = (path) => (path.includes("/micro/") ? others : undefined);
  }

  /** What a connection fails with, and after how many milliseconds. It is aborted after two seconds. */
  async function failureOf(network, client, host, port = 80) {
    const start = network.clock.now();
    const controller = new AbortController();
    network.clock.after(2000, () => controller.abort("enough"));
    const error = await network.run(client.connect(host, port, { signal: controller.signal })).catch((error) => error);
    return { error, took: network.clock.now() - start };
  }

  test("a request that no exit allows fails at once, and a search for an onion service can be aborted", async () => {
    const web = { policy: "accept 80" };
    const network = mockNetwork({ changes: { 4: { bandwidth: 1 }, 5: web, 6: web, 7: web } });
    const service = mockOnionService(network, { isPublished: false });
    withhold(network, 4);
    const client = await network.client();
    expect(await failureOf(network, client, "example.test", 25)).toEqual({ error: failsWith("NoPath"), took: 0 });
    expect(await failureOf(network, client, service.address)).toEqual({ error: "enough", took: 2000 });
  });

  test("the wait for it can be aborted, if it is our guard's", async () => {
    const network = mockNetwork();
    const storage = memoryStorage();
    const first = await network.client({ storage });
    await first.flush();
    withhold(
      network,
      network.relays.findIndex(({ target }) => target.fingerprint.equals(first.guards[0].fingerprint)),
    );
    const name = "onionwire-guards.json";
    const client = await network.client({ storage: memoryStorage({ [name]: storage.files.get(name) }) });
    expect(await failureOf(network, client, "example.test")).toEqual({ error: "enough", took: 2000 });
  });
});

test("with a whole directory, an onion service that has no descriptor is missing at once", async () => {
  const { network, connect } = await setUp();
  const { address } = mockOnionService(network, { isPublished: false });
  const start = network.clock.now();
  await expect(connect(address)).rejects.toEqual(failsWith("OnionNotFound"));
  expect(network.clock.now() - start).toBeLessThan(1000);
});
