// The one limit on onion descriptors that takes too many circuits to reach through a client.
import { HsIdKeypair, OnionAddress, TimePeriod } from "onionwire/hscrypto";
import { randomBytes } from "onionwire/llcrypto";
import { signOnionDescriptor } from "onionwire/netdoc";
import { SimulatedClock } from "onionwire/proto";
import { expect, test, vi } from "vitest";
import { DescriptorStore } from "../src/onion/descriptors.js";

test("the latest 256 descriptors are remembered", async () => {
  const clock = new SimulatedClock();
  const period = TimePeriod.at(clock.date());
  const directory = { timePeriod: period, consensus: {}, onionDirectories: () => ["a relay"] };
  const beginDirStream = vi.fn();
  const circuits = {
    settings: { clock, random: randomBytes, directory: () => directory },
    buildTo: async () => ({ beginDirStream, terminate() {} }),
  };
  const store = new DescriptorStore(circuits, () => undefined);

  /** Gets a service's descriptor, and says whether it had to be fetched. */
  async function isFetched(identity) {
    beginDirStream.mockReset().mockImplementation(() => {
      const descriptor = signOnionDescriptor({ identity, period, revisionCounter: 1n, introPoints: [] });
      const readable = ReadableStream.from([Buffer.from("HTTP/1.0 200 OK\r\n\r\n"), descriptor]);
      return { readable, writable: new WritableStream(), close() {} };
    });
    await store.get(new OnionAddress(identity.publicKey), new AbortController().signal);
    return beginDirStream.mock.calls.length > 0;
  }

  const identities = Array.from({ length: 257 }, () => HsIdKeypair.generate());
  for (const identity of identities) await isFetched(identity);
  expect([await isFetched(identities[1]), await isFetched(identities[0])]).toEqual([false, true]);
});
