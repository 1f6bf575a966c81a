// What a client's circuit refuses, of its relays and of the program that uses it.
import { Machine } from "onionwire/maybenot";
import { ClientCirc, MemoryQuota, SimulatedClock, systemClock } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { bounded } from "../src/wait.js";
import { failsWith, network, pattern } from "./network.js";
import { onCell, tap } from "./tap.js";

const ESTABLISHED = { streamId: 0, command: "RENDEZVOUS_ESTABLISHED" };
const misuse = (text) => failsWith("InvalidArgument", text);

describe("a reply", () => {
  test("counts from the hop that it is awaited from", async () => {
    const { build, circuits } = network();
    const circuit = await build();
    const waiting = circuit.receive("RENDEZVOUS_ESTABLISHED", { hop: 1 });
    circuits[1][0].send(ESTABLISHED);
    expect([await waiting, circuit.state]).toMatchObject([ESTABLISHED, "open"]);
  });

  test.each([
    ["from another hop", 1, ESTABLISHED, "hop 1 sent an unexpected RENDEZVOUS_ESTABLISHED"],
    ["of another kind", 2, { streamId: 0, command: "INTRO_ESTABLISHED", extensions: [] }, "unexpected INTRO_EST"],
  ])("%s closes the circuit", async (_, hop, message, text) => {
    const { build, circuits } = network();
    const waiting = (await build()).receive("RENDEZVOUS_ESTABLISHED");
    circuits[hop][0].send(message);
    await expect(waiting).rejects.toEqual(failsWith("ProtocolViolation", text));
  });

  test("to EXTEND2 is not taken from an earlier hop", async () => {
    const { build, circuits, targets } = network();
    const extending = (await build({}, [0, 1])).extend(targets[2]);
    circuits[0][0].send({ streamId: 0, command: "EXTENDED2", handshake: pattern(64) });
    await expect(extending).rejects.toEqual(failsWith("ProtocolViolation", "hop 0 sent an unexpected EXTENDED2"));
  });

  test("is taken once, and not after the wait for it has ended", async () => {
    const { build, circuits, run, settle } = network(1);
    const [twice, late] = [await build(), await build()];
    void twice.receive("RENDEZVOUS_ESTABLISHED");
    await expect(twice.receive(["RENDEZVOUS2", "RENDEZVOUS_ESTABLISHED"])).rejects.toEqual(misuse("already waiting"));
    await expect(run(late.receive("RENDEZVOUS_ESTABLISHED", { timeout: 5 }))).rejects.toEqual(failsWith("Timeout"));
    for (const index of [0, 0, 1]) circuits[0][index].send(ESTABLISHED);
    await settle();
    expect([twice.closeReason, late.closeReason]).toEqual(Array(2).fill(failsWith("ProtocolViolation", "unexpected")));
  });
});

describe("while the first hop is made", () => {
  async function create(edit) {
    const { channel, wires, settle } = network(1);
    const circuit = new ClientCirc(await channel());
    await settle();
    tap(wires[0].peer, onCell("CREATED_FAST", edit));
    await circuit.createFirstHop().catch(() => {});
    await settle();
    return circuit;
  }

  test.each([
    ["unexpected CREATED2", (cell) => [{ ...cell, command: "CREATED2" }]],
    ["unexpected CREATED_FAST", (cell) => [cell, cell]],
    ["before the circuit had a hop", ({ circId }) => [{ circId, command: "RELAY", body: pattern(509) }]],
  ])("a violation closes the circuit: %s", async (text, edit) => {
    expect(await create(edit)).toMatchObject({ hopCount: 0, closeReason: failsWith("ProtocolViolation", text) });
  });
});

test("TRUNCATED closes the circuit, and says who sent it", async () => {
  const { build, circuits } = network();
  const circuit = await build();
  circuits[1][0].send({ streamId: 0, command: "TRUNCATED", reason: "HIBERNATING" });
  expect(await circuit.waitForClose()).toEqual(failsWith("Destroyed", "by hop 1: HIBERNATING"));
});

test.each([
  [{ streamId: 7, command: "DROP" }, "DROP came with stream id 7"],
  [{ streamId: 0, command: "CONNECTED" }, "CONNECTED came with stream id 0"],
])("%j closes the circuit", async (message, text) => {
  const { build, circuits, settle } = network(1);
  const circuit = await build({ handshake: "ntor" });
  circuits[0][0].send(message);
  await settle();
  expect(circuit.closeReason).toEqual(failsWith("ProtocolViolation", text));
});

test("a client's DESTROY gives no reason, and goes only to a relay that knows the circuit", async () => {
  const { channel, wires, settle, circuits } = network(1);
  const shared = await channel();
  const [broken, destroyed] = [await ClientCirc.build(shared, []), await ClientCirc.build(shared, [])];
  const sent = tap(wires[0]);
  new ClientCirc(shared).terminate();
  circuits[0][1].terminate();
  await destroyed.waitForClose();
  circuits[0][0].send(ESTABLISHED);
  await broken.waitForClose();
  await settle();
  expect(sent).toMatchObject([{ command: "DESTROY", reason: "NONE" }]);
});

test("nothing that was queued is sent after DESTROY", async () => {
  const { build, wires, settle } = network(1);
  const circuit = await build();
  const sent = tap(wires[0]);
  circuit.send({ streamId: 0, command: "DROP" });
  circuit.terminate();
  await settle();
  expect(sent).toMatchObject([{ command: "DESTROY" }]);
});

test("no more than 1,024 padding cells wait for a full channel", async () => {
  const { build, wires, clock } = network(1);
  const circuit = await build();
  const again = [{ to: 0, probability: 1 }];
  const action = { type: "SendPadding", timeout: 1000 };
  const machine = Machine.from({ states: [{ action, transitions: { NormalSent: again, PaddingSent: again } }] });
  circuit.setPadding({ machines: [machine] });
  wires[0].held = [];
  await circuit.beginStream("x", 1, { optimistic: true });
  await clock.advance(1500);
  const sent = tap(wires[0]);
  wires[0].release();
  await clock.advance(0);
  expect(sent).toHaveLength(1 + 1024);
});

describe("a program may not", () => {
  test("make the first hop twice, or two hops at once, or a later hop by CREATE_FAST", async () => {
    const { channel, targets } = network();
    const circuit = new ClientCirc(await channel());
    const creating = circuit.createFirstHop();
    await expect(circuit.createFirstHop()).rejects.toEqual(misuse("being extended already"));
    await creating;
    await expect(circuit.createFirstHop()).rejects.toEqual(misuse("first hop already"));
    await expect(circuit.extend(targets[1], { handshake: "fast" })).rejects.toEqual(misuse("ntor"));
    const extending = circuit.extend(targets[1]);
    expect(() => circuit.extendVirtual(pattern(32))).toThrow(misuse("being extended already"));
    await extending;
    expect(circuit.hopCount).toBe(2);
  });

  test("use a circuit that has closed", async () => {
    const { build, settle, relays } = network(1);
    const open = await build();
    const pending = new ClientCirc(open.channel);
    for (const circuit of [open, pending]) circuit.terminate();
    expect(() => open.send({ streamId: 0, command: "DROP" })).toThrow(failsWith("Closed"));
    await expect(pending.createFirstHop()).rejects.toEqual(failsWith("Closed"));
    await settle();
    expect(relays[0].circuitCount).toBe(0);
  });

  test("send anything under a signal that is aborted already", async () => {
    const { build, targets, wires, settle } = network(2);
    const circuit = await build({}, [0]);
    const sent = tap(wires[0]);
    const signal = AbortSignal.abort("why");
    await expect(circuit.extend(targets[1], { signal })).rejects.toBe("why");
    await expect(circuit.beginStream("x", 1, { signal })).rejects.toBe("why");
    await settle();
    expect([sent, circuit.state]).toEqual([[], "open"]);
  });

  test.each([
    { streamId: 1, command: "DATA", data: pattern(1) },
    { streamId: 0, command: "SENDME", version: 0 },
    { streamId: 0, command: "CONFLUX_SWITCH", skipped: 1 },
  ])("send $command by hand", async (message) => {
    const circuit = await network(1).build();
    expect(() => circuit.send(message)).toThrow(misuse("only the circuit itself"));
  });

  test("add a virtual hop with a short seed or an odd increment, or begin streams as the service", async () => {
    const circuit = await network(1).build();
    expect(() => circuit.extendVirtual(pattern(31))).toThrow(misuse("32 bytes"));
    expect(() => circuit.extendVirtual(pattern(32), { sendmeIncrement: 50 })).toThrow(failsWith("Unsupported"));
    circuit.extendVirtual(pattern(32), { onStream() {} });
    await expect(circuit.beginStream("", 80, { optimistic: true })).rejects.toEqual(misuse("begins no streams"));
  });

  test("change a binding key", async () => {
    const { build, circuits } = network(1);
    const circuit = await build();
    circuit.bindingKey().fill(0);
    expect(circuit.bindingKey()).toEqual(circuits[0][0].bindingKey());
  });

  test("ask for the name of what is no address", async () => {
    await expect((await network(1).build()).resolveName("example.com")).rejects.toEqual(misuse("an IP address"));
  });

  test.each(["5", 0, NaN])("have a memory quota of %o", (limit) => {
    expect(() => new MemoryQuota(limit)).toThrow(misuse("positive number"));
  });

  test("wait for a time that is no number", async () => {
    const waiting = bounded(Promise.resolve(), "nothing", new SimulatedClock(), { timeout: NaN });
    await expect(waiting).rejects.toEqual(misuse("a timeout is a number"));
  });

  test("set a timer without a number", () => {
    for (const clock of [systemClock, new SimulatedClock()])
      expect(() => clock.after("soon", () => {})).toThrow(misuse("milliseconds"));
  });
});
