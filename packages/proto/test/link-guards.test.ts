// What each side of a channel refuses, during the link handshake and after it.
import { createHash } from "node:crypto";
import { Channel, ClientCirc, SimulatedClock } from "onionwire/proto";
import { describe, expect, test, vi } from "vitest";
import { Link } from "../src/channel/link.js";
import { failsWith, network, pattern, wire } from "./network.js";
import { cellBytes, flipped, onCell, tap } from "./tap.js";

const commandsOf = (cells) => cells.map(({ command }) => command);

describe("a relay that proves who it is", () => {
  /** Relay 1 opens a channel to relay 0. `up` and `down` edit the cells on their way. */
  function authenticate({ up, down, clock: ownClock, transport } = {}) {
    const { clock, relays, keys } = network(2);
    const [near, far] = wire(clock);
    const sent = tap(Object.assign(near, transport), up);
    const received = tap(far, down);
    const opening = Channel.open(near, {}, { clock: ownClock ?? clock, relay: { keys: keys[1], serve() {} } });
    const accepting = relays[0].accept(far);
    for (const promise of [opening, accepting]) promise.catch(() => {});
    return { opening, accepting, sent, received, near, far, identities: relays[1].identities };
  }

  test("is known by its identities, and signs the TLS certificate", async () => {
    const { accepting, identities, sent, near } = authenticate();
    expect(await accepting).toEqual(identities);
    const { authentication } = sent.find(({ command }) => command === "AUTHENTICATE");
    expect(Buffer.from(authentication).includes(createHash("sha256").update(near.serverCertificate).digest())).toBe(
      true,
    );
  });

  test.each([
    ["a wrong signature", "bad signature", (cell) => (cell.authentication = flipped(cell.authentication, -40))],
    ["a changed nonce", "bad signature", (cell) => (cell.authentication = flipped(cell.authentication, -70))],
    ["another method", "bad signature", (cell) => (cell.method = 1)],
    ["too few bytes", "has 100 bytes", (cell) => (cell.authentication = cell.authentication.subarray(0, 100))],
  ])("is refused with %s in AUTHENTICATE", async (_, text, edit) => {
    const { accepting, far } = authenticate({ up: onCell("AUTHENTICATE", edit) });
    await expect(accepting).rejects.toEqual(failsWith("HandshakeFailed", text));
    expect(far.closed).toBe(true);
  });

  test.each([
    ["its own", { up: onCell("VERSIONS", (cell) => cell.versions.push(6)) }],
    ["the other's", { down: onCell("AUTH_CHALLENGE", (cell) => (cell.challenge = pattern(32))) }],
  ])("is refused if %s earlier cells were changed", async (_, edits) => {
    await expect(authenticate(edits).accepting).rejects.toEqual(failsWith("HandshakeFailed", "another connection"));
  });

  test("is refused with certificates that have expired", async () => {
    const clock = new SimulatedClock(new Date(Date.now() - 4 * 86_400_000));
    await expect(authenticate({ clock }).accepting).rejects.toEqual(failsWith("HandshakeFailed", "expired"));
  });

  test("does not try by a method that was not offered", async () => {
    const { accepting, sent } = authenticate({ down: onCell("AUTH_CHALLENGE", (cell) => void (cell.methods = [1])) });
    expect([await accepting, commandsOf(sent)]).toEqual([undefined, ["VERSIONS", "NETINFO"]]);
  });

  test("needs a transport that exports keys", async () => {
    const { opening } = authenticate({ transport: { exportKeyingMaterial: undefined } });
    await expect(opening).rejects.toEqual(failsWith("Unsupported", "exportKeyingMaterial"));
  });

  test("gets a new challenge each time", async () => {
    const attempts = [authenticate(), authenticate()];
    await Promise.all(attempts.map(({ accepting }) => accepting));
    const [first, second] = attempts.map(({ received }) => received.find((cell) => cell.challenge).challenge);
    expect(first).not.toEqual(second);
  });
});

describe("a client's link handshake", () => {
  function open(down) {
    const { clock, relays } = network(1);
    const [near, far] = wire(clock);
    const sent = tap(near);
    tap(far, down);
    relays[0].accept(far).catch(() => {});
    return { opening: Channel.open(near, {}, { clock }), sent, clock };
  }

  test("gives away neither its time nor its address", async () => {
    const { opening, sent, clock } = open(undefined);
    await opening;
    await clock.advance(0);
    expect(sent).toMatchObject([{ command: "VERSIONS" }, { command: "NETINFO", time: new Date(0), myAddresses: [] }]);
  });

  test("takes no skew from a peer that gives no time", async () => {
    const { opening } = open(onCell("NETINFO", (cell) => (cell.time = new Date(0))));
    expect((await opening).clockSkew).toBe(0);
  });

  test("refuses a cell out of turn", async () => {
    const { opening } = open(onCell("CERTS", () => []));
    await expect(opening).rejects.toEqual(failsWith("HandshakeFailed", "expected CERTS, found AUTH_CHALLENGE"));
  });

  test("takes some padding, but not without end", async () => {
    const padding = { circId: 0, command: "VPADDING", body: pattern(60_000) };
    const padded = (count) => open(onCell("CERTS", (cell) => [...Array(count).fill(padding), cell])).opening;
    expect((await padded(4)).isClosing).toBe(false);
    await expect(padded(5)).rejects.toEqual(failsWith("LimitExceeded", "link handshake"));
  });
});

test("a relay hangs up on a silent client, and on any once it is closed", async () => {
  const { clock, relays, run } = network(1);
  const [silent, late] = [wire(clock)[1], wire(clock)[1]];
  await expect(run(relays[0].accept(silent, { timeout: 10 }))).rejects.toEqual(failsWith("Timeout"));
  expect(silent.closed).toBe(true);
  relays[0].close();
  await expect(run(relays[0].accept(late, { timeout: 10 }))).rejects.toEqual(failsWith("ChannelClosed"));
});

describe("connecting", () => {
  test("dials nobody once aborted, or with a timeout that is no time", async () => {
    const { clock, targets } = network(1);
    const connector = vi.fn();
    const connect = (options) => Channel.connect(connector, targets[0], { clock, ...options });
    await expect(connect({ signal: AbortSignal.abort("why") })).rejects.toBe("why");
    await expect(connect({ timeout: -1 })).rejects.toEqual(failsWith("InvalidArgument", "timeout"));
    expect(connector).not.toHaveBeenCalled();
  });

  test("ends the attempt on an abort, and closes a connection that comes too late", async () => {
    const { clock, targets } = network(1);
    const [late] = wire(clock);
    const connector = vi.fn((_address, _options) => new Promise((resolve) => clock.after(10, () => resolve(late))));
    const abort = new AbortController();
    const connecting = Channel.connect(connector, targets[0], { clock, signal: abort.signal });
    abort.abort("why");
    await expect(connecting).rejects.toBe("why");
    expect(connector.mock.calls[0][1].signal.aborted).toBe(true);
    await clock.advance(10);
    expect(late.closed).toBe(true);
  });
});

describe("an open channel", () => {
  const create = (circId) => ({ circId, command: "CREATE_FAST", handshake: pattern(20) });

  test("closes if a relay tries to start a circuit at a client", async () => {
    const { channel, wires, settle } = network(1);
    const opened = await channel();
    wires[0].peer.write(cellBytes(create(1)));
    await settle();
    expect(opened.isClosing).toBe(true);
    expect(await opened.waitForClose()).toEqual(failsWith("ProtocolViolation", "CREATE_FAST to a client"));
    expect(() => new ClientCirc(opened)).toThrow(failsWith("ProtocolViolation"));
  });

  test("refuses a circuit whose id is the other side's to choose", async () => {
    const { channel, wires, settle } = network(1);
    await channel();
    await settle();
    const answers = tap(wires[0].peer);
    wires[0].write(Buffer.concat([create(1), create(0x80000001)].map(cellBytes)));
    await settle();
    expect(answers).toMatchObject([{ command: "DESTROY", reason: "PROTOCOL" }, { command: "CREATED_FAST" }]);
  });

  test("gives no circuit the id 0, on the side that did not open it", () => {
    const clock = new SimulatedClock();
    const zeros = (length) => new Uint8Array(length);
    const link = new Link(wire(clock)[0], clock, zeros, false, () => [].values());
    expect(link.attach({})).toBe(1);
  });

  test("closes on a peer that asks for replies and does not read them", async () => {
    const { channel, wires, settle } = network(1);
    await channel();
    await settle();
    wires[0].peer.held = [];
    wires[0].write(Buffer.concat(Array(20_001).fill(cellBytes(create(1)))));
    await settle();
    expect(wires[0].peer.closed).toBe(true);
  });

  test("takes nothing more from a read once it has been closed", async () => {
    const onCircuit = vi.fn(() => relays[0].close());
    const { channel, wires, settle, relays } = network(1, { onCircuit });
    await channel();
    await settle();
    wires[0].write(Buffer.concat([create(0x80000001), create(0x80000002)].map(cellBytes)));
    await settle();
    expect(onCircuit).toHaveBeenCalledOnce();
  });
});
