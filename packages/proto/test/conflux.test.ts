import fc from "fast-check";
import { ConfluxTunnel } from "onionwire/proto";
import { expect, test } from "vitest";
import { SequenceHeap } from "../src/conflux/heap.js";
import { failsWith, lastStreamId, network, pattern } from "./network.js";

/** Legs to relay 3, where the test plays the exit's part. `legs[n]` enters by relay n. */
async function setUp(options = {}, answer = (link, _leg) => [{ ...link, command: "CONFLUX_LINKED" }]) {
  const seen = [];
  const net = network(4, {
    onStream: (request) => void (request.command === "BEGIN" && seen.push(request)),
    onMessage(message, circuit) {
      const leg = net.circuits[3].indexOf(circuit);
      seen.push({ ...message, leg });
      if (message.command === "CONFLUX_LINK") for (const reply of answer(message, leg)) circuit.send(reply);
    },
  });
  const legs = [await net.build({}, [0, 3]), await net.build({}, [1, 3])];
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

test("the heap sorts", () =>
  fc.assert(
    fc.property(fc.array(fc.nat(50), { size: "medium" }), (numbers) => {
      const heap = new SequenceHeap();
      for (const sequence of numbers) heap.push({ sequence });
      expect(numbers.map(() => heap.shift()!.sequence)).toEqual(numbers.toSorted((a, b) => a - b));
    }),
  ));
