import { randomBytes } from "node:crypto";
import { deflateSync } from "node:zlib";
import { SimulatedClock } from "@onionwire/proto";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { directoryRequest } from "../src/public.js";
import { inflateArrived } from "../src/directory/inflate.js";

/** Sends the answer in chunks of `step` bytes, and then ends, unless it is to `hang`. */
function server(answer, { step = Infinity, hang = false } = {}) {
  const seen = { request: "", closes: 0, halfClosed: false };
  const open = async () => ({
    readable: new ReadableStream({
      start(controller) {
        const bytes = Buffer.concat([answer].flat().map((part) => Buffer.from(part, "latin1")));
        for (let at = 0; at < bytes.length; at += step) controller.enqueue(bytes.subarray(at, at + step));
        if (!hang) controller.close();
      },
    }),
    writable: new WritableStream({
      write: (chunk) => void (seen.request += Buffer.from(chunk)),
      close: () => void (seen.halfClosed = true),
    }),
    close: () => void seen.closes++,
  });
  return { open, seen };
}

const OK = "HTTP/1.0 200 OK\r\n";
const DEFLATED = `${OK}Content-Encoding: deflate\r\n\r\n`;
const get = (answer, options?) => directoryRequest(server(answer).open, "/x", options);

describe("directoryRequest", () => {
  test.each([1, 7, Infinity])("reads an answer in chunks of %d, and closes once", async (step) => {
    const { open, seen } = server("HTTP/1.0 404 Not found\r\nX-A:  b \r\n\r\nbody\r\n\r\n", { step });
    const { body, ...head } = await directoryRequest(open, "/tor/x", { headers: { "X-Y": "z" } });
    expect(head).toEqual({ status: 404, statusText: "Not found", headers: new Map([["x-a", "b"]]) });
    expect(Buffer.from(body).toString()).toBe("body\r\n\r\n");
    const request = "GET /tor/x HTTP/1.0\r\nX-Y: z\r\nAccept-Encoding: deflate, identity\r\n\r\n";
    expect(seen).toEqual({ request, closes: 1, halfClosed: false });
  });

  test("does not wait for the end once it has Content-Length bytes", async () => {
    const { open } = server(`${OK}Content-Length: 2\r\n\r\nabc`, { hang: true });
    expect((await directoryRequest(open, "/")).body).toEqual(Uint8Array.of(97, 98));
  });

  test("joins concatenated zlib streams, even equal, empty and nested ones", async () => {
    const parts = fc.oneof(
      fc.uint8Array({ maxLength: 300 }),
      fc.constantFrom(Buffer.from("same"), Buffer.alloc(0), Buffer.alloc(200_000, 255), deflateSync("inner")),
    );
    const settings = fc.record({ level: fc.constantFrom(0, 1, 9), windowBits: fc.constantFrom(11, 13, 15) });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.tuple(parts, settings), { maxLength: 5 }), async (streams) => {
        const { body } = await get([DEFLATED, ...streams.map(([part, options]) => deflateSync(part, options))]);
        expect(Buffer.concat(streams.map(([part]) => part)).equals(body)).toBe(true);
      }),
    );
  });

  const packed = deflateSync("some text ".repeat(100));
  test.each([
    ["", "the server sent no answer"],
    ["HTTP/1.0 200", "ends in its header"],
    ["\x1b[2Jhello\r\n\r\n", 'status line, found "\\u001b[2Jhello"'],
    [`${OK}nonsense\r\n\r\n`, "expected an HTTP header"],
    [`${OK}X: ${"y".repeat(20_000)}\r\n\r\n`, "longer than 16384"],
    [`${OK}Content-Length: -1\r\n\r\n`, "expected a Content-Length"],
    [`${OK}Content-Length: 5\r\n\r\nab`, "after 2 of its 5 bytes"],
    [`${OK}Content-Encoding: x-zstd\r\n\r\nab`, '"x-zstd" is not supported'],
    [[DEFLATED, packed.subarray(0, -1)], "damaged or cut short"],
    [[DEFLATED, packed, packed.subarray(0, 12)], "damaged or cut short"],
    [[DEFLATED, packed, "junk"], "damaged or cut short"],
    [[DEFLATED, "plain text, in fact"], "damaged or cut short"],
    [[DEFLATED, ...Array(1025).fill(deflateSync(""))], "more than 1024 zlib streams"],
  ])("refuses bad answer %#", async (answer, text) => {
    await expect(get(answer)).rejects.toMatchObject({
      code: "DirectoryFailed",
      message: expect.stringContaining(text),
    });
  });

  test("bounds the body before and after decompression", async () => {
    expect((await get([DEFLATED, packed, packed], { maxBytes: 2000 })).body).toHaveLength(2000);
    for (const answer of [
      [DEFLATED, packed, packed],
      [`${OK}\r\n`, randomBytes(2000)],
      `${OK}Content-Length: 2000\r\n\r\n`,
    ])
      await expect(get(answer, { maxBytes: 1999 })).rejects.toMatchObject({ code: "LimitExceeded" });
  });

  test("refuses arguments that would change the request's shape", async () => {
    const { open, seen } = server(`${OK}\r\n`);
    for (const [path, options] of [
      ["/a b"],
      [["/"]],
      ["/", { headers: { a: "b\r\nc: d" } }],
      ["/", { headers: { "a: b\r\nc": "d" } }],
      ["/", { timeout: NaN }],
      ["/", { maxBytes: -1 }],
    ])
      await expect(directoryRequest(open, path, options)).rejects.toMatchObject({ code: "InvalidArgument" });
    expect(seen.request).toBe("");
  });

  test("opens no stream, and inflates nothing, under a signal that is aborted already", async () => {
    const [open, signal] = [vi.fn(), AbortSignal.abort("why")];
    await expect(directoryRequest(open, "/", { signal })).rejects.toBe("why");
    expect(open).not.toHaveBeenCalled();
    await expect(inflateArrived(packed, Infinity, signal)).rejects.toBe("why");
  });

  test("a timeout or an abort closes the stream, even one that opens late", async () => {
    const clock = new SimulatedClock();
    const [silent, late, aborted] = [0, 1, 2].map(() => server(OK, { hang: true }));
    const controller = new AbortController();
    const outcomes = Promise.allSettled([
      directoryRequest(silent.open, "/", { clock }),
      directoryRequest(() => new Promise((done) => clock.after(70_000, () => done(late.open()))), "/", { clock }),
      directoryRequest(aborted.open, "/", { clock, signal: controller.signal }),
    ]);
    clock.after(5, () => controller.abort("enough"));
    await clock.advance(70_000);
    const timeout = { name: "CircmgrError", code: "Timeout" };
    expect((await outcomes).map(({ reason }) => reason)).toMatchObject([timeout, timeout, "enough"]);
    expect([silent, late, aborted].map(({ seen }) => seen.closes)).toEqual([1, 1, 1]);
    expect(clock.pendingTimers).toBe(0);
  });
});

test("a stream that opens after the request was given up is closed unused", async () => {
  const { open, seen } = server(`${OK}\r\n`);
  const controller = new AbortController();
  const late = async () => (await Promise.resolve(), controller.abort("enough"), open());
  await expect(directoryRequest(late, "/x", { signal: controller.signal })).rejects.toBe("enough");
  await new Promise((resolve) => setImmediate(resolve));
  expect(seen).toEqual({ request: "", closes: 1, halfClosed: false });
});
