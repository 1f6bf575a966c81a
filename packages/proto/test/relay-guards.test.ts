// What a relay refuses, of the client and of the next hop.
import { linkSpecifiersOf } from "onionwire/linkspec";
import { MemoryQuota } from "onionwire/proto";
import { connectTls, listenTls } from "onionwire/proto/node";
import { describe, expect, onTestFinished, test } from "vitest";
import { failsWith, inject, network, pattern } from "./network.js";
import { flipped, onCell, tap } from "./tap.js";

const DROP = { streamId: 0, command: "DROP" };
const violation = (text) => failsWith("ProtocolViolation", text);

/** A circuit through relays 0 and 1, without CGO, under which a cell's command can be changed unnoticed. */
async function setUp(path = [0, 1], options = {}) {
  const net = network(3, options);
  const circuit = await net.build({ handshake: "ntor" }, path);
  /** Why a relay closed the circuit, if it has by now. */
  const closeReasonAt = async (index) => {
    await net.settle();
    const [own] = net.circuits[index];
    return own.isClosing ? own.waitForClose() : undefined;
  };
  return { ...net, circuit, closeReasonAt };
}

describe("from the client, it refuses", () => {
  test("a cell that is no relay cell", async () => {
    const { circuit, wires, closeReasonAt } = await setUp();
    tap(wires[0], ({ circId }) => [{ circId, command: "CREATE_FAST", handshake: pattern(20) }]);
    circuit.send(DROP);
    expect(await closeReasonAt(0)).toEqual(violation("unexpected CREATE_FAST"));
  });

  test("a ninth RELAY_EARLY", async () => {
    const { circuit, wires, closeReasonAt } = await setUp([0]);
    tap(wires[0], (cell) => (cell.command = "RELAY_EARLY"));
    for (let i = 0; i < 8; i++) circuit.send(DROP);
    expect(await closeReasonAt(0)).toBeUndefined();
    circuit.send(DROP);
    expect(await closeReasonAt(0)).toEqual(violation("more than 8 RELAY_EARLY"));
  });

  test("a corrupt cell, at the last hop", async () => {
    const { circuit, wires, closeReasonAt } = await setUp([0]);
    tap(wires[0], (cell) => (cell.body = flipped(cell.body, 300)));
    circuit.send(DROP);
    expect(await closeReasonAt(0)).toEqual(violation("corrupt"));
  });

  test("a second EXTEND2", async () => {
    const { circuit, targets, closeReasonAt } = await setUp();
    const linkSpecifiers = linkSpecifiersOf(targets[2]);
    inject(
      circuit,
      { streamId: 0, command: "EXTEND2", linkSpecifiers, handshakeType: "NTOR", handshake: pattern(84) },
      0,
    );
    expect(await closeReasonAt(0)).toEqual(violation("extended already"));
  });

  test("a message that it does not serve", async () => {
    const { circuit, closeReasonAt } = await setUp();
    circuit.send({ streamId: 0, command: "ESTABLISH_RENDEZVOUS", cookie: pattern(20) });
    expect(await closeReasonAt(1)).toEqual(violation("does not serve ESTABLISH_RENDEZVOUS"));
  });

  test.each([
    ["no fingerprint", () => ({ fingerprint: undefined }), "lacks"],
    ["no address", () => ({ addresses: [] }), "lacks"],
    ["its own fingerprint", (targets) => ({ fingerprint: targets[1].fingerprint }), "names this relay"],
    ["its own Ed25519 identity", (targets) => ({ ed25519Identity: targets[1].ed25519Identity }), "names this relay"],
    ["the last hop's fingerprint", (targets) => ({ fingerprint: targets[0].fingerprint }), "the one before"],
    [
      "the last hop's Ed25519 identity",
      (targets) => ({ ed25519Identity: targets[0].ed25519Identity }),
      "the one before",
    ],
  ])("an EXTEND2 with %s, without dialling", async (_, change, text) => {
    const { circuit, targets, wires, closeReasonAt } = await setUp();
    const linkSpecifiers = linkSpecifiersOf({ ...targets[2], ...change(targets) });
    await expect(circuit.extend(targets[2], { linkSpecifiers })).rejects.toEqual(failsWith("Destroyed"));
    expect([await closeReasonAt(1), wires.length]).toEqual([violation(text), 2]);
  });
});

test.each([
  ["no way to extend", undefined],
  ["a rule against it", { connector: () => Promise.reject(new Error("it dialled")), allow: () => false }],
])("with %s, it dials nobody", async (_, extend) => {
  const { circuit, targets, closeReasonAt } = await setUp([0], { extend });
  await expect(circuit.extend(targets[1])).rejects.toEqual(failsWith("Destroyed"));
  expect(await closeReasonAt(0)).toEqual(failsWith("ConnectFailed", "does not extend there"));
});

test("it passes no RELAY_EARLY toward the client", async () => {
  const { circuits, wires, closeReasonAt } = await setUp();
  tap(
    wires[1].peer,
    onCell("RELAY", (cell) => (cell.command = "RELAY_EARLY")),
  );
  circuits[1][0].send(DROP);
  expect(await closeReasonAt(0)).toEqual(violation("the next hop sent an unexpected RELAY_EARLY"));
});

test("cells that wait to be relayed count against its memory quota", async () => {
  const { circuit, wires, closeReasonAt } = await setUp([0, 1], { quota: new MemoryQuota(20_000) });
  wires[1].held = [];
  circuit.send(DROP);
  expect(await closeReasonAt(0)).toBeUndefined();
  for (let i = 0; i < 50; i++) circuit.send(DROP);
  expect(await closeReasonAt(0)).toEqual(failsWith("LimitExceeded", "memory quota"));
});

test("it stops waiting for the next hop when the circuit closes", async () => {
  const { circuit, targets, settle, clock } = await setUp([0], {
    extend: { connector: () => new Promise(() => {}), allow: () => true },
  });
  circuit.extend(targets[1], { timeout: Infinity }).catch(() => {});
  await settle();
  const timers = clock.pendingTimers;
  circuit.terminate();
  await settle();
  expect(clock.pendingTimers).toBe(timers - 1);
});

test("its circuit takes no message or padding once it has closed", async () => {
  const { circuits } = await setUp([0]);
  const [[own]] = circuits;
  own.terminate();
  expect(() => own.send(DROP)).toThrow(failsWith("Closed"));
  expect(() => own.setPadding(undefined)).toThrow(failsWith("Closed"));
});

describe("over TLS", () => {
  test("it listens only at an IP address", async () => {
    const { relays } = network(1);
    await expect(listenTls(relays[0], { host: "localhost", port: 0 })).rejects.toEqual(
      failsWith("InvalidArgument", "needs an IP address"),
    );
  });

  test("it is not dialled under a signal that is aborted already", async () => {
    const { relays } = network(1);
    const listener = await listenTls(relays[0], { host: "127.0.0.1", port: 0 });
    onTestFinished(() => listener.close());
    await expect(connectTls(listener.address, { signal: AbortSignal.abort("why") })).rejects.toBe("why");
  });
});
