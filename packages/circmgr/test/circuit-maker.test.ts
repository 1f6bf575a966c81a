// The client's circuit maker on the mock network, with guards that do as each test says.
import { RsaIdentity } from "onionwire/llcrypto";
import { expect, onTestFinished, test } from "vitest";
import { failsWith } from "../../proto/test/network.js";
import { Channels } from "../src/client/channels.js";
import { CircuitMaker } from "../src/client/circuits.js";
import { mockNetwork } from "./mock-network.js";
import { seededRandom } from "./mock-storage.js";

const exit = { ports: [80] };

/** Relay 1 is the guard. */
async function setUp({ approve = async () => true, reachablePorts } = {}) {
  const network = mockNetwork();
  const { clock } = network;
  const client = await network.client();
  const { directory } = client;
  client.close();
  const relayAt = (index) => directory.relay(network.relays[index].target.fingerprint);
  const requests = [];
  const guards = {
    pick: (request) => (requests.push(request), { record: relayAt(1) }),
    begin: () => () => {},
    approve,
  };
  const channels = new Channels(network.options.connector, { clock, timeout: 15_000, reachablePorts });
  onTestFinished(() => channels.close());
  const maker = new CircuitMaker({
    channels,
    guards,
    clock,
    random: seededRandom(1),
    stepTimeout: 15_000,
    directory: () => directory,
    consensus: () => directory.consensus,
    firstHop: () => undefined,
  });
  const build = (signal = new AbortController().signal) => network.run(maker.build(maker.choose({ exit }), signal));
  const leftOpen = async () => (await clock.advance(0), network.openCircuits());
  return { network, maker, relayAt, requests, build, leftOpen };
}

test("a finished circuit is closed if a better guard has come back", async () => {
  const { build, leftOpen } = await setUp({ approve: async () => false });
  await expect(build()).rejects.toEqual(failsWith("Retired", "a better guard"));
  expect(await leftOpen()).toEqual([]);
});

test("a finished circuit is closed if it was given up while its guard was being judged", async () => {
  const controller = new AbortController();
  const { build, leftOpen } = await setUp({ approve: async () => (controller.abort("enough"), true) });
  await expect(build(controller.signal)).rejects.toBe("enough");
  expect(await leftOpen()).toEqual([]);
});

test("a guard with none of the reachable ports is not dialled", async () => {
  const { network, build } = await setUp({ reachablePorts: [80] });
  const before = network.dialled.length;
  await expect(build()).rejects.toEqual(failsWith("NoPath", "has none of reachablePorts"));
  expect(network.dialled).toHaveLength(before);
});

test("a guard whose descriptor is missing fits no path", async () => {
  const { maker, relayAt, requests } = await setUp();
  maker.choose({ exit });
  const [{ fits }] = requests;
  expect([fits(relayAt(2)), fits({ fingerprint: RsaIdentity.parse("0".repeat(40)) })]).toEqual([true, false]);
});

test("a fault in a path's own test is thrown, and not taken for a lack of relays", async () => {
  const { maker, relayAt } = await setUp();
  maker.shun(relayAt(4));
  const fault = new Error("a slip");
  let calls = 0;
  function failsOnce() {
    if (calls++ === 0) throw fault;
    return true;
  }
  expect(() => maker.choose({ exit, require: failsOnce })).toThrow(fault);
});

test("a last hop that does not answer is tried by two ways, and no more", async () => {
  const { network, maker, relayAt } = await setUp();
  network.silent.add(7);
  const before = network.circuits.length;
  await expect(network.run(maker.buildTo(relayAt(7), new AbortController().signal), 500)).rejects.toThrow();
  expect(network.circuits.slice(before).filter(({ index }) => index === 1)).toHaveLength(2);
});

test("a path is not tried again when no relay fits its last hop", async () => {
  const { maker } = await setUp();
  let tests = 0;
  const require = (_relay, position) => position !== "last" || (tests++, false);
  expect(() => maker.choose({ exit, require })).toThrow(failsWith("NoPath"));
  // For each of three guards, 32 quick draws and then every exit.
  expect(tests).toBeLessThanOrEqual(3 * (32 + 3));
});
