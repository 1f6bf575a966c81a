// Declared formats against other libraries. Every contender makes the same objects, which is checked before timing.
import assert from "node:assert/strict";
import { Parser } from "binary-parser";
import * as packed from "micro-packed";
import * as b from "onionwire/bytes";
import * as restructure from "restructure";
import { race, report, timed } from "./measure.js";

const view = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
const decoder = new TextDecoder();
const range = (length, make) => Array.from({ length }, (_, i) => make(i));

const SIX_INTEGERS = {
  title: "a record of six integers",
  make: (n) => ({ a: n & 0xff, b: n & 0xffff, c: n >>> 2, d: (n >> 3) & 0xff, e: (n >> 5) & 0xffff, f: n >>> 4 }),
  ours: () => b.struct({ a: b.u8, b: b.u16, c: b.u32, d: b.u8, e: b.u16, f: b.u32 }),
  binaryParser: new Parser().uint8("a").uint16("b").uint32("c").uint8("d").uint16("e").uint32("f"),
  packed: packed.struct({
    a: packed.U8,
    b: packed.U16BE,
    c: packed.U32BE,
    d: packed.U8,
    e: packed.U16BE,
    f: packed.U32BE,
  }),
  restructure: (({ Struct, uint8, uint16, uint32 }) =>
    new Struct({ a: uint8, b: uint16, c: uint32, d: uint8, e: uint16, f: uint32 }))(restructure),
  byHand(bytes) {
    const data = view(bytes);
    const records = [];
    for (let at = 4, left = data.getUint32(0); left > 0; left--, at += 14)
      records.push({
        a: data.getUint8(at),
        b: data.getUint16(at + 1),
        c: data.getUint32(at + 3),
        d: data.getUint8(at + 7),
        e: data.getUint16(at + 8),
        f: data.getUint32(at + 10),
      });
    return records;
  },
};

// binary-parser keeps each length as a field, so the others do too.
const NESTED = {
  title: "a record with a name and a list of points",
  make(n) {
    const name = `relay${n % 100_000}`;
    const points = range(n % 7, (i) => ({ x: (n >> i) & 0xffff, y: i }));
    return { id: n >>> 2, nameLength: name.length, name, count: points.length, points };
  },
  ours: () =>
    b.struct({
      id: b.u32,
      nameLength: b.u8,
      name: b.sizedBy("nameLength", b.utf8),
      count: b.u8,
      points: b.countedBy("count", b.struct({ x: b.u16, y: b.u16 })),
    }),
  binaryParser: new Parser()
    .uint32("id")
    .uint8("nameLength")
    .string("name", { length: "nameLength" })
    .uint8("count")
    .array("points", { length: "count", type: new Parser().uint16("x").uint16("y") }),
  packed: packed.struct({
    id: packed.U32BE,
    nameLength: packed.U8,
    name: packed.string("nameLength"),
    count: packed.U8,
    points: packed.array("count", packed.struct({ x: packed.U16BE, y: packed.U16BE })),
  }),
  restructure: new restructure.Struct({
    id: restructure.uint32,
    nameLength: restructure.uint8,
    name: new restructure.String("nameLength", "utf8"),
    count: restructure.uint8,
    points: new restructure.Array(new restructure.Struct({ x: restructure.uint16, y: restructure.uint16 }), "count"),
  }),
  byHand(bytes) {
    const data = view(bytes);
    const records = [];
    for (let at = 4, left = data.getUint32(0); left > 0; left--) {
      const id = data.getUint32(at);
      const nameLength = data.getUint8(at + 4);
      const name = decoder.decode(bytes.subarray(at + 5, at + 5 + nameLength));
      const count = data.getUint8(at + 5 + nameLength);
      const points = [];
      for (at += 6 + nameLength; points.length < count; at += 4)
        points.push({ x: data.getUint16(at), y: data.getUint16(at + 2) });
      records.push({ id, nameLength, name, count, points });
    }
    return records;
  },
};

const RELAY_CELLS = {
  title: "a relay cell",
  make: (n) => ({
    circId: n >>> 2,
    command: 3,
    relayCommand: 2,
    recognized: 0,
    streamId: n & 0xffff,
    digest: n >>> 3,
    length: 498,
    data: new Uint8Array(498).fill(n),
  }),
  ours: () =>
    b.struct({
      circId: b.u32,
      command: b.u8,
      relayCommand: b.u8,
      recognized: b.u16,
      streamId: b.u16,
      digest: b.u32,
      length: b.u16,
      data: b.fixedBytes(498),
    }),
  binaryParser: new Parser()
    .uint32("circId")
    .uint8("command")
    .uint8("relayCommand")
    .uint16("recognized")
    .uint16("streamId")
    .uint32("digest")
    .uint16("length")
    .buffer("data", { length: 498 }),
  packed: (({ struct, bytes, U8, U16BE, U32BE }) =>
    struct({
      circId: U32BE,
      command: U8,
      relayCommand: U8,
      recognized: U16BE,
      streamId: U16BE,
      digest: U32BE,
      length: U16BE,
      data: bytes(498),
    }))(packed),
  restructure: (({ Struct, Buffer, uint8, uint16, uint32 }) =>
    new Struct({
      circId: uint32,
      command: uint8,
      relayCommand: uint8,
      recognized: uint16,
      streamId: uint16,
      digest: uint32,
      length: uint16,
      data: new Buffer(498),
    }))(restructure),
  byHand(bytes) {
    const data = view(bytes);
    const cells = [];
    for (let at = 4, left = data.getUint32(0); left > 0; left--, at += 514)
      cells.push({
        circId: data.getUint32(at),
        command: data.getUint8(at + 4),
        relayCommand: data.getUint8(at + 5),
        recognized: data.getUint16(at + 6),
        streamId: data.getUint16(at + 8),
        digest: data.getUint32(at + 10),
        length: data.getUint16(at + 14),
        data: bytes.subarray(at + 16, at + 514),
      });
    return cells;
  },
};

const RECORDS = 2000;
/** Each call has another input than the one before it. */
const INPUTS = 8;

/** Builds a list of the format for one back end, and uses it until that is settled. */
function listFor(format, mode, values) {
  b.setCodeGeneration(mode);
  const type = b.counted(b.u32, format.ours());
  for (let i = 0; i < 300; i++) b.decode(type, b.encode(type, values.slice(0, 3)));
  return type;
}

/** A real program has other types, which make the code that they share megamorphic. */
function useOtherTypes() {
  for (const mode of ["never", "hot"]) {
    b.setCodeGeneration(mode);
    for (let i = 0; i < 12; i++) {
      const [ours, theirs] = [
        [b.u8, b.u16le, b.i32, b.f32],
        [packed.U8, packed.U16LE, packed.I32BE, packed.F32BE],
      ].map((kinds) => Object.fromEntries(range(3 + (i % 4), (j) => [`field${i}_${j}`, kinds[(i + j) % 4]])));
      const type = b.counted(b.u8, b.struct(ours));
      const peer = packed.array(packed.U8, packed.struct(theirs));
      const values = range(20, () => Object.fromEntries(Object.keys(ours).map((name) => [name, i])));
      for (let run = 0; run < 300; run++) peer.decode(peer.encode(b.decode(type, b.encode(type, values))));
    }
  }
}

function inTurn(inputs, work) {
  let next = 0;
  return timed(() => work(inputs[next++ % inputs.length]).length > 0);
}

async function compare(format) {
  const lists = range(INPUTS, () => range(RECORDS, () => format.make(Math.floor(Math.random() * 2 ** 31))));
  const [closures, compiled] = ["never", "hot"].map((mode) => listFor(format, mode, lists[0]));
  const byPacked = packed.array(packed.U32BE, format.packed);
  const byRestructure = new restructure.Array(format.restructure, restructure.uint32);
  const byBinaryParser = new Parser().uint32("count").array("records", { length: "count", type: format.binaryParser });
  const inputs = lists.map((values) => byPacked.encode(values));
  const readers = {
    onionwire: (bytes) => b.decode(compiled, bytes),
    "onionwire without eval": (bytes) => b.decode(closures, bytes),
    "a hand-written loop": format.byHand,
    "binary-parser": (bytes) => byBinaryParser.parse(bytes).records,
    "micro-packed": (bytes) => byPacked.decode(bytes),
    restructure: (bytes) => byRestructure.fromBuffer(bytes),
  };
  const writers = {
    onionwire: (values) => b.encode(compiled, values),
    "onionwire without eval": (values) => b.encode(closures, values),
    "micro-packed": (values) => byPacked.encode(values),
    restructure: (values) => byRestructure.toBuffer(values),
  };
  for (const read of Object.values(readers)) assert.deepEqual(read(inputs[0]), lists[0]);
  for (const write of Object.values(writers)) assert.deepEqual(write(lists[0]), inputs[0]);
  const racing = (contenders, all) =>
    race(Object.fromEntries(Object.entries(contenders).map(([name, work]) => [name, inTurn(all.slice(1), work)])));
  report(`Reading ${format.title}`, await racing(readers, inputs), RECORDS);
  report(`Writing ${format.title}`, await racing(writers, lists), RECORDS);
}

export async function run() {
  useOtherTypes();
  for (const format of [SIX_INTEGERS, NESTED, RELAY_CELLS]) await compare(format);
}
