import { existsSync, readdirSync, symlinkSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import { createGunzip } from "node:zlib";
import { readArchive, readContent } from "onionwire/archive";
import { item, word } from "onionwire/netdoc";
import { describe, expect, test } from "vitest";
import { corpusPath, lacks } from "../../../test/support/needs.js";
import { COMPRESSORS, folder, outline, read, repeat, run, sample, slices, tar, text } from "./support.js";

const consensus = sample("consensus");
const { gzip, xz } = COMPRESSORS;

describe("sources", () => {
  test("walks folders in order, and goes on after a missing file", async () => {
    const root = folder({ b: consensus, "a/z": consensus, c: "" });
    symlinkSync(root, `${root}/a/loop`);
    symlinkSync("self", `${root}/self`);
    const source = [`${root}/missing`, pathToFileURL(root)];
    expect(await outline(source)).toEqual(
      ["missing Unreadable", "a/z consensus", "b consensus", "c EmptyInput"].map((line) => `${root}/${line}`),
    );
    expect((await read(source))[0].error.message).toBe("no such file or directory");
    await expect(readContent(root)).rejects.toThrow("this is a folder");
  });

  test.skipIf(process.platform === "win32")("reads a FIFO only if it is named", async () => {
    const root = folder({});
    run("mkfifo", [`${root}/pipe`]);
    expect(await outline(root)).toEqual([]);
    const [found] = await Promise.all([outline(`${root}/pipe`), writeFile(`${root}/pipe`, consensus)]);
    expect(found).toEqual([`${root}/pipe consensus`]);
  });

  test("keeps exactly the whole descriptors before a stream's failure", async () => {
    const bytes = sample("server-descriptors");
    const ends = [...text(bytes).matchAll(/-----END SIGNATURE-----\n/g)].map((end) => end.index + end[0].length);
    function* failing(cut) {
      yield bytes.subarray(0, cut);
      throw new Error("connection lost");
    }
    for (let cut = ends[1] - 30; cut < ends[1] + 200; cut++) {
      const whole = ends.filter((end) => end <= cut).map(() => "server-descriptor");
      expect(await outline(failing(cut)), `cut at ${cut - ends[1]}`).toEqual([...whole, "Unreadable"]);
    }
  });

  test("does not take the number of zlib's error for the system's", async () => {
    const [{ error }] = await read(createGunzip().end("not gzip"));
    expect(error.message).toBe("incorrect header check");
  });

  test("leaves binary content as it is", async () => {
    const cells = sample("relay-stream.bin");
    const lookalikes = ["789c0001075a", "5d00000103"].map((start) => Buffer.concat([Buffer.from(start, "hex"), cells]));
    for (const bytes of [cells, sample("tls-cert.der"), Buffer.alloc(0), ...lookalikes])
      expect(text(await readContent(bytes, { maxBytes: bytes.length }))).toBe(text(bytes));
  });

  test("names a failed download", async () => {
    const short = Buffer.from(`HTTP/1.0 200 OK\r\nContent-Length: 99999\r\n\r\n${text(consensus)}`);
    expect(await outline(short)).toEqual(["Truncated"]);
    await expect(readContent(Buffer.from("HTTP/1.0 404 Not found\r\n\r\n"))).rejects.toThrow("404");
  });

  test("reads the caller's own types", async () => {
    class Greeting {
      @item("hello", word) name;
    }
    const results = await read(Buffer.from("hello world\n"), { types: { greeting: Greeting } });
    expect(results).toMatchObject([{ type: "greeting", document: { name: "world" }, path: "" }]);
  });

  test("refuses invalid arguments", async () => {
    for (const source of [null, 5, {}, [1], ["a", consensus], new URL("data:,a")])
      await expect(read(source)).rejects.toMatchObject({ code: "InvalidArgument" });
    await expect(read(consensus, { maxDepth: NaN })).rejects.toMatchObject({ code: "InvalidArgument" });
  });
});

describe.skipIf(lacks("compressors", "tar"))("tar", () => {
  test.each(["gnu", "pax", "ustar"])("names the members of a %s archive", async (format) => {
    const long = `${"d".repeat(90)}/${"e".repeat(90)}`;
    const bytes = tar({ hb: consensus, [long]: consensus, "./empty": "" }, `--format=${format}`);
    for (const size of [100, 1 << 20])
      expect(await outline(slices(bytes, size))).toEqual(["hb consensus", `${long} consensus`, "empty EmptyInput"]);
  });

  test("reads nested and joined archives, to a depth", async () => {
    const path = `${folder({ outer: xz(tar({ inner: xz(tar({ a: gzip(consensus) })) })) })}/outer`;
    expect(await outline(path, { maxDepth: 5 })).toEqual([`${path}/inner/a consensus`]);
    expect(await outline(path, { maxDepth: 4 })).toEqual([`${path}/inner/a LimitExceeded`]);
    expect(await outline([tar({ a: consensus }), tar({ b: consensus })])).toEqual(["a consensus", "b consensus"]);
  });

  test("goes on after a damaged member", async () => {
    const bytes = tar({ a: gzip(consensus).subarray(0, 500), b: consensus });
    expect(await outline(bytes)).toEqual(["a Truncated", "b consensus"]);
  });

  test("reports damage once, after the members before it", async () => {
    const bytes = tar({ a: consensus, b: consensus }, "--format=ustar");
    const second = 512 + Math.ceil(consensus.length / 512) * 512;
    expect(await outline(bytes.subarray(0, second + 2000))).toEqual(["a consensus", "b Truncated"]);
    for (const cut of [second, second + 100])
      expect(await outline(bytes.subarray(0, cut))).toEqual(["a consensus", "Truncated"]);
    expect(await outline(gzip(bytes).subarray(0, -4))).toEqual(["a consensus", "b consensus", "Truncated"]);
    bytes[second + 3] ^= 1;
    expect(await outline(bytes)).toEqual(["a consensus", "Corrupt"]);
  });

  test.skipIf(!existsSync("/proc/self/fd"))("closes the file when the loop is left", async () => {
    const root = folder({ a: tar({ b: gzip(consensus), c: repeat(consensus, 100) }) });
    const count = () => readdirSync("/proc/self/fd").length;
    const before = count();
    for await (const _ of readArchive(root)) {
      expect(count()).toBe(before + 1);
      break;
    }
    expect(count()).toBe(before);
  });
});

describe.skipIf(lacks("corpus", "archives of the corpus"))("corpus", () => {
  test.each(["bz2", "xz", "z", "zst"])("moria1.%s", async (suffix) => {
    const path = corpusPath("archive/compressed/moria1");
    expect(await readContent(`${path}.${suffix}`)).toEqual(await readContent(path));
  });

  test.each(["tar", "tar.gz", "tar.bz2"])("descriptors.%s", async (suffix) => {
    const results = await read(corpusPath(`archive/compressed/descriptors.${suffix}`));
    expect(results.map(({ type }) => type)).toEqual(Array(3).fill("server-descriptor"));
  });

  test("what tor serves", async () => {
    const results = await read(corpusPath("testnet/compressed"));
    expect(results.map(({ type }) => type)).toEqual(Array(6).fill("consensus"));
  });

  test.skipIf(lacks("compressors", "CollecTor's members"))("CollecTor's members", async () => {
    for (const name of readdirSync(corpusPath("archive/collector"))) {
      const path = corpusPath(`archive/collector/${name}`);
      const names = text(run("tar", ["-tf", path])).split("\n");
      const files = names.filter((file) => /[^/]$/.test(file)).map((file) => `${path}/${file.replace(/^\.\//, "")}`);
      expect([...new Set((await read(path)).map((result) => result.path))]).toEqual(files);
    }
  });
});
