// Lengths that a struct fills in, where writing them once in their place is not enough.
import { crc32 } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/public.js";

const body = b.fromHex("aabb");
const written = (type, value) => b.toHex(b.encode(type, value));

test("a checksum covers the length as it is finally written", () => {
  const Frame = b.struct({ length: b.u8, body: b.sizedBy("length"), sum: b.checksum(b.u32, (bytes) => crc32(bytes)) });
  expect(written(Frame, { body })).toBe(`02aabb${written(b.u32, crc32(b.fromHex("02aabb")))}`);
});

test("an aligned length is aligned within the whole message", () => {
  const Header = b.struct({ gap: b.align(2), length: b.u8 });
  const Frame = b.struct({ kind: b.u8, header: Header, body: b.sizedBy("header.length") });
  expect(written(Frame, { kind: 7, header: {}, body })).toBe("070002aabb");
});

test("fields that share a length must agree on it", () => {
  const Pair = b.struct({ length: b.u8, key: b.sizedBy("length"), mask: b.sizedBy("length") });
  expect(written(Pair, { key: body, mask: body })).toBe("02aabbaabb");
  expect(thrown(() => written(Pair, { key: body, mask: b.fromHex("ff") }))).toMatchObject({
    code: "BadLengthValue",
    path: ["mask"],
    expected: "the 2 that length holds",
  });
});

test("a hand-written type is offered a length once as a number, and once as a bigint", () => {
  const offered = [];
  const refusal = new RangeError("too long");
  const Length = {
    minLength: 1,
    takeFrom: (r) => r.takeU8(),
    writeTo(_, length) {
      offered.push(length);
      throw refusal;
    },
  };
  expect(() => written(b.struct({ length: Length, body: b.sizedBy("length") }), { body })).toThrow(refusal);
  expect(offered).toEqual([2, 2n]);
});

test("a varint length is still filled in once code is generated", () => {
  b.setCodeGeneration("always");
  onTestFinished(() => b.setCodeGeneration(process.env.ONIONWIRE_BACK_END || "hot"));
  const Frame = b.struct({ length: b.leb128, body: b.sizedBy("length") });
  const value = { body: new Uint8Array(128) };
  const expected = `8001${"00".repeat(128)}`;
  // The first use makes the code, and the second runs it.
  expect([written(Frame, value), written(Frame, value)]).toEqual([expected, expected]);
});
