import { encode, toBase32, toBase64, toHex } from "onionwire/bytes";
import { channelCell, readTrace, traceWriter } from "onionwire/cell";
import { Channel, ClientCirc, ConfluxTunnel } from "onionwire/proto";
import { describe, expect, test } from "vitest";
import { digestOf, network, pattern, readAll } from "./network.js";

/** An observer that keeps the events, and writes a trace of them. */
function recorder(options?) {
  const events = [];
  const lines = [];
  const write = traceWriter((line) => lines.push(line), options);
  const observer = (event) => {
    events.push(event);
    write(event);
  };
  return { events, observer, text: () => lines.join("") };
}
const ofType = (events, type) => events.filter((event) => event.type === type);

/** Sends bytes to the last hop, and resolves to what arrived there. */
async function upload(net, circuit, bytes) {
  const stream = await net.run(circuit.beginStream("example.com", 80));
  const arriving = readAll(net.streams.at(-1));
  await net.run(stream.write(bytes));
  stream.close();
  return net.run(arriving);
}

/** Whether a trace holds these bytes: once it is decoded, or as text in any encoding and alignment. */
function holds(text, secret) {
  const decoded = Buffer.concat([...readTrace(text).events()].flatMap((event) => event.bytes ?? []));
  const forms = [0, 1, 2].map((skip) => toBase64(secret.subarray(skip, skip + 12)));
  forms.push(toHex(secret), toHex(secret).toUpperCase(), toBase32(secret.subarray(0, 15)), secret.join());
  return decoded.includes(Buffer.from(secret.subarray(0, 12))) || forms.some((form) => text.includes(form));
}

describe.each(["tor1", "cgo"])("under %s", (cipher) => {
  test("the cells are those on the wire, and both ends see the same messages", async () => {
    const client = recorder();
    const relays = recorder();
    const net = network(3, { observer: relays.observer });
    const wire = [];
    const { connector } = net;
    const tapped = async (...args) => {
      const end = await connector(...args);
      end.tamper = (bytes) => (wire.push(bytes), bytes.slice());
      return end;
    };

    const channel = await Channel.connect(tapped, net.targets[0], { clock: net.clock, observer: client.observer });
    const circuit = await ClientCirc.build(channel, net.targets, { cipher });
    await upload(net, circuit, pattern(100_000));
    circuit.terminate();
    await net.settle();

    const sent = ofType(client.events, "cell").filter(({ direction }) => direction === "sent");
    expect(digestOf(Buffer.concat(sent.map(({ bytes }) => bytes)))).toBe(digestOf(Buffer.concat(wire)));
    for (const { cell, linkVersion, bytes } of sent)
      expect(toHex(encode(channelCell({ linkVersion }), cell))).toBe(toHex(bytes));
    const data = (events, way) =>
      ofType(events, "message").filter(({ message, direction }) => message.command === "DATA" && direction === way);
    for (const seen of [data(client.events, "sent"), data(relays.events, "received")])
      expect(digestOf(Buffer.concat(seen.map(({ message }) => message.data)))).toBe(digestOf(pattern(100_000)));
    expect(new Set(data(client.events, "sent").map(({ hop }) => hop))).toEqual(new Set([2]));
    expect(ofType(client.events, "hop").map((hop) => [hop.hop, hop.fingerprint, hop.cipher])).toEqual(
      net.targets.map(({ fingerprint }, i) => [i, fingerprint.toHex(), cipher]),
    );
    const { window, roundTrip } = circuit.statistics();
    expect(ofType(client.events, "window").at(-1)).toMatchObject({ hop: 2, window, roundTrip });
    expect(ofType(client.events, "close")).toMatchObject([{ reason: "the circuit was terminated" }]);
    expect(
      ofType(relays.events, "channel")
        .map((each) => each.channel)
        .sort((a, b) => a - b),
    ).toEqual([1, 2, 3, 4, 5]);
    expect([...readTrace(client.text()).events()].map(({ type }) => type)).toEqual(
      client.events.map(({ type }) => type),
    );
  });

  test.each([false, true])("no secret is written, with streamData %s", async (streamData) => {
    const { events, observer, text } = recorder({ streamData });
    const net = network(3, { observer, onMessage: () => {} });
    const fast = await net.build({ handshake: "fast" }, [0], { observer });
    const circuit = await net.build({ cipher }, undefined, { observer });
    const [cookie, nonce, payload] = [20, 32, 40].map((length) => crypto.getRandomValues(new Uint8Array(length)));
    circuit.send({ streamId: 0, command: "ESTABLISH_RENDEZVOUS", cookie });
    circuit.send({ streamId: 0, command: "RENDEZVOUS1", cookie, handshake: new Uint8Array(64) });
    const link = { command: "CONFLUX_LINK", version: 1, nonce, lastSent: 0n, lastReceived: 0n, desiredUx: 0 };
    circuit.reactor.hops[2].send({ streamId: 0, ...link });
    await upload(net, circuit, Buffer.concat([payload, pattern(20_000)]));

    const cells = (command) => ofType(events, "cell").flatMap(({ cell }) => (cell.command === command ? [cell] : []));
    const messages = ofType(events, "message");
    const secrets = {
      cookie,
      nonce,
      x: cells("CREATE_FAST")[0].handshake,
      y: cells("CREATED_FAST")[0].handshake,
      proof: cells("CREATED_FAST")[0].handshake.subarray(20),
      binding: fast.bindingKey(),
      tlsSecrets: cells("AUTHENTICATE")[0].authentication.subarray(232, 264),
      ciphertext: cells("RELAY")[0].body.subarray(0, 32),
      tag: messages.find(({ message }) => message.tag).message.tag,
      padding: messages.find(({ message }) => message.command === "BEGIN").bytes.subarray(-32),
    };
    expect(Object.keys(secrets).filter((name) => holds(text(), secrets[name]))).toEqual([]);
    expect(holds(text(), payload)).toBe(streamData);
    expect(holds(text(), cells("CREATE2")[0].handshake)).toBe(true);

    // Whatever differs from what was seen is marked, and nothing changes its length.
    for (const [i, { bytes, redacted }] of [...readTrace(text()).events()].entries()) {
      if (!bytes) continue;
      const expected = events[i].bytes.slice();
      for (const [start, end] of redacted) expected.fill(0, start, end);
      expect(toHex(bytes)).toBe(toHex(expected));
    }
  });
});

test.each([
  ["throws", () => JSON.parse("")],
  ["rejects", () => Promise.reject(new Error("no"))],
  ["overwrites what it is given", (event) => event.bytes?.fill(0xff)],
])("an observer that %s harms nothing", async (_, observer) => {
  const net = network(3, { observer });
  const circuit = await net.build({}, undefined, { observer });
  expect(digestOf(await upload(net, circuit, pattern(50_000)))).toBe(digestOf(pattern(50_000)));
});

test("the legs of one conflux set have one number", async () => {
  const { events, observer } = recorder();
  const onMessage = (message, circuit) =>
    message.command === "CONFLUX_LINK" && circuit.send({ ...message, command: "CONFLUX_LINKED" });
  const net = network(3, { onMessage });
  for (let sets = 0; sets < 2; sets++) {
    const legs = [await net.build({}, [0, 2], { observer }), await net.build({}, [1, 2], { observer })];
    await net.run(ConfluxTunnel.link(legs));
  }
  expect(ofType(events, "leg").map(({ channel, set }) => `${channel}:${set}`)).toEqual(["1:1", "2:1", "3:2", "4:2"]);
});
