// What the store of onion descriptors lets go of, which takes too many circuits to see through a client.
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { HsIdKeypair, OnionAddress, TimePeriod } from "onionwire/hscrypto";
import { randomBytes } from "onionwire/llcrypto";
import { signOnionDescriptor } from "onionwire/netdoc";
import { SimulatedClock } from "onionwire/proto";
import { expect, test, vi } from "vitest";
import { DescriptorStore } from "../src/onion/descriptors.js";

function setUp() {
  const clock = new SimulatedClock();
  const period = TimePeriod.at(clock.date());
  const directory = { timePeriod: period, consensus: {}, onionDirectories: () => [{ fingerprint: "a relay" }] };
  const beginDirStream = vi.fn();
  const circuits = {
    settings: { clock, stepTimeout: 15_000, random: randomBytes, directory: () => directory },
    buildTo: async () => ({ beginDirStream, terminate() {} }),
  };
  const store = new DescriptorStore(circuits, () => undefined);

  /** Gets a service's descriptor, and says whether it had to be fetched. */
  async function isFetched(identity, isolation?) {
    beginDirStream.mockReset().mockImplementation(() => {
      const descriptor = signOnionDescriptor({ identity, period, revisionCounter: 1n, introPoints: [] });
      const readable = ReadableStream.from([Buffer.from("HTTP/1.0 200 OK\r\n\r\n"), descriptor]);
      return { readable, writable: new WritableStream(), close() {} };
    });
    await store.get(new OnionAddress(identity.publicKey), new AbortController().signal, isolation);
    return beginDirStream.mock.calls.length > 0;
  }

  return isFetched;
}

test("an object that was a token is not kept alive", async () => {
  const isFetched = setUp();
  const identity = HsIdKeypair.generate();
  async function useOnce(token) {
    expect([await isFetched(identity, token), await isFetched(identity, token)]).toEqual([true, false]);
    return new WeakRef(token);
  }
  const token = await useOnce({});
  await nextTurn();
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  expect(token.deref()).toBeUndefined();
  expect(await isFetched(identity, {})).toBe(true);
});

test("the latest 256 descriptors are remembered", async () => {
  const isFetched = setUp();
  const identities = Array.from({ length: 257 }, () => HsIdKeypair.generate());
  for (const identity of identities) await isFetched(identity);
  expect([await isFetched(identities[1]), await isFetched(identities[0])]).toEqual([false, true]);
});
