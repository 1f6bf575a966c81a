// TorClient and onion services, on the mock network.
import { encode, toHex } from "onionwire/bytes";
import { relayMessageBody } from "onionwire/cell";
import { HsClientDescEncKeypair } from "onionwire/hscrypto";
import { linkSpecifiersOf, locationOf } from "onionwire/linkspec";
import { randomBytes } from "onionwire/llcrypto";
import { describe, expect, test, vi } from "vitest";
import { later } from "../../netdoc/test/keys.js";
import { failsWith, inject, lastStreamId, pattern, readAll } from "../../proto/test/network.js";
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
    const { network, service, connect, leftOpen } = await setUp({ service: { reply: () => undefined } });
    const started = network.clock.now();
    await expect(connect()).rejects.toEqual(failsWith("OnionFailed", "RENDEZVOUS2"));
    // The three waits of 30 seconds overlap.
    expect(network.clock.now() - started).toBeLessThan(45_000);
    const cookies = new Set(service.introductions.map(({ payload }) => toHex(payload.cookie)));
    expect([service.fetches.length, service.introductions.length, cookies.size, await leftOpen()]).toEqual([
      2,
      3,
      3,
      [],
    ]);
  });

  test("is not replaced by an older revision, unless it has run out", async () => {
    const descriptor = { revisionCounter: 5n, lifetimeMinutes: 30 };
    const { network, service, connect, reconnect } = await setUp({ service: { descriptor } });
    await connect();
    service.moveTo(4);
    service.descriptor = { revisionCounter: 4n };
    await expect(reconnect()).rejects.toEqual(failsWith("OnionFailed", "older revision"));
    expect(service.introductions.map(({ index }) => index)).not.toContain(4);
    await network.clock.advance(31 * MINUTE);
    await reconnect();
  });

  test("is remembered for each isolation token apart", async () => {
    const { service, client, connect } = await setUp();
    const tokens = [undefined, "1", 1, Symbol("1"), {}, {}, () => {}];
    for (const isolation of [...tokens, ...tokens]) {
      client.retireAll();
      await connect({ isolation });
    }
    expect(service.fetches).toHaveLength(tokens.length);
  });

  test("is found at the one directory that has it, though that fails at first", async () => {
    const { network, connect } = await setUp();
    const asked = [];
    network.answer = (_, index) => {
      asked.push(index);
      if (index !== asked[0]) return 404;
      return asked.length === 1 ? 503 : undefined;
    };
    await connect();
    expect(asked).toHaveLength(7);
  });

  test.each([
    [1, "RequestFailed"],
    [5, "OnionFailed"],
  ])("that %i directories lack, while circuits to the rest fail, gives %s", async (lacking, code) => {
    const { network, connect } = await setUp({ client: ONE_ATTEMPT });
    const asked = new Set();
    network.answer = (_, index) => {
      if ([...asked.add(index)].indexOf(index) < lacking) return 404;
      network.circuits.findLast((each) => each.index === index).circuit.terminate();
      return new Promise(() => {});
    };
    await expect(connect()).rejects.toEqual(failsWith(code, "404"));
  });

  test("is sought again when the service has moved and its directories are busy", async () => {
    const { network, service, connect, reconnect } = await setUp();
    await connect();
    service.moveTo(4);
    let busyAnswers = 12;
    network.answer = () => (busyAnswers-- > 0 ? 503 : undefined);
    await reconnect();
    expect(service.introductions.at(-1).index).toBe(4);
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
    ["has expired", { expires: later(-1) }, undefined, failsWith("OnionFailed", "expired")],
    ["is too large", {}, "x".repeat(50_001), failsWith("RequestFailed", "larger than 50000 bytes")],
    ["is an error page", {}, 503, failsWith("RequestFailed", "answered 503")],
  ])("that %s is not used", async (_, descriptor, answer, failure) => {
    const { network, service, connect } = await setUp({
      params: ONE_DIRECTORY,
      service: { descriptor },
      client: ONE_ATTEMPT,
    });
    network.answer = () => answer;
    await expect(connect()).rejects.toEqual(failure);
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
    const { service, connect, leftOpen } = await setUp({ service: { isOnline: false } });
    await expect(connect()).rejects.toEqual(failsWith("OnionFailed", "3 introduction points reached it"));
    expect([service.introductions.map(({ index }) => index).toSorted(), await leftOpen()]).toEqual([[1, 2, 3], []]);
    expect([service.fetches.length, new Set(service.fetches).size]).toEqual([2, 2]);
    service.isOnline = true;
    await connect();
  });

  test("is not tried again at a point that has failed, while another works", async () => {
    const { service, connect, reconnect } = await setUp();
    service.descriptor = { introPoints: [...service.introPoints] };
    service.moveTo();
    service.introPoints = service.descriptor.introPoints.slice(0, 1);
    await connect();
    for (let i = 0; i < 12; i++) await reconnect();
    const refused = service.introductions.filter(({ payload }) => !payload).map(({ index }) => index);
    expect([refused.length, service.fetches.length]).toEqual([new Set(refused).size, 1]);
  });

  test("is made again with another rendezvous point when a service's only point led nowhere", async () => {
    const { service, connect } = await setUp();
    service.moveTo(1);
    service.reply = (handshake) => (service.introductions.length > 0 ? handshake : undefined);
    await connect();
    expect(service.introductions).toHaveLength(2);
  });

  test("leaves no circuit at a point that cannot be extended to", async () => {
    const { service, connect, leftOpen } = await setUp({ client: { timing: { maxAttempts: 3 } } });
    for (const point of service.introPoints)
      point.linkSpecifiers = linkSpecifiersOf({ ...locationOf(point.linkSpecifiers), fingerprint: undefined });
    await expect(connect()).rejects.toEqual(failsWith("RequestFailed", "fingerprint"));
    expect([service.fetches.length, await leftOpen()]).toEqual([1, []]);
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

test.each(["a request for the descriptor", "ESTABLISH_RENDEZVOUS", "INTRODUCE1"])(
  "two relays that never answer %s cost 3 seconds each, and leave no circuit",
  async (ignored) => {
    const { network, connect, leftOpen } = await setUp({ client: ONE_ATTEMPT });
    let silences = 0;
    const isSilent = (what) => what === ignored && ++silences <= 2;
    network.answer = () => (isSilent("a request for the descriptor") ? new Promise(() => {}) : undefined);
    network.roles.unshift({ document() {}, take: ({ command }) => isSilent(command) });
    const started = network.clock.now();
    await connect();
    expect(silences).toBeGreaterThan(2);
    expect(network.clock.now() - started).toBeLessThanOrEqual(7000);
    expect(await leftOpen()).toHaveLength(4);
  },
);

test("a service without introduction points fails at once", async () => {
  const { service, connect } = await setUp({ service: { introPoints: [] } });
  await expect(connect()).rejects.toEqual(failsWith("OnionFailed", "no introduction point"));
  expect(service.fetches).toHaveLength(2);
});

test("END MISC from a service is a clean end, and CONNRESET is none", async () => {
  const { service, connect, network } = await setUp();
  async function readUntil(reason) {
    const stream = await connect();
    const { circuit } = service.begun.at(-1);
    inject(circuit, { streamId: lastStreamId(), command: "DATA", data: Buffer.from("all") });
    inject(circuit, { streamId: lastStreamId(), command: "END", reason });
    return String(await network.run(readAll(stream)));
  }
  expect(await readUntil("MISC")).toBe("all");
  await expect(readUntil("CONNRESET")).rejects.toEqual(failsWith("StreamEnded"));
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
  await expect(connect()).rejects.toEqual(failsWith("OnionFailed", "does not prove"));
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
  client.retireAll();
  const connecting = client.connect(service.address, 80).catch((error) => error);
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

test("a refusal by every introduction point is reported with their answer", async () => {
  const { connect } = await setUp({ service: { isOnline: false } });
  await expect(connect()).rejects.toEqual(failsWith("OnionFailed", "an introduction point answered NOT_RECOGNIZED"));
});

test("a service that has become restricted since its descriptor was fetched says so", async () => {
  const { service, connect, reconnect } = await setUp();
  await connect();
  service.moveTo(4);
  service.descriptor = { authorizedClients: [HsClientDescEncKeypair.generate().publicKey] };
  await expect(reconnect()).rejects.toEqual(failsWith("NotAuthorized"));
});
