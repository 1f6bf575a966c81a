// The targets that read other people's formats: every part of the toolbox, with its loops and allocations.
import * as b from "@onionwire/bytes";
import { codecLaws } from "./oracles.js";
import { generatedBytes } from "./seeds.js";

const Tree = b.struct({
  value: b.sleb128,
  children: b.counted(
    b.quicVarint,
    b.lazy(() => Tree),
  ),
});
const Labels = b.struct({
  first: b.prefixed(b.u8, b.latin1),
  rest: b.when(
    ({ first }) => first !== "",
    b.lazy(() => Name),
  ),
});
const Name = b.compressible(Labels, { pointer: b.u16, mark: 0xc000 });
const Fork = {
  takeFrom: (r) => r.extract(b.counted(b.u8, b.u8)).map((to) => r.readAt(to, Fork, { forward: true })).length,
};

const TYPES = {
  recursion: Tree,
  pointers: b.counted(b.u8, b.embedded(b.array(3, Name))),
  numbers: b.list(b.struct({ a: b.bigLeb128, b: b.bigQuicVarint, c: b.f32le, d: b.i64, e: b.bits({ x: 5, y: 51 }) })),
  strings: b.list(
    b.struct({ a: b.cString, b: b.fixedString(5), c: b.fixedString(3, { pad: 0x20 }), d: b.sized(2, b.latin1) }),
  ),
  holders: b.struct({
    tag: b.magic("F"),
    size: b.leb128,
    count: b.i32le,
    gap: b.align(8),
    empties: b.countedBy("count", b.struct({ nothing: b.padding(0) })),
    body: b.sizedBy("size", b.list(b.variants(b.u8, { none: [0], some: [1, { n: b.u24 }] }, { length: b.u64le }))),
    sum: b.checksum(b.u8, (bytes) => bytes.length & 1),
  }),
};

const target = (name, seeds, run) => ({ name, errors: [b.BytesError], seeds, run, binary: true });

export const toolbox = () => [
  ...Object.entries(TYPES).map(([name, type]) =>
    // Once written, since a length that is held apart describes the input's spelling.
    target(
      name,
      () => generatedBytes(type, 60),
      (input) => codecLaws(type, b.encode(type, b.decode(type, input))),
    ),
  ),
  target(
    "offsets",
    () => [b.fromHex("020304000103")],
    (input) => b.Reader.from(input, { maxRereadBytes: 1 << 14 }).extract(Fork),
  ),
];
