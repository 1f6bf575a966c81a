// What a stream refuses of the other end, and what it keeps from it.
import { MemoryQuota } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { settingsFrom } from "../src/flow/parameters.js";
import { StreamWindow } from "../src/flow/stream.js";
import { Vegas } from "../src/flow/vegas.js";
import { StreamTable } from "../src/stream/table.js";
import { failsWith, inject, lastStreamId, network, pattern, readAll } from "./network.js";

const FIXED_WINDOWS = { handshake: "ntor" };
const data = { command: "DATA", data: pattern(1) };
const connected = { command: "CONNECTED" };
const resolved = { command: "RESOLVED", answers: [] };
const sendme = { command: "SENDME", version: 0 };
const xoff = { command: "XOFF", version: 0 };
const end = (reason) => ({ command: "END", reason });

/** A circuit to an exit that answers nothing by itself. `say` speaks for it, on the stream that was begun last. */
async function setUp(choices = {}, environment = {}) {
  const requests = [];
  const net = network(1, { onStream: (request) => void requests.push(request) });
  const circuit = await net.build(choices, [0], environment);
  const begin = () => circuit.beginStream("x", 1, { optimistic: true });
  async function say(...messages) {
    await net.settle();
    for (const message of messages) net.circuits[0][0].send({ streamId: lastStreamId(), ...message });
    await net.settle();
  }
  return { ...net, circuit, requests, begin, say };
}

describe("the circuit closes", () => {
  test.each([
    ["DATA is out of place", {}, [data]],
    ["RESOLVED is out of place", {}, [resolved]],
    ["XOFF came twice", {}, [connected, xoff, xoff]],
    ["a stream SENDME came on a circuit with congestion control", { cipher: "tor1" }, [connected, sendme]],
    ["a stream SENDME came when none was due", FIXED_WINDOWS, [connected, sendme]],
  ])("when %s", async (text, choices, messages) => {
    const { circuit, begin, say } = await setUp(choices);
    await (await begin()).write(pattern(1));
    await say(...messages);
    expect(circuit.closeReason).toEqual(failsWith("ProtocolViolation", text));
  });

  test.each([connected, data, xoff])("when a lookup is answered with $command", async (message) => {
    const { circuit, say } = await setUp();
    circuit.resolve("x").catch(() => {});
    await say(message);
    expect(circuit.closeReason).toEqual(failsWith("ProtocolViolation", `${message.command} is out of place`));
  });

  test("when a client sends data on a lookup", async () => {
    const { circuit, circuits, settle } = await setUp();
    circuit.resolve("x").catch(() => {});
    await settle();
    inject(circuit, { streamId: lastStreamId(), ...data });
    await settle();
    expect(circuits[0][0].isClosing).toBe(true);
  });

  test("when a SENDME has a tag, but a version that has none", async () => {
    const { circuit, begin, say, wires } = await setUp();
    const stream = await begin();
    wires[0].held = [];
    await stream.write(pattern(20_000));
    await say({ streamId: 0, command: "SENDME", version: 2, tag: pattern(16) });
    expect(circuit.closeReason).toEqual(failsWith("ProtocolViolation", "no authentication tag"));
  });
});

test.each([
  ["DONE before CONNECTED", [end("DONE")]],
  ["MISC from the exit", [connected, data, end("MISC")]],
])("%s is a failure, and no clean end", async (_, messages) => {
  const { begin, say } = await setUp();
  const stream = await begin();
  await say(...messages);
  await expect(readAll(stream)).rejects.toEqual(failsWith("StreamEnded"));
});

test.each(["close", "abort"])("a client's END says MISC after %s", async (how) => {
  const { build, streams } = network(1);
  const stream = await (await build()).beginStream("x", 1);
  stream[how]();
  expect(await streams[0].waitForClose()).toMatchObject({ reason: "MISC" });
});

test("a key that was given for a host stays out of the error", async () => {
  const { circuit, say } = await setUp();
  const beginning = circuit.beginStream("ab".repeat(32), 1).catch((error) => error);
  await say(end("MISC"));
  expect((await beginning).message).toBe("the stream to a key was refused: MISC");
});

test("data that waits behind a BEGIN is sent in one cell, with no empty one before it", async () => {
  const { circuit, begin, wires, settle } = await setUp(FIXED_WINDOWS);
  wires[0].held = [];
  circuit.send({ streamId: 0, command: "DROP" });
  await settle();
  await (await begin()).write(pattern(1));
  wires[0].release();
  await settle();
  expect(circuit.statistics().sent).toBe(1);
});

test("a request is answered once", async () => {
  const { begin, requests, settle } = await setUp();
  await begin();
  await settle();
  requests[0].accept();
  expect(() => requests[0].reject()).toThrow(failsWith("InvalidArgument", "answered already"));
});

test("a read under a signal that is aborted already takes nothing", async () => {
  const { begin, say } = await setUp();
  const stream = await begin();
  await say(connected, data);
  await expect(stream.read({ signal: AbortSignal.abort("why") })).rejects.toBe("why");
  expect(stream.unread).toBe(1);
});

describe("memory", () => {
  test("is not spent on data for a stream that is closing", async () => {
    const { begin, say } = await setUp();
    const stream = await begin();
    await stream.write(pattern(1));
    await say(connected, xoff);
    await stream.write(pattern(1));
    stream.close();
    await say(data);
    expect([stream.unread, await stream.read()]).toEqual([0, undefined]);
  });

  test("is charged for each open stream", async () => {
    const { circuit, begin, settle } = await setUp({}, { quota: new MemoryQuota(10_000) });
    for (let i = 0; i < 5; i++) await begin();
    await settle();
    expect(circuit.closeReason).toEqual(failsWith("LimitExceeded", "memory quota"));
  });

  test("is given up, unread, when the quota runs out", async () => {
    const { begin, say } = await setUp({}, { quota: new MemoryQuota(10_000) });
    const stream = await begin();
    await say(connected, ...Array(30).fill({ command: "DATA", data: pattern(400) }));
    await expect(stream.read()).rejects.toEqual(failsWith("LimitExceeded"));
  });
});

test("a stream id is not used again while it is open, or for two minutes after", () => {
  let now = 0;
  const table = new StreamTable(
    { now: () => now },
    { change() {} },
    () => {},
    () => new StreamWindow(),
    0,
  );
  const begin = () => table.begin({ command: "BEGIN_DIR" });
  const outcome = new Error("done");
  const finish = (stream) => stream.finish(outcome, true);
  const [open, recent, old] = Array.from({ length: 0xffff }, begin);
  finish(old);
  expect(begin).toThrow(failsWith("LimitExceeded", "no stream id left"));
  now = 120_000;
  finish(recent);
  expect([open.id, recent.id, old.id, begin().id]).toEqual([1, 2, 3, 3]);
});

test("Vegas ignores a round trip that shows a jump of the clock", () => {
  const vegas = new Vegas(settingsFrom(undefined), "exit", 31);
  vegas.acknowledge(100, 124, true);
  vegas.acknowledge(100 * 6000, 124, false);
  expect(vegas.roundTrip).toBe(100);
});
