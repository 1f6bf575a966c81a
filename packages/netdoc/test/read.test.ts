import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import { toJson } from "@onionwire/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { sample, sampleText, text, trust } from "../../../test/support/samples.js";
import {
  Consensus,
  contentOf,
  encodeNetdoc,
  originOf,
  parseNetdoc,
  parseNetdocs,
  readNetdocs,
  ServerDescriptor,
  signServerDescriptor,
} from "../src/index.js";
import { Report } from "./formats.js";
import { published, relayFields, relayKeys } from "./keys.js";

async function read(source, options) {
  const results = [];
  for await (const result of readNetdocs(source, options)) results.push(result);
  return results;
}
const digestOf = (results) => results.map(({ type, bytes, error }) => `${type} ${error?.message ?? text(bytes)}`);

const UNSIGNED = `@type bandwidth-file 1.0
1700000000
version=1.4.0
=====
bw=5 node_id=$${"A".repeat(40)} nick=a
ExitNode ${"B".repeat(40)}
Published 2020-01-01 00:00:00
LastStatus 2020-01-01 00:00:00
`.replace("ExitNode", "Downloaded 2020-01-01 00:00:00\nExitNode");
const FILES = [
  "vote",
  "certs",
  "consensus",
  "certs",
  "server-descriptors",
  "microdescs",
  "extra-infos",
  "detached-signatures",
  "consensus-diff",
];
const mixed = UNSIGNED + FILES.map(sampleText).join("");

test("detects each type in a mixed stream without annotations", async () => {
  const types = (await read(mixed)).map(({ type }) => type).filter((type, i, all) => type !== all[i - 1]);
  expect(types).toEqual([
    "bandwidth-file",
    "exit-list",
    "vote",
    "authority-cert",
    "consensus",
    "authority-cert",
    "server-descriptor",
    "microdescriptor",
    "extra-info",
    "detached-signatures",
    "consensus-diff",
  ]);
});

test("any chunking and any kind of source give the same documents, even from a reused buffer", async () => {
  const expected = digestOf(await read(mixed));
  const bytes = Buffer.from(mixed);
  function* reusing(sizes) {
    const buffer = new Uint8Array(5000);
    for (let at = 0, i = 0; at < bytes.length; i++)
      yield buffer.subarray(0, bytes.copy(buffer, 0, at, (at += sizes[i % sizes.length])));
  }
  await fc.assert(
    fc.asyncProperty(fc.array(fc.integer({ min: 1, max: 5000 }), { minLength: 1 }), async (sizes) => {
      const seen = [];
      for await (const result of readNetdocs(reusing(sizes))) seen.push(...digestOf([result]));
      expect(seen).toEqual(expected);
    }),
    { numRuns: 15 },
  );
  for (const source of [Readable.from([bytes]), Readable.toWeb(Readable.from([bytes])), mixed.split(/(?<=\n)/)])
    expect(digestOf(await read(source))).toEqual(expected);
});

test("a bad document yields its error and bytes, and reading goes on", async () => {
  const [first, second, third] = sampleText("server-descriptors").split(/^(?=router )/m);
  const broken = second.slice(0, second.indexOf("signing-key"));
  const results = await read(`junk\n${first}${broken}${third}`);
  expect(results.map(({ type, error }) => error?.code ?? type)).toEqual([
    "NotADocument",
    "server-descriptor",
    "Truncated",
    "server-descriptor",
  ]);
  expect(text(results[2].bytes)).toBe(broken);
  expect(results[3].line).toBe(`junk\n${first}${broken}`.split("\n").length);
  const limited = await read([first, `${second}${"x\n".repeat(5000)}`, third], { maxDocumentBytes: 5000 });
  expect(limited.map(({ error }) => error?.code)).toEqual([undefined, "LimitExceeded", undefined]);
});

test("reads a user's own types beside Tor's", async () => {
  const results = await read(`report-version 1\n${sampleText("certs")}report-version 2\n`, {
    types: { report: Report },
  });
  expect(results.map(({ type }) => type)).toEqual([
    "report",
    "authority-cert",
    "authority-cert",
    "authority-cert",
    "report",
  ]);
});

const utf16 = (content) => Buffer.from(content, "utf16le");
const crlf = (content) => content.replaceAll("\n", "\r\n");
const chunked = (content) =>
  `${content
    .match(/[^]{1,1000}/g)
    .map((piece) => `${piece.length.toString(16)}\r\n${piece}\r\n`)
    .join("")}0\r\n\r\n`;
const AS_SAVED = {
  CRLF: crlf,
  "a byte-order mark": (content) => `\ufeff${content}`,
  "a PowerShell redirect": (content) => utf16(`\ufeff${crlf(content)}`),
  "UTF-16BE": (content) => utf16(`\ufeff${content}`).swap16(),
  "UTF-16 without a mark": utf16,
  "no last newline": (content) => content.trimEnd(),
  "CRLF and no last newline": (content) => crlf(content).trimEnd(),
  "blank lines around": (content) => `\n \n${content}\n\r\n \n`,
  "an HTTP response": (content) => `HTTP/1.0 200 OK\r\nContent-Length: ${content.length}\r\n\r\n${content}`,
  "a redirect, then chunks": (content) =>
    `HTTP/1.1 302 Found\r\n\r\nHTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${chunked(content)}`,
  "a header that announces chunks which curl undid": (content) =>
    `HTTP/2 200\ntransfer-encoding: chunked\n\n${content}`,
  "diff-cache labels": (content) => `compression identity\ndocument-type consensus\n\0${content}`,
};

describe.each(Object.entries(AS_SAVED))("%s", (_, save) => {
  test("gives the same documents, with their signatures", async () => {
    expect(parseNetdoc(Consensus, save(sampleText("consensus"))).verify(trust).relays).toHaveLength(8);
    const saved = Buffer.from(save(mixed));
    const pieces = [...saved.subarray(0, 150)].map((byte) => Uint8Array.of(byte)).concat(saved.subarray(150));
    const json = (results) =>
      results.map(({ document, error }) => error?.message ?? JSON.stringify(toJson(contentOf(document))));
    expect(json(await read(pieces))).toEqual(json(await read(mixed)));
    expect(json(await read(pieces)).filter((line) => !line.startsWith("{"))).toEqual([]);
  });
});

test("free text keeps its bytes: CR inside a signed line, Latin-1 and broken UTF-8", async () => {
  const signed = text(signServerDescriptor({ ...relayFields, contact: "MARK" }, await relayKeys()));
  for (const [bytes, contact] of [
    ["a\rb\r", "a\rb\r"],
    ["Zo\xeb", "Zoë"],
    ["Zo\xc3\xab", "Zoë"],
    ["\xff\xc3\x1a", "ÿÃ\x1a"],
  ]) {
    const original = signed.replace("MARK", bytes);
    for (const saved of [original, crlf(original)]) {
      const [descriptor] = parseNetdocs(ServerDescriptor, Buffer.from(saved, "latin1"));
      expect([contentOf(descriptor).contact, contentOf(descriptor).published]).toEqual([contact, published]);
      expect([text(originOf(descriptor).bytes), text(encodeNetdoc(descriptor))]).toEqual([original, original]);
    }
  }
});

const consensus = sampleText("consensus");
test.each([
  ["", "EmptyInput", /empty/],
  ["\ufeff \n\n", "EmptyInput", /empty/],
  ["<!DOCTYPE html>\n<title>404 Not Found</title>\n", "NotADocument", /HTML page \("404 Not Found"\)/],
  ["HTTP/1.0 503 Directory busy\r\n\r\n", "NotADocument", /503 Directory busy/],
  [`HTTP/1.0 200 OK\r\nContent-Length: 9999\r\n\r\n${consensus}`, "Truncated", /of its 9999 bytes/],
  [gzipSync(consensus), "NotADocument", /gzip-compressed/],
  [consensus.replaceAll("\n", "\r"), "NotADocument", /bare CR/],
  ["@type network-status-consensus-3 1.0\n", "Truncated", /cut short/],
])("names what is wrong with %#", async (input, code, message) => {
  for (const error of [(await read(input)).at(-1).error, thrown(() => parseNetdoc(Consensus, input))])
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
});

test("a download that is cut anywhere before its first signature ends is called that", () => {
  const bytes = sample("consensus");
  for (let length = 25; length < consensus.indexOf("-----END SIGNATURE-----") + 22; length += 3) {
    expect(thrown(() => parseNetdoc(Consensus, bytes.subarray(0, length))).code, String(length)).toBe("Truncated");
  }
});
