import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import * as b from "../src/index.js";
import { decode, encode, field, fromHex, toHex, toJson, u8, u16, u32 } from "../src/index.js";

class Ping {
  readonly type = "ping";
  @field(u16) id;
}
class Other {
  readonly type = "other";
  code;
  @field(b.restBytes) body;
}
class Header {
  @field(b.constant(u8, 1)) version;
  @field(b.flags(u32, { urgent: 1, last: 2 ** 31 })) options;
}
class Packet extends Header {
  @field(b.openEnum(u8, { red: 1 })) colour;
  @field(b.terminated(0, b.utf8)) name;
  @field(b.counted(u8, b.taggedUnion(u8, "type", { 7: Ping }, { length: u8, unknown: Other }))) parts;
  @field(b.prefixed(u16, b.list(b.Ipv4Address))) hosts;
  @field(u8) size;
  @field.dependent((packet) => b.array(packet.size, u8)) data;
  @field(b.trailing(b.u64)) stamp;
}

const HEX = "01 80000005 09 c3a900 02 07020102 ff01aa 0004 7f000001 02 0a0b 00000000000000ff".replaceAll(" ", "");

test("one declaration reads, writes and gives JSON, keeping what it does not know", () => {
  const packet = decode(Packet, fromHex(HEX));
  expect(packet).toBeInstanceOf(Packet);
  expect(toJson(packet)).toEqual({
    version: 1,
    options: ["urgent", 4, "last"],
    colour: 9,
    name: "é",
    parts: [
      { type: "ping", id: 0x102 },
      { type: "other", code: 255, body: "aa" },
    ],
    hosts: ["127.0.0.1"],
    size: 2,
    data: [10, 11],
    stamp: "255",
  });
  expect(toHex(encode(Packet, { ...packet }))).toBe(HEX);
  expect(toJson(decode(Header, fromHex("0100000000")))).toEqual({ version: 1, options: [] });
});

test("errors give the path, the offset, and what was expected and found", () => {
  const error = thrown(() => decode(Packet, fromHex(HEX.replace("07020102", "070101"))));
  expect(error.message).toBe("parts[0].id: expected 2 bytes, found 1 (at byte 12)");
  expect(thrown(() => decode(Packet, fromHex("02")))).toMatchObject({
    code: "InvalidMessage",
    expected: "1",
    found: "2",
    path: ["version"],
  });
  expect(thrown(() => decode(Packet, fromHex(HEX.replace("c3a9", "c328")))).message).toMatch(/^name: expected UTF-8/);
});

test.each([
  [{ name: "a\0b" }, "name"],
  [{ name: "\ud800" }, "name"],
  [{ colour: "toString" }, "colour"],
  [{ options: new Set([0.5]) }, "options"],
  [{ parts: [{ type: "other", code: 7, body: fromHex("") }] }, "parts"],
  [{ parts: [{ type: "other", code: 8, body: new Uint8Array(256) }] }, "parts"],
  [{ parts: [undefined] }, "parts"],
  [{ hosts: ["127.0.0.1"] }, "hosts"],
  [{ data: [1] }, "data"],
  [{ version: 2 }, "version"],
])("refuses to write a value that would not read back: %#", (change, name) => {
  const error = thrown(() => encode(Packet, { ...decode(Packet, fromHex(HEX)), ...change }));
  expect(error).toBeInstanceOf(b.BytesError);
  expect(error.path[0]).toBe(name);
});

test("a wrong declaration fails when the class is defined", () => {
  const define = () => {
    class Broken {
      @field(Date) when;
    }
    return Broken;
  };
  expect(define).toThrow(/Broken.when: Date is not Readable/);
});

test("explain gives each field's bytes", () => {
  const { fields } = b.explain(Packet, fromHex(HEX));
  expect(fields.map((span) => `${span.name} ${span.start}-${span.end}`).slice(0, 5)).toEqual([
    "version 0-1",
    "options 1-5",
    "colour 5-6",
    "name 6-9",
    "parts 9-17",
  ]);
  expect(fields[4].children[0].children.at(-1)).toMatchObject({ name: "id", start: 12, end: 14, value: 0x102 });
});

test("a map's keys cannot reach the prototype of its JSON form", () => {
  const json = toJson(new Map([["__proto__", { polluted: 1 }]]));
  expect(JSON.stringify(json)).toBe('{"__proto__":{"polluted":1}}');
  expect(json.polluted).toBeUndefined();
});

test.each([
  ["an object", (inner) => ({ inner })],
  ["an array", (inner) => [inner]],
  ["a set", (inner) => new Set([inner])],
  ["a map", (inner) => new Map([["inner", inner]])],
  ["toJSON", (inner) => ({ toJSON: () => ({ inner }) })],
])("a value that contains itself through %s has no JSON form", (_, wrap) => {
  const value = {};
  value.self = wrap(value);
  const error = thrown(() => toJson(value));
  expect(error).toBeInstanceOf(b.BytesError);
  expect(error).toMatchObject({ code: "InvalidArgument", message: expect.stringContaining("contains itself") });
});

test("a deep value that holds one object many times has a JSON form", () => {
  const shared = { list: [1] };
  let value = {};
  for (let depth = 0; depth < 500; depth++) value = { before: shared, value, after: shared };
  expect(JSON.stringify(toJson(value))).toBe(JSON.stringify(value));
});
