// A value that would not read back as it was given is not written.
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/public.js";

const refusal = (type, value) => thrown(() => b.encode(type, value));

test.each([
  ["u64", b.u64, "0 to 2^64 - 1", [-1n, 2n ** 64n]],
  ["i64", b.i64, "-2^63 to 2^63 - 1", [-(2n ** 63n) - 1n, 2n ** 63n]],
  ["bigLeb128", b.bigLeb128, "0 to 2^64 - 1", [-1n, 2n ** 64n]],
  ["bigQuicVarint", b.bigQuicVarint, "0 to 2^62 - 1", [-1n, 2n ** 62n]],
])("%s takes only bigints in its range", (_, type, range, outside) => {
  for (const value of [...outside, 1])
    expect(refusal(type, value)).toMatchObject({ code: "OutOfRange", expected: `a bigint from ${range}` });
});

test("a bit field is not negative", () => {
  expect(refusal(b.bits({ high: 4, low: 4 }), { high: 0, low: -1 })).toMatchObject({
    code: "OutOfRange",
    path: ["low"],
    expected: "a whole number from 0 to 15",
  });
});

test("flags are a Set of names and bits", () => {
  const Flags = b.flags(b.u8, { urgent: 1 });
  expect(refusal(Flags, 1)).toMatchObject({ code: "InvalidArgument", expected: "a Set of flags" });
  expect(refusal(Flags, new Set([-2]))).toMatchObject({ code: "OutOfRange", expected: "a flag's bit", found: "-2" });
});

test("Latin-1 text has no wider characters", () => {
  expect(refusal(b.latin1, "5 €")).toMatchObject({ code: "OutOfRange", expected: "Latin-1 text" });
});

test.each([
  ["fixedBytes", b.fixedBytes(2), 1, "2 bytes"],
  ["fixedBytes", b.fixedBytes(2), 3, "2 bytes"],
  ["sized", b.sized(2, b.restBytes), 1, "2 bytes"],
  ["sized", b.sized(2, b.restBytes), 3, "2 bytes"],
  ["prefixed", b.prefixed(b.u8), 256, "at most 255 bytes"],
])("%s refuses a length that it cannot have", (_, type, length, expected) => {
  expect(refusal(type, new Uint8Array(length))).toMatchObject({ code: "BadLengthValue", expected, offset: 0 });
});

test("an element without bytes does not vanish from a list", () => {
  expect(refusal(b.list(b.trailing(b.u8)), [1, undefined])).toMatchObject({
    code: "OutOfRange",
    path: [1],
    expected: "an element with bytes",
  });
});

test("a compressible value has a first byte, by which it is told from a pointer", () => {
  expect(refusal(b.compressible(b.utf8, { pointer: b.u16, mark: 0xc000 }), "")).toMatchObject({
    code: "OutOfRange",
    expected: "a value that does not start like a pointer",
  });
});

test("a value that contains itself is refused before the stack overflows", () => {
  const Link = { takeFrom: (r) => ({ next: r.extract(Link) }), writeTo: (w, link) => void w.write(Link, link.next) };
  const cycle = {};
  cycle.next = cycle;
  expect(refusal(Link, cycle)).toMatchObject({
    code: "LimitExceeded",
    reason: "values are nested too deeply, or form a cycle",
  });
});

test("a type whose values write themselves takes no other values", () => {
  const reason = expect.stringContaining("expected Ipv4Address with a writeTo method");
  for (const value of [undefined, { value: 1 }, b.Ipv6Address.parse("::1")])
    expect(refusal(b.Ipv4Address, value)).toMatchObject({ code: "InvalidArgument", reason });
});

describe("a mapped type", () => {
  const expected = "a percentage";
  const decode = (wire) => (wire <= 100 ? wire : undefined);
  const Percentage = b.mapped(b.u8, { expected, decode, encode: Number });

  test("neither reads nor writes what its mapping refuses", () => {
    const error = thrown(() => b.decode(Percentage, Uint8Array.of(101)));
    expect(error).toMatchObject({ code: "InvalidMessage", expected, found: "101", offset: 0 });
    expect(refusal(Percentage, 101)).toMatchObject({ code: "OutOfRange", expected, found: "101" });
  });

  test.each([undefined, null])("does not hand %s to its mapping", (value) => {
    expect(refusal(Percentage, value)).toMatchObject({ code: "InvalidArgument", expected, found: String(value) });
  });

  test("says so when it can only be read", () => {
    expect(refusal(b.mapped(b.u8, { decode }), 1)).toMatchObject({
      code: "InvalidArgument",
      reason: expect.stringContaining("a mapping with encode"),
    });
  });
});
