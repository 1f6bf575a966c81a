// Each law must be able to fail, so each has a decoder here that breaks it.
import { BytesError, counted, field, prefixed, Reader, toHex, u8, u16 } from "@onionwire/bytes";
import { argumentType, computed, integer, item, subdocument, unknownItems, word } from "@onionwire/netdoc";
import fc from "fast-check";
import { expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { arbitrary, checkNetdoc, checkReadable, nearlyValidBytes } from "../src/index.js";

const good = prefixed(u8);
const broken = (change) => ({ ...good, ...change });
let calls = 0;

test.each([
  [
    "only-bytes-errors",
    broken({ takeFrom: (r) => (r.peek(1)[0] === 3 ? new DataView(new ArrayBuffer(0)).getUint8(0) : good.takeFrom(r)) }),
  ],
  [
    "only-bytes-errors",
    broken({ takeFrom: (r) => Reader.fromPossiblyIncomplete(r.peek(r.remaining)).extract(good) && good.takeFrom(r) }),
  ],
  ["determinism", broken({ takeFrom: (r) => good.takeFrom(r).map((byte) => byte + calls++) })],
  ["determinism", broken({ takeFrom: (r) => good.takeFrom(r).reverse() })],
  ["suffix", broken({ takeFrom: (r) => [good.takeFrom(r), r.takeRest()][0] })],
  ["prefix", broken({ takeFrom: (r) => (r.remaining === 0 ? r.take(2) : good.takeFrom(r)) })],
  ["prefix", broken({ takeFrom: (r) => (r.remaining === 0 ? Reader.from(r.takeRest()).take(1) : good.takeFrom(r)) })],
  [
    "stable-failure",
    broken({
      takeFrom: (r) => {
        if (r.peek(1)[0] === 255) throw new BytesError(r.remaining % 2 ? "InvalidMessage" : "BadLengthValue", "bad");
        return good.takeFrom(r);
      },
    }),
  ],
  ["chunking", broken({ frameLength: () => 1000 })],
  ["byte-offset", { ...u16, takeFrom: (r) => new DataView(r.take(2).buffer).getUint16(0) }],
  ["round-trip", { ...u16, writeTo: (w, value) => w.writeU16(value & 0x7fff) }],
])("a decoder that breaks %s is caught: %#", (law, type) => {
  const error = thrown(() => checkReadable(type));
  expect([error.law, error.message]).toEqual([law, expect.stringContaining(`the law "${law}" is broken`)]);
});

test("a failure shrinks to the smallest input", () => {
  class Entry {
    @field(u8) kind;
    @field({ ...u16, writeTo: (w, value) => w.writeU16(Math.min(value, 999)) }) size;
  }
  const error = thrown(() => checkReadable(counted(u8, Entry)));
  // The sample 1000 as it was written, or the bytes that read as it.
  expect([toHex(error.input), error.message]).toEqual([
    expect.stringMatching(/^010003e[78]$/),
    expect.stringContaining('[{"kind":0,"size":1000}]'),
  ]);
});

test("a hand-written type needs examples, which must be valid", () => {
  const type = { takeFrom: (r) => r.takeU16() };
  expect(thrown(() => checkReadable(type)).code).toBe("InvalidArgument");
  expect(() => checkReadable(type, { examples: [Uint8Array.of(1, 2)] })).not.toThrow();
  expect(thrown(() => checkReadable(type, { examples: [Uint8Array.of(1)] })).law).toBe("round-trip");
});

test("arbitraries cover their range, and mutation gives both valid and invalid input", () => {
  expect(new Set(fc.sample(arbitrary(counted(u8, u8)), 200).map(({ length }) => length)).size).toBe(5);
  const valid = fc.sample(nearlyValidBytes(counted(u8, good)), 200).filter((bytes) => {
    try {
      return Reader.from(bytes).extract(counted(u8, good));
    } catch {
      return false;
    }
  });
  expect(valid.length).toBeGreaterThan(20);
  expect(valid.length).toBeLessThan(180);
});

function documentWith(type, extend = () => {}) {
  class Document {
    @item("start", word) name;
    @item("value", type) value;
  }
  extend(Document.prototype);
  return Document;
}
const withComputed = (compute) => documentWith(integer, (prototype) => computed(compute)(prototype, "derived"));

test.each([
  [
    "only-netdoc-errors",
    documentWith(
      argumentType({
        expected: "a pair",
        parse: (text) => text.split("=")[1].length,
        format: (n) => `a=${"x".repeat(n)}`,
        sample: () => 1,
      }),
    ),
  ],
  ["determinism", withComputed(() => calls++)],
  ["byte-offset", withComputed((bytes) => new Uint8Array(bytes.buffer)[0])],
  ["line-ends", withComputed((bytes) => new Uint8Array(bytes.buffer).at(-1) === 0 && bytes.byteOffset === 0)],
  ["round-trip", documentWith({ ...integer, write: (out, value) => integer.write(out, value % 100) })],
  [
    "unknown-items",
    documentWith(
      integer,
      (prototype) =>
        (prototype.validate = function (refuse) {
          if (unknownItems(this).length > 0) refuse("start", "no extensions");
        }),
    ),
  ],
])("a document class that breaks %s is caught", (law, type) => expect(thrown(() => checkNetdoc(type)).law).toBe(law));

test("a document that contains its own first keyword breaks chunking", () => {
  class Part {
    @item("part", word) name;
    @item("start", word) again;
  }
  class Whole {
    @item("start", word) name;
    @subdocument.atLeastOne(Part) parts;
  }
  expect(thrown(() => checkNetdoc(Whole)).law).toBe("chunking");
});
