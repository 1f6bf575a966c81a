import { createHash } from "node:crypto";
import { crc32 } from "node:zlib";
import { readArchive, readContent } from "onionwire/archive";
import { describe, expect, test } from "vitest";
import { lacks } from "../../../test/support/needs.js";
import { COMPRESSORS, outline, read, repeat, run, sample, slices, text } from "./support.js";

const descriptors = sample("server-descriptors");
const consensus = sample("consensus");
const documents = async (source) => (await read(source)).map((result) => result.error?.code ?? text(result.bytes));
const expected = await documents(descriptors);

const sha256Xz = (bytes, ...flags) => run("xz", ["-1", "--check=sha256", ...flags], bytes);
/** Bytes that do not compress. */
const noise = (outputLength) => createHash("shake128", { outputLength }).digest();
const VARIETIES = { ...COMPRESSORS, "xz with SHA-256": (bytes) => sha256Xz(bytes) };

describe.skipIf(lacks("compressors", "compression"))("compression", () => {
  describe.each(Object.entries(VARIETIES))("%s", (variety, compress) => {
    const [format] = variety.split(" ");
    test("gives the content back, however it is sliced", async () => {
      const large = repeat(descriptors, 30);
      expect(text(await readContent(compress(large)))).toBe(text(large));
      const bytes = compress(descriptors);
      for (const size of [1, 7, 1000]) expect(await documents(slices(bytes, size))).toEqual(expected);
      expect(await outline(compress(""))).toEqual(["EmptyInput"]);
    });

    test("reads joined streams, with padding", async () => {
      const parts = [descriptors.subarray(0, 999), "", descriptors.subarray(999)].map(compress);
      expect(await documents([...parts, new Uint8Array(8)])).toEqual(expected);
    });

    test("reads itself nested, and two files at once", async () => {
      const nested = compress(compress(descriptors));
      expect(await Promise.all([documents(nested), documents(nested)])).toEqual([expected, expected]);
    });

    test.each(["server-descriptors", "microdescs", "consensus"])("yields only whole %s when cut", async (name) => {
      const whole = await documents(sample(name));
      const bytes = compress(sample(name));
      for (let cut = bytes.length - 1; cut > 10; cut -= cut > bytes.length - 20 ? 1 : 151) {
        const found = await documents(bytes.subarray(0, cut));
        expect(found).toEqual([...whole.slice(0, found.length - 1), "Truncated"]);
      }
    });

    test("keeps every document before a stream that is cut, or before garbage", async () => {
      const bytes = compress(descriptors);
      expect(await documents([bytes, bytes.subarray(0, 20)])).toEqual([...expected, "Truncated"]);
      expect(await documents([bytes, Buffer.from("<html>not compressed</html>")])).toEqual([...expected, "Corrupt"]);
      await expect(readContent(bytes.subarray(0, -1))).rejects.toThrow(`the ${format} data is truncated`);
    });

    test("reports a changed byte", async () => {
      const bytes = compress(descriptors);
      for (let at = 40; at < bytes.length - 20; at += 197) {
        const damaged = Buffer.from(bytes);
        damaged[at] ^= 0x55;
        expect((await read(damaged)).at(-1).error).toMatchObject({
          name: "ArchiveError",
          code: expect.stringMatching(/^(Corrupt|Truncated)$/),
        });
      }
    });

    test("cuts off a bomb without reading it all", async () => {
      const bomb = compress(Buffer.alloc(8 << 20, "a"));
      function* endless() {
        for (;;) yield repeat(bomb, 100);
      }
      await expect(readContent(endless(), { maxBytes: 1 << 20 })).rejects.toMatchObject({ code: "LimitExceeded" });
      const results = await read([bomb, compress("\n"), compress(consensus)], { maxDocumentBytes: 1 << 20 });
      expect(results.map(({ type, error }) => error?.name ?? type)).toEqual(["NetdocError", "consensus"]);
    });

    test("is read inside an envelope", async () => {
      const body = compress(consensus);
      for (const header of [`HTTP/1.0 200 OK\r\nContent-Length: ${body.length}\r\n\r\n`, "document-type consensus\n\0"])
        expect(await documents([Buffer.from(header), body])).toEqual(await documents(consensus));
    });

    test("closes its source when the loop is left", async () => {
      const bytes = compress(descriptors);
      let closed = false;
      const stream = new ReadableStream({ pull: (c) => c.enqueue(bytes), cancel: () => void (closed = true) });
      for await (const _ of readArchive(stream)) break;
      expect(closed).toBe(true);
    });
  });

  test.each([
    ["xz", "-9"],
    ["xz", "--check=crc32"],
    ["xz", "--check=none"],
    ["xz", "--check=crc64"],
    ["xz", "--check=sha256", "-T2", "--block-size=100"],
    ["xz", "-T2", "--block-size=4096"],
    ["xz", "-9", "--format=lzma"],
    ["zstd", "-19", "--no-check"],
    ["zstd", `--stream-size=${descriptors.length}`],
    ["bzip2", "-9"],
  ])("reads %s %s", async (program, ...flags) => {
    expect(await documents(run(program, flags, descriptors))).toEqual(expected);
  });

  test("skips a skippable zstd frame", async () => {
    const frame = Buffer.from("502a4d1803000000616263", "hex");
    expect(await documents([frame, COMPRESSORS.zstd(descriptors), frame])).toEqual(expected);
  });

  test("holds lzma to its declared size", async () => {
    const bytes = COMPRESSORS.lzma(descriptors);
    bytes.writeBigUInt64LE(BigInt(descriptors.length), 5);
    expect(await documents(bytes)).toEqual(expected);
    bytes.writeBigUInt64LE(BigInt(descriptors.length + 1), 5);
    expect((await documents(bytes)).at(-1)).toBe("Corrupt");
  });

  test("reads joined xz streams with different checks, however they are sliced", async () => {
    const checks = ["crc64", "sha256", "sha256", "none", "crc32", "sha256"];
    const joined = Buffer.concat(
      checks.flatMap((check) => [run("xz", ["-1", "-C", check], `${check}\n`), Buffer.alloc(4)]),
    );
    for (const size of [1, 5, 1000])
      expect(text(await readContent(slices(joined, size)))).toBe(`${checks.join("\n")}\n`);
  });

  test.each([
    ["xz with SHA-256", (bytes) => sha256Xz(bytes, "--block-size=400000")],
    ["bzip2", COMPRESSORS.bzip2],
  ])("reads many blocks of %s, dense and sparse", async (_, compress) => {
    const content = Buffer.concat([descriptors, noise(700_000), Buffer.alloc(3 << 20, "a"), repeat(descriptors, 20)]);
    expect(content.equals(await readContent(compress(content)))).toBe(true);
  });

  test("notices any changed byte of an xz stream with SHA-256, in its checks, index and footer too", async () => {
    const bytes = sha256Xz(noise(150), "--block-size=70");
    for (let at = 6; at < bytes.length; at++) {
      const damaged = Buffer.from(bytes);
      damaged[at] ^= 1;
      await expect(readContent(damaged), `byte ${at}`).rejects.toThrow(/^the xz data is (corrupt|truncated)/);
    }
  });

  test("names an xz check that the format only reserves", async () => {
    const bytes = sha256Xz(consensus);
    bytes[7] = 0x0b;
    bytes.writeUInt32LE(crc32(bytes.subarray(6, 8)), 8);
    expect(await outline(bytes)).toEqual(["Unreadable"]);
  });

  test.each([
    ["gzip", 8],
    ["gzip", 4],
    ["zlib", 1],
    ["bzip2", 2],
  ])("verifies what ends a %s stream, %i bytes from its end", async (format, back) => {
    const bytes = COMPRESSORS[format](descriptors);
    bytes[bytes.length - back] ^= 1;
    await expect(readContent(bytes)).rejects.toThrow(new RegExp(`^the ${format} data is corrupt: .*check`));
  });

  test("refuses enormous windows", async () => {
    const lzma = COMPRESSORS.lzma(consensus);
    lzma.writeUInt32LE(0xffff0000, 1);
    const long = run("zstd", ["--long=27"], consensus);
    const xz = run("xz", ["--lzma2=dict=96MiB,mf=hc3"], consensus);
    for (const bytes of [lzma, long, xz]) expect(await outline(bytes)).toEqual(["LimitExceeded"]);
    expect(await outline(long, { maxWindowBytes: 128 << 20 })).toEqual(["consensus"]);
    expect(await outline(lzma, { maxWindowBytes: Infinity })).toEqual(["LimitExceeded"]);
  });
});
