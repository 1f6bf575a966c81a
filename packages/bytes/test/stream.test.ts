import { Readable } from "node:stream";
import fc from "fast-check";
import { expect, test } from "vitest";
import { rejection, thrown } from "../../../test/support/errors.js";
import * as b from "../src/index.js";
import { encode, fromHex, StreamDecoder, u8, u16, u32 } from "../src/index.js";

class Line {
  @b.field(b.prefixed(u8)) head;
  @b.field(b.terminated(0, b.restBytes)) text;
}

test("any chunking gives the same messages, and later chunks never overwrite earlier ones", () => {
  const line = fc.record({
    head: fc.uint8Array({ maxLength: 40 }),
    text: fc.uint8Array({ min: 1, maxLength: 9000, size: "max" }),
  });
  fc.assert(
    fc.property(fc.array(line), fc.array(fc.nat(3000), { minLength: 1 }), (lines, sizes) => {
      const bytes = encode(b.list(Line), lines);
      const decoder = new StreamDecoder(Line);
      const seen = [];
      for (let at = 0, i = 0; at < bytes.length; i++)
        seen.push(...decoder.push(bytes.slice(at, (at += sizes[i % sizes.length] + (i % 2)))));
      decoder.end();
      expect(JSON.stringify(b.toJson(seen))).toBe(JSON.stringify(b.toJson(lines)));
    }),
  );
});

test.each([
  ["length-prefixed", b.prefixed(u32), new Uint8Array(50_000)],
  ["terminated", b.terminated(0, b.restBytes), new Uint8Array(50_000).fill(1)],
  ["counted", b.counted(u32, b.prefixed(u8)), Array.from({ length: 10_000 }, () => new Uint8Array(2))],
])("a %s message arriving byte by byte is parsed only a few times", (_, type, value) => {
  let attempts = 0;
  const decoder = new StreamDecoder({ takeFrom: (r) => (attempts++, type.takeFrom(r)) });
  const messages = [...encode(type, value)].flatMap((byte) => decoder.push(Uint8Array.of(byte)));
  expect(messages).toEqual([value]);
  expect(attempts).toBeLessThan(40);
});

test("the limit refuses a claimed length at once, and an endless message", () => {
  const limited = (type) => new StreamDecoder(type, { maxMessageBytes: 100 });
  expect(limited(b.prefixed(u8)).push(encode(b.prefixed(u8), new Uint8Array(99)))).toHaveLength(1);
  expect(thrown(() => limited(b.prefixed(u8)).push(Uint8Array.of(100))).code).toBe("LimitExceeded");
  const endless = limited(b.terminated(0, b.restBytes));
  for (let i = 0; i < 99; i++) endless.push(Uint8Array.of(1));
  expect(thrown(() => endless.push(Uint8Array.of(1))).code).toBe("LimitExceeded");
});

test("reports a stream that ends inside a message", () => {
  const decoder = new StreamDecoder(u16);
  expect(decoder.push(fromHex("000102"))).toEqual([1]);
  expect(thrown(() => decoder.end())).toMatchObject({ code: "MissingData", offset: 2 });
});

const viaTransform = (type, chunks) => Readable.toWeb(Readable.from(chunks)).pipeThrough(b.decoderTransform(type));

test.each([
  ["an async iterator", (type, chunks) => b.decodeStream(type, Readable.from(chunks))],
  ["an iterated Web stream", (type, chunks) => b.decodeStream(type, Readable.toWeb(Readable.from(chunks)))],
  ["a TransformStream", viaTransform],
])("%s delivers good messages before the error", async (_, open) => {
  for (const [last, code] of [
    ["0002", "InvalidMessage"],
    ["00", "MissingData"],
  ]) {
    const seen = [];
    const drain = async () => {
      for await (const value of open(b.constant(u16, 1), [fromHex("00"), fromHex(`0100010001${last}`)]))
        seen.push(value);
    };
    expect(await rejection(drain())).toMatchObject({ code, offset: 6 });
    expect(seen).toEqual([1, 1, 1]);
  }
});
