// A type that cannot work is refused where it is declared, or else at its first use, with the reason.
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/public.js";

const misuse = (reason) => ({ code: "InvalidArgument", reason: expect.stringContaining(reason) });

test.each([
  ["padding", (length) => b.padding(length)],
  ["array", (length) => b.array(length, b.u8)],
  ["fixedBytes", (length) => b.fixedBytes(length)],
  ["sized", (length) => b.sized(length, b.utf8)],
  ["fixedString", (length) => b.fixedString(length)],
])("the length of %s is a whole number", (_, declare) => {
  for (const length of [-1, 1.5, "2"])
    expect(thrown(() => declare(length))).toMatchObject(misuse("a whole number of 0 or more"));
});

test.each([256, -1, "\n", 10n])("%o is no terminator", (terminator) => {
  expect(thrown(() => b.terminated(terminator, b.utf8))).toMatchObject(misuse("a byte value"));
});

test("bit fields make whole bytes, and at least one", () => {
  expect(thrown(() => b.bits({}))).toMatchObject(misuse("whole bytes, but make 0 bits"));
  expect(thrown(() => b.bits({ high: 4, low: 5 }))).toMatchObject(misuse("whole bytes, but make 9 bits"));
});

test("flags are not kept in a signed type", () => {
  expect(thrown(() => b.flags(b.i8, { urgent: 1 }))).toMatchObject(misuse("flags need an unsigned type"));
});

test.each([3, 0.5, 256])("%d is not a flag of one byte", (bit) => {
  expect(thrown(() => b.flags(b.u8, { urgent: bit }))).toMatchObject(misuse("flag urgent to be one bit"));
});

test.each([
  ["is little-endian", b.u16le, 0xc000],
  ["has no mark", b.u16, 0],
  ["is not marked by its highest bits", b.u16, 0x4000],
  ["is marked beyond its first byte", b.u16, 0xff80],
])("a compression pointer that %s is refused", (_, pointer, mark) => {
  expect(thrown(() => b.compressible(b.cString, { pointer, mark }))).toMatchObject(
    misuse("format.mark must be the highest bits"),
  );
});

test("fields that are only inherited are not taken for an empty struct", () => {
  expect(thrown(() => b.struct(Object.create({ id: b.u8 })))).toMatchObject(misuse("fields must be a plain object"));
});

test("a length is held by a field that exists, and comes earlier", () => {
  expect(thrown(() => b.struct({ body: b.sizedBy("length"), length: b.u8 }))).toMatchObject(
    misuse('body: there is no field "length" before it'),
  );
  const Misspelled = b.struct({ header: b.struct({ length: b.u8 }), body: b.sizedBy("header.size") });
  expect(thrown(() => b.decode(Misspelled, b.fromHex("01aa")))).toMatchObject(
    misuse("no earlier field header.size holds a length"),
  );
});

test("a list that runs to the end cannot be of elements without bytes", () => {
  expect(thrown(() => b.decode(b.list(b.struct({})), b.fromHex("00")))).toMatchObject(
    misuse("a list's elements must consume bytes"),
  );
});

describe("variants", () => {
  class Ping {
    kind = "ping";
  }
  class OtherPing {
    kind = "ping";
  }
  class Nameless {
    id = 0;
  }

  test.each([
    ["a tag", () => b.variants(b.u8, { ping: [1], pong: [1] })],
    ["a name", () => b.taggedUnion(b.u8, "kind", { 1: Ping, 2: OtherPing })],
    ["the unknown one's name", () => b.variants(b.u8, { unknown: [1] }, { length: b.u8 })],
  ])("do not share %s", (_, declare) => {
    expect(thrown(declare)).toMatchObject(misuse("each variant must have a tag of its own"));
  });

  test("each have a name", () => {
    expect(thrown(() => b.taggedUnion(b.u8, "kind", { 1: Nameless }))).toMatchObject(
      misuse("Nameless must set kind to a string"),
    );
  });

  test("are listed by their tags", () => {
    expect(thrown(() => b.taggedUnion(b.u8, "kind", { ping: Ping }))).toMatchObject(
      misuse("the keys of variants must be whole numbers"),
    );
  });

  test("have no field that would hide their name", () => {
    expect(thrown(() => b.variants(b.u8, { ping: [1, { type: b.u8 }] }))).toMatchObject(
      misuse("ping: type is the variant's own property"),
    );
  });
});

describe("@field", () => {
  /** Applies the decorator as a compiler does for standard decorators. */
  const decorate = (context) => b.field(b.u8)(undefined, { kind: "field", name: "id", metadata: {}, ...context });

  test("is not given twice", () => {
    function declare() {
      class Header {
        @b.field(b.u8) @b.field(b.u16) id;
      }
      return Header;
    }
    expect(thrown(declare)).toMatchObject(misuse("Header.id is declared twice"));
  });

  test.each([
    ["static", { static: true }],
    ["private", { name: "#id", private: true }],
    ["named by a symbol", { name: Symbol("id") }],
  ])("is not for a field that is %s", (_, context) => {
    expect(thrown(() => decorate(context))).toMatchObject(misuse("only public instance fields can be declared"));
  });

  test("says which compiler it needs when it gets no metadata", () => {
    expect(thrown(() => decorate({ metadata: undefined }))).toMatchObject(misuse("use TypeScript 5.2 or later"));
  });
});

describe("a sample is given up", () => {
  const least = { integer: (min) => min, bytes: (length) => new Uint8Array(length), pick: (options) => options[0] };
  const Endless = b.struct({ next: b.lazy(() => Endless) });
  const Positive = b.mapped(b.u8, { expected: "a positive number", decode: (wire) => wire || undefined });

  test.each([
    ["of a type that never ends", Endless, "the sample is nested too deeply"],
    ["of a huge array", b.array(65_537, b.u8), "the sample has too many elements"],
    ["that its mapping refuses", Positive, "expected a positive number, found a sample that is not one"],
  ])("%s", (_, type, reason) => {
    expect(thrown(() => type.sample(least))).toMatchObject({ code: "OutOfRange", reason });
  });
});
