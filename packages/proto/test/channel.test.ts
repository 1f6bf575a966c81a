import { encode } from "onionwire/bytes";
import { channelCell } from "onionwire/cell";
import { NETWORK_PARAMETERS } from "../../netdoc/src/index.js";
import { Channel, ClientCirc, SimulatedClock, streamTransport } from "onionwire/proto";
import { expect, test } from "vitest";
import { DEFAULTS } from "../src/flow/parameters.js";
import { failsWith, network, pattern, wire } from "./network.js";

const cell = (value, linkVersion = 5) => encode(channelCell({ linkVersion }), value);

test("proves the relay's identities, and learns those that were not given", async () => {
  const { connector, clock, targets, relays } = network(1);
  const channel = await Channel.connect(connector, { addresses: targets[0].addresses }, { clock });
  expect(channel).toMatchObject({ peer: relays[0].identities, linkVersion: 5, clockSkew: 0 });
});

test.each(["fingerprint", "ed25519Identity"])("refuses a relay with another %s, and hangs up", async (name) => {
  const { connector, clock, targets, wires } = network(2);
  const opening = Channel.connect(connector, { ...targets[0], [name]: targets[1][name] }, { clock });
  await expect(opening).rejects.toEqual(failsWith("WrongIdentity", String(targets[1][name])));
  expect(wires[0].closed).toBe(true);
});

test("refuses someone in the middle, on either side", async () => {
  const { clock, relays, targets, keys } = network(2);
  let [near, far] = wire(clock);
  near.serverCertificate = Uint8Array.of(9);
  relays[0].accept(far).catch(() => {});
  await expect(Channel.open(near, targets[0], { clock })).rejects.toEqual(
    failsWith("HandshakeFailed", "in the middle"),
  );
  [near, far] = wire(clock);
  near.exportKeyingMaterial = (length) => new Uint8Array(length);
  void Channel.open(near, targets[0], { clock, relay: { keys: keys[1], serve() {} } });
  await expect(relays[0].accept(far)).rejects.toEqual(failsWith("HandshakeFailed", "another connection"));
});

test.each([3_600_000, -3_600_000])("measures a clock skew of %i ms", async (skew) => {
  const { channel, clock, targets } = network(1);
  const opened = await channel(0, { clock: new SimulatedClock(new Date(clock.date().getTime() + skew)) });
  expect(Math.abs(opened.clockSkew - skew)).toBeLessThanOrEqual(1000);
  expect((await ClientCirc.build(opened, targets)).firstHopClockSkew).toBe(opened.clockSkew);
});

test("blames our clock when certificates seem expired", async () => {
  const late = new SimulatedClock(new Date(Date.now() + 10 * 86_400_000));
  await expect(network(1).channel(0, { clock: late })).rejects.toEqual(failsWith("HandshakeFailed", "s ahead"));
});

test("falls back to link version 4, and no further", async () => {
  const { clock, relays } = network(1);
  const offering = (versions) => {
    const [near, far] = wire(clock);
    near.tamper = () => ((near.tamper = (bytes) => bytes), cell({ circId: 0, command: "VERSIONS", versions }, 3));
    Channel.open(near, {}, { clock }).catch(() => {});
    return relays[0].accept(far);
  };
  await expect(offering([3, 4])).resolves.toBeUndefined();
  await expect(offering([1, 3])).rejects.toEqual(failsWith("HandshakeFailed", "found 1, 3"));
});

test("gives up on a silent peer, a dead address and an abort", async () => {
  const { clock, run, targets } = network(1);
  const [near] = wire(clock);
  await expect(run(Channel.open(near, {}, { clock, timeout: 50 }))).rejects.toEqual(
    failsWith("Timeout", "link handshake"),
  );
  expect(near.closed).toBe(true);
  await expect(run(Channel.connect(() => new Promise(() => {}), targets[0], { clock, timeout: 50 }))).rejects.toEqual(
    failsWith("Timeout"),
  );
  await expect(Channel.connect(() => Promise.reject(new Error("no")), targets[0], { clock })).rejects.toEqual(
    failsWith("ConnectFailed", "127.0.0.1:1: no"),
  );
  await expect(Channel.open(wire(clock)[0], {}, { clock, signal: AbortSignal.abort("why") })).rejects.toBe("why");
});

test("ignores padding and strays, but closes on a second handshake", async () => {
  const { build, wires, settle } = network(1);
  const circuit = await build();
  for (const command of ["PADDING", "VPADDING"]) wires[0].peer.write(cell({ circId: 0, command, body: pattern(9) }));
  wires[0].peer.write(cell({ circId: 77, command: "RELAY", body: pattern(509) }));
  await settle();
  expect(circuit.state).toBe("open");
  wires[0].peer.write(cell({ circId: 0, command: "CERTS", certs: [] }));
  expect(await circuit.channel.waitForClose()).toEqual(failsWith("ProtocolViolation", "CERTS"));
  expect(await circuit.waitForClose()).toEqual(failsWith("ChannelClosed", "CERTS"));
});

test("gives circuits distinct ids with the top bit set, however poor the randomness", async () => {
  const channel = await network(1).channel(0, { random: (length) => new Uint8Array(length).fill(255) });
  expect([0, 1, 2].map(() => new ClientCirc(channel).reactor.id)).toEqual([0xffffffff, 0x80000000, 0x80000001]);
});

test("stops at a full transport, and then serves its circuits in turn", async () => {
  const { channel, targets, wires, settle } = network(1);
  const shared = await channel();
  const circuits = await Promise.all([0, 1, 2].map(() => ClientCirc.build(shared, targets, { handshake: "ntor" })));
  const streams = await Promise.all(circuits.map((circuit) => circuit.beginStream("x", 1)));
  wires[0].held = [];
  void streams[0].write(pattern(1_000_000)).catch(() => {});
  await settle();
  expect(Buffer.concat(wires[0].held).length).toBeLessThan(70_000);
  for (const stream of streams.slice(1)) void stream.write(pattern(60_000));
  await settle();
  wires[0].held = [];
  wires[0].events.drain();
  await settle();
  const batch = Buffer.concat(wires[0].held);
  const ids = Array.from({ length: batch.length / 514 }, (_, i) => batch.readUInt32BE(514 * i));
  const shares = circuits.map(({ reactor }) => ids.filter((id) => id === reactor.id).length);
  expect(Math.min(...shares)).toBeGreaterThan(15);
  expect(Math.max(...shares) - Math.min(...shares)).toBeLessThanOrEqual(4);
});

test("runs over Web Streams", async () => {
  const { relays, targets, clock, streams } = network(1);
  const [up, down, session] = [new TransformStream(), new TransformStream(), { serverCertificate: pattern(8) }];
  void relays[0].accept(streamTransport({ readable: up.readable, writable: down.writable }, session));
  const channel = await Channel.open(
    streamTransport({ readable: down.readable, writable: up.writable }, session),
    targets[0],
    { clock },
  );
  const stream = await (await ClientCirc.build(channel, targets)).beginStream("x", 1, { endWithWritable: true });
  void new Blob([pattern(900_000)]).stream().pipeTo(stream.writable);
  expect(Buffer.from(await new Response(streams[0].readable).arrayBuffer()).equals(pattern(900_000))).toBe(true);
  relays[0].close();
  expect(await channel.waitForClose()).toEqual(failsWith("ChannelClosed"));
});

test("has the defaults that a consensus has", () => {
  for (const [name, value] of Object.entries(DEFAULTS)) expect(value, name).toBe(NETWORK_PARAMETERS[name][0]);
});
