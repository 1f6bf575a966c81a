// The code that runs on the public network, against real tor at a distance.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { folderStorage } from "onionwire/circmgr/node";
import { HsIdKeypair, OnionAddress } from "onionwire/hscrypto";
import { MemoryQuota } from "onionwire/proto";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { distantConnector } from "../testnet/latency.js";
import { PUBLIC_PARAMETERS, until } from "../testnet/network.js";
import { digestOf, noise } from "../testnet/traffic.js";
import { download, lacksWideNetwork, startWideNetwork } from "../testnet/wide.js";

const SUITE = "the client on a network like the public one";

describe.skipIf(lacksWideNetwork(SUITE))(SUITE, () => {
  let wide;
  beforeAll(async () => {
    wide = await startWideNetwork();
  });
  afterEach(() => expect(wide.network.newWarnings()).toEqual([]));
  afterAll(() => wide?.stop());

  /** A client, and the tunnels of one kind that it builds. */
  async function watched(kind, options = {}) {
    const tunnels = [];
    const onTunnel = (tunnel, usage) => void (usage.kind === kind && tunnels.push(tunnel));
    return { client: await wide.client({ onTunnel, ...options }), tunnels };
  }

  async function arrives(stream, length) {
    expect(await digestOf(download(stream, length))).toBe(await digestOf(noise(length)));
  }

  test("downloads through an exit, by microdescriptors and across three subnets", async () => {
    const { client, tunnels } = await watched("exit");
    const { consensus } = client.directory;
    expect(consensus.flavor).toBe("microdesc");
    expect(Object.fromEntries(consensus.params)).toMatchObject(PUBLIC_PARAMETERS);
    await arrives(await client.connect("found.test", wide.port), 3_000_000);
    const { path } = tunnels[0];
    const subnets = path.map(({ relay }) => String(relay.addresses[0]).split(".")[1]);
    expect([new Set(subnets).size, path[2].congestionControl]).toEqual([3, true]);
  });

  test("starts again from its cache with no relay named, by the same guard, and outlasts a silent connection", async () => {
    const folder = mkdtempSync(join(tmpdir(), "onionwire-wide-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const first = await watched("exit", { storage: folderStorage(folder) });
    for (const isolation of [1, 2, 3, 4]) await first.client.connect("found.test", wide.port, { isolation });
    first.client.close();
    await first.client.flush();
    const primary = ({ guards }) =>
      guards.filter(({ isPrimary }) => isPrimary).map(({ fingerprint }) => String(fingerprint));

    const connector = distantConnector(100);
    const { client, tunnels } = await watched("exit", {
      storage: folderStorage(folder),
      from: undefined,
      connector,
      stepTimeout: 5000,
    });
    expect(primary(client)).toEqual(primary(first.client));
    await arrives(await client.connect("found.test", wide.port), 10_000);
    for (const link of connector.links) link.stall();
    await arrives(await client.connect("found.test", wide.port), 10_000);
    const used = [...first.tunnels, ...tunnels].map(({ firstHop }) => String(firstHop.fingerprint));
    expect(primary(client)).toEqual(expect.arrayContaining(used));
  });

  test("reaches a host that has only an IPv6 address", async () => {
    const client = await wide.client();
    const stream = await client.connect("six.test", wide.ipv6Port);
    expect(String(stream.peer.address)).toBe("::1");
    await arrives(stream, 10_000);
  });

  test("uploads by both legs of a conflux tunnel", async () => {
    const { client, tunnels } = await watched("exit", { conflux: true });
    const stream = await client.connect("found.test", wide.port);
    await stream.write(Buffer.from("POST / HTTP/1.0\r\nContent-Length: 2000000\r\n\r\n"));
    for (const chunk of noise(2_000_000)) await stream.write(chunk);
    expect(await new Response(stream.readable).text()).toContain(await digestOf(noise(2_000_000)));
    expect(tunnels[0].legs.map((leg) => leg.statistics().sent > 100)).toEqual([true, true]);
  });

  test("finishes a download of twice the memory quota, though a conflux leg stalls", async () => {
    const quota = new MemoryQuota(4_000_000);
    const connector = distantConnector(100);
    const { client, tunnels } = await watched("exit", { conflux: true, connector, quota });
    const stream = await client.connect("found.test", wide.port);
    const [tunnel] = tunnels;
    const received = () => tunnel.legs.reduce((sum, leg) => sum + leg.statistics().received, 0);

    /** A stall leaves no gap on a leg that the exit happens not to be using. The other leg is then stalled instead. */
    async function stallUntilGap() {
      for (let turn = 0; ; turn++) {
        const { addresses } = tunnel.legs[turn % 2].firstHop;
        const links = connector.links.filter(({ address }) => address === String(addresses[0]));
        const enough = received() + 1500;
        for (const link of links) link.stall();
        while (received() < enough && !tunnel.isClosing) await sleep(5);
        if (tunnel.reordering > 500) return links;
        for (const link of links) link.resume();
      }
    }

    async function stall() {
      await until("data", () => received() > 500, 20);
      const links = await stallUntilGap();
      await until("half of the quota to fill", () => quota.used > quota.limit / 2, 20);
      // Long enough for the other leg to bring the other half, if nothing held it back.
      await sleep(3000);
      expect(tunnel.reordering).toBeGreaterThan(3000);
      for (const link of links) link.resume();
    }
    await Promise.all([arrives(stream, 2 * quota.limit), stall()]);
  });

  test("downloads from an onion service, and finds none at an address that nobody serves", async () => {
    const { client, tunnels } = await watched("onion");
    await arrives(await client.connect(wide.network.onions.open.address, 80), 1_000_000);
    expect(tunnels[0].path.at(-1).congestionControl).toBe(true);
    const unserved = String(new OnionAddress(HsIdKeypair.generate().publicKey));
    await expect(client.connect(unserved, 80)).rejects.toMatchObject({ code: "OnionNotFound" });
  });
});
