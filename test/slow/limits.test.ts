// The limits in docs/limits.md, just below and just above.
import { gzipSync } from "node:zlib";
import { readContent } from "onionwire/archive";
import * as bytes from "onionwire/bytes";
import { captureBytes } from "onionwire/cell";
import { Protocols } from "onionwire/linkspec";
import { RsaPublicKey } from "onionwire/llcrypto";
import * as n from "onionwire/netdoc";
import { expect, test } from "vitest";
import { encodeIntegers } from "../../packages/llcrypto/src/der.js";
import { Source } from "../../packages/netdoc/src/schema/source.js";
import { cli, samplePath, sampleText } from "../support/samples.js";

const MIB = 1 << 20;
/** Two items. */
const micro = `onion-key\nntor-onion-key ${"A".repeat(43)}\n`;
const parse = (text, limits?) => n.parseNetdoc(n.Microdescriptor, text, limits);
const padded = (length) => Buffer.concat([Buffer.from(micro), Buffer.alloc(length - micro.length, "\n")]);
const [body, signature] = sampleText("consensus").split(/^(?=directory-signature)/m);
const measurements = (text, limits?) => n.parseNetdoc(n.BandwidthFile, `1900000000\n${text}`, limits);
const ok = "HTTP/1.1 200 OK\r\n";
const nested = { takeFrom: (r) => r.takeU8() && r.extract(nested) };
const nest = (depth, options?) => bytes.decode(nested, new Uint8Array(depth).fill(1, 0, -1), options);
const message = (length, options?) =>
  new bytes.StreamDecoder(bytes.prefixed(bytes.u32), options).push(bytes.encode(bytes.u32, length - 4));
const layered = (depth) => (depth === 0 ? Buffer.from(micro) : gzipSync(layered(depth - 1)));
/** A zstd frame of one raw byte that asks for a window of 2^log bytes. */
const zstd = (log) => Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, (log - 10) << 3, 9, 0, 0, 0x61);

async function readOne(input, limits) {
  for await (const { error } of n.readNetdocs(input, limits)) if (error) throw error;
}

test.each([
  ["maxDocumentBytes", 64 * MIB, (size) => parse(padded(size))],
  ["maxDocumentBytes", 99, (size) => parse(padded(size), { maxDocumentBytes: 99 })],
  [
    "maxDocumentBytes",
    99,
    (size) =>
      readOne(
        [...padded(size)].map((byte) => Uint8Array.of(byte)),
        { maxDocumentBytes: 99 },
      ),
  ],
  ["maxLineBytes", MIB, (size) => parse(`${micro}${"x ".padEnd(size, "a")}\n`)],
  ["maxLineBytes", 99, (size) => parse(`${micro}${"x ".padEnd(size, "a")}\n`, { maxLineBytes: 99 })],
  ["maxLineBytes", 99, (size) => measurements(`${"x=".padEnd(size, "a")}\n`, { maxLineBytes: 99 })],
  ["too many items", 2_000_000, (count) => parse(micro + "x\n".repeat(count - 2))],
  ["too many items", 9, (count) => parse(micro + "x\n".repeat(count - 2), { maxItems: 9 })],
  ["too many lines", 9, (count) => measurements("x=1\n".repeat(count - 1), { maxItems: 9 })],
  ["too many annotations", 9, (count) => parse("@a\n".repeat(count) + micro, { maxItems: 9 })],
  ["too many elements", 9, (count) => parse(`${micro}family${" a".repeat(count)}\n`, { maxItems: 9 })],
  [
    "too many elements",
    2,
    (count) => parse(`${micro}pr ${["A=1", "B=1", "C=1"].slice(0, count).join(" ")}\n`, { maxItems: 8 }),
  ],
  [
    "too many elements",
    9,
    (count) => measurements(`bw=1 node_id=${"0".repeat(40)}${" a=1".repeat(count - 4)}\n`, { maxItems: 9 }),
  ],
  ["more than 100000 items are malformed", 100_000, (count) => parse(micro + "a x\n".repeat(count))],
  ["more than 1024 signatures", 1024, (count) => n.parseNetdoc(n.Consensus, body + signature.repeat(count))],
  ["expected a keyword", 255, (size) => parse(`${micro}${"x".repeat(size)}\n`)],
  ["a key is longer", 255, (size) => measurements(`${"x".repeat(size)}=1\n`)],
  ["HTTP header is longer", 65_536, (size) => parse(`${`${ok}A: `.padEnd(size - 4, "a")}\r\n\r\n${micro}`)],
  [
    "HTTP response with no document",
    20,
    (count) => parse(`${"HTTP/1.1 302 Found\r\n\r\n".repeat(count)}${ok}\r\n${micro}`),
  ],
  [
    "size line of an HTTP chunk",
    1024,
    (size) =>
      parse(
        `${ok}Transfer-Encoding: chunked\r\n\r\n${micro.length.toString(16)}\r\n${micro}\r\n${"0;".padEnd(size - 1, "a")}\r\n\r\n`,
      ),
  ],
  ["versions up to 63", 63, (version) => Protocols.parse(`Link=1-${version}`)],
  ["expected NAME=VERSIONS", 100, (size) => Protocols.parse(`${"a".repeat(size)}=1`)],
  [
    "outside 512 to 16384",
    2048,
    (size) => RsaPublicKey.fromDer(encodeIntegers([new Uint8Array(size).fill(255), Uint8Array.of(3)])),
  ],
  ["maxDepth", 200, nest],
  ["maxDepth", 9, (depth) => nest(depth, { maxDepth: 9 })],
  ["values of no length", 65_536, (count) => bytes.decode(bytes.array(count, bytes.fixedBytes(0)), new Uint8Array(0))],
  ["maxMessageBytes", 16 * MIB, message],
  ["maxMessageBytes", 99, (size) => message(size, { maxMessageBytes: 99 })],
  ["the hex is longer", 16 * MIB, (size) => captureBytes(Buffer.alloc(size, "#"))],
  ["the stars stand for more", 16 * MIB, (size) => captureBytes(`0000  00 00\n*\n${size.toString(16)}\n`)],
  ["nest deeper than maxDepth", 8, (depth) => readContent(layered(depth))],
  ["nest deeper than maxDepth", 2, (depth) => readContent(layered(depth), { maxDepth: 2 })],
  ["maxBytes", 256 * MIB, (size) => readContent(new Uint8Array(size))],
  ["maxBytes", 99, (size) => readContent(gzipSync(padded(size)), { maxBytes: 99 })],
  ["maxWindowBytes", 26, (log) => readContent(zstd(log))],
  ["that can be read", 27, (log) => readContent(zstd(log), { maxWindowBytes: Infinity })],
])("%s, past %i (%#)", async (reason, most, attempt) => {
  await attempt(most);
  await expect(async () => void (await attempt(most + 1))).rejects.toThrow(reason);
});

test("no setting lets a document outgrow a string", () =>
  expect(() => parse(Buffer.alloc(500_000_001).fill("x", 0, 4096), { maxDocumentBytes: Infinity })).toThrow(
    "larger than 500000000",
  ));

test.each(["maxDocumentBytes", "maxLineBytes", "maxItems"])("%s cannot be switched off by mistake", async (name) => {
  expect(() => parse(micro, { [name]: NaN })).toThrow("must be numbers");
  await expect(n.readNetdocs(micro, { [name]: NaN }).next()).rejects.toMatchObject({ code: "InvalidArgument" });
});

test("a line that many relays share counts once", () => {
  const text = (body + signature).replaceAll(/^p .*/gm, `p accept ${"1,".repeat(999)}1`);
  for (let pass = 0; pass < 2; pass++) {
    expect(() => n.parseNetdoc(n.Consensus, text, { maxItems: 2000 })).not.toThrow();
    expect(() => n.parseNetdoc(n.Consensus, text, { maxItems: 1000 })).toThrow("too many elements");
  }
});

test("the command's --max-document-bytes", () => {
  const { length } = sampleText("consensus");
  const status = (limit) => cli(["parse", "--max-document-bytes", String(limit), samplePath("consensus")]).status;
  expect([status(length), status(length - 1)]).toEqual([0, 1]);
});

test.each(["__proto__", "constructor", "toJSON", "toString"])("%s is a name like any other", (name) => {
  const json = (value) => JSON.parse(JSON.stringify(bytes.toJson(value)));
  const document = parse(`@${name} 1\n${micro}${name} 1\npr ${name}=1\n`);
  const status = n.parseNetdoc(n.Consensus, body.replace(/^params .*/m, `params ${name}=1`) + signature);
  const file = measurements(`${name}=1\nbw=1 node_id=${"0".repeat(40)} ${name}=1\n`);
  const maps = [
    json(document).protocols,
    json(status.dangerouslyAssumeValid()).params,
    json(file).header,
    json(file).relays[0].values,
  ];
  expect(maps.map(Object.entries)).toEqual([[[name, [1]]], [[name, 1]], [[name, "1"]], [[name, "1"]]]);
  expect([n.unknownItems(document)[0].keyword, n.originOf(document).annotations[0].name]).toEqual([name, name]);
  expect(Object.getPrototypeOf(document)).toBe(n.Microdescriptor.prototype);
  expect(Protocols.parse("").supports(name, 1)).toBe(false);
});

test("a decimal is refused if it could not be written back", () => {
  const share = (digits) =>
    n
      .parseNetdoc(n.BridgeStatus, `published 2030-01-01 00:00:00\nflag-thresholds a=${digits}\n`)
      .flagThresholds?.get("a");
  expect([share("9".repeat(19)), share("9".repeat(20))]).toEqual([1e19, undefined]);
});

test("a position is found from the last one, in either direction", () => {
  const source = new Source(bytes.concatBytes("a\n\nbc\n".repeat(100_000)), 1);
  for (let pass = 0; pass < 100_000; pass++) [599_998, 599_990].forEach((offset) => source.position(offset));
  expect([599_998, 599_990, 4, 0].map((offset) => Object.values(source.position(offset)))).toEqual([
    [300_000, 2],
    [299_996, 1],
    [3, 2],
    [1, 1],
  ]);
});
