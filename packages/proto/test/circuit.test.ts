import { Protocols } from "onionwire/linkspec";
import { ClientCirc, MemoryQuota } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { failsWith, inject, lastStreamId, network, pattern, readAll } from "./network.js";

test("is pending until its first hop is made, and then knows its path", async () => {
  const { channel, targets, circuits, relays } = network();
  const circuit = new ClientCirc(await channel());
  expect(circuit).toMatchObject({ state: "pending", hopCount: 0, firstHop: undefined });
  await expect(circuit.beginDirStream()).rejects.toEqual(failsWith("InvalidArgument", "pending"));
  await expect(circuit.extend(targets[1])).rejects.toEqual(failsWith("InvalidArgument", "pending"));
  await expect(circuit.createFirstHop(targets[1])).rejects.toEqual(failsWith("WrongIdentity"));
  await circuit.createFirstHop();
  const before = circuit.path;
  await circuit.extend(targets[1], { handshake: "ntor" });
  await circuit.extend(targets[2]);
  expect(before).toHaveLength(1);
  expect(circuit).toMatchObject({
    state: "open",
    firstHop: relays[0].identities,
    lastHop: targets[2],
    relayEarlyLeft: 6,
  });
  expect(circuit.path.map((hop) => [hop.handshake, hop.cipher, hop.congestionControl])).toEqual([
    ["fast", "tor1", false],
    ["ntor", "tor1", false],
    ["ntor-v3", "cgo", true],
  ]);
  expect([0, 1, 2, 3].map((hop) => circuit.bindingKey(hop))).toEqual([
    ...circuits.map(([own]) => own.bindingKey()),
    undefined,
  ]);
  expect(circuits.map(([own]) => own.previousHop)).toEqual([undefined, relays[0].identities, relays[1].identities]);
});

test.each([
  ["Relay=2", "ntor tor1 false"],
  ["Relay=2-4", "ntor-v3 tor1 false"],
  ["Relay=2-4 FlowCtrl=2", "ntor-v3 tor1 true"],
  ["Relay=2-6", "ntor-v3 tor1 false"],
])("with %s the best is %s", async (protocols, expected) => {
  const { channel, targets } = network(1);
  const path = [{ ...targets[0], protocols: Protocols.parse(protocols) }];
  const [hop] = (await ClientCirc.build(await channel(), path)).path;
  expect(`${hop.handshake} ${hop.cipher} ${hop.congestionControl}`).toBe(expected);
  await expect(ClientCirc.build(await channel(), path, { cipher: "cgo" })).rejects.toEqual(failsWith("Unsupported"));
});

test("refuses a SENDME increment unlike the consensus's, and a wrong onion key", async () => {
  const { build, targets } = network(2, { parameters: { parameter: (name) => (name === "cc_alg" ? 2 : 100) } });
  await expect(build()).rejects.toEqual(failsWith("HandshakeFailed", "every 100 cells"));
  const circuit = await build({ handshake: "ntor" }, [0]);
  await expect(circuit.extend({ ...targets[1], ntorKey: targets[0].ntorKey })).rejects.toEqual(failsWith("Destroyed"));
});

test("extends eight times and no more", async () => {
  const { build, targets } = network(10);
  const circuit = await build({}, [0, 1, 2, 3, 4, 5, 6, 7, 8]);
  await expect(circuit.extend(targets[9])).rejects.toEqual(failsWith("LimitExceeded"));
  expect(circuit.state).toBe("open");
});

test.each([undefined, 31])("a virtual hop joins a client and a service (increment %s)", async (sendmeIncrement) => {
  const { build, targets, wires } = network(1);
  const [client, service] = [await build({ handshake: "fast" }), await build({ handshake: "fast" })];
  client.extendVirtual(pattern(32), { sendmeIncrement });
  service.extendVirtual(pattern(32), {
    sendmeIncrement,
    onStream: (request) => new Blob([pattern(700_000)]).stream().pipeTo(request.accept().writable),
  });
  // A rendezvous point, played by leaving the first layer off and crossing the wires.
  for (const [i, from, to] of [
    [0, client, service],
    [1, service, client],
  ] as const) {
    Object.assign(from.reactor.hops[0].crypto, { sending: { wrap() {} }, receiving: { unwrap: () => false } });
    wires[i].write = (bytes) => {
      for (let at = 0; at < bytes.length; at += 514)
        queueMicrotask(() => to.reactor.receive({ circId: 1, command: "RELAY", body: bytes.slice(at + 5, at + 514) }));
      return true;
    };
  }
  expect((await readAll(await client.beginStream("", 80))).equals(pattern(700_000))).toBe(true);
  expect(client).toMatchObject({ hopCount: 2, lastHop: undefined });
  await expect(client.extend(targets[0])).rejects.toEqual(failsWith("InvalidArgument", "virtual"));
  expect(() => client.extendVirtual(pattern(32))).toThrow("virtual");
});

test("disposal closes every hop, and settles everything that waits", async () => {
  const { build, circuits, relays, settle } = network();
  const circuit = await build();
  const waits = [(await circuit.beginStream("x", 1)).read(), circuit.receive("RENDEZVOUS2"), circuit.resolve("x")];
  circuit[Symbol.dispose]();
  for (const { reason } of await Promise.allSettled(waits)) expect(reason).toBe(await circuit.waitForClose());
  expect(await circuits[2][0].waitForClose()).toMatchObject({ code: "Destroyed", reason: "DESTROYED" });
  await settle();
  expect([
    circuit.channel.circuitCount,
    circuit.channel.quota.used,
    ...relays.map((relay) => relay.circuitCount),
  ]).toEqual([0, 0, 0, 0, 0]);
});

test("on a full channel, messages wait and commands do not", async () => {
  const seen: string[] = [];
  const { build, wires, settle } = network(1, { onMessage: ({ command }) => seen.push(command) });
  const circuit = await build();
  wires[0].held = [];
  circuit.send({ streamId: 0, command: "DROP" });
  await settle();
  circuit.send({ streamId: 0, command: "ESTABLISH_RENDEZVOUS", cookie: pattern(20) });
  await settle();
  expect([wires[0].held.length, circuit.memory.used]).toEqual([1, 509]);
  circuit.extendVirtual(pattern(32));
  expect(circuit.hopCount).toBe(2);
  wires[0].release();
  await settle();
  expect(seen).toEqual(["ESTABLISH_RENDEZVOUS"]);

  wires[0].held = [];
  circuit.send({ streamId: 0, command: "DROP" }, { hop: 0 });
  await settle();
  circuit.terminate();
  expect(await circuit.waitForClose()).toEqual(failsWith("Closed"));
});

test("a peer that goes silent times out each kind of wait", async () => {
  const { build, wires, run, targets } = network();
  const [circuit, short] = [await build(), await build({}, [0])];
  const [reading, writing] = [
    await circuit.beginStream("x", 1, { idleTimeout: 70 }),
    await circuit.beginStream("x", 1, { idleTimeout: 70 }),
  ];
  for (const end of wires) end.tamper = () => new Uint8Array(0);
  const timeout = 50;
  const waits = [
    reading.read({ timeout }),
    reading.read(),
    writing.write(pattern(1_000_000)),
    circuit.beginStream("x", 1, { timeout }),
    circuit.resolve("x", { timeout }),
    circuit.receive("RENDEZVOUS2", { timeout }),
    circuit.waitForClose({ timeout }),
    short.extend(targets[1], { timeout }),
    ClientCirc.build(circuit.channel, targets, { timeout }),
  ];
  expect((await run(Promise.allSettled(waits))).map(({ reason }) => reason?.code)).toEqual(waits.map(() => "Timeout"));
  expect([circuit.state, circuit.streamCount, short.state]).toEqual(["open", 0, "closed"]);
});

describe.each([{ handshake: "ntor" }, { cipher: "cgo" }] as const)(
  "with %o, a violation closes that circuit alone",
  (choices) => {
    const fixed = "handshake" in choices;
    const tag = pattern(fixed ? 20 : 16);
    async function setUp() {
      const net = network(2);
      const circuit = await net.build(choices);
      const bystander = await ClientCirc.build(circuit.channel, net.targets, choices);
      const stream = await circuit.beginStream("x", 1);
      const streamId = lastStreamId();
      const closes = async (text) => {
        expect(await circuit.waitForClose()).toEqual(failsWith("ProtocolViolation", text));
        await expect(readAll(stream)).rejects.toBe(circuit.closeReason);
        await bystander.beginStream("y", 2);
      };
      return { ...net, circuit, stream, streamId, exit: net.circuits[1][0], closes };
    }

    test.each([
      ["none was due", () => ({ streamId: 0, command: "SENDME", version: 1, tag })],
      ["unexpected EXTENDED2", () => ({ streamId: 0, command: "EXTENDED2", handshake: pattern(64) })],
      ["not open", (streamId) => ({ streamId: (streamId % 0xffff) + 1, command: "DATA", data: pattern(1) })],
      ["out of place", (streamId) => ({ streamId, command: "CONNECTED" })],
      ["to a client", (streamId) => ({ streamId: (streamId % 0xffff) + 1, command: "BEGIN_DIR" })],
      ["XOFF came", (streamId) => ({ streamId, command: "XOFF", version: 0 })],
    ])("%s", async (text, message) => {
      const { exit, streamId, closes } = await setUp();
      exit.send(message(streamId));
      await closes(text);
    });

    test.each([
      ["wrong authentication tag", { version: 1, tag }],
      ["no authentication tag", { version: 0 }],
    ])("a SENDME with the %s, on both sides", async (text, fields) => {
      const { exit, circuit, stream, streams, wires, closes, settle, build, circuits } = await setUp();
      const pass = wires[1].tamper;
      wires[1].tamper = () => new Uint8Array(0);
      await stream.write(pattern(60_000));
      await settle();
      wires[1].tamper = pass;
      exit.send({ streamId: 0, command: "SENDME", ...fields });
      await closes(text);
      expect(circuit.memory.used).toBe(0);

      const other = await build(choices);
      await other.beginStream("x", 1);
      wires.at(-1)!.peer.tamper = () => new Uint8Array(0);
      await streams.at(-1).write(pattern(60_000));
      await settle();
      inject(other, { streamId: 0, command: "SENDME", ...fields });
      expect(await circuits[1].at(-1).waitForClose()).toEqual(failsWith("ProtocolViolation", text));
    });

    test("a corrupted cell", async () => {
      const { streams, wires, closes } = await setUp();
      wires[1].peer.tamper = (bytes) => ((wires[1].peer.tamper = (same) => same), (bytes[300] ^= 1), bytes);
      await streams[0].write(pattern(10));
      await closes("corrupt");
    });

    test("RELAY_EARLY toward the client", async () => {
      const { streams, wires, closes } = await setUp();
      wires[0].peer.tamper = (bytes) => ((wires[0].peer.tamper = (same) => same), (bytes[4] = 9), bytes);
      await streams[0].write(pattern(10));
      await closes("RELAY_EARLY");
    });

    if (!fixed) return;
    test("an overrun stream window", async () => {
      const { exit, streamId, closes, settle } = await setUp();
      for (let i = 0; i < 700; i++) exit.send({ streamId, command: "DATA", data: pattern(498) });
      await settle();
      await closes("overran a stream's window");
    });

    test("an overrun circuit window", async () => {
      const { exit, streamId, wires, circuit, settle } = await setUp();
      (await circuit.beginStream("x", 1)).abort();
      await settle();
      wires[0].held = [];
      circuit.send({ streamId: 0, command: "DROP" });
      await settle();
      const send = () => exit.send({ streamId: (streamId % 0xffff) + 1, command: "DATA", data: pattern(1) });
      for (let i = 0; i < 1000; i++) send();
      await settle();
      expect(circuit.state).toBe("open");
      send();
      expect(await circuit.waitForClose()).toEqual(failsWith("ProtocolViolation", "overran the circuit's window"));
    });
  },
);

test("a peer that ignores XOFF loses its circuit to the memory quota", async () => {
  const { build, circuits, targets, settle } = network(1);
  const quota = new MemoryQuota(500_000);
  const greedy = await build({}, [0], { quota });
  const modest = await ClientCirc.build(greedy.channel, targets);
  for (const [i, circuit, cells] of [
    [1, modest, 100],
    [0, greedy, 2000],
  ] as const) {
    await circuit.beginStream("x", 1);
    const streamId = lastStreamId();
    for (let n = 0; n < cells; n++) circuits[0][i].send({ streamId, command: "DATA", data: pattern(488) });
    await settle();
  }
  expect([greedy.closeReason, modest.state]).toEqual([failsWith("LimitExceeded", "memory quota"), "open"]);
  expect(quota.used).toBe(modest.memory.used);
});

describe("a relay", () => {
  test("extends nowhere and opens nothing unless told to", async () => {
    for (const extend of [undefined, { connector: () => expect.fail("it dialled"), allow: () => false }]) {
      const { build, targets } = network(2, { extend, onStream: undefined });
      const circuit = await build({}, [0]);
      await expect(circuit.beginStream("127.0.0.1", 80)).rejects.toMatchObject({
        code: "StreamEnded",
        reason: "EXITPOLICY",
      });
      await expect(circuit.extend(targets[1])).rejects.toMatchObject({ code: "Destroyed", reason: "CONNECTFAILED" });
    }
  });

  test("does not extend to itself or back, and checks whom it reaches", async () => {
    const { build, targets } = network();
    for (const path of [
      [0, 0],
      [0, 2, 0],
    ])
      await expect(build({}, path)).rejects.toEqual(failsWith("Destroyed"));
    await expect(
      (await build({}, [0])).extend({ ...targets[1], addresses: targets[2].addresses }),
    ).rejects.toMatchObject({ reason: "OR_IDENTITY" });
  });

  test("takes EXTEND2 only in RELAY_EARLY, and only so many circuits", async () => {
    const { build, targets, wires, circuits } = network(2, { maxCircuits: 1 });
    const circuit = await build({ handshake: "ntor" }, [0]);
    await expect(ClientCirc.build(circuit.channel, [targets[0]])).rejects.toMatchObject({ reason: "RESOURCELIMIT" });
    wires[0].tamper = (bytes) => ((bytes[4] = 3), bytes);
    await expect(circuit.extend(targets[1])).rejects.toMatchObject({ reason: "PROTOCOL" });
    expect(await circuits[0][0].waitForClose()).toEqual(failsWith("ProtocolViolation", "RELAY_EARLY"));
  });

  test("shuts down in both directions when either channel goes", async () => {
    const { build, wires, circuits } = network();
    const circuit = await build();
    wires[2].events.close();
    expect(await circuit.waitForClose()).toEqual(failsWith("Destroyed"));
    await Promise.all(circuits.map(([own]) => own.waitForClose()));
  });
});

test("a hop that the circuit does not have is refused by its number", async () => {
  const circuit = await network().build();
  const drop = { streamId: 0, command: "DROP" };
  expect(() => circuit.send(drop, { hop: 3 })).toThrow(failsWith("InvalidArgument", "no hop 3"));
});

test("is idle from the end of its last stream, and not while it has one", async () => {
  const { build, clock } = network(1);
  const circuit = await build();
  const stream = await circuit.beginStream("example.test", 80);
  await clock.advance(500);
  expect(circuit.idleSince).toBeUndefined();
  stream.close();
  await clock.advance(100);
  expect(circuit.idleSince).toBe(500);
});
