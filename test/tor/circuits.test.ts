import { Machine } from "onionwire/maybenot";
import { Channel, ClientCirc, ConfluxTunnel, generateRelayKeys, RelayServer, systemClock } from "onionwire/proto";
import { connectTls, listenTls } from "onionwire/proto/node";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { lacks } from "../support/needs.js";
import { startTestnet, until } from "../testnet/network.js";
import { digestOf, dnsServer, echoServer, fileServer, noise, targetsOf } from "../testnet/traffic.js";

const MB = 1_000_000;

describe.skipIf(lacks("tor", "circuits through real tor"))("circuits through real tor", () => {
  let network, relays, echo, files, dns;
  beforeAll(async () => {
    [echo, files, dns] = await Promise.all([echoServer(), fileServer(), dnsServer()]);
    network = await startTestnet({ dnsPort: dns.port });
    relays = await targetsOf(network);
  });
  afterEach(() => expect(network.newWarnings()).toEqual([]));
  afterAll(() => (echo?.close(), files?.close(), dns?.close(), network?.stop()));

  async function build(path, choices = {}, environment = {}) {
    const targets = path.map((hop) => relays[hop] ?? hop);
    const channel = await Channel.connect(connectTls, targets[0], environment);
    onTestFinished(() => channel.close());
    return ClientCirc.build(channel, targets, choices);
  }
  const PATH = ["relay0", "relay1", "exit0"];

  async function echoes(tunnel, length) {
    const stream = await tunnel.beginStream("127.0.0.1", echo.port);
    async function* received() {
      for (let left = length, chunk; left > 0; left -= chunk.length) yield (chunk = await stream.read());
    }
    const [digest] = await Promise.all([
      digestOf(received()),
      ReadableStream.from(noise(length)).pipeTo(stream.writable),
    ]);
    stream.close();
    expect(digest).toBe(await digestOf(noise(length)));
  }

  test("a relay's complaint about a circuit of ours is seen", async () => {
    await expect(build(["relay0", "relay1", "relay0"])).rejects.toMatchObject({ code: "Destroyed" });
    expect(network.newWarnings()).toEqual([
      "relay1: Client asked me to extend back to the previous hop.",
      "relay1: connection_edge_process_relay_cell (away from origin) failed.",
    ]);
  });

  test.each([
    [{ handshake: "fast", cipher: undefined }, "fast tor1, ntor-v3 cgo, ntor-v3 cgo"],
    [{ handshake: "ntor" }, "ntor tor1, ntor tor1, ntor tor1"],
    [{ congestionControl: false }, "ntor-v3 tor1, ntor-v3 tor1, ntor-v3 tor1"],
    [{ cipher: "tor1" }, "ntor-v3 tor1, ntor-v3 tor1, ntor-v3 tor1"],
    [{}, "ntor-v3 cgo, ntor-v3 cgo, ntor-v3 cgo"],
  ])("three hops with %j carry 50 MB each way", async (choices, agreed) => {
    const circuit = await build(PATH, choices);
    expect(circuit.path.map((hop) => `${hop.handshake} ${hop.cipher}`).join(", ")).toBe(agreed);
    expect([circuit.channel.linkVersion, circuit.firstHopClockSkew]).toEqual([5, 0]);
    await echoes(circuit, 50 * MB);
    expect(circuit.state).toBe("open");
  });

  describe.each([{ handshake: "ntor" }, {}])("with %j", (choices) => {
    test("100 streams share a circuit", async () => {
      const circuit = await build(PATH, choices);
      await Promise.all(Array.from({ length: 100 }, (_, i) => echoes(circuit, 100_000 + i)));
      await until("the streams to end", () => circuit.streamCount === 0, 5);
      expect(circuit.memory.used).toBe(0);
    });

    test("a slow reader slows the exit, and then gets everything", async () => {
      const circuit = await build(PATH, choices);
      const stream = await circuit.beginStream("127.0.0.1", files.port);
      await stream.write(Buffer.from(`GET /${20 * MB} HTTP/1.0\r\n\r\n`));
      let [most, chunks] = [0, []];
      for (let i = 0, chunk; (chunk = await stream.read()); i++) {
        if (i % 200 === 0 && i < 1000) await sleep(500);
        most = Math.max(most, circuit.memory.used);
        chunks.push(chunk);
      }
      expect(most).toBeGreaterThan(100_000);
      expect(most).toBeLessThan(4 * MB);
      expect(await digestOf([Buffer.concat(chunks).subarray(-20 * MB)])).toBe(await digestOf(noise(20 * MB)));
    });
  });

  test("the exit resolves, and says why it refuses", async () => {
    const circuit = await build(PATH);
    expect((await circuit.resolve("found.test")).map(String)).toEqual(["127.0.0.1"]);
    expect((await circuit.resolveName("192.0.2.9")).map((name) => name.toLowerCase())).toEqual(["found.test"]);
    expect(String((await circuit.beginStream("found.test", echo.port)).peer.address)).toBe("127.0.0.1");
    await expect(circuit.resolve("lost.test")).rejects.toMatchObject({ code: "ResolveFailed" });
    await expect(circuit.beginStream("127.0.0.1", 1)).rejects.toMatchObject({ code: "StreamEnded" });
    await expect((await build(["relay0", "relay1"])).beginStream("127.0.0.1", echo.port)).rejects.toMatchObject({
      reason: "EXITPOLICY",
    });
    await expect(build([{ ...relays.relay0, fingerprint: relays.relay1.fingerprint }])).rejects.toMatchObject({
      code: "WrongIdentity",
    });
  });

  describe.each([{ handshake: "ntor" }, {}])("our relay, with %j", (choices) => {
    async function ourRelay(options = {}) {
      const allow = ({ addresses }) => addresses.every(({ address }) => String(address) === "127.0.0.1");
      const relay = new RelayServer({
        keys: await generateRelayKeys(),
        extend: { connector: connectTls, allow },
        ...options,
      });
      const listener = await listenTls(relay, { host: "127.0.0.1", port: 0 });
      onTestFinished(() => (relay.close(), listener.close()));
      return listener.target;
    }

    test("leads to real ones", async () => {
      await echoes(await build([await ourRelay(), "relay1", "exit0"], choices), 10 * MB);
      // An exit serves a stream only if the hop before it has proved to be a relay.
      await echoes(await build(["relay0", await ourRelay(), "exit0"], choices), 10 * MB);
    });

    test("is reached through real ones", async () => {
      let previous;
      const onStream = (request, circuit) => {
        previous = circuit.previousHop.fingerprint;
        const { readable, writable } = request.accept();
        return readable.pipeTo(writable);
      };
      await echoes(await build(["relay0", "relay1", await ourRelay({ onStream })], choices), 10 * MB);
      expect(previous).toEqual(relays.relay1.fingerprint);
    });
  });

  test.each([{ cipher: "tor1" }, {}])("two conflux legs with %j both carry data, both ways", async (choices) => {
    const legs = [await build(PATH, choices), await build(["relay2", "auth0", "exit0"], choices)];
    const { tunnel, results } = await ConfluxTunnel.link(legs);
    expect(results.map(({ error }) => error)).toEqual([undefined, undefined]);
    await Promise.all([echoes(tunnel, 15 * MB), echoes(tunnel, 5 * MB)]);
    for (const leg of legs) expect(Math.min(leg.statistics()!.sent, leg.statistics()!.received)).toBeGreaterThan(100);
  });

  test.each([{ handshake: "ntor" }, {}])("tor accepts a padded circuit with %j", async (choices) => {
    const circuit = await build(PATH, choices);
    const again = [{ to: 0, probability: 1 }];
    const machine = Machine.from({
      states: [
        { action: { type: "SendPadding", timeout: 500 }, transitions: { NormalSent: again, PaddingSent: again } },
      ],
    });
    for (const hop of [0, 1, 2]) circuit.setPadding({ machines: [machine] }, { hop });
    await echoes(circuit, MB);
    const { transport } = circuit.channel.link;
    const write = transport.write.bind(transport);
    let padding = 0;
    transport.write = (bytes) => ((padding += bytes.length / 514), write(bytes));
    await until("padding", () => padding > 600, 10);
    await echoes(circuit, MB);
  });

  test("killing a relay fails the streams promptly, and leaves no timer or socket", async () => {
    const timers = new Set();
    const after = (milliseconds, callback) => {
      const cancel = systemClock.after(milliseconds, () => (timers.delete(cancel), callback()));
      timers.add(cancel);
      return () => (timers.delete(cancel), cancel());
    };
    const sockets = () => process._getActiveHandles().filter((handle) => handle.encrypted).length;
    await until("earlier sockets to close", () => sockets() === 0, 5);
    // relay2 is the middle hop of one circuit and the first of the other.
    const circuits = [
      await build(["relay0", "relay2", "exit0"], {}, { clock: { ...systemClock, after } }),
      await build(["relay2", "relay0", "exit0"], {}, { clock: { ...systemClock, after } }),
    ];
    const transfers = Promise.allSettled([...circuits, ...circuits].map((circuit) => echoes(circuit, 1000 * MB)));
    await until("traffic", () => circuits.every((circuit) => circuit.statistics()!.received > 1000));
    expect(sockets()).toBe(2);
    await network.kill("relay2");
    // Far sooner than any timeout, so it is the relay's death that ended them.
    const results = await Promise.race([transfers, sleep(10_000, [], { ref: false })]);
    expect(results.map(({ reason }) => reason.code)).toEqual([
      "Destroyed",
      "ChannelClosed",
      "Destroyed",
      "ChannelClosed",
    ]);
    expect(timers.size).toBe(0);
    await until("the dead channel's socket to close", () => sockets() === 1, 5);
    circuits[0].channel.close();
    await until("the other socket to close", () => sockets() === 0, 5);
  });
});
