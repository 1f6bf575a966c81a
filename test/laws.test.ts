// The testing kit, run over every Readable and every document class that the package exports.
import * as bytes from "onionwire/bytes";
import * as cell from "onionwire/cell";
import * as hscrypto from "onionwire/hscrypto";
import * as linkspec from "onionwire/linkspec";
import * as llcrypto from "onionwire/llcrypto";
import { OnionServiceInfo } from "onionwire/netdoc";
import { checkNetdoc, checkReadable } from "onionwire/testing";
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

test.each([...exported, ...built])("%s", (name, type) =>
  checkReadable(type, { numRuns: 60, takesRest: name === "restBytes" || name === "utf8" }),
);

test.each([3, 5])("channel cells of link version %i", (linkVersion) =>
  checkReadable(cell.channelCell({ linkVersion }), { numRuns: 400 }),
);

test.each([0, 1])("relay cells of format %i", (format) => checkReadable(cell.relayCell({ format }), { numRuns: 500 }));

test.each([...DOCUMENT_CLASSES, OnionMiddleLayer, OnionServiceInfo].map((type) => [type.name, type]))("%s", (_, type) =>
  checkNetdoc(type, { numRuns: 100 }),
);
