// TorClient and onion services, on the mock network.
import { encode, toHex } from "onionwire/bytes";
import { relayMessageBody } from "onionwire/cell";
import { HsClientDescEncKeypair } from "onionwire/hscrypto";
import { linkSpecifiersOf, locationOf } from "onionwire/linkspec";
import { randomBytes } from "onionwire/llcrypto";
import { describe, expect, test, vi } from "vitest";
import { later } from "../../netdoc/test/keys.js";
import { failsWith, pattern } from "../../proto/test/network.js";
import { flipped } from "../../proto/test/tap.js";
import { mockNetwork } from "./mock-network.js";
import { mockOnionService } from "./mock-onion.js";

const MINUTE = 60_000;
const ONE_ATTEMPT = { timing: { maxAttempts: 1 } };

async function setUp({ service: serviceSettings, client: options, ...settings } = {}) {
  const network = mockNetwork(settings);
  const service = mockOnionService(network, serviceSettings);
  const tunnels = [];
  const onTunnel = (tunnel, { kind }) => void (kind === "onion" && tunnels.push(tunnel));
  const client = await network.client({ onTunnel, ...options });
  const connect = (more = {}, host = service.address) => network.run(client.connect(host, 80, more), 500);
  /** Connects by a new tunnel, but with what the client remembers. */
  const reconnect = () => (client.retireAll(), connect());
  /** The relays with an open circuit, but for the directory circuit to relay 0. */
  const leftOpen = async () => (await network.clock.advance(0), network.openCircuits().slice(1));
  return { network, service, client, tunnels, connect, reconnect, leftOpen };
}

test("reaches a service under any spelling, tells it no host name, and keeps only the rendezvous circuit", async () => {
  const { network, service, connect, leftOpen } = await setUp();
  for (const host of [service.address, `www.${service.address.toUpperCase()}.`]) {
    const stream = await connect({}, host);
    await stream.write(pattern(10));
    expect(await stream.read()).toEqual(pattern(10));
  }
  expect(service.begun.map(({ request }) => request.host)).toEqual(["", ""]);
  expect([network.begun, service.introductions.length]).toEqual([[], 1]);
  // Our three hops, and the service's one.
  expect(await leftOpen()).toHaveLength(4);
});

test("keeps streams with different tokens on different circuits, each with a cookie of its own", async () => {
  const { service, connect } = await setUp();
  for (const isolation of ["a", "b", "a"]) await connect({ isolation });
  const [first, second, third] = service.begun.map(({ circuit }) => circuit);
  expect([first === second, first === third]).toEqual([false, true]);
  expect(new Set(service.introductions.map(({ payload }) => toHex(payload.cookie))).size).toBe(2);
});

test("a refusal by the service is final", async () => {
  const { service, connect } = await setUp({ service: { onStream: (request) => request.reject("MISC") } });
  await expect(connect()).rejects.toMatchObject({ code: "StreamEnded", reason: "MISC" });
  expect(service.begun).toHaveLength(1);
});

describe("a descriptor", () => {
  test.each([
    ["its lifetime ends", { lifetimeMinutes: 60 }],
    ["its certificate expires", { lifetimeMinutes: 180, expires: later(1) }],
  ])("is remembered until %s", async (_, descriptor) => {
    const { network, service, connect, reconnect } = await setUp({ service: { descriptor } });
    await connect();
    service.descriptor = {};
    await network.clock.advance(59 * MINUTE);
    await reconnect();
    expect(service.fetches).toHaveLength(1);
    await network.clock.advance(2 * MINUTE);
    await reconnect();
    expect(service.fetches).toHaveLength(2);
  });

  test("is fetched again when its introduction points no longer know the service", async () => {
    const { service, connect, reconnect } = await setUp();
    await connect();
    service.moveTo(4);
    await reconnect();
    expect([service.fetches.length, service.introductions.length]).toEqual([2, 1 + 3 + 1]);
  });

  test("is fetched again when the service does not come to the rendezvous", async () => {
    const { service, connect } = await setUp({ service: { reply: () => undefined }, client: ONE_ATTEMPT });
    for (const fetches of [1, 2]) {
      await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "RENDEZVOUS2"));
      expect(service.fetches).toHaveLength(fetches);
    }
  });

  test("that no directory has is asked for once at each, and leaves no circuit", async () => {
    const { service, connect, leftOpen } = await setUp({ service: { isPublished: false } });
    await expect(connect()).rejects.toEqual(failsWith("OnionNotFound", "404"));
    expect([service.fetches.length, new Set(service.fetches).size, await leftOpen()]).toEqual([6, 6, []]);
  });

  test("is asked for only at relays with the flag and the subprotocol", async () => {
    const [noFlag, noProtocol] = [{ without: ["HSDir"] }, { without: ["HSDir=2"] }];
    const changes = { 0: noFlag, 1: noFlag, 2: noFlag, 3: noProtocol, 4: noProtocol, 5: noProtocol };
    const { service, connect } = await setUp({ changes, service: { isPublished: false } });
    await expect(connect()).rejects.toEqual(failsWith("OnionNotFound"));
    expect(service.fetches.toSorted()).toEqual([6, 7]);
  });

  const ONE_DIRECTORY = { hsdir_n_replicas: 1, hsdir_spread_fetch: 1 };
  test.each([
    ["has expired", { expires: later(-1) }, undefined, "expired"],
    ["is too large", {}, "x".repeat(50_001), "larger than 50000 bytes"],
    ["is an error page", {}, 503, "answered 503"],
  ])("that %s is not used", async (_, descriptor, answer, text) => {
    const { network, service, connect } = await setUp({
      params: ONE_DIRECTORY,
      service: { descriptor },
      client: ONE_ATTEMPT,
    });
    network.answer = () => answer;
    await expect(connect()).rejects.toEqual(failsWith("RequestFailed", text));
    expect(service.introductions).toEqual([]);
  });

  test.each([
    ["no key", undefined],
    ["another key", HsClientDescEncKeypair.generate()],
  ])("that is restricted is asked for once by a client with %s, and opens with the right one", async (_, wrong) => {
    const right = HsClientDescEncKeypair.generate();
    let key = wrong;
    const descriptor = { authorizedClients: [right.publicKey] };
    const { service, connect } = await setUp({ service: { descriptor }, client: { clientKey: () => key } });
    await expect(connect()).rejects.toEqual(failsWith("NotAuthorized"));
    expect(service.fetches).toHaveLength(1);
    key = right;
    await connect();
  });
});

describe("an introduction", () => {
  test("has one length whatever it holds", async () => {
    const { service, connect } = await setUp();
    await connect();
    expect(encode(relayMessageBody("INTRODUCE1"), service.introductions[0].message)).toHaveLength(490);
  });

  test("is tried at each point of a service that is offline, and leaves no circuit", async () => {
    const { service, connect, leftOpen } = await setUp({ service: { isOnline: false }, client: ONE_ATTEMPT });
    await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "3 introduction points reached it"));
    expect([service.introductions.map(({ index }) => index).toSorted(), await leftOpen()]).toEqual([[1, 2, 3], []]);
  });

  test("leaves no circuit at a point that cannot be extended to", async () => {
    const { service, connect, leftOpen } = await setUp({ client: ONE_ATTEMPT });
    for (const point of service.introPoints)
      point.linkSpecifiers = linkSpecifiersOf({ ...locationOf(point.linkSpecifiers), fingerprint: undefined });
    await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "fingerprint"));
    expect(await leftOpen()).toEqual([]);
  });

  test("leaves no circuit when no rendezvous point answers", async () => {
    const { network, connect, leftOpen } = await setUp({ client: ONE_ATTEMPT });
    network.roles.unshift({ document() {}, take: ({ command }) => command === "ESTABLISH_RENDEZVOUS" });
    await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "RENDEZVOUS_ESTABLISHED"));
    expect(await leftOpen()).toEqual([]);
  });

  test("reaches a point that is the pinned first hop by a longer way", async () => {
    const network = mockNetwork();
    const service = mockOnionService(network);
    service.moveTo(2);
    const client = await network.client({ firstHop: network.relays[2].target.fingerprint });
    await network.run(client.connect(service.address, 80));
    expect(service.introductions).toMatchObject([{ index: 2 }]);
  });

  test.each([
    [{ versions: [1, 2], sendmeIncrement: 31 }, {}, true],
    [{ versions: [1, 2], sendmeIncrement: 40 }, {}, false],
    [{ versions: [1], sendmeIncrement: 31 }, {}, false],
    [{ versions: [1, 2], sendmeIncrement: 31 }, { cc_alg: 0 }, false],
  ])("to a service with %j under %j asks for congestion control: %s", async (flowControl, params, asks) => {
    const { service, connect, tunnels } = await setUp({ service: { flowControl }, params });
    await connect();
    const { extensions } = service.introductions[0].payload;
    expect([extensions.length > 0, tunnels[0].path.at(-1).congestionControl]).toEqual([asks, asks]);
  });
});

test("the rendezvous point is one that can be", async () => {
  const unfit = { without: ["HSRend=1-2"] };
  const changes = { ...Array(7).fill(unfit), 7: { bandwidth: 0 } };
  const { connect, tunnels } = await setUp({ changes });
  await connect();
  expect(tunnels[0].path[2].relay.nickname).toBe("relay7");
});

test("whoever comes to the rendezvous without the service's key gets no stream", async () => {
  const reply = (handshake) => flipped(handshake, -1);
  const { service, connect, leftOpen } = await setUp({ service: { reply }, client: ONE_ATTEMPT });
  await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "does not prove"));
  expect([service.begun, await leftOpen()]).toEqual([[], []]);
});

test.each([
  ["directory", false],
  ["introduction point", true],
])("no path to another %s is chosen once the client is closed", async (_, isRemembered) => {
  const network = mockNetwork();
  const service = mockOnionService(network);
  const random = vi.fn(randomBytes);
  const client = await network.client({ random, firstHop: network.relays[0].target.fingerprint });
  if (isRemembered) await network.run(client.connect(service.address, 80));
  network.wires[0].latency = 1000;
  const connecting = client.connect(service.address, 80, { isolation: "new" }).catch((error) => error);
  await network.clock.advance(0);
  client.close();
  random.mockClear();
  await network.clock.advance(0);
  expect([await connecting, random.mock.calls]).toEqual([failsWith("Closed"), []]);
});

test("directories and introduction points are tried in no fixed order", async () => {
  const { network, service, connect } = await setUp();
  await connect();
  const variety = () => [new Set(service.fetches).size, new Set(service.introductions.map(({ index }) => index)).size];
  for (let tries = 0; tries < 30 && variety().includes(1); tries++) {
    const client = await network.client();
    await network.run(client.connect(service.address, 80));
  }
  expect(Math.min(...variety())).toBeGreaterThan(1);
});
