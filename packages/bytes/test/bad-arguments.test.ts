// What readers, writers and the functions on bytes refuse, and how they name it.
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/public.js";

const misuse = (reason) => ({ code: "InvalidArgument", reason: expect.stringContaining(reason) });
const reader = () => b.Reader.from(b.fromHex("01020304"));

describe("a reader", () => {
  test.each([
    ["incompleteError", (r, count) => r.incompleteError(count)],
    ["advance", (r, count) => r.advance(count)],
    ["truncate", (r, count) => r.truncate(count)],
    ["takeAllBut", (r, count) => r.takeAllBut(count)],
    ["extractN", (r, count) => r.extractN(b.u8, count)],
    ["readNested", (r, count) => r.readNested(count, (inner) => inner.takeRest())],
    ["readAt", (r, count) => r.readAt(count, b.u8)],
  ])("stays where it is when %s is given no whole number", (_, call) => {
    for (const count of [-1, 1.5, NaN]) {
      const r = reader();
      expect(thrown(() => call(r, count))).toMatchObject(misuse(`a whole number of 0 or more, found ${count}`));
      expect([r.consumed, r.remaining]).toEqual([0, 4]);
    }
  });

  test("looks only for a terminator that is a byte", () => {
    expect(thrown(() => reader().takeUntil("\n"))).toMatchObject(misuse("a byte value, found a string"));
  });

  test("reads a nested region by a function, and not by a type", () => {
    expect(thrown(() => reader().readNested(1, b.u8))).toMatchObject(misuse("read must be a function"));
  });

  test("follows no offset forward while more bytes may come", () => {
    const r = b.Reader.fromPossiblyIncomplete(b.fromHex("0102"));
    expect(thrown(() => r.readAt(1, b.u8, { forward: true }))).toMatchObject(
      misuse("reading forward needs a complete reader"),
    );
  });

  test("ends a range only at a cursor", () => {
    const r = reader();
    expect(thrown(() => r.range(r.cursor(), 3))).toMatchObject(misuse("range takes only cursors"));
  });
});

test("a field's name is a string or a number", () => {
  const refusal = misuse("name must be a string or a number, not an array");
  expect(thrown(() => reader().field(["id"], b.u8))).toMatchObject(refusal);
  expect(thrown(() => new b.Writer().field(["id"], b.u8, 1))).toMatchObject(refusal);
});

test("a negative number of zeros takes nothing back from a writer", () => {
  const w = new b.Writer().writeU16(0x0102);
  expect(thrown(() => w.writeZeros(-1))).toMatchObject(misuse("a whole number of 0 or more"));
  expect(b.toHex(w.toBytes())).toBe("0102");
});

test.each([
  ["an array of wider numbers", Uint16Array.of(1)],
  ["an object that is only named like bytes", { [Symbol.toStringTag]: "Uint8Array" }],
  ["a string", "01"],
  ["a number", 1],
])("%s is not taken for bytes", (_, value) => {
  expect(thrown(() => b.toHex(value))).toMatchObject(misuse("bytes to be a Uint8Array"));
});

test("bytes do not equal longer ones that start with them", () => {
  expect(b.equalBytes(b.fromHex("01"), b.fromHex("0102"))).toBe(false);
  expect(b.equalBytes(b.fromHex("0100"), b.fromHex("01"))).toBe(false);
});

test("more bytes than a string can show are refused at once", () => {
  // The pages of this array are never touched, so it costs no memory.
  expect(thrown(() => b.toHex(new Uint8Array(250_000_001)).length)).toMatchObject({
    code: "LimitExceeded",
    reason: "250000001 bytes are too many for a string",
  });
});
