// What real tor cannot be made to do. test/tor/control.test.ts has the rest.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { Controller, quoteArgument } from "../src/index.js";
import { ReplyDecoder } from "../src/replies.js";
import { unquoted } from "../src/syntax.js";
import { mockTor } from "./mock-tor.js";

const folder = mkdtempSync(join(tmpdir(), "onionwire-control-"));
afterAll(() => rmSync(folder, { recursive: true }));
const failure = (promise) =>
  promise.then(
    () => "no error",
    (error) => `${error.code} ${error.message}`,
  );

async function connected(answer, options) {
  const tor = await mockTor(answer);
  return [tor, await Controller.connect({ port: tor.port, ...options })];
}

test("replies are the same however they are cut", () => {
  const wire = Buffer.from("250-a=1\r\n250+b=\r\n..x\r\n\r\n.\r\n250 OK\r\n650 BW 1 2\n");
  fc.assert(
    fc.property(fc.nat(wire.length), (cut) => {
      const replies = [];
      const decoder = new ReplyDecoder(1000, ({ status, lines }) =>
        replies.push([status, ...lines.map(({ text, data }) => text + Buffer.from(data ?? []))]),
      );
      decoder.push(wire.subarray(0, cut));
      decoder.push(wire.subarray(cut));
      expect(replies).toEqual([
        [250, "a=1", "b=.x\n\n", "OK"],
        [650, "BW 1 2"],
      ]);
    }),
  );
});

test("any text is one quoted argument", () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'\r\n"\\ é1a🧅') }), (text) => {
      expect(quoteArgument(text)).toMatch(/^"[ !#-~]*"$/);
      expect(unquoted(quoteArgument(text))).toBe(text);
    }),
  );
});

test("no argument can start a second command", async () => {
  const [tor, controller] = await connected();
  const evil = "x\r\nSIGNAL HALT";
  const attempts = [
    controller.getInfo(evil),
    controller.getConf(evil),
    controller.setConf({ [evil]: "1" }),
    controller.signal(evil),
    controller.relay(evil),
    controller.send(evil),
    controller.send("+LOADCONF"),
    controller.setConf({ ContactInfo: "\0" }),
    controller.addOnion({ ports: { 80: evil } }),
    controller.addOnion({ ports: { 80: "1 Flags=Detach" } }),
    controller.addOnion({ ports: { 80: 1 }, clients: [] }),
    (async () => controller.events([evil]))(),
  ];
  for (const outcome of await Promise.all(attempts.map(failure))) expect(outcome).toMatch(/^InvalidArgument/);
  expect(tor.commands).toEqual(["PROTOCOLINFO 1", "AUTHENTICATE"]);
});

test.each(["timeout", "signal"])("the reply to a command given up by its %s is not taken for the next", async (how) => {
  const [, controller] = await connected((line) =>
    line === "GETINFO b" ? "250-a=late\r\n250 OK\r\n250-b=right\r\n250 OK\r\n" : undefined,
  );
  const options = how === "timeout" ? { timeout: 5 } : { signal: AbortSignal.timeout(5) };
  await expect(controller.getInfo("a", options)).rejects.toThrow(/timed out|timeout/);
  expect(await controller.getInfo("b")).toBe("right");
});

test.each([
  ["250+a=\r\nhalf", {}, "Closed tor closed the connection in the middle of a reply"],
  ["hello\r\n", {}, "ProtocolViolation"],
  ["250-a=1\r\n".repeat(100), { maxReplyBytes: 1000 }, "LimitExceeded a reply is larger"],
  ["x".repeat(2 ** 20 + 1), {}, "LimitExceeded a line"],
])("a peer that breaks off or misbehaves fails every wait: %#", async (reply, options, expected) => {
  const [, controller] = await connected(
    (line, socket) => (line.startsWith("SETEVENTS") ? "250 OK\r\n" : void socket.end(reply)),
    options,
  );
  const waits = [
    controller.events(["BW"]).next(),
    controller.getInfo("a"),
    controller.closed.then((error) => Promise.reject(error)),
  ];
  for (const outcome of await Promise.all(waits.map(failure))) expect(outcome).toContain(expected);
  expect(await failure(controller.getInfo("later"))).toContain(expected);
});

test("a full queue gives what it has, and then an error, without holding up commands", async () => {
  const [tor, controller] = await connected();
  const events = controller.events(["bw"], { maxQueued: 2 });
  await events.ready;
  tor.emit('650 CIRC 1\r\n650 BW 1 $AB=name KEY="a \\"b\\""\r\n650 BW 2\r\n650 BW 3\r\n');
  await controller.signal("DUMP");
  const seen = [];
  const reading = async () => {
    for await (const event of events) seen.push([event.arguments, [...event.values]]);
  };
  expect(await failure(reading())).toMatch(/^LimitExceeded/);
  expect(seen).toEqual([
    [["1", "$AB=name"], [["KEY", 'a "b"']]],
    [["2"], []],
  ]);
  await controller.signal("DUMP");
  expect(tor.commands).toContain("SETEVENTS");
});

test("a wait for an event ends by its timeout, its signal, or closing", async () => {
  const [, controller] = await connected();
  expect(await failure(controller.events(["BW"], { timeout: 5 }).next())).toMatch(/^Timeout/);
  await expect(controller.events(["BW"], { signal: AbortSignal.timeout(5) }).next()).rejects.toThrow("timeout");
  const waiting = controller.events(["BW"]).next();
  controller.close();
  expect([await waiting, await controller.closed]).toEqual([{ done: true, value: undefined }, undefined]);
});

test.each([
  ["COOKIE", "key", 32, "is not called a cookie"],
  ["COOKIE", "short_cookie", 31, "is not a cookie of 32 bytes"],
  ["SAFECOOKIE,COOKIE", "control_auth_cookie", 32, "does not know the cookie"],
  ["HASHEDPASSWORD", "unused", 0, "wants a password"],
])("an impostor that offers %s and names %s learns nothing", async (methods, name, size, reason) => {
  writeFileSync(join(folder, name), Buffer.alloc(size, 0xab));
  const challenge = `250 AUTHCHALLENGE SERVERHASH=${"0".repeat(64)} SERVERNONCE=${"0".repeat(64)}\r\n`;
  const tor = await mockTor(() => challenge, `METHODS=${methods} COOKIEFILE=${quoteArgument(join(folder, name))}`);
  expect(await failure(Controller.connect({ port: tor.port }))).toMatch(
    new RegExp(`^AuthenticationFailed .*${reason}`),
  );
  expect(tor.commands.join()).not.toContain("AUTHENTICATE");
});

test("connecting says what is wrong", async () => {
  const silent = await mockTor(() => undefined, "");
  const web = await mockTor(() => "HTTP/1.0 501 Tor is not an HTTP Proxy\r\n", "");
  expect(await failure(Controller.connect({ port: silent.port, timeout: 20 }))).toMatch(/^Timeout/);
  expect(await failure(Controller.connect({ port: web.port }))).toContain("SocksPort");
  expect(await failure(Controller.connect({ path: join(folder, "absent") }))).toMatch(/^ConnectFailed .*ENOENT/);
  expect(await failure(Controller.connect({}))).toMatch(/^InvalidArgument/);
});
