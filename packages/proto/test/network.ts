// Relays of our own, joined by wires that a test can slow, stall or tamper with, under a simulated clock.
import { createHash, generateKeyPairSync } from "node:crypto";
import { SocketAddress } from "onionwire/bytes";
import { RsaPrivateKey, SigningKey, X25519SecretKey } from "onionwire/llcrypto";
import { Channel, ClientCirc, RelayServer, SimulatedClock } from "onionwire/proto";
import { expect, onTestFinished } from "vitest";
import { StreamTable } from "../src/stream/table.js";

/** Shared by all networks, and made only as they are needed. */
const keys: ReturnType<typeof newKeys>[] = [];
const newKeys = () => ({
  identity: SigningKey.generate(),
  rsaIdentity: RsaPrivateKey.fromDer(
    generateKeyPairSync("rsa", { modulusLength: 1024 }).privateKey.export({ type: "pkcs1", format: "der" }),
  ),
  ntor: X25519SecretKey.generate(),
});
export const failsWith = (code, text = "") => expect.objectContaining({ code, message: expect.stringContaining(text) });
export const pattern = (length) => Uint8Array.from({ length }, (_, i) => i ^ (i >> 8) ^ (i >> 16));
export const digestOf = (bytes) => createHash("sha1").update(bytes).digest("hex");

export async function readAll(stream) {
  const chunks: Uint8Array[] = [];
  for (let chunk; (chunk = await stream.read());) chunks.push(chunk);
  return Buffer.concat(chunks);
}

class WireEnd {
  serverCertificate = Uint8Array.of(1, 2, 3);
  peer!: WireEnd;
  events;
  latency = 0;
  tamper = (bytes) => bytes;
  /** While this is a list, what is written waits in it. */
  held: Uint8Array[] | undefined;
  written = 0;
  closed = false;
  early: (() => void)[] = [];

  constructor(readonly clock) {}

  exportKeyingMaterial = (length) => new Uint8Array(length).fill(7);

  start(events) {
    this.events = events;
    for (const event of this.early) queueMicrotask(event);
  }

  #later(event) {
    const deliver = () => (this.peer.events ? event() : this.peer.early.push(event));
    if (this.latency > 0) this.clock.after(this.latency, deliver);
    else queueMicrotask(deliver);
  }

  write(bytes) {
    this.written += bytes.length;
    if (this.held) return (this.held.push(bytes), false);
    const sent = this.tamper(bytes.slice());
    this.#later(() => this.peer.closed || this.peer.events.data(sent));
    return true;
  }

  release() {
    const { held = [] } = this;
    this.held = undefined;
    for (const bytes of held) this.write(bytes);
    this.events.drain();
  }

  close() {
    this.closed = true;
    this.#later(() => this.peer.events.close());
  }
}

export function wire(clock) {
  const [near, far] = [new WireEnd(clock), new WireEnd(clock)];
  [near.peer, far.peer] = [far, near];
  return [near, far];
}

/** `circuits[n]` and `streams` collect what the relays were asked for. Streams are accepted unless told otherwise. */
export function network(count = 3, options = {}) {
  const clock = new SimulatedClock();
  const wires: WireEnd[] = [];
  const circuits = Array.from({ length: count }, () => []);
  const streams = [];
  const connector = async ({ port }) => {
    const [near, far] = wire(clock);
    wires.push(near);
    relays[port - 1].accept(far).catch(() => {});
    return near;
  };
  const relays = circuits.map(
    (seen, i) =>
      new RelayServer({
        keys: (keys[i] ??= newKeys()),
        clock,
        extend: { connector, allow: () => true },
        onCircuit: (circuit) => void seen.push(circuit),
        onStream: (request) => void streams.push(request.accept()),
        ...options,
      }),
  );
  const targets = relays.map((relay, i) => relay.target(SocketAddress.parse(`127.0.0.1:${i + 1}`)));
  const channel = (i = 0, settings = {}) => Channel.connect(connector, targets[i], { clock, ...settings });
  const build = async (choices = {}, path = targets.map((_, i) => i), settings = {}) =>
    ClientCirc.build(
      await channel(path[0], settings),
      path.map((i) => targets[i]),
      choices,
    );
  /** Moves the clock on until a promise settles. */
  async function run(promise, step = 5) {
    let settled = false;
    const result = Promise.resolve(promise).finally(() => (settled = true));
    result.catch(() => {});
    for (let i = 0; !settled; i++) {
      if (i > 20_000) throw new Error("stuck");
      await clock.advance(step);
    }
    return result;
  }
  onTestFinished(async () => {
    for (const relay of relays) relay.close();
    for (const end of wires) end.peer.events?.close();
    for (const end of wires) end.events?.close();
    await clock.advance(1000);
    expect(clock.pendingTimers, "timers left").toBe(0);
  });
  return {
    clock,
    wires,
    relays,
    targets,
    circuits,
    streams,
    keys,
    connector,
    channel,
    build,
    run,
    settle: () => clock.advance(0),
  };
}

/** Sends a message past all of a circuit's own checks. */
export const inject = (circuit, message, hop = -1) => circuit.reactor.hops.at(hop).send(message);

let lastId;
const { begin } = StreamTable.prototype;
// Not a spy, which Vitest would take off after the first file that loads this.
StreamTable.prototype.begin = function (opening) {
  const stream = begin.call(this, opening);
  lastId = stream.id;
  return stream;
};
export const lastStreamId = () => lastId;
