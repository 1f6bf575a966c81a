import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { fixedBytes, fromHex, Reader, toHex, u16, u32, Writer } from "../src/index.js";

const complete = (hex) => Reader.from(fromHex(hex));
const partial = (hex) => Reader.fromPossiblyIncomplete(fromHex(hex));

describe("Reader", () => {
  test("reads integers as DataView does, at any byteOffset", () => {
    fc.assert(
      fc.property(fc.uint8Array({ minLength: 40, maxLength: 40 }), fc.nat(9), (bytes, offset) => {
        const view = new DataView(bytes.buffer, offset);
        const r = Reader.from(bytes.subarray(offset));
        expect([r.takeU8(), r.takeU16(), r.takeU32(), r.takeU64(), r.takeU128()]).toEqual([
          view.getUint8(0),
          view.getUint16(1),
          view.getUint32(3),
          view.getBigUint64(7),
          (view.getBigUint64(15) << 64n) | view.getBigUint64(23),
        ]);
        expect([r.consumed, r.remaining, r.totalLength]).toEqual([31, 9 - offset, 40 - offset]);
      }),
    );
  });

  test.each([
    [4, (r) => r.takeU32()],
    [8, (r) => r.takeU64()],
    [16, (r) => r.takeU128()],
    [5, (r) => r.take(5)],
    [5, (r) => r.peek(5)],
    [5, (r) => r.advance(5)],
    [5, (r) => r.takeInto(new Uint8Array(5))],
    [4, (r) => r.takeUntil(0)],
  ])("tells incomplete from missing when it needs %i bytes", (needed, read) => {
    const r = partial("010203");
    expect(thrown(() => read(r))).toMatchObject({ code: "Incomplete", deficit: needed - 3, offset: 0 });
    expect(r.consumed).toBe(0);
    expect(thrown(() => read(complete("010203")))).toMatchObject({ code: "MissingData", deficit: undefined });
  });

  test("builds no stack trace for Incomplete, and leaves other errors theirs", () => {
    expect(thrown(() => partial("").takeU8()).stack).not.toContain("\n");
    expect(thrown(() => complete("").takeU8()).stack).toContain("\n");
  });

  test("nested readers are complete and must be used up", () => {
    expect(thrown(() => partial("0301").readNestedU8Len((n) => n.takeRest()))).toMatchObject({
      code: "Incomplete",
      deficit: 2,
    });
    expect(thrown(() => partial("010102").readNestedU8Len((n) => n.takeU16()))).toMatchObject({
      code: "MissingData",
      offset: 1,
    });
    expect(thrown(() => partial("00020102").readNestedU16Len((n) => n.takeU8()))).toMatchObject({
      code: "ExtraneousBytes",
      offset: 3,
    });
    expect(partial("0000000107ff").readNestedU32Len((n) => [n.takeU8(), n.consumed, n.totalLength])).toEqual([7, 1, 1]);
    expect(thrown(() => complete("010700").readNestedU8Len((n) => n.takeUntil(0))).code).toBe("MissingData");
  });

  test("extract and extractN consume nothing on failure", () => {
    const greedy = { takeFrom: (r) => (r.truncate(2), r.takeU16(), r.takeU16()) };
    const r = partial("0102030405");
    expect(thrown(() => r.extract(greedy)).code).toBe("MissingData");
    expect(thrown(() => r.extractN({ takeFrom: (n) => n.takeU16() }, 3))).toMatchObject({
      code: "Incomplete",
      path: [2],
    });
    expect(thrown(() => r.extractN(u32, 2 ** 40))).toMatchObject({ deficit: 2 ** 42 - 5 });
    expect(thrown(() => r.extractN(fixedBytes(0), 2 ** 40)).code).toBe("LimitExceeded");
    expect(r.remaining).toBe(5);
    expect(r.extractN(u16, 2)).toEqual([0x102, 0x304]);
  });

  test("peek, takeUntil, takeAllBut, truncate and ranges", () => {
    const r = complete("6869000102030405");
    const start = r.cursor();
    expect(toHex(r.peek(1))).toBe("68");
    expect(toHex(r.takeUntil(0))).toBe("6869");
    expect(toHex(r.range(start, r.cursor()))).toBe("686900");
    expect(r.range(r.cursor(), start)).toHaveLength(0);
    r.truncate(99);
    r.truncate(4);
    expect(thrown(() => r.takeAllBut(5)).code).toBe("MissingData");
    expect(toHex(r.takeAllBut(1))).toBe("010203");
    expect(toHex(r.takeRest())).toBe("04");
    expect(thrown(() => partial("00").takeAllBut(0)).code).toBe("InvalidArgument");
  });

  test("returns plain views of a Buffer", () => {
    const buffer = Buffer.from([1, 2, 3]);
    const taken = Reader.from(buffer).take(2);
    buffer[0] = 9;
    expect(taken).toStrictEqual(Uint8Array.of(9, 2));
  });

  test("misuse and runaway recursion are BytesErrors", () => {
    for (const n of [-1, 1.5, NaN, undefined])
      expect(thrown(() => complete("0102").take(n)).code).toBe("InvalidArgument");
    expect(thrown(() => Reader.from("abc")).message).toMatch(/expected bytes to be a Uint8Array/);
    expect(thrown(() => complete("").extract(Date)).message).toMatch(/Date is not Readable/);
    const chain = { takeFrom: (r) => (r.takeU8() ? r.extract(chain) + 1 : 0) };
    expect(complete(`${"01".repeat(199)}00`).extract(chain)).toBe(199);
    expect(thrown(() => complete(`${"01".repeat(200)}00`).extract(chain)).code).toBe("LimitExceeded");
    expect(Reader.from(fromHex(`${"01".repeat(200)}00`), { maxDepth: 300 }).extract(chain)).toBe(200);
  });
});

describe("Writer", () => {
  test("mirrors the reader", () => {
    const w = new Writer()
      .writeU8(1)
      .writeU16(0x203)
      .writeU32(0xffeeddcc)
      .writeU64(5n)
      .writeU128(1n << 127n);
    w.writeNestedU16Len((inner) => inner.writeNestedU8Len((body) => body.writeZeros(70)));
    expect(toHex(w.toBytes())).toBe(`010203ffeeddcc000000000000000580${"00".repeat(15)}004746${"00".repeat(70)}`);
  });

  test.each([
    ["writeU8", 256],
    ["writeU8", -1],
    ["writeU16", 65536],
    ["writeU16", 0.5],
    ["writeU32", 2 ** 32],
    ["writeU32", NaN],
    ["writeU64", 1n << 64n],
    ["writeU64", 1],
    ["writeU128", -1n],
  ])("%s refuses %s", (method, value) => {
    expect(thrown(() => new Writer()[method](value)).code).toBe("OutOfRange");
  });

  test("refuses an overflowing prefix or buffer, and writes nothing of it", () => {
    const w = new Writer();
    expect(thrown(() => w.writeNestedU8Len((inner) => inner.writeZeros(256))).code).toBe("BadLengthValue");
    expect(w.length).toBe(0);
    expect(thrown(() => Writer.into(new Uint8Array(3)).writeU32(0)).code).toBe("BadLengthValue");
  });
});
