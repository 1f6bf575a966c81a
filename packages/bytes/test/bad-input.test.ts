// Malformed text, varints and streams: the error names the cause, and comes without delay.
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/public.js";
import { fromPool, scanBase64 } from "../src/radix.js";

test.each([
  ["hex", b.fromHex, "00!0"],
  ["base32", b.fromBase32, "aa!aaaaa"],
  ["base64", b.fromBase64, "AA!A"],
])("a character that is not %s is shown with its place", (expected, parse, text) => {
  expect(thrown(() => parse(text))).toMatchObject({ code: "InvalidMessage", expected, found: '"!"', offset: 2 });
});

test("wrapped base64 skips only a newline after each 64 digits", () => {
  function scan(separator) {
    const text = b.concatBytes("A".repeat(64), separator, "AAAA");
    return scanBase64(text, 0, text.length, fromPool, true);
  }
  expect(scan("\n")).toEqual(new Uint8Array(51));
  expect(scan("!")).toBeUndefined();
});

test("a LEB128 of ten bytes holds no more than 64 bits", () => {
  expect(b.decode(b.bigLeb128, b.fromHex("ffffffffffffffffff01"))).toBe(2n ** 64n - 1n);
  expect(thrown(() => b.decode(b.bigLeb128, b.fromHex("80808080808080808002")))).toMatchObject({
    code: "InvalidMessage",
    expected: "a varint of at most 64 bits",
  });
});

test("a QUIC varint does not take its width from a byte beyond its region", () => {
  const r = b.Reader.from(b.fromHex("00c0"));
  expect(thrown(() => r.extract(b.prefixed(b.u8, b.quicVarint)))).toMatchObject({
    code: "MissingData",
    expected: "1 byte",
  });
});

describe("a stream", () => {
  const One = b.constant(b.u8, 1);

  test("stays failed, whatever comes after a bad message", () => {
    const decoder = new b.StreamDecoder(One);
    const error = thrown(() => decoder.push(Uint8Array.of(2)));
    expect(error).toMatchObject({ code: "InvalidMessage", offset: 0 });
    expect(thrown(() => decoder.push(Uint8Array.of(1)))).toBe(error);
    expect(thrown(() => decoder.end())).toBe(error);
  });

  test("does not wait for more after another library's error with the code Incomplete", () => {
    const foreign = Object.assign(new Error("the archive is cut short"), { code: "Incomplete" });
    const decoder = new b.StreamDecoder({
      takeFrom() {
        throw foreign;
      },
    });
    expect(() => decoder.push(Uint8Array.of(1))).toThrow(foreign);
  });

  test("delivers no message of no bytes, of which there would be no end", () => {
    const decoder = new b.StreamDecoder(b.struct({}));
    expect(thrown(() => decoder.feed(Uint8Array.of(1), () => expect.unreachable()))).toMatchObject({
      code: "InvalidArgument",
      reason: "a stream's messages must consume bytes",
    });
  });

  test("limits a message that arrives in one chunk too", () => {
    const decoder = new b.StreamDecoder(b.cString, { maxMessageBytes: 4 });
    expect(decoder.push(b.concatBytes("abc\0"))).toEqual(["abc"]);
    expect(thrown(() => decoder.push(b.concatBytes("abcd\0")))).toMatchObject({ code: "LimitExceeded", offset: 4 });
  });

  test("fails after its good messages, though the peer neither sends more nor closes", async () => {
    const { readable, writable } = b.decoderTransform(One);
    const messages = readable.getReader();
    const sent = writable.getWriter().write(Uint8Array.of(1, 1, 1, 2));
    for (let i = 0; i < 3; i++) expect(await messages.read()).toEqual({ value: 1, done: false });
    await sent;
    await expect(Promise.race([messages.read(), setImmediate("still waiting")])).rejects.toMatchObject({
      code: "InvalidMessage",
      offset: 3,
    });
  });
});
