// Decoders as people write them: each pair is a correct one and the same with one realistic slip.
import * as b from "@onionwire/bytes";

const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const encoder = new TextEncoder();
const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function strictText(r, bytes) {
  try {
    return strict.decode(bytes);
  } catch {
    throw r.invalid("UTF-8", "other bytes");
  }
}

function readVarint(r, add = (value, digit, shift) => value + digit * 2 ** shift) {
  let value = 0;
  for (let shift = 0; shift < 35; shift += 7) {
    const byte = r.takeU8();
    value = add(value, byte & 0x7f, shift);
    if (byte < 0x80) return value;
  }
  throw r.invalid("a varint", "a longer one");
}

function writeVarint(w, value, limit = 0x80) {
  let rest = value;
  for (; rest >= limit; rest = Math.floor(rest / 0x80)) w.writeU8((rest % 0x80) | 0x80);
  w.writeU8(rest);
}

const text = {
  takeFrom: (r) => strictText(r, r.take(r.takeU8())),
  writeTo: (w, value) => w.writeNestedU8Len((inner) => inner.writeBytes(encoder.encode(value))),
};
const varint = { takeFrom: (r) => readVarint(r), writeTo: (w, value) => writeVarint(w, value) };
const blob = {
  takeFrom: (r) => r.take(r.takeU16()),
  writeTo: (w, value) => w.writeU16(value.length).writeBytes(value),
};
const numbers = {
  takeFrom: (r) => r.extractN(b.u8, r.takeU8()),
  writeTo: (w, values) => w.writeU8(values.length).writeBytes(Uint8Array.from(values)),
};
const signed16 = { takeFrom: (r) => viewOf(r.take(2)).getInt16(0), writeTo: (w, value) => w.writeU16(value & 0xffff) };
const word = { takeFrom: (r) => viewOf(r.take(4)).getUint32(0), writeTo: (w, value) => w.writeU32(value) };
const big = { takeFrom: (r) => r.takeU64(), writeTo: (w, value) => w.writeU64(value) };
const seconds = { takeFrom: (r) => new Date(1000 * r.takeU32()), writeTo: (w, time) => w.writeU32(time / 1000) };
const milliseconds = {
  takeFrom(r) {
    const time = r.takeU64();
    if (time > 8_640_000_000_000_000n) throw r.invalid("a time", String(time));
    return new Date(Number(time));
  },
  writeTo: (w, time) => w.writeU64(BigInt(Number(time) || 0)),
};
const line = {
  takeFrom: (r) => r.takeUntil(10),
  writeTo: (w, value) => w.writeBytes(value).writeU8(10),
};
const header = {
  takeFrom(r) {
    const byte = r.takeU8();
    return { version: byte >> 4, length: byte & 15 };
  },
  writeTo: (w, { version, length }) => w.writeU8((version << 4) | length),
};
const COLOURS = ["red", "green", "blue"];
const colour = {
  takeFrom(r) {
    const code = r.takeU8();
    if (code >= COLOURS.length) throw r.invalid("a colour", code);
    return COLOURS[code];
  },
  writeTo: (w, name) => w.writeU8(COLOURS.indexOf(name)),
};
const optional = {
  takeFrom: (r) => (r.takeU8() ? { port: r.takeU16() } : {}),
  writeTo: (w, { port }) => (port === undefined ? w.writeU8(0) : w.writeU8(1).writeU16(port)),
};
const pairs = {
  takeFrom: (r) => new Map(Array.from({ length: r.takeU8() }, () => [r.takeU8(), r.takeU8()])),
  writeTo: (w, map) => w.writeU8(map.size).writeBytes(Uint8Array.from([...map].flat())),
};
const packet = {
  takeFrom(r) {
    const total = r.takeU8();
    if (total < 2) throw r.invalid("a length of 2 or more", total);
    return { kind: r.takeU8(), body: r.take(total - 2) };
  },
  writeTo: (w, { kind, body }) =>
    w
      .writeU8(body.length + 2)
      .writeU8(kind)
      .writeBytes(body),
};
const padded = {
  takeFrom(r) {
    const body = r.take(r.takeU8());
    r.advance(-(body.length + 1) & 3);
    return body;
  },
  writeTo: (w, body) =>
    w
      .writeU8(body.length)
      .writeBytes(body)
      .writeZeros(-(body.length + 1) & 3),
};
const wrapped = {
  takeFrom: (r) => r.readNestedU8Len((inner) => inner.takeU16()),
  writeTo: (w, value) => w.writeU8(2).writeU16(value),
};
const little = {
  takeFrom: (r) => r.take(4).toReversed(),
  writeTo: (w, value) => w.writeBytes(value.toReversed()),
};
const flag = {
  takeFrom(r) {
    const byte = r.takeU8();
    if (byte > 1) throw r.invalid("0 or 1", byte);
    return byte === 1;
  },
  writeTo: (w, value) => w.writeU8(Number(value)),
};
const float = {
  takeFrom: (r) => viewOf(r.take(8)).getFloat64(0),
  writeTo: (w, value) => w.write(b.f64, value),
};

class Point {
  #x;
  #y;
  constructor(x, y) {
    this.#x = x;
    this.#y = y;
  }
  get x() {
    return this.#x;
  }
  get y() {
    return this.#y;
  }
  get mirrored() {
    return new Point(this.#y, this.#x);
  }
  static takeFrom(r) {
    return new this(r.takeU8(), r.takeU8());
  }
  writeTo(w) {
    w.writeU8(this.#x).writeU8(this.#y);
  }
}

class Forgetful extends Point {
  writeTo(w) {
    w.writeU8(this.x).writeU8(this.x);
  }
}

class Label {
  #code;
  static takeFrom(r) {
    const label = new this();
    label.#code = r.takeU16();
    return label;
  }
  toString() {
    return `#${this.#code}`;
  }
  writeTo(w, mask = 0xffff) {
    w.writeU16(this.#code & mask);
  }
}

class ShortLabel extends Label {
  writeTo(w) {
    super.writeTo(w, 0xff);
  }
}

class Timed extends Point {
  get seenAt() {
    return Date.now();
  }
}

const family = {
  takeFrom(r) {
    const parent = { children: [] };
    parent.children = r.extractN(b.u8, r.takeU8()).map((id) => ({ id, parent }));
    return parent;
  },
  writeTo: (w, { children }) =>
    w.write(
      numbers,
      children.map(({ id }) => id),
    ),
};
const Tree = b.struct({
  value: b.u8,
  children: b.counted(
    b.u8,
    b.lazy(() => Tree),
  ),
});
const sum = (bytes) => bytes.reduce((total, byte) => total + byte, 0) & 0xff;
const scratch = new Uint8Array(4);
const reused = {};
const collected = [];
const canonical = { canonical: true };

/** Name, type, example and options. */
export const CORRECT = [
  ["text", text, "026869"],
  ["a varint", varint, "ac02"],
  ["bytes after a length", blob, "00020102"],
  ["a counted list", numbers, "03030102"],
  ["a signed integer", signed16, "0102"],
  ["a word through a DataView", word, "01020304"],
  ["64 bits", big, "0000000000000001"],
  ["seconds", seconds, "5f000000"],
  ["milliseconds", milliseconds, "0000017000000000"],
  ["a line", line, "68690a"],
  ["two nibbles", header, "45"],
  ["an enumeration", colour, "01"],
  ["an optional field", optional, "010050"],
  ["a map with repeated keys", pairs, "0201020304"],
  ["a length that counts itself", packet, "04010203"],
  ["ignored padding", padded, "02010200"],
  ["a nested reader", wrapped, "020102"],
  ["reversed bytes", little, "01020304"],
  ["a canonical flag", flag, "01", canonical],
  ["a float, whose large values are whole", float, "43f0000000000001"],
  ["private fields, and a getter that never ends", Point, "0102"],
  ["a value that only prints", Label, "0102"],
  ["a getter that reads the clock", Timed, "0102"],
  ["a cyclic value", family, "020102"],
  ["a decoder with no writer", { takeFrom: text.takeFrom }, "026869"],
  ["meant loss", { takeFrom: (r) => Number(r.takeU64()) }, "0000000000000001", { lossy: true }],
  ["the rest, by hand", { takeFrom: (r) => r.takeRest() }, "0102", { takesRest: true }],
  ["recursion", Tree],
  ["trailing", b.struct({ a: b.u8, b: b.trailing(b.u16) })],
  ["a length in an earlier field", b.struct({ n: b.u32, other: b.u16, data: ({ n }) => b.fixedBytes(n) })],
  ["two counts in earlier fields", b.struct({ n: b.u32, m: b.u32, rows: ({ n, m }) => b.array(n, b.array(m, b.u16)) })],
  ["padding of an earlier length", b.struct({ n: b.u32, gap: ({ n }) => b.padding(n) })],
  ["a filled-in length of a varint", b.struct({ n: b.u8, m: b.sizedBy("n", b.leb128), sum: b.checksum(b.u8, sum) })],
  ["a hand-written field", b.struct({ id: b.u8, level: signed16 })],
  [
    "a field that random bytes never are",
    b.struct({
      id: b.u8,
      tag: b.mapped(b.u32, { decode: (n) => (n === 0xcafebabe ? "java" : undefined), encode: () => 0xcafebabe }),
    }),
    "01cafebabe",
  ],
  ["a field with no writer", b.struct({ id: b.u8, name: { takeFrom: text.takeFrom } }), "010161"],
  ["a large block", b.struct({ id: b.u8, block: b.fixedBytes(20_000) })],
];

const withReader = (type, takeFrom) => ({ ...type, takeFrom });
const withWriter = (type, writeTo) => ({ ...type, writeTo });

/** Name, the law that it breaks, type, example and options. */
export const PLANTED = [
  [
    "a length in characters",
    "round-trip",
    withWriter(text, (w, value) => w.writeU8(value.length).writeBytes(encoder.encode(value))),
    "026869",
  ],
  ["text read as Latin-1", "round-trip", withReader(text, (r) => String.fromCharCode(...r.take(r.takeU8()))), "026869"],
  [
    "text written by char codes",
    "round-trip",
    withWriter(text, (w, value) =>
      w.writeU8(value.length).writeBytes(Uint8Array.from(value.split(""), (c) => c.charCodeAt(0))),
    ),
    "026869",
  ],
  ["a decoder's TypeError", "only-bytes-errors", withReader(text, (r) => strict.decode(r.take(r.takeU8()))), "026869"],
  ["bad UTF-8 replaced", "lossless", withReader(text, (r) => new TextDecoder().decode(r.take(r.takeU8()))), "026869"],
  ["text trimmed on writing", "round-trip", withWriter(text, (w, value) => text.writeTo(w, value.trim())), "026869"],
  [
    "a varint in 32-bit operators",
    "round-trip",
    withReader(varint, (r) => readVarint(r, (value, digit, shift) => value | (digit << shift))),
    "ac02",
  ],
  ["a varint's boundary", "round-trip", withWriter(varint, (w, value) => writeVarint(w, value, 0x81)), "05"],
  ["a padded varint", "canonical", varint, "05", canonical],
  ["a padded varint, with no writer", "canonical", { takeFrom: varint.takeFrom }, "05", canonical],
  ["any byte for true", "canonical", withReader(flag, (r) => r.takeU8() !== 0), "01", canonical],
  ["padding that is not checked", "canonical", padded, "02010200", canonical],
  [
    "a length's high byte",
    "round-trip",
    withWriter(blob, (w, value) => w.writeU16(value.length & 0xff).writeBytes(value)),
    "00020102",
  ],
  ["a short body accepted", "prefix", withReader(blob, (r) => r.take(Math.min(r.takeU16(), r.remaining))), "00020102"],
  [
    "a short body called invalid",
    "prefix",
    withReader(blob, (r) => {
      const length = r.takeU16();
      if (length > r.remaining) throw r.invalid("a body", "less");
      return r.take(length);
    }),
    "00020102",
  ],
  [
    "a deficit that overshoots",
    "prefix",
    withReader(blob, (r) => {
      const length = r.takeU16();
      if (length > r.remaining) throw r.incompleteError(length);
      return r.take(length);
    }),
    "00020102",
  ],
  ["a minLength that is too large", "chunking", { ...blob, minLength: 3 }, "00020102"],
  [
    "a list sorted in place on writing",
    "isolation",
    withWriter(numbers, (w, values) =>
      numbers.writeTo(
        w,
        values.sort((x, y) => x - y),
      ),
    ),
    "03030102",
  ],
  [
    "a list that is reused",
    "isolation",
    withReader(numbers, (r) => {
      const values = numbers.takeFrom(r);
      collected.length = 0;
      collected.push(...values);
      return collected;
    }),
    "03030102",
  ],
  [
    "reduce on an empty list",
    "only-bytes-errors",
    { takeFrom: (r) => numbers.takeFrom(r).reduce((x, y) => x + y) },
    "03030102",
  ],
  ["a sign that is not written", "round-trip", withWriter(signed16, (w, value) => w.writeU16(value)), "0102"],
  ["a word that turns negative", "round-trip", withReader(word, (r) => (r.takeU16() << 16) | r.takeU16()), "01020304"],
  [
    "a DataView without byteOffset",
    "byte-offset",
    withReader(word, (r) => new DataView(r.take(4).buffer).getUint32(0)),
    "01020304",
  ],
  [
    "a typed array that must be aligned",
    "only-bytes-errors",
    {
      takeFrom(r) {
        const bytes = r.take(4);
        return new Uint32Array(bytes.buffer, bytes.byteOffset, 1)[0];
      },
    },
    "01020304",
  ],
  [
    "the wrong byte order on writing",
    "round-trip",
    withWriter(word, (w, value) => w.write(b.u32le, value)),
    "01010101",
  ],
  [
    "64 bits in a number",
    "lossless",
    {
      takeFrom: (r) => Number(r.takeU64() >> 1n),
      writeTo: (w, value) => w.writeU64(BigInt.asUintN(64, BigInt(value) << 1n)),
    },
    "0000000000000002",
  ],
  ["64 bits from two halves", "lossless", { takeFrom: (r) => r.takeU32() * 2 ** 32 + r.takeU32() }, "0000000000000001"],
  [
    "a time that no Date holds",
    "lossless",
    withReader(milliseconds, (r) => new Date(Number(r.takeU64()))),
    "0000017000000000",
  ],
  ["a time after 2038", "round-trip", withWriter(seconds, (w, time) => w.writeU32((time / 1000) | 0)), "5f000000"],
  [
    "a line without its end",
    "prefix",
    withReader(line, (r) => (r.peek(r.remaining).includes(10) ? r.takeUntil(10) : r.takeRest())),
    "68690a",
  ],
  [
    "a mask that is too narrow",
    "round-trip",
    withWriter(header, (w, { version, length }) => w.writeU8((version << 4) | (length & 7))),
    "45",
  ],
  [
    "one object for every result",
    "isolation",
    withReader(header, (r) => Object.assign(reused, header.takeFrom(r))),
    "45",
  ],
  ["an unknown code", "round-trip", withReader(colour, (r) => COLOURS[r.takeU8()]), "01"],
  [
    "zero taken for absent",
    "round-trip",
    withWriter(optional, (w, { port }) => (port ? w.writeU8(1).writeU16(port) : w.writeU8(0))),
    "010050",
  ],
  [
    "a length below its header's",
    "only-bytes-errors",
    withReader(packet, (r) => {
      const total = r.takeU8();
      return { kind: r.takeU8(), body: r.take(total - 2) };
    }),
    "04010203",
  ],
  [
    "padding of a whole word",
    "round-trip",
    withWriter(padded, (w, body) =>
      w
        .writeU8(body.length)
        .writeBytes(body)
        .writeZeros(4 - ((body.length + 1) % 4)),
    ),
    "02010200",
  ],
  [
    "an inner reader that waits",
    "only-bytes-errors",
    withReader(wrapped, (r) => b.Reader.fromPossiblyIncomplete(r.take(r.takeU8())).takeU16()),
    "020102",
  ],
  ["the input reversed in place", "determinism", withReader(little, (r) => r.take(4).reverse()), "01020304"],
  [
    "one buffer for every result",
    "isolation",
    withReader(b.fixedBytes(4), (r) => {
      r.takeInto(scratch);
      return scratch;
    }),
    "01020304",
  ],
  [
    "a double written as a float",
    "round-trip",
    withWriter(float, (w, value) => w.write(b.f64, Math.fround(value))),
    "3ff0000000000000",
  ],
  ["a private field forgotten", "round-trip", Forgetful, "0101"],
  ["a field that only prints", "round-trip", ShortLabel, "0002"],
  ["an example half read", "whole-example", { takeFrom: (r) => r.takeU16() }, "00010002"],
  [
    "a slip in a cyclic value",
    "round-trip",
    withWriter(family, (w, { children }) => family.writeTo(w, { children: children.toReversed() })),
    "020101",
  ],
  [
    "a slip deep in a declared type",
    "round-trip",
    b.counted(b.u8, b.struct({ id: b.u8, level: withWriter(signed16, (w, value) => w.writeU16(Math.abs(value))) })),
  ],
];
