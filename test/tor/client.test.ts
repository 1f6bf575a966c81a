import { execFile, spawn } from "node:child_process";
import { generateKeyPairSync, X509Certificate } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { get, request as send } from "node:http";
import { createServer, get as getHttps } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { readTrace } from "onionwire/cell";
import { TorClient } from "onionwire/circmgr";
import { httpAgent, httpsAgent, torFetch } from "onionwire/circmgr/node";
import { HsIdKeypair, OnionAddress } from "onionwire/hscrypto";
import { RsaIdentity, RsaPrivateKey, SigningKey } from "onionwire/llcrypto";
import { connectTls } from "onionwire/proto/node";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { x509For } from "../../packages/proto/src/channel/credentials.js";
import { compileSamples, PAGES, runSample, samplesIn } from "../support/docs.js";
import { lacks } from "../support/needs.js";
import { cli, cliPath } from "../support/samples.js";
import { startTestnet, until } from "../testnet/network.js";
import { digestOf, dnsServer, fileServer, noise } from "../testnet/traffic.js";

describe.skipIf(lacks("tor", "the client and its commands on real tor"))(
  "the client and its commands on real tor",
  () => {
    let network, files, dns, from;
    beforeAll(async () => {
      [files, dns] = await Promise.all([fileServer(), dnsServer()]);
      network = await startTestnet({ onionPort: files.port, dnsPort: dns.port });
      from = `127.0.0.1:${network.nodes.relay0.orPort}`;
    });
    afterEach(() => expect(network.newWarnings()).toEqual([]));
    afterAll(() => (files?.close(), dns?.close(), network?.stop()));

    const node = (args, env = {}) =>
      new Promise((resolve) =>
        execFile(
          process.execPath,
          args,
          { encoding: "buffer", maxBuffer: 1e9, env: { ...process.env, ...env } },
          (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr: String(stderr) }),
        ),
      );
    const trust = () => network.authorities.flatMap((id) => ["--authority", id]);
    const run = (...args) => node([cliPath, ...args, "--from", from, ...trust()]);
    const download = (url, ...flags) => run("get", url, "--private-network", ...flags);
    const local = (path) => `http://127.0.0.1:${files.port}/${path}`;

    async function arrives(length, result) {
      const { status, stdout, stderr } = await result;
      expect(status, stderr).toBe(0);
      expect(await digestOf([stdout])).toBe(await digestOf(noise(length)));
      return stderr;
    }
    const fails = async (result, message) =>
      expect(await result).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });

    test.each([
      ["consensus", "consensus", 1],
      ["consensus-microdesc", "consensus", 1],
      ["certs", "authority-cert", 3],
      ["microdescs", "microdescriptor", 8],
      ["descriptors", "server-descriptor", 8],
    ])("fetch %s", async (what, type, count) => {
      // A relay gets new descriptors a moment after the consensus that lists them.
      const { stdout } = await until(
        what,
        async () => {
          const result = await run("fetch", what);
          expect(result).toMatchObject({ status: 0, stderr: "" });
          return result;
        },
        30,
      );
      expect(
        cli(["parse", "-", "--json"], stdout)
          .json()
          .map((document) => document.type),
      ).toEqual(Array(count).fill(type));
    });

    test("fetch writes nothing that does not verify", async () => {
      for (const flags of [[], ["--authority", [network.authorities[0], "A".repeat(40), "B".repeat(40)].join()]]) {
        const result = await node([cliPath, "fetch", "consensus", "--from", from, ...flags]);
        expect([result.status, result.stdout.length, result.stderr]).toEqual([
          1,
          0,
          expect.stringContaining("authorit"),
        ]);
      }
    });

    test("get through an exit", async () => {
      await arrives(5_000_000, download(local(5_000_000)));
      await arrives(10, download(`http://found.test:${files.port}/moved`));
      await fails(download("http://lost.test/"), /RESOLVEFAILED/);
      expect(
        await arrives(10, download(local(10), "--verbose", "--first-hop", network.nodes.relay1.fingerprint)),
      ).toMatch(/^circuit relay1, \w+, exit/m);
      await fails(download(local("missing")), /answered 404/);
      await fails(download("http://127.0.0.1:1/"), /127.0.0.1:1" was refused/);
      await fails(run("get", local(10)), /--private-network/);
    });

    test("get through two conflux legs that both carry data", async () => {
      const stderr = await arrives(30_000_000, download(local(30_000_000), "--conflux", "--verbose"));
      const cells = Array.from(stderr.matchAll(/^circuit .*: ([\d,]+) data cells/gm), (match) =>
        Number(match[1].replaceAll(",", "")),
      );
      expect(cells.map((count) => count > 100)).toEqual([true, true]);
    });

    test("get from an open onion service and a restricted one", async () => {
      const { open, restricted } = network.onions;
      await arrives(5_000_000, download(`http://${open.address}/5000000`));
      await arrives(10, download(`http://www.${open.address}/10`, "--first-hop", network.nodes.relay1.fingerprint));
      for (const key of [restricted.clientKey, restricted.clientKeyFile])
        await arrives(100_000, download(`http://${restricted.address}/100000`, "--client-key", key));
      await fails(download(`http://${restricted.address}/10`), /restricted.*--client-key/);
      await fails(
        download(`http://${restricted.address}/10`, "--client-key", "A".repeat(20) + "B".repeat(31) + "A"),
        /restricted/,
      );
      await fails(download(`http://${open.address}:81/`), /refused/);
      await fails(
        download(`http://${new OnionAddress(new HsIdKeypair(SigningKey.generate()).publicKey)}/`),
        /none of .* has its descriptor/,
      );
    });

    test("--trace records an onion connection, conflux legs, a failure and an interruption", async () => {
      const folder = mkdtempSync(join(tmpdir(), "onionwire-"));
      onTestFinished(() => rmSync(folder, { recursive: true }));
      const file = join(folder, "trace.jsonl");
      const recorded = (type) => {
        const trace = readTrace(readFileSync(file));
        expect([trace.isCut, statSync(file).mode & 0o777]).toEqual([false, 0o600]);
        return [...trace.events()].filter((event) => event.type === type);
      };
      const messages = (command) => recorded("message").filter(({ message }) => message.command === command);

      const onion = `http://${network.onions.open.address}/50000`;
      await arrives(50_000, download(onion, "--trace", file, "--trace-data"));
      const service = recorded("hop").find((hop) => hop.virtual);
      const reply = messages("DATA").filter(
        ({ circuit, direction }) => circuit === service.circuit && direction === "received",
      );
      const body = Buffer.concat(reply.map(({ message }) => message.data)).subarray(-50_000);
      expect(await digestOf([body])).toBe(await digestOf(noise(50_000)));
      expect(messages("ESTABLISH_RENDEZVOUS")[0].message.cookie).toEqual(new Uint8Array(20));

      await arrives(10, download(local(10), "--conflux", "--trace", file));
      expect(
        recorded("leg")
          .map(({ set }) => set)
          .slice(0, 2),
      ).toEqual([1, 1]);
      expect(messages("DATA").some(({ message }) => message.data.some(Boolean))).toBe(false);

      await fails(download("http://127.0.0.1:1/", "--trace", file), /refused/);
      expect(messages("BEGIN").at(-1).message.port).toBe(1);
      expect(recorded("close").some(({ circuit }) => circuit === 0)).toBe(true);

      expect((await run("fetch", "certs", "--trace", file)).status).toBe(0);
      expect(messages("BEGIN_DIR").length).toBeGreaterThan(0);

      const flags = ["--private-network", "--from", from, ...trust(), "--trace", file];
      const child = spawn(process.execPath, [cliPath, "get", local(1_000_000_000), ...flags]);
      await once(child.stdout, "data");
      child.kill("SIGINT");
      await once(child, "exit");
      expect(messages("BEGIN").at(-1).message.port).toBe(files.port);
    });

    const samples = PAGES.flatMap(samplesIn).filter(({ needsNetwork }) => needsNetwork);
    const variables = () => ({
      RELAY: from,
      CONTROL_PORT: String(network.nodes.auth0.controlPort),
      AUTHORITIES: network.authorities.join(),
      PORT: String(files.port),
      ONION: network.onions.open.address,
    });
    describe("the manual", () => {
      beforeAll(() => compileSamples(samples, "docs-tor"));
      test.each(samples)("$name", (sample) => runSample(sample, "docs-tor", variables()));
    });

    test("the examples", async () => {
      const result = await node([
        "--import",
        "tsx",
        "examples/download.ts",
        from,
        network.authorities.join(),
        local(1000),
      ]);
      expect([result.status, String(result.stdout)]).toEqual([
        0,
        expect.stringMatching(/^alice: 200, 1000 bytes$[^]*^bob: 200, 1000 bytes$/m),
      ]);
    });

    async function bootstrap(options = {}) {
      const tunnels = [];
      const onTunnel = (tunnel, { kind }) => void (kind !== "directory" && tunnels.push(tunnel));
      const client = await TorClient.bootstrap({
        connector: connectTls,
        from,
        authorities: network.authorities,
        privateNetwork: true,
        onTunnel,
        ...options,
      });
      onTestFinished(() => client.close());
      return { client, tunnels };
    }
    const request = (url, agent) => new Promise((resolve, reject) => get(url, { agent }, resolve).on("error", reject));

    test("isolation, retirement and closing", async () => {
      const { client, tunnels } = await bootstrap();
      const streams = await Promise.all(
        ["a", "a", "b"].map((isolation) => client.connect("127.0.0.1", files.port, { isolation })),
      );
      expect(tunnels.map((tunnel) => tunnel.streamCount).sort()).toEqual([1, 2]);
      client.retireAll();
      await client.connect("127.0.0.1", files.port, { isolation: "a" });
      expect(tunnels.map((tunnel) => tunnel.isClosing)).toEqual([false, false, false]);
      streams[2].close();
      await until("the retired tunnel to close", () => tunnels.some((tunnel) => tunnel.isClosing), 5);
      client.close();
      await expect(streams[0].read()).rejects.toMatchObject({ code: "ChannelClosed" });
      await expect(client.connect("127.0.0.1", files.port)).rejects.toMatchObject({ code: "Closed" });
    });

    test("torFetch streams both ways, follows redirects, reaches onions and aborts", async () => {
      const { client } = await bootstrap();
      const viaTor = torFetch(client);
      const posted = await viaTor(local(""), {
        method: "POST",
        body: ReadableStream.from(noise(3_000_000)),
        duplex: "half",
      });
      expect(await posted.text()).toBe(await digestOf(noise(3_000_000)));
      const moved = await viaTor(`http://found.test:${files.port}/moved`);
      expect([moved.redirected, await digestOf(moved.body)]).toEqual([true, await digestOf(noise(10))]);
      const onion = await viaTor(`http://${network.onions.open.address}/2000000`);
      expect(await digestOf(onion.body)).toBe(await digestOf(noise(2_000_000)));
      await expect(viaTor("http://lost.test/")).rejects.toMatchObject({
        name: "TypeError",
        cause: { reason: "RESOLVEFAILED" },
      });

      const controller = new AbortController();
      const endless = await viaTor(local(1e10), { signal: controller.signal });
      const reading = digestOf(endless.body);
      controller.abort();
      await expect(reading).rejects.toMatchObject({ name: "AbortError" });
    });

    test("the agents upload, keep alive, and check certificates", async () => {
      const { client, tunnels } = await bootstrap();
      const agent = httpAgent(client, { keepAlive: true, maxSockets: 1 });
      const posted = await new Promise((resolve) =>
        send(local(""), { agent, method: "POST" }, resolve).end(Buffer.concat([...noise(3_000_000)])),
      );
      expect(await text(posted)).toBe(await digestOf(noise(3_000_000)));
      const { socket } = await request(local(5), agent).then(async (response) => ({
        socket: response.socket,
        body: await text(response),
      }));
      expect([(await request(local(5), agent)).socket === socket, tunnels[0].streamCount]).toEqual([true, 1]);

      const key = RsaPrivateKey.fromDer(
        generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ type: "pkcs1", format: "der" }),
      );
      const cert = new X509Certificate(x509For(key, new Date())).toString();
      const server = createServer({ key: key.toPem(), cert }, (_, response) => response.end("sealed")).listen(
        0,
        "127.0.0.1",
      );
      onTestFinished(() => void server.close());
      await once(server, "listening");
      const secure = (options) =>
        new Promise((resolve, reject) =>
          getHttps(`https://127.0.0.1:${server.address().port}/`, { agent: httpsAgent(client, options) }, resolve).on(
            "error",
            reject,
          ),
        );
      expect(await text(await secure({ ca: cert, checkServerIdentity() {} }))).toBe("sealed");
      await expect(secure({})).rejects.toMatchObject({ code: "DEPTH_ZERO_SELF_SIGNED_CERT" });
      await expect(secure({ ca: cert })).rejects.toMatchObject({ code: "ERR_TLS_CERT_ALTNAME_INVALID" });
    });

    test("200 requests at once all finish while a relay is killed, and ten times as many take no more memory", async () => {
      const firstHop = RsaIdentity.parse(network.nodes.auth1.fingerprint);
      const { client } = await bootstrap({ firstHop, onTunnel: undefined });
      const watched = await bootstrap({ firstHop });
      const expected = await digestOf(noise(50_000));
      const wave = (own) => {
        const agents = [0, 1, 2, 3].map((isolation) => httpAgent(own, { isolation }));
        return Promise.all(
          Array.from({ length: 200 }, async (_, i) => digestOf(await request(local(50_000), agents[i % 4]))),
        );
      };

      // The exit is frozen so that all 200 are waiting on its circuit, and then dies.
      await watched.client.prepare({ kind: "exit", ports: [files.port], address: "127.0.0.1" });
      const { nickname } = watched.tunnels[0].lastHop;
      network.nodes[nickname].process.kill("SIGSTOP");
      const agent = httpAgent(watched.client);
      const requests = Promise.all(
        Array.from({ length: 200 }, async () => digestOf(await request(local(50_000), agent))),
      );
      await until("the requests to be under way", () => watched.tunnels[0].streamCount === 200, 5);
      await network.kill(nickname);
      expect(await requests).toEqual(Array(200).fill(expected));
      expect(watched.tunnels.at(-1).lastHop.nickname).not.toBe(nickname);

      setFlagsFromString("--expose-gc");
      const collect = runInNewContext("gc");
      const held = async () => {
        for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 50, collect()));
        return process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
      };
      await wave(client);
      const before = await held();
      for (let i = 0; i < 10; i++) expect(await wave(client)).toEqual(Array(200).fill(expected));
      // They carried 100 MB, and one stream's objects alone take some kilobytes.
      expect((await held()) - before).toBeLessThan(3_000_000);
    });

    test("a transfer that a dying relay cuts short is an error, not a short file", async () => {
      const { client, tunnels } = await bootstrap();
      const response = await request(local(1e10), httpAgent(client));
      const reading = digestOf(response);
      reading.catch(() => {});
      await network.kill(tunnels.at(-1).path[1].relay.nickname);
      await expect(reading).rejects.toThrow();
    });
  },
);
