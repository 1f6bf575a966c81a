// Each part against bytes that something else made: a DataView, micro-packed, zlib, or a specification's example.
import { crc32 } from "node:zlib";
import { checkReadable } from "@onionwire/testing";
import fc from "fast-check";
import * as packed from "micro-packed";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/public.js";

const read = (type, hex) => b.decode(type, b.fromHex(hex));
const written = (type, value) => b.toHex(b.encode(type, value));
const failure = (type, hex) => thrown(() => read(type, hex));
const deficit = (type, hex) => thrown(() => b.Reader.fromPossiblyIncomplete(b.fromHex(hex)).extract(type)).deficit;
const bytes = b.fromHex;
const PARTS = { ...b };

const NUMBERS = {
  u8: "Uint8",
  i8: "Int8",
  u16: "Uint16",
  i16: "Int16",
  u32: "Uint32",
  i32: "Int32",
  u64: "BigUint64",
  i64: "BigInt64",
  f32: "Float32",
  f64: "Float64",
};
const inBothOrders = Object.entries(NUMBERS).flatMap(([name, kind]) => [
  [name, kind, false],
  [`${name}le`, kind, true],
]);

test.each(inBothOrders.filter(([name]) => name in b))("%s agrees with a DataView", (name, kind, isLittle) => {
  const Pair = b.struct({ value: PARTS[name] });
  const length = PARTS[name].minLength;
  fc.assert(
    fc.property(fc.uint8Array({ minLength: length, maxLength: length }), (input) => {
      const value = new DataView(input.buffer)[`get${kind}`](0, isLittle);
      expect([b.decode(PARTS[name], input), b.decode(Pair, input)]).toEqual([value, { value }]);
      if (!Number.isNaN(value))
        expect([b.encode(PARTS[name], value), b.encode(Pair, { value })]).toEqual([input, input]);
    }),
  );
});

test.each([
  ["u24", "BE", "U"],
  ["u24le", "LE", "U"],
  ["i24", "BE", ""],
  ["i24le", "LE", ""],
])("%s agrees with Buffer", (name, order, sign) => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 3, maxLength: 3 }), (input) => {
      const value = Buffer.from(input)[`read${sign}Int${order}`](0, 3);
      expect(b.decode(b.struct({ value: PARTS[name] }), input)).toEqual({ value });
      expect(b.encode(b.struct({ value: PARTS[name] }), { value })).toEqual(input);
    }),
  );
});

test("bit fields agree with micro-packed", () => {
  const widths = { a: 1, b: 7, c: 3, d: 20, e: 9 };
  const theirs = packed.struct(
    Object.fromEntries(Object.entries(widths).map(([name, width]) => [name, packed.bits(width)])),
  );
  const ours = b.struct({ word: b.bits(widths) });
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 5, maxLength: 5 }), (input) => {
      const word = theirs.decode(input);
      expect([b.decode(ours, input), b.encode(ours, { word })]).toEqual([{ word }, input]);
    }),
  );
});

const Name = b.compressible(b.cString, { pointer: b.u16, mark: 0xc000 });
const Chunk = b.struct({
  length: b.u32,
  type: b.sized(4, b.latin1),
  data: b.sizedBy("length"),
  crc: b.checksum(b.u32, crc32, { from: "type" }),
});
const Optional = b.struct({ hasPort: b.u8, port: b.when(({ hasPort }) => hasPort === 1, b.u16) });
const Message = b.variants(b.u8, { ping: [1, { id: b.u16 }], done: [2] });
const Framed = b.variants(b.u8, { done: [2] }, { length: b.leb128 });
const Tree = b.struct({
  children: b.counted(
    b.u8,
    b.lazy(() => Tree),
  ),
});
const Held = b.struct({
  head: b.bits({ kind: 4, count: 4 }),
  size: b.u64le,
  items: b.countedBy("head.count", b.u16),
  name: b.sizedBy("size", b.utf8),
});

describe.each([
  // DWARF 5 §7.6, and RFC 9000 §A.1.
  ["leb128", b.leb128, "b964", 12_857],
  ["sleb128", b.sleb128, "ff7e", -129],
  ["sleb128 of 127", b.sleb128, "ff00", 127],
  ["bigLeb128", b.bigLeb128, "ffffffffffffffffff01", 2n ** 64n - 1n],
  ["quicVarint", b.quicVarint, "9d7f3e7d", 494_878_333],
  ["a short quicVarint", b.quicVarint, "7bbd", 15_293],
  ["bigQuicVarint", b.bigQuicVarint, "c2197c5eff14e88c", 151_288_809_941_952_652n],
  [
    "an MS-DOS date",
    b.bits({ year: 7, month: 4, day: 5 }, { littleEndian: true }),
    "2150",
    { year: 40, month: 1, day: 1 },
  ],
  ["a varint as a length", b.prefixed(b.leb128), `8001${"00".repeat(128)}`, new Uint8Array(128)],
  ["a bigint as a length", b.prefixed(b.u64le, b.utf8), "02000000000000006869", "hi"],
  ["a float as a count", b.counted(b.f32, b.u8), "3f80000007", [7]],
  ["a C string", b.cString, "c3a900", "é"],
  ["a fixed string", b.fixedString(4), "68690000", "hi"],
  ["a string filled with spaces", b.fixedString(4, { pad: 0x20 }), "61206220", "a b"],
  [
    "the last chunk of every PNG",
    Chunk,
    "0000000049454e44ae426082",
    { length: 0, type: "IEND", data: bytes(""), crc: 0xae426082 },
  ],
  ["a present field", Optional, "010050", { hasPort: 1, port: 80 }],
  ["an absent field", Optional, "00", { hasPort: 0 }],
  ["a variant", Message, "010007", { type: "ping", id: 7 }],
  ["a variant without fields", Message, "02", { type: "done" }],
  ["an unknown variant", Framed, "0901ff", { type: "unknown", code: 9, body: bytes("ff") }],
  ["recursion", Tree, "020001" + "00", { children: [{ children: [] }, { children: [{ children: [] }] }] }],
  [
    "lengths held apart",
    Held,
    "51010000000000000000" + "0761",
    { head: { kind: 5, count: 1 }, size: 1n, items: [7], name: "a" },
  ],
  [
    "fillers",
    b.struct({ tag: b.magic("OK"), a: b.u8, gap: b.align(4), spare: b.padding(1), z: b.u8 }),
    "4f4b01000002",
    { a: 1, z: 2 },
  ],
  ["alignment inside a length", b.prefixed(b.u8, b.struct({ gap: b.align(4), a: b.u8 })), "0400000007", { a: 7 }],
  [
    "alignment in an embedded message",
    b.prefixed(b.u8, b.embedded(b.struct({ gap: b.align(4), a: b.u8 }))),
    "0107",
    { a: 7 },
  ],
  ["a pointer", b.array(2, Name), "61626300c000", ["abc", "abc"]],
])("%s", (_, type, hex, value) => {
  test("reads and writes", () => expect([read(type, hex), written(type, value)]).toEqual([value, hex]));
  test("is explained", () => expect(b.explain(type, bytes(hex)).value).toEqual(value));
  test("keeps the laws", () => expect(checkReadable(type, { numRuns: 40 })).toBeUndefined());
});

test("writing fills in lengths, counts and checksums, whatever it was given", () => {
  expect(written(Chunk, { type: "IEND", data: bytes("") })).toBe("0000000049454e44ae426082");
  expect(written(Held, { head: { kind: 5, count: 9 }, size: 70n, items: [7], name: "a" })).toBe(
    "510100000000000000000761",
  );
  const Growing = b.struct({ size: b.leb128, data: b.sizedBy("size") });
  expect(written(Growing, { data: new Uint8Array(200) })).toBe(`c801${"00".repeat(200)}`);
});

describe.each([
  ["does arithmetic on it", () => {}],
  [
    "checks its type",
    (value) => {
      if (typeof value !== "bigint") throw new b.BytesError("OutOfRange", "not my kind of value");
    },
  ],
])("a length whose hand-written type takes a bigint, and %s", (_, check) => {
  const small = {
    takeFrom: (r) => BigInt(r.takeU8()),
    writeTo(w, value) {
      check(value);
      if (value >> 2n) throw new b.BytesError("OutOfRange", "not my kind of value: too large");
      w.writeU8(Number(value));
    },
  };
  const x = bytes("0a0b");

  test("is written as a prefix, as an earlier field, and in a header", () => {
    expect(written(b.prefixed(small), x)).toBe("020a0b");
    expect(written(b.struct({ size: small, x: b.sizedBy("size") }), { x })).toBe("020a0b");
    const head = b.struct({ short: b.u8, long: small });
    const Mixed = b.struct({ head, x: b.sizedBy("head.short"), y: b.sizedBy("head.long") });
    expect(written(Mixed, { x, y: bytes("0c") })).toBe("02010a0b0c");
  });

  test("gives the type's own error if it is too large", () => {
    const long = new Uint8Array(4);
    expect(() => written(b.prefixed(small), long)).toThrow("not my kind of value");
    expect(() => written(b.struct({ size: small, x: b.sizedBy("size") }), { x: long })).toThrow("not my kind of value");
  });
});

describe("a header that holds lengths both as numbers and as bigints", () => {
  const Head = b.struct({ short: b.u8, long: b.u64, stamp: b.u64 });
  const Mixed = b.struct({ head: Head, x: b.sizedBy("head.short"), y: b.sizedBy("head.long") });
  const body = { x: bytes("0a"), y: bytes("0b0c") };

  test("has each filled in as its own field needs", () => {
    expect(written(Mixed, { head: { stamp: 7n }, ...body })).toBe(
      "01" + "0000000000000002" + "0000000000000007" + "0a0b0c",
    );
  });

  test("is not blamed for a number that was given for another bigint", () => {
    expect(thrown(() => written(Mixed, { head: { stamp: 7 }, ...body })).path).toEqual(["head", "stamp"]);
  });

  test("may keep a length under another name", () => {
    const renamed = b.mapped(b.struct({ size: b.u64 }), {
      decode: ({ size }) => ({ length: size }),
      encode: ({ length }) => ({ size: length }),
    });
    expect(written(b.struct({ head: renamed, x: b.sizedBy("head.length") }), body)).toBe("00000000000000010a");
  });
});

test.each([
  ["a run of fixed fields", b.struct({ a: b.u8, b: b.u32, c: b.f64 }), "01", 12],
  ["what follows a string", b.struct({ name: b.prefixed(b.u8), id: b.u32 }), "0561", 8],
  ["the other elements", b.counted(b.u8, b.u24), "0400", 11],
  ["a length held apart", Chunk, "0000000549454e44", 9],
  ["a QUIC varint", b.quicVarint, "c0", 7],
  ["a LEB128", b.leb128, "8080", 1],
  ["alignment", b.struct({ a: b.u8, gap: b.align(8) }), "0100", 6],
  ["a fixed string", b.fixedString(9), "6100", 7],
])("the deficit counts %s", (_, type, hex, expected) => expect(deficit(type, hex)).toBe(expected));

test.each([
  [
    Chunk,
    "0000000049454e44ae426083",
    "InvalidMessage",
    "crc: expected the checksum 2923585666, found 2923585667 (at byte 8)",
  ],
  [
    b.struct({ tag: b.magic("OK") }),
    "4f4c",
    "InvalidMessage",
    "tag: expected the bytes 4f4b, found others (at byte 0)",
  ],
  [b.prefixed(b.i8), "ff", "InvalidMessage", "expected a length or count"],
  [b.counted(b.f32, b.u8), "3fc00000", "InvalidMessage", "expected a length or count"],
  [b.leb128, "ffffffffffffffff7f", "InvalidMessage", "at most 53 bits"],
  [b.leb128, "80".repeat(11), "InvalidMessage", "at most 10 bytes"],
  [Message, "03", "InvalidMessage", "expected a type of 1, 2, found 3"],
  [Name, "c000", "MissingData", "at byte 0"],
  [b.array(2, Name), "00c005", "InvalidMessage", "[1]: expected an offset of at most 1, found 5"],
  [Tree, "01".repeat(500), "LimitExceeded", "maxDepth"],
  [b.counted(b.u32, b.struct({})), "ffffffff", "LimitExceeded", "values of no length"],
])("bad input is refused: %#", (type, hex, code, message) => {
  expect(failure(type, hex)).toMatchObject({ code, message: expect.stringContaining(message) });
});

test.each([
  [b.struct({ a: b.i8 }), { a: 128 }, "a: expected a whole number from -128 to 127"],
  [b.struct({ a: b.u24 }), { a: 1.5 }, "a: expected a whole number"],
  [b.f32, 1e39, "fits 32 bits"],
  [b.bits({ a: 1, z: 7 }), { a: 2, z: 0 }, "a: expected a whole number from 0 to 1"],
  [b.cString, "a\0", "without the byte 0"],
  [b.fixedString(1), "é", "at most 1 byte"],
  [Optional, { hasPort: 0, port: 80 }, "port: expected no value"],
  [Held, { head: { kind: 0 }, items: Array(16).fill(0), name: "" }, "head.count: expected a whole number from 0 to 15"],
])("a value that does not fit is refused: %#", (type, value, message) => {
  expect(() => b.encode(type, value)).toThrow(message);
});

test("offsets cannot loop, or multiply a message", () => {
  const Jump = { takeFrom: (r) => r.readAt(r.takeU8(), Jump, { forward: true }) };
  expect(failure(Jump, "0100").message).toContain("an offset that does not loop");
  // Each level points twice to the next.
  const Fork = { takeFrom: (r) => [r.takeU8(), r.takeU8()].map((to) => to && r.readAt(to, Fork, { forward: true })) };
  const bomb = Uint8Array.from({ length: 120 }, (_, at) => (at < 118 ? (at | 1) + 1 : 0));
  expect(thrown(() => b.Reader.from(bomb, { maxRereadBytes: 10_000 }).extract(Fork)).message).toContain(
    "maxRereadBytes",
  );
});

test("positions count from the start of each message, however a stream is cut", () => {
  const type = b.struct({
    names: b.counted(b.u8, Name),
    gap: b.align(4),
    at: { takeFrom: (r) => r.cursor(), writeTo() {} },
  });
  const one = b.encode(type, { names: ["abc", "abc"] });
  const stream = b.concatBytes(one, one, one);
  for (let cut = 0; cut <= stream.length; cut++) {
    const decoder = new b.StreamDecoder(type);
    const got = [...decoder.push(stream.slice(0, cut)), ...decoder.push(stream.slice(cut))];
    expect(got).toEqual(Array(3).fill({ names: ["abc", "abc"], at: 8 }));
  }
});

test("a cursor from another reader is refused", () => {
  const other = b.Reader.from(bytes("0102"));
  other.takeU8();
  const r = b.Reader.from(bytes("030405"));
  const start = r.cursor();
  r.takeU16();
  expect(thrown(() => r.range(other.cursor(), r.cursor())).code).toBe("InvalidArgument");
  expect(r.range(start, r.cursor())).toEqual(bytes("0304"));
});

test("bit fields are explained by the bytes that they lie in", () => {
  const [{ children }] = b.explain(b.struct({ word: b.bits({ a: 4, b: 8, c: 4 }) }), bytes("1234")).fields;
  expect(children.map(({ name, start, end, value }) => [name, start, end, value])).toEqual([
    ["a", 0, 1, 1],
    ["b", 0, 2, 0x23],
    ["c", 1, 2, 4],
  ]);
});

test("a field's name is data, even in generated code", () => {
  const name = '"]); throw 1; //\u2028`${x}`';
  const type = b.struct({ [name]: b.u8, constructor: b.bits({ [name]: 8 }) });
  expect(read(type, "0102")).toEqual({ [name]: 1, constructor: { [name]: 2 } });
  expect(written(type, read(type, "0102"))).toBe("0102");
  expect(() => b.struct({ ["__proto__"]: b.u8 })).toThrow("cannot be called");
});

test("every NaN is written as the same one", () => {
  expect([written(b.f32, read(b.f32, "ff800001")), written(b.f64, read(b.f64, "7ff0000000000001"))]).toEqual([
    "7fc00000",
    "7ff8000000000000",
  ]);
});
