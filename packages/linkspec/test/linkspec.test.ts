import { decode, encode, fromHex, toHex, toJson } from "@onionwire/bytes";
import { expect, test } from "vitest";
import { LinkSpecifiers, linkSpecifiersOf, LinkspecError, locationOf, Protocols } from "../src/index.js";

test("subprotocols are normalized, compared, and keep unknown names", () => {
  const ours = Protocols.parse("Link=3,4,5,1 __proto__=0-2  Relay=");
  expect(String(ours)).toBe("Link=1,3-5 __proto__=0-2 Relay=");
  expect([ours.supports("Link", 4), ours.supports("Link", 2), ours.supports("toString", 1)]).toEqual([
    true,
    false,
    false,
  ]);
  expect(String(ours.missing(Protocols.parse("Link=2-4 Cons=1")))).toBe("Link=2 Cons=1");
  expect([ours.supportsAll(Protocols.parse("Link=4")), ours.supportsAll(Protocols.parse("Link=6"))]).toEqual([
    true,
    false,
  ]);
});

test.each(["Link", "=1", "Link=64", "Link=2-1", "Link=1,", "Link=-1", "Link=1 Link=2"])("refuses %s", (text) => {
  expect(() => Protocols.parse(text)).toThrow(LinkspecError);
});

test("link specifiers keep unknown types, and give the relay's location", () => {
  const known = `00067f00000123290214${"aa".repeat(20)}0320${"00".repeat(32)}0112${"00".repeat(15)}0101bb`;
  const specifiers = decode(LinkSpecifiers, fromHex(`05${known}6301ff`));
  expect(toJson(locationOf(specifiers))).toEqual({
    addresses: ["127.0.0.1:9001", "[::1]:443"],
    fingerprint: "AA".repeat(20),
    ed25519Identity: "A".repeat(43),
  });
  expect(toHex(encode(LinkSpecifiers, specifiers))).toBe(`05${known}6301ff`);
  expect(toHex(encode(LinkSpecifiers, linkSpecifiersOf(locationOf(specifiers))))).toBe(`04${known}`);
  expect(() => decode(LinkSpecifiers, fromHex("0100077f000001232900"))).toThrow(/1 byte more/);
});
