import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Duplex } from "node:stream";
import { inflateSync } from "node:zlib";
import { toHex } from "onionwire/bytes";
import { blindKey, OnionAddress, serviceIndex } from "onionwire/hscrypto";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { DirectoryFetcher, DirectoryKeeper } from "../../packages/circmgr/src/public.js";
import { choosePath } from "../../packages/circmgr/src/public.js";
import { lacks } from "../support/needs.js";
import { PERIOD_MINUTES, startTestnet, until } from "../testnet/network.js";

describe.skipIf(lacks("tor", "a directory from real tor"))("a directory from real tor", () => {
  let network, site, keeper;
  const answers = [];
  /** The first word of each answer's body. */
  const kinds = () =>
    answers.map((bytes) => {
      const body = bytes.subarray(bytes.indexOf("\r\n\r\n") + 4);
      return /^\S*/.exec(bytes.includes("Content-Encoding: deflate") ? inflateSync(body) : body)[0];
    });

  async function open() {
    const socket = connect(network.nodes.auth0.dirPort, "127.0.0.1");
    await once(socket, "connect");
    const [streams, chunks] = [Duplex.toWeb(socket), []];
    socket.on("data", (chunk) => chunks.push(chunk));
    return { ...streams, close: () => (answers.push(Buffer.concat(chunks)), socket.destroy()) };
  }

  beforeAll(async () => {
    site = createServer((socket) => socket.on("error", () => {}).end()).listen(0, "127.0.0.1");
    await once(site, "listening");
    // Makes the service and the client log their keys and the ring.
    vi.stubEnv("ONIONWIRE_TOR_LOG", "[rend]info notice");
    network = await startTestnet({ onionPort: site.address().port });
    keeper = await DirectoryKeeper.bootstrap(open, {
      authorities: network.authorities,
      privateNetwork: true,
      // The earliest time to update, when the next consensus is 15 seconds old and its diff is ready.
      random: (length) => new Uint8Array(length),
    });
  });
  afterEach(() => expect(network.newWarnings()).toEqual([]));
  afterAll(async () => {
    vi.unstubAllEnvs();
    keeper?.close();
    site?.close();
    await network?.stop();
  });

  test("the bootstrap gives every relay, and paths to an exit", () => {
    // Descriptors take a second request if a relay has published since the vote.
    expect(kinds().sort().join()).toMatch(/^dir-key-certificate-version,network-status-version(,router){1,2}$/);
    const { current } = keeper;
    expect(current.relays.map(({ fingerprint, addresses }) => `${fingerprint} ${addresses[0]}`)).toEqual(
      network.routers.map(({ fingerprint, orPort }) => `${fingerprint} 127.0.0.1:${orPort}`).sort(),
    );
    for (const exit of [{ ports: [22], address: "127.0.0.1" }, { ports: [80] }])
      expect(
        choosePath(current, { exit })
          .map(({ nickname }) => nickname)
          .join(),
      ).toMatch(/^[ar].*,exit\d$/);
  });

  test("the fetcher verifies every kind of document", async () => {
    const fetcher = new DirectoryFetcher(open, { authorities: network.authorities, batchSize: 3 });
    expect((await fetcher.certs()).documents).toHaveLength(3);
    for (const { documents, missing } of [await fetcher.microdescriptors(), await fetcher.serverDescriptors()])
      expect([documents.length, missing]).toEqual([8, 0]);
  });

  // A DirPort serves no onion descriptors, so tor's own client and service are asked.
  test("the time period and the ring are those of tor", async () => {
    const { address } = network.onions.open;
    const directory = keeper.current;
    const period = directory.timePeriod;
    const key = blindKey(OnionAddress.parse(address).key, period);
    expect(period.lengthMinutes).toBe(PERIOD_MINUTES);

    const fetched = new RegExp(`fetch request for service \\S+ with blinded key (\\S+)`, "g");
    const clientKeys = Array.from(network.read(network.nodes.client, "log").matchAll(fetched), ([, text]) =>
      text.slice(0, 43),
    );
    // The client fetched a little earlier, so perhaps just before this period began.
    const periods = Date.now() - period.start < 60_000 ? [period, period.previous()] : [period];
    expect(periods.some((one) => clientKeys.includes(blindKey(OnionAddress.parse(address).key, one).toBase64()))).toBe(
      true,
    );

    const uploaded = new RegExp(`upload request to \\$(\\w{40}).* with index (\\w{64}) \\(${key.toHex()}\\)`, "g");
    const places = await until(
      "an upload to every relay",
      () => {
        const lines = network.read(network.nodes.service, "log").matchAll(uploaded);
        const found = new Map(Array.from(lines, ([, fingerprint, index]) => [fingerprint, index]));
        return found.size === 8 && [...found].sort(([, a], [, b]) => (a < b ? -1 : 1));
      },
      20,
    );
    const expected = [];
    for (const replica of [1, 2]) {
      const target = toHex(serviceIndex(key, replica, period)).toUpperCase();
      const ring = new Set([...places.filter(([, index]) => index >= target), ...places].map(([id]) => id));
      expected.push(...[...ring].filter((id) => !expected.includes(id)).slice(0, 3));
    }
    expect(directory.onionDirectories(key).map(({ fingerprint }) => `${fingerprint}`)).toEqual(expected);
  });

  test("the keeper follows the network by itself, with a diff", async () => {
    const [before, changes] = [keeper.current.consensus.validAfter, []];
    answers.length = 0;
    keeper.onChange((directory) => changes.push(directory));
    await until("a new directory", () => changes.length > 0, 60);
    expect(keeper.current.consensus.validAfter.getTime()).toBeGreaterThan(before.getTime());
    expect(keeper.current.relays).toHaveLength(8);
    expect(kinds().filter((word) => word !== "router")).toEqual(["network-status-diff-version"]);
  });
});
