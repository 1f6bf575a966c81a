import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { parseIpAddress } from "onionwire/bytes";
import { toDuplex } from "onionwire/proto/node";
import { describe, expect, test } from "vitest";
import { settingsFrom } from "../src/flow/parameters.js";
import { Vegas } from "../src/flow/vegas.js";
import { digestOf, failsWith, lastStreamId, network, pattern, readAll } from "./network.js";

const DATA = pattern(3_000_000);

describe.each([{ handshake: "ntor" }, { cipher: "tor1" }, { cipher: "cgo" }] as const)("with %o", (choices) => {
  test.each(["down", "up"])("a slow reader holds the sender back and loses nothing (%s)", async (direction) => {
    const { build, streams, clock, run, wires } = network();
    const circuit = await build(choices);
    const ends = [await circuit.beginStream("x", 1), streams[0]];
    const [reader, writer] = direction === "down" ? ends : ends.reverse();
    for (const end of wires) end.latency = end.peer.latency = 2;
    let written = false;
    void writer.write(DATA).then(() => ((written = true), writer.close()));
    await clock.advance(10_000);
    expect(written).toBe(false);
    expect(reader.unread).toBeGreaterThan(100_000);
    expect(reader.unread).toBeLessThan(600_000);
    expect(digestOf(await run(readAll(reader)))).toBe(digestOf(DATA));
    expect([circuit.streamCount, circuit.memory.used]).toEqual([0, 0]);
  });

  test("data still on its way to a closed stream does no harm", async () => {
    const { build, streams, clock, wires, run } = network();
    const circuit = await build(choices);
    const stream = await circuit.beginStream("x", 1);
    wires[0].peer.latency = 50;
    const writing = streams[0].write(DATA).catch((error) => error);
    await clock.advance(10);
    await stream.readable.cancel();
    expect(await run(writing)).toEqual(failsWith("StreamEnded"));
    await run(circuit.beginStream("x", 1));
  });
});

test("streams share a circuit evenly", async () => {
  const { build, streams, wires, clock } = network(1);
  const circuit = await build();
  const own = await Promise.all([0, 1, 2, 3].map(() => circuit.beginStream("x", 1)));
  wires[0].latency = 10;
  for (const stream of own) stream.write(DATA).catch(() => {});
  await clock.advance(45);
  const shares = streams.map((stream) => stream.unread);
  expect(Math.min(...shares)).toBeGreaterThan(0.8 * Math.max(...shares));
});

test("keeps to the rate in an XON", async () => {
  const { build, circuits, clock, streams } = network(1);
  const circuit = await build();
  const stream = await circuit.beginStream("x", 1);
  await stream.write(pattern(1));
  await clock.advance(0);
  circuits[0][0].send({ streamId: lastStreamId(), command: "XON", version: 0, rate: 20 });
  await clock.advance(0);
  stream.write(DATA).catch(() => {});
  await clock.advance(10_000);
  expect(streams[0].unread / 200_000).toBeCloseTo(1, 1);
});

test("a refusal names its reason, at once or on the first read", async () => {
  const { build } = network(1, {
    onStream: (request) => (request.port === 1 ? request.reject("CONNECTREFUSED") : JSON.parse("")),
  });
  const circuit = await build();
  const refusal = {
    code: "StreamEnded",
    reason: "CONNECTREFUSED",
    message: 'the stream to "example.com:1" was refused: CONNECTREFUSED',
  };
  await expect(circuit.beginStream("Example.com", 1)).rejects.toMatchObject(refusal);
  await expect((await circuit.beginStream("example.com", 1, { optimistic: true })).read()).rejects.toMatchObject(
    refusal,
  );
  await expect(circuit.beginStream("x", 2)).rejects.toMatchObject({ reason: "INTERNAL" });
  for (const [host, port] of [
    ["x", 0],
    ["x".repeat(600), 1],
    ["a\0b", 1],
    [7, 1],
  ])
    await expect(circuit.beginStream(host, port)).rejects.toEqual(failsWith("InvalidArgument"));
  expect([circuit.state, circuit.streamCount]).toEqual(["open", 0]);
});

test("an unanswered request times out, and an aborted one ends", async () => {
  const { build, run, circuits, settle } = network(1, { onStream() {} });
  const circuit = await build();
  await expect(run(circuit.beginDirStream({ timeout: Infinity }), 10_000)).rejects.toMatchObject({ reason: "TIMEOUT" });
  const abort = new AbortController();
  const beginning = circuit.beginStream("x", 1, { signal: abort.signal });
  abort.abort("why");
  await expect(beginning).rejects.toBe("why");
  await settle();
  expect([circuit.streamCount, circuits[0][0].memory.used]).toEqual([0, 0]);
});

test("resolves names and addresses", async () => {
  const address = parseIpAddress("192.0.2.1");
  const known = { found: { type: "ipv4", address }, "1.2.0.192.in-addr.arpa": { type: "hostname", hostname: "found" } };
  const circuit = await network(1, {
    onStream: (request) =>
      request.answer([{ ttl: 60, ...(known[request.query] ?? { type: "error", body: pattern(0) }) }]),
  }).build();
  expect([await circuit.resolve("found"), await circuit.resolveName(address)]).toEqual([[address], ["found"]]);
  await expect(circuit.resolve("lost")).rejects.toEqual(failsWith("ResolveFailed", "lost"));
});

test("closing the writable side leaves the reply to come, and closeWhenIdle waits for it", async () => {
  const { build, streams, settle } = network();
  const circuit = await build();
  const stream = await circuit.beginStream("x", 1);
  circuit.closeWhenIdle();
  await new Blob(["ask"]).stream().pipeTo(stream.writable);
  await settle();
  void new Blob([await streams[0].read(), "ed"]).stream().pipeTo(streams[0].writable);
  await circuit.waitForClose();
  expect(await new Response(stream.readable).text()).toBe("asked");
});

test("closeWhenIdle lets the end of an upload pass a slow relay", async () => {
  const { build, streams, wires, clock } = network();
  const circuit = await build();
  const stream = await circuit.beginStream("x", 1);
  circuit.closeWhenIdle();
  wires[2].held = [];
  await stream.write(pattern(10));
  await clock.advance(0);
  await stream.write(pattern(10));
  stream.close();
  await clock.advance(1000);
  wires[2].release();
  expect((await readAll(streams[0])).length).toBe(20);
  await clock.advance(15_000);
  expect(circuit.state).toBe("closed");
});

test("as a Duplex it echoes, and gives what it has before it fails", async () => {
  const { build, streams, settle } = network();
  const circuit = await build();
  const [near, far] = [toDuplex(await circuit.beginStream("x", 1)), toDuplex(streams[0])];
  let left = DATA.length;
  far.on("data", (chunk) => ((left -= chunk.length) === 0 ? far.end(chunk) : far.write(chunk)));
  Readable.from([DATA]).pipe(near);
  expect(digestOf(await buffer(near))).toBe(digestOf(DATA));

  const broken = toDuplex(await circuit.beginStream("x", 1));
  broken.read(0);
  await streams[1].write(pattern(100));
  await settle();
  streams[1].abort();
  await settle();
  let received = 0;
  await expect(
    (async () => {
      for await (const chunk of broken) received += chunk.length;
    })(),
  ).rejects.toMatchObject({ reason: "CONNRESET" });
  expect(received).toBe(100);
});

test.each([300, 2000])("Vegas settles just above a path that holds %i cells", (capacity) => {
  const vegas = new Vegas(settingsFrom(undefined), "exit", 31);
  for (let i = 0; i < 20_000; i++) vegas.acknowledge(100 * Math.max(1, vegas.window / capacity), vegas.window, false);
  // Between alpha and beta cells are queued, to within a step.
  expect(vegas.window - capacity).toBeGreaterThanOrEqual(186 - 31);
  expect(vegas.window - capacity).toBeLessThanOrEqual(248 + 31);
  for (let i = 0; i < 20_000; i++) vegas.acknowledge(100, vegas.window, true);
  expect(vegas.window).toBe(31);
});

test("Vegas does not grow a window that is not used", () => {
  const vegas = new Vegas(settingsFrom({ parameter: (name) => ({ cc_cwnd_init: 500 })[name] }), "exit", 31);
  for (let i = 0; i < 1000; i++) vegas.acknowledge(100, 31, false);
  expect(vegas.window).toBe(500);
});
