import fc from "fast-check";
import { linkSpecifiersOf } from "onionwire/linkspec";
import { ClientCirc, ConfluxTunnel, MemoryQuota } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { SequenceHeap } from "../src/conflux/heap.js";
import { ConfluxSet, Leg } from "../src/conflux/set.js";
import { failsWith, lastStreamId, network, pattern } from "./network.js";

/** Legs to relay 3, where the test plays the exit's part. `legs[n]` enters by relay n. */
async function setUp({ quota, ...options } = {}, answer = (link, _leg) => [{ ...link, command: "CONFLUX_LINKED" }]) {
  const seen = [];
  const net = network(4, {
    onStream: (request) => void (request.command === "BEGIN" && seen.push(request)),
    onMessage(message, circuit) {
      const leg = net.circuits[3].indexOf(circuit);
      seen.push({ ...message, leg });
      if (message.command === "CONFLUX_LINK") for (const reply of answer(message, leg)) circuit.send(reply);
    },
  });
  const legs = [await net.build({}, [0, 3], { quota }), await net.build({}, [1, 3], { quota })];
  [net.wires[0].latency, net.wires[2].latency] = [10, 30];
  const linking = net.run(ConfluxTunnel.link(legs, { timeout: 100, ...options }));
  const begin = async (tunnel) => {
    const stream = await tunnel.beginStream("x", 1, { optimistic: true });
    const streamId = lastStreamId();
    await net.clock.advance(50);
    const say = (leg, ...items) => {
      for (const item of items)
        net.circuits[3][leg].send(
          typeof item === "number"
            ? { streamId: 0, command: "CONFLUX_SWITCH", skipped: item }
            : { streamId, command: "DATA", data: Buffer.from(item) },
        );
      return net.settle();
    };
    net.circuits[3][0].send({ streamId, command: "CONNECTED" });
    await net.settle();
    return { stream, say };
  };
  return { ...net, legs, linking, seen, begin };
}

test("refuses unfit legs before sending anything", async () => {
  const { build } = network(4);
  const [good, used] = [await build({}, [0, 3]), await build({}, [1, 3])];
  await used.beginStream("x", 1);
  for (const [other, text] of [
    [await build({}, [1, 2, 3]), "has 3 hops, not 2"],
    [await build({}, [1, 2]), "another relay"],
    [await build({ handshake: "ntor" }, [1, 3]), "no congestion control"],
    [used, "carried streams"],
    [good, "a leg already"],
  ] as const)
    await expect(ConfluxTunnel.link([good, other])).rejects.toEqual(failsWith("InvalidArgument", text));
  await good.beginStream("x", 1);
});

test("links, acknowledges, and finds the join point on the quicker leg", async () => {
  const { linking, legs, seen, clock, targets } = await setUp();
  const { tunnel, results } = await linking;
  await clock.advance(50);
  expect(results.map(({ error }) => error)).toEqual([undefined, undefined]);
  expect(seen.map(({ command, leg }) => `${command} ${leg}`)).toEqual([
    "CONFLUX_LINK 0",
    "CONFLUX_LINKED_ACK 0",
    "CONFLUX_LINK 1",
    "CONFLUX_LINKED_ACK 1",
  ]);
  expect(tunnel.joinPoint).toMatchObject({ relay: targets[3], hop: 1 });
  expect(tunnel.joinPoint.circuit).toBe(legs[0]);
  await expect(legs[0].beginStream("x", 1)).rejects.toEqual(failsWith("InvalidArgument", "conflux leg"));
});

test.each([
  ["Timeout", () => []],
  ["ProtocolViolation", (link) => [{ ...link, command: "CONFLUX_LINKED", nonce: pattern(32) }]],
  ["ProtocolViolation", () => [{ streamId: 0, command: "CONFLUX_SWITCH", skipped: 1 }]],
  ["ProtocolViolation", () => [{ streamId: 0, command: "CONFLUX_LINKED_ACK" }]],
])("drops a leg that fails with %s, and fails if all do", async (code, bad) => {
  const { linking, legs, begin } = await setUp({}, (link, leg) =>
    leg === 1 ? bad(link) : [{ ...link, command: "CONFLUX_LINKED" }],
  );
  const { tunnel, results } = await linking;
  expect([results[0].error, results[1].error?.code, legs[1].state, tunnel.legs.length]).toEqual([
    undefined,
    code,
    "closed",
    1,
  ]);
  const { stream, say } = await begin(tunnel);
  await say(0, "a");
  expect(stream.unread).toBe(1);
  await expect((await setUp({}, bad)).linking).rejects.toEqual(failsWith(code, "no conflux leg is left"));
});

test("restores the order of what comes by both legs", async () => {
  const { linking, begin } = await setUp();
  const { tunnel } = await linking;
  const { stream, say } = await begin(tunnel);
  await say(1, 3, "c", "d", 1, "f");
  expect([stream.unread, tunnel.reordering]).toEqual([0, 3]);
  await say(0, "a", "b", 2, "e");
  tunnel.terminate();
  let text = "";
  while (stream.unread > 0) text += Buffer.from(await stream.read()).toString();
  expect([text, tunnel.reordering]).toEqual(["abcdef", 0]);
});

test.each([
  ["LimitExceeded", [5, "a", "b", "c"]],
  ["ProtocolViolation", ["a"]],
  ["ProtocolViolation", [2, 1]],
])("closes with %s after %j", async (code, items) => {
  const { linking, begin, legs } = await setUp({ maxReordered: 2 });
  const { tunnel } = await linking;
  const { stream, say } = await begin(tunnel);
  await say(1, ...items);
  await expect(stream.read()).rejects.toEqual(failsWith(code));
  expect([...legs.map((leg) => leg.state), legs[0].channel.quota.used]).toEqual(["closed", "closed", 0]);
});

test.each([
  ["throughput", true],
  ["latency", false],
])("preferring %s, the slower leg is used when the other is full: %s", async (prefer, spills) => {
  const { linking, begin, legs, seen, clock } = await setUp({ prefer });
  const { stream } = await begin((await linking).tunnel);
  stream.write(pattern(100_000)).catch(() => {});
  await clock.advance(0);
  expect([legs[0].statistics()!.sent, legs[1].statistics()!.sent > 0]).toEqual([124, spills]);
  await clock.advance(30);
  // BEGIN and a window of data went before.
  expect(seen.find(({ command, leg }) => command === "CONFLUX_SWITCH" && leg === 1)?.skipped).toBe(
    spills ? 125 : undefined,
  );
});

test.each([
  [126, "open"],
  [127, "closed"],
])("a first SWITCH of %i leaves its leg %s", async (skipped, state) => {
  const { linking, circuits, legs, settle } = await setUp();
  await (await linking).tunnel.beginStream("x", 1, { optimistic: true });
  await settle();
  circuits[3][1].send({ streamId: 0, command: "CONFLUX_SWITCH", skipped });
  await settle();
  expect(legs[1].state).toBe(state);
});

test("outlives an idle leg, but not one that carried data", async () => {
  for (const [lost, survives] of [
    [1, true],
    [0, false],
  ] as const) {
    const { linking, begin, circuits, settle } = await setUp();
    const { tunnel } = await linking;
    await begin(tunnel);
    circuits[3][lost].terminate();
    await settle();
    expect(tunnel.closeReason).toEqual(survives ? undefined : failsWith("Destroyed", "data was lost"));
  }
});

describe("linking", () => {
  const misuse = (text) => failsWith("InvalidArgument", text);

  test("refuses a leg that is closed, pending, or unlike the first in its cipher or identities", async () => {
    const { build, targets } = network(4);
    const good = await build({}, [0, 3]);
    const closed = await build({}, [1, 3]);
    closed.terminate();
    await expect(ConfluxTunnel.link([good, closed])).rejects.toEqual(failsWith("Closed"));
    await expect(ConfluxTunnel.link([])).rejects.toEqual(misuse("no circuit"));
    await expect(ConfluxTunnel.link([new ClientCirc(good.channel)])).rejects.toEqual(misuse("does not end at a relay"));
    await expect(ConfluxTunnel.link([good, await build({ cipher: "tor1" }, [1, 3])])).rejects.toEqual(misuse("cipher"));

    /** A leg to relay 3 that was told something else about it. */
    const legTo = async (change, choices = {}) => {
      const leg = await build({}, [1]);
      await leg.extend({ ...targets[3], ...change }, { ...choices, linkSpecifiers: linkSpecifiersOf(targets[3]) });
      return leg;
    };
    const halfAlike = [good, await legTo({ fingerprint: targets[2].fingerprint })];
    const nothingShared = [await legTo({ fingerprint: undefined }), await legTo({ ed25519Identity: undefined })];
    for (const legs of [halfAlike, nothingShared])
      await expect(ConfluxTunnel.link(legs)).rejects.toEqual(misuse("another relay"));
  });

  test("leaves the legs as they were under a signal that is aborted already, and closes them on a later abort", async () => {
    const leg = await network(2).build();
    await expect(ConfluxTunnel.link([leg], { signal: AbortSignal.abort("why") })).rejects.toBe("why");
    expect(leg.state).toBe("open");
    const abort = new AbortController();
    const linking = ConfluxTunnel.link([leg], { signal: abort.signal });
    abort.abort("why");
    await expect(linking).rejects.toBe("why");
    expect(leg.state).toBe("closed");
  });

  test("uses a new nonce for each tunnel", async () => {
    const [first, second] = [await setUp(), await setUp()];
    await Promise.all([first.linking, second.linking]);
    expect(first.seen[0].nonce).not.toEqual(second.seen[0].nonce);
  });

  const linked = (link) => ({ ...link, command: "CONFLUX_LINKED" });
  const switched = { streamId: 0, command: "CONFLUX_SWITCH", skipped: 1 };
  test.each([
    ["CONFLUX_LINKED came twice", (link) => [linked(link), linked(link)]],
    ["CONFLUX_SWITCH came before CONFLUX_LINKED", () => [switched]],
    ["CONFLUX_SWITCH came before any stream", (link) => [linked(link), switched]],
    ["changes nothing", (link) => [linked(link), { ...switched, skipped: 0 }]],
    ["DATA came before CONFLUX_LINKED", () => [{ streamId: 1, command: "DATA", data: pattern(1) }]],
  ])("drops a leg on which %s", async (text, bad) => {
    const { linking, legs } = await setUp({}, (link, leg) => (leg === 1 ? bad(link) : [linked(link)]));
    await linking;
    expect([legs[0].state, legs[1].closeReason]).toEqual(["open", failsWith("ProtocolViolation", text)]);
  });
});

test("a tunnel takes no unfit leg and no directory stream, and nothing once it has closed", async () => {
  const { linking, legs, build, targets } = await setUp();
  const { tunnel } = await linking;
  await expect(tunnel.add([])).rejects.toEqual(failsWith("InvalidArgument", "no circuit"));
  await expect(tunnel.add([legs[0]])).rejects.toEqual(failsWith("InvalidArgument", "a leg already"));
  await expect(legs[0].extend(targets[2])).rejects.toEqual(failsWith("InvalidArgument", "a conflux leg"));
  await expect(tunnel.beginDirStream({ optimistic: true })).rejects.toEqual(failsWith("Unsupported"));
  tunnel.terminate();
  await expect(tunnel.beginStream("x", 1, { optimistic: true })).rejects.toEqual(failsWith("Closed"));
  await expect(tunnel.add([await build({}, [2, 3])])).rejects.toEqual(failsWith("Closed"));
});

test("messages that wait for an earlier one count as memory, and may not share a number", async () => {
  const { linking, begin, legs, build, run } = await setUp();
  const { tunnel } = await linking;
  await run(tunnel.add([await build({}, [2, 3])]));
  const { say } = await begin(tunnel);
  const before = legs[0].channel.quota.used;
  await say(1, 2, "b");
  expect(legs[0].channel.quota.used).toBe(before + 509);
  await say(2, 2, "b");
  await say(0, "a");
  expect(tunnel.closeReason).toEqual(failsWith("ProtocolViolation", "sequence number 3 came twice"));
});

describe("while a leg is stalled", () => {
  const FULL = "x".repeat(488);

  /** The exit sends up to `count` cells by leg 1 as its window allows, all behind one that leg 0 has yet to bring. */
  async function download(options, count) {
    const { linking, begin, circuits, clock } = await setUp(options);
    const { tunnel } = await linking;
    const { stream, say } = await begin(tunnel);
    const { window } = circuits[3][1].state.endpoint;
    // The exit's own stream knows nothing of what the test sends, and would refuse an XOFF for it.
    for (const circuit of circuits[3]) circuit.state.endpoint.streams.receive = () => {};
    async function send() {
      while (window.sent < count && window.inFlight < 124) {
        await say(1, ...Array(Math.min(124 - window.inFlight, count - window.sent)).fill(FULL));
        await clock.advance(50);
      }
    }
    async function finish() {
      let received = 0;
      const reading = (async () => {
        while (received < (count + 1) * FULL.length) received += (await stream.read()).length;
      })();
      await say(0, FULL);
      await clock.advance(50);
      await send();
      expect(window.sent).toBe(count);
      await reading;
    }
    await say(1, 2);
    await send();
    return { tunnel, finish };
  }

  test("more than 32,768 messages may wait", async () => {
    const { tunnel, finish } = await download({}, 33_000);
    expect(tunnel.reordering).toBe(33_000);
    await finish();
  });

  test("the exit is paused short of maxReordered", async () => {
    const { tunnel, finish } = await download({ maxReordered: 400 }, 1000);
    expect(tunnel.reordering).toBeLessThan(400);
    await finish();
  });

  test("downloads that share a quota, and are each larger, pause and then finish", async () => {
    const quota = new MemoryQuota(600_000);
    const downloads = [
      await download({ quota }, 1500),
      await download({ quota }, 1500),
      await download({ quota }, 1500),
    ];
    expect(quota.used).toBeGreaterThan(quota.limit / 2);
    expect(downloads.map(({ tunnel }) => tunnel.closeReason)).toEqual([undefined, undefined, undefined]);
    for (const { finish } of downloads) await finish();
  });

  test("an upload gives the exit only so much to keep, and then goes on", () => {
    const streams = { next: (room) => (room > 0 ? { streamId: 1, command: "DATA" } : undefined) };
    const set = new ConfluxSet(streams, true, 1, () => {});
    const legWith = (window) => new Leg({ circuit: {}, endpoint: { window: { increment: 31, ...window } } }, set);
    const stalled = legWith({ inFlight: 124, hasRoom: false });
    const other = legWith({ inFlight: 0, hasRoom: true });
    set.legs.add(stalled).add(other);
    for (let i = 0; i < 20_000; i++) other.next(498);
    expect(set.lastSent).toBe(16_384);
    stalled.endpoint.window.inFlight = 30;
    expect(other.next(498)).toBeDefined();
  });
});

describe("a tunnel fails with a leg", () => {
  const lost = failsWith("Closed", "data was lost");

  test("that seemed idle, once the others show that it took a message with it", async () => {
    const { linking, begin, legs } = await setUp();
    const { tunnel } = await linking;
    const { say } = await begin(tunnel);
    legs[1].terminate();
    await say(0, "a");
    expect(tunnel.closeReason).toBeUndefined();
    await say(0, 1, "c");
    expect(tunnel.closeReason).toEqual(lost);
  });

  test("that has just carried a message, which no SENDME will cover", async () => {
    const { linking, legs, settle } = await setUp();
    const { tunnel } = await linking;
    await tunnel.beginStream("x", 1, { optimistic: true });
    await settle();
    legs[0].terminate();
    expect(tunnel.closeReason).toEqual(lost);
  });

  test("that has data in flight, though another has taken over", async () => {
    const { linking, legs, settle } = await setUp();
    const { tunnel } = await linking;
    await (await tunnel.beginStream("x", 1, { optimistic: true })).write(pattern(63_000));
    await settle();
    legs[0].terminate();
    expect([legs[1].statistics().sent > 0, tunnel.closeReason]).toEqual([true, lost]);
  });

  test("that may have had the message that others wait for", async () => {
    const { linking, begin, legs } = await setUp();
    const { tunnel } = await linking;
    const { say } = await begin(tunnel);
    await say(0, 1, "b");
    legs[1].terminate();
    expect(tunnel.closeReason).toEqual(lost);
  });

  test("that has sent a SWITCH but not the message after it, though another has taken over", () => {
    const set = new ConfluxSet({ next: () => ({ streamId: 1, command: "END" }) }, true, 1, () => {});
    const [one, other] = [0, 1].map(() => new Leg({ circuit: {}, endpoint: { window: { inFlight: 0 } } }, set));
    for (const leg of [one, other]) set.legs.add(leg);
    const sendBy = (chosen) => {
      for (const leg of set.legs) leg.endpoint.window.hasRoom = leg === chosen;
      return chosen.next(1).command;
    };
    expect([one, other, one].map(sendBy)).toEqual(["END", "CONFLUX_SWITCH", "CONFLUX_SWITCH"]);
    set.legs.delete(other);
    expect(set.lostWith(other)).toBe(true);
  });

  test("that was its only linked one, though another is on its way", async () => {
    const { linking, begin, legs, build } = await setUp();
    const { tunnel } = await linking;
    await begin(tunnel);
    legs[1].terminate();
    void tunnel.add([await build({}, [2, 3])]);
    legs[0].terminate();
    expect(tunnel.closeReason).toEqual(failsWith("Closed", "no conflux leg is left"));
  });
});

test("the heap sorts", () =>
  fc.assert(
    fc.property(fc.array(fc.nat(50), { size: "medium" }), (numbers) => {
      const heap = new SequenceHeap();
      for (const sequence of numbers) heap.push({ sequence });
      expect(numbers.map(() => heap.shift()!.sequence)).toEqual(numbers.toSorted((a, b) => a - b));
    }),
  ));
