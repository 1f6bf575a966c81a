// Whom a client dials while its own network is down.
import { expect, test } from "vitest";
import { mockNetwork } from "./mock-network.js";

const HOUR = 3_600_000;

test("only the first few relays in from are tried for as long as there is a directory", async () => {
  const network = mockNetwork();
  const unlisted = Array.from({ length: 12 }, (_, index) => `198.51.100.${index + 1}:443`);
  const dialledOfThem = () => unlisted.filter((address) => network.dialled.includes(address));
  await network.client({ from: [network.options.from, ...unlisted] });
  for (const [index, server] of network.servers.entries()) {
    network.down.add(index);
    server.close();
  }
  await network.clock.advance(6 * HOUR);
  expect(dialledOfThem()).toEqual(unlisted.slice(0, 2));
  await network.clock.advance(22 * HOUR);
  expect(dialledOfThem()).toEqual(unlisted);
});
