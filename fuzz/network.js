// The targets that read from a peer: machine strings, link handshakes, relay messages and directory responses.
import { setImmediate as settle } from "node:timers/promises";
import { deflateSync } from "node:zlib";
import { BytesError, concatBytes, decode, encode, Reader } from "@onionwire/bytes";
import { relayMessageBody } from "@onionwire/cell";
import { CircmgrError, directoryRequest } from "@onionwire/circmgr";
import { Framework, Machine, MaybenotError } from "@onionwire/maybenot";
import {
  Channel,
  ClientCirc,
  ConfluxTunnel,
  generateRelayKeys,
  ProtoError,
  RelayServer,
  SimulatedClock,
} from "@onionwire/proto";
import { demand, demandClean, surely } from "./oracles.js";
import { facts, generatedBytes, sample } from "./seeds.js";

const clock = new SimulatedClock(new Date(facts.validAt));
const text = (bytes) => Buffer.from(bytes).toString("latin1");

const go = (to) => [{ to, probability: 0.5 }];
const MACHINES = [
  { type: "SendPadding", timeout: { type: "Poisson", lambda: 9 }, limit: 3 },
  {
    type: "BlockOutgoing",
    timeout: { type: "Gamma", scale: 1, shape: 2 },
    duration: { type: "Binomial", trials: 9, probability: 0.5 },
  },
  { type: "UpdateTimer", duration: { type: "Beta", alpha: 1, beta: 2 } },
].map((action) =>
  Machine.from({
    states: [
      { transitions: { NormalSent: go(1) } },
      {
        action,
        counters: { a: { operation: "decrement" } },
        transitions: { NormalSent: go(1), LimitReached: go("signal") },
      },
    ],
  }),
);

function runMachine(machine) {
  surely("what was printed is refused", () => Machine.parse(String(machine)));
  let state = 1;
  const random = (length) => Uint8Array.from({ length }, () => (state = Math.imul(state, 1664525) + 1013904223) >>> 24);
  const framework = surely("a valid machine is refused", () => new Framework([machine], { now: 0, random }));
  for (let now = 0; now < 20; now++) {
    for (const { timeout = 0, duration = 0 } of surely("running throws", () =>
      framework.triggerEvents([{ type: "NormalSent" }], now),
    ))
      demand(
        [timeout, duration].every((time) => time >= 0 && time <= 86_400_000),
        "a time is out of range",
      );
  }
}

export const machines = () => [
  {
    name: "machine-bytes",
    binary: true,
    errors: [BytesError],
    seeds: () => MACHINES.map((machine) => encode(Machine, machine)),
    run: (input) => runMachine(decode(Machine, input)),
  },
  {
    name: "machine-string",
    errors: [MaybenotError],
    seeds: () => MACHINES.map((machine) => concatBytes(String(machine))),
    run: (input) => runMachine(Machine.parse(text(input))),
  },
];

function wire() {
  const ends = [0, 1].map((i) => ({
    serverCertificate: Uint8Array.of(1),
    exportKeyingMaterial: (length) => new Uint8Array(length),
    start: (events) => void (ends[i].events = events),
    write: (bytes) => (queueMicrotask(() => ends[1 - i].events?.data(bytes.slice())), true),
    close: () => queueMicrotask(() => ends[1 - i].events?.close()),
  }));
  return ends;
}

let keys;
const relayWith = async (options) => new RelayServer({ keys: await (keys ??= generateRelayKeys()), clock, ...options });

/** Says `input` to whatever `start` runs on a transport, and hangs up. */
async function say(input, start) {
  const [near, far] = wire();
  const outcome = start(near);
  far.write(input);
  await Promise.race([settle(), outcome.catch(() => {})]);
  far.close();
  await Promise.allSettled([outcome, settle()]);
  demand(clock.pendingTimers === 0, "a timer is left");
  await outcome;
}

const cellOf = (...start) => concatBytes(Uint8Array.of(...start), new Uint8Array(514 - start.length));
const clientHello = concatBytes(
  Uint8Array.of(0, 0, 7, 0, 2, 0, 5),
  cellOf(0, 0, 0, 0, 8, 0, 0, 0, 0, 4, 4),
  cellOf(128, 0, 0, 1, 5),
  cellOf(128, 0, 0, 2, 10, 0, 3, 0, 130),
);

export const links = () => [
  {
    name: "to-client",
    binary: true,
    errors: [ProtoError],
    seeds: () => [sample("relay-stream.bin")],
    run: (input) => say(input, (transport) => Channel.open(transport, {}, { clock })),
  },
  {
    name: "to-relay",
    binary: true,
    errors: [ProtoError],
    seeds: () => [clientHello],
    async run(input) {
      const relay = await relayWith({});
      await say(input, (transport) => relay.accept(transport));
      demand(relay.circuitCount === 0, "a circuit outlives its channel");
    },
  },
];

let world;
async function makeWorld() {
  const [[near, far], served] = [wire(), []];
  const onMessage = (message, circuit) =>
    message.command === "CONFLUX_LINK" && circuit.send({ ...message, command: "CONFLUX_LINKED" });
  const relay = await relayWith({
    onCircuit: (circuit) => served.push(circuit),
    onMessage,
    onStream: (request) => request.accept?.(),
  });
  void relay.accept(far);
  return { served, target: relay.target(), channel: await Channel.open(near, {}, { clock }) };
}

/** The input is records of flags, command, length and body. Each becomes a properly encrypted message. */
async function converse(input, choices, isLinked) {
  const { channel, served, target } = await (world ??= makeWorld());
  const circuit = await ClientCirc.build(channel, [target], choices);
  const [far, endpoint] = [served.pop(), circuit.reactor.hops[0]];
  const tunnel = isLinked ? (await ConfluxTunnel.link([circuit])).tunnel : circuit;
  const stream = endpoint.streams.begin({ command: "BEGIN", host: "x", port: 1, flags: new Set() });
  stream.enqueue(new Uint8Array(600));
  await settle();
  try {
    for (const r = Reader.from(input); r.remaining > 0;) {
      const [flags, code] = [r.takeU8(), r.takeU8()];
      const message = {
        ...decode(relayMessageBody(code), r.take(r.takeU8())),
        streamId: [0, stream.id, stream.id, (stream.id % 0xffff) + 1][flags & 3],
      };
      if (flags & 4) endpoint.send(message);
      else far.send(message);
    }
  } finally {
    await settle();
    tunnel.terminate();
    for (const error of [await tunnel.waitForClose(), await far.waitForClose()]) demandClean(error);
    await settle();
    demand(!channel.isClosing, "a circuit's fault closes the channel");
    demand(channel.quota.used === 0 && clock.pendingTimers === 0, "memory or a timer is left");
  }
}

const records = () =>
  [1, 2, 3, 4, 5, 9, 10, 11, 12, 13, 14, 15, 20, 22, 43, 44].flatMap((code) =>
    generatedBytes(relayMessageBody(code), 3).flatMap((body) =>
      body.length < 256 ? [0, 1, 4, 5].map((flags) => concatBytes(Uint8Array.of(flags, code, body.length), body)) : [],
    ),
  );

export const messages = () =>
  [
    ["fixed-windows", { handshake: "fast" }],
    ["cgo", {}],
    ["conflux", { cipher: "tor1" }, true],
  ].map(([name, choices, isLinked]) => ({
    name,
    binary: true,
    errors: [BytesError, ProtoError],
    seeds: records,
    run: (input) => converse(input, choices, isLinked),
  }));

export const directoryResponses = () => [
  {
    name: "directory-response",
    errors: [CircmgrError],
    seeds: () => [
      concatBytes("HTTP/1.0 200 OK\r\nContent-Length: 5\r\nContent-Encoding: identity\r\n\r\nhello"),
      concatBytes("HTTP/1.0 200 OK\r\nContent-Encoding: deflate\r\n\r\n", deflateSync("hello"), deflateSync("again")),
    ],
    async run(input) {
      const open = async () => ({ readable: new Blob([input]).stream(), writable: new WritableStream(), close() {} });
      demand(
        (await directoryRequest(open, "/tor/keys/all", { clock, maxBytes: 4096 })).body.length <= 4096,
        "the limit is passed",
      );
    },
  },
];
