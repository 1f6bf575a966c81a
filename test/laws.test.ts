// The testing kit, run over every Readable and every document class that the package exports.
import fc from "fast-check";
import * as bytes from "onionwire/bytes";
import * as cell from "onionwire/cell";
import * as hscrypto from "onionwire/hscrypto";
import * as linkspec from "onionwire/linkspec";
import * as llcrypto from "onionwire/llcrypto";
import { OnionServiceInfo } from "onionwire/netdoc";
import { arbitrary, checkNetdoc, checkReadable } from "onionwire/testing";
import { expect, test } from "vitest";
import { DOCUMENT_CLASSES } from "../packages/netdoc/src/index.js";
import { OnionMiddleLayer } from "../packages/netdoc/src/onion/layers.js";

const exported = Object.entries({ ...bytes, ...cell, ...hscrypto, ...linkspec, ...llcrypto }).filter(
  ([, value]) => value.takeFrom,
);
const { u8, u16 } = bytes;
const built = Object.entries({
  IntroducePayload: cell.IntroducePayload,
  array: bytes.array(3, bytes.flags(u16, { a: 1 })),
  counted: bytes.counted(u16, bytes.terminated(0, bytes.utf8)),
  prefixed: bytes.prefixed(u8, bytes.list(bytes.openEnum(u16, { a: 1 }))),
  trailing: bytes.prefixed(u16, bytes.trailing(bytes.fixedBytes(2))),
});

test("the search for Readables finds them", () => expect(exported.length).toBeGreaterThan(30));

test.each([...exported, ...built])("%s", (_, type) => checkReadable(type, { numRuns: 60 }));

test.each([3, 5])("channel cells of link version %i", (linkVersion) =>
  checkReadable(cell.channelCell({ linkVersion }), { numRuns: 400 }),
);

test.each([0, 1])("relay cells of format %i", (format) => checkReadable(cell.relayCell({ format }), { numRuns: 500 }));

test.each([...DOCUMENT_CLASSES, OnionMiddleLayer, OnionServiceInfo].map((type) => [type.name, type]))("%s", (_, type) =>
  checkNetdoc(type, { numRuns: 60 }),
);

const printing = exported.filter(
  ([, type]) => type.prototype?.toJSON && type.prototype.toBytes && !type.prototype.wipe,
);

test("the search for keys and signatures finds them", () => expect(printing.length).toBeGreaterThan(18));

test.each(printing)("%s parses what it prints", (_, type) => {
  for (const value of fc.sample(arbitrary(type), 10)) {
    const parsed = type.parse(String(value));
    expect([parsed.constructor, parsed.toBytes()]).toEqual([type, value.toBytes()]);
  }
});

test("a digest is read and written at the length that its type says", () => {
  const short = bytes.decode(llcrypto.Digest.SHA1, new Uint8Array(20));
  expect([short.algorithm, bytes.decode(llcrypto.Digest, new Uint8Array(32)).algorithm]).toEqual(["sha1", "sha256"]);
  expect(() => bytes.encode(llcrypto.Digest, short)).toThrow("expected a digest of 32 bytes, found one of 20");
});
