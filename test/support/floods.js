// Inputs that are as large or as awkward as the limits allow. floods.test.ts runs each in a process of its own, with
// the heap capped: node --max-old-space-size=HEAP floods.js NAME
import { readFileSync } from "node:fs";
import { argv } from "node:process";
import * as bytes from "onionwire/bytes";
import * as cell from "onionwire/cell";
import * as hs from "onionwire/hscrypto";
import { Protocols } from "onionwire/linkspec";
import * as ll from "onionwire/llcrypto";
import * as n from "onionwire/netdoc";

const MIB = 1 << 20;
const sample = (name) => readFileSync(new URL(`../../samples/${name}`, import.meta.url), "latin1");
const { validAt, authorities } = JSON.parse(sample("facts.json"));
const first = (name, start) => sample(name).split(new RegExp(`^(?=${start})`, "m"))[0];
const [micro, descriptor, consensus] = [
  first("microdescs", "onion-key"),
  first("server-descriptors", "router "),
  sample("consensus"),
];

/** `piece`, repeated to fill about `size` bytes, outside the heap. */
const fill = (piece, size) => Buffer.alloc(size - (size % piece.length), piece, "latin1");
const join = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)));
function numbered(count, line) {
  const parts = [];
  for (let at = 0; at < count; at += 4096)
    parts.push(join(Array.from({ length: Math.min(4096, count - at) }, (_, i) => line(at + i)).join("")));
  return Buffer.concat(parts);
}
function* slices(input, size) {
  for (let at = 0; at < input.length; at += size) yield input.subarray(at, at + size);
}
function* endless(head, piece) {
  yield head;
  // Four times the limit stands for no end.
  for (let i = 0, chunk = fill(piece, MIB); i < 256; i++) yield chunk;
}
async function read(source, options) {
  const outcomes = new Set();
  for await (const { type, error } of n.readNetdocs(source, options)) outcomes.add(error?.code ?? type);
  return [...outcomes].join();
}

const id = (i) => Buffer.from(i.toString(16).padStart(40, "0"), "hex").toString("base64");
const relay = (i) => `r a ${id(i)} ${id(i)} 2030-01-01 00:00:00 1.1.1.1 1 0\n`;
const withRelays = (count, lines) =>
  join(
    consensus.slice(0, consensus.indexOf("\nr ") + 1),
    numbered(count, (i) => relay(i) + lines(i)),
    consensus.slice(consensus.indexOf("directory-footer")),
  );
const words = (count, word) => Array.from({ length: count }, (_, i) => word(i.toString(36))).join(" ");
const ranges = words(80_000, (name) => `${name}=0-63`);
const status = (body) => join("network-status-version 3\n", body);
const thereAndBack = (from, to) =>
  String(bytes.equalBytes(n.applyConsensusDiff(from, n.makeConsensusDiff(from, to)), to));

/** How each of some parsers fares on long runs of what its patterns repeat. */
function longRuns(parsers, size) {
  const runs = ["=", " ", "0", "0 ", "00 ", ":", ".", "a", "-", "/*", "= ", "1,", "\n"];
  for (const [head, parse] of parsers) {
    for (const run of runs) {
      try {
        parse(`${head}${run.repeat(size / run.length)}\u2028!`);
      } catch (error) {
        if (!error.code || error instanceof RangeError) throw error;
      }
    }
  }
  return "done";
}

/** By name: the heap in MiB, the outcome, and the work. */
export const FLOODS = {
  "an endless line": [64, "LimitExceeded", () => read(endless("router ", "a"))],
  "an endless object": [
    64,
    "LimitExceeded",
    () => read(endless("onion-key\n-----BEGIN X-----\n", `${"A".repeat(64)}\n`)),
  ],
  "an object of 60 MiB": [
    256,
    "microdescriptor",
    () => read(join(micro, "x\n-----BEGIN X-----\n", fill("AAAA\n", 60 * MIB), "-----END X-----\n")),
  ],
  "64 MiB of tiny items": [512, "LimitExceeded", () => read(join(micro, fill("x\n", 64 * MIB - 2000)))],
  "nearly the most items, each with an object": [
    768,
    "microdescriptor",
    () => read(join(micro, fill("x\n-----BEGIN X-----\n-----END X-----\n", 64 * MIB - 2000))),
  ],

  "64 MiB of annotations": [256, "LimitExceeded", () => read(join(fill("@\n", 64 * MIB - 2000), micro))],
  "nearly the most annotations": [256, "microdescriptor", () => read(join(fill("@a b\n", 9 * MIB), micro))],
  "64 MiB of relays": [768, "consensus", () => read(withRelays(640_000, () => "s\n"))],
  "64 MiB of port lists": [
    512,
    "LimitExceeded",
    () => read(withRelays(60, (i) => `s\np accept ${"1,".repeat(500_000)}${i + 1}\n`)),
  ],
  "the most items, and 64 MiB of subprotocols": [
    1024,
    "consensus",
    () => read(withRelays(60, (i) => `s\n${i < 4 ? "xx yy\n".repeat(499_000) : ""}pr _${i}=1 ${ranges}\n`)),
  ],
  "64 MiB of unknown arguments": [
    512,
    "LimitExceeded",
    () => read(withRelays(60, () => `s\nw Bandwidth=1${" a".repeat(500_000)}\n`)),
  ],
  "64 MiB of measurements": [
    512,
    "LimitExceeded",
    () => read(join("1900000000\n", fill(`bw=1 node_id=${id(1)}\n`, 63 * MIB))),
  ],
  "64 MiB of fallback relays": [
    512,
    "LimitExceeded",
    () => read(join("/* type=fallback */\n", fill(`"1.1.1.1 orport=1 id=${"A".repeat(40)}",\n`, 63 * MIB))),
  ],
  "64 MiB of pool details": [
    512,
    "LimitExceeded",
    () =>
      read(
        join("bridge-pool-assignment 2020-01-01 00:00:00\n", fill(`${"A".repeat(40)}${" a".repeat(500)}\n`, 63 * MIB)),
      ),
  ],
  "64 MiB of malformed descriptors in a directory": [
    512,
    "LimitExceeded",
    () => read(join("signed-directory\n", fill("router\n", 63 * MIB))),
  ],
  "long runs in captures and keys": [
    512,
    "done",
    () => {
      const capture = [
        "b'",
        "[0",
        "<Buffer ",
        "Follow: tls,hex\n",
        "0000000 0000",
        "char peer0_0[]",
        "a: !!binary |\n ",
      ];
      const keys = ["-----BEGIN ", "-----BEGIN A-----", "ssh-", "ED25519-V3:", "descriptor:x25519:"];
      longRuns(
        keys.map((head) => [head, hs.parseKey]),
        60_000,
      );
      return longRuns(
        capture.map((head) => [head, (text) => cell.Capture.from(text)]),
        1 << 19,
      );
    },
  ],
  "long keys that hash alike": [
    256,
    "LimitExceeded",
    () =>
      read(
        join(
          "1900000000\n",
          numbered(3500, (i) => `${String(i).padStart(17_000)}=1\n`),
        ),
      ),
  ],
  "many tiny documents": [
    64,
    "microdescriptor",
    () => read(fill(`onion-key\nntor-onion-key ${"A".repeat(43)}\n`, 32 * MIB)),
  ],
  "4 MiB of the tiniest documents, of which one is read": [
    64,
    "NotADocument",
    async () => (await n.readNetdocs(fill("x\n@\n", 4 * MIB)).next()).value.error.code,
  ],
  "many bad documents": [64, "NotADocument", () => read(fill("@\nx\n", MIB / 8))],
  "HTTP chunks of one byte": [
    64,
    "microdescriptor",
    () =>
      n.parseNetdoc(
        n.Microdescriptor,
        join(
          `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${micro.length.toString(16)}\r\n${micro}\r\n`,
          fill("1\r\n\n\r\n", 12 * MIB),
          "0\r\n\r\n",
        ),
      ).type,
  ],
  "HTTP headers that come a byte at a time": [
    64,
    "microdescriptor",
    () =>
      read(
        slices(
          join(`HTTP/1.1 302 Found\r\nA: ${"a".repeat(65_000)}\r\n\r\n`.repeat(5), "HTTP/1.1 200 OK\r\n\r\n", micro),
          1,
        ),
      ),
  ],
  "a document that comes a byte at a time": [
    32,
    "microdescriptor",
    () => read(slices(join(micro, "x ", fill("a", 400_000), "\n"), 1)),
  ],
  "a thousand signatures and a thousand false certificates": [
    128,
    "InsufficientSignatures",
    () => {
      const [body, signature] = consensus.split(/^(?=directory-signature)/m);
      const certs = sample("certs")
        .replaceAll(/dir-key-expires \d+/g, "dir-key-expires 2999")
        .repeat(1000);
      return n
        .parseNetdoc(n.Consensus, body + signature.repeat(1000))
        .check({ at: new Date(validAt), authorities, certs }).error.code;
    },
  ],
  "100,000 signatures": [
    128,
    "LimitExceeded",
    () => read(join(consensus, fill(consensus.slice(consensus.lastIndexOf("directory-signature")), 50 * MIB))),
  ],
  "100,000 family certificates": [
    256,
    "Inconsistent",
    () => {
      const key = ll.SigningKey.generate();
      const certifiedKey = n.parseNetdoc(n.ServerDescriptor, descriptor).dangerouslyAssumeValid().ed25519Identity;
      const body = bytes.toBase64(
        ll.Ed25519Certificate.create({ type: "FAMILY_V_IDENTITY", expires: new Date(), certifiedKey }, key).toBytes(),
      );
      const items = `family-cert\n-----BEGIN FAMILY CERT-----\n${body}\n-----END FAMILY CERT-----\n`.repeat(100_000);
      return read(descriptor.replace("router-sig-ed25519", `${items}$&`));
    },
  ],
  "two relays with 150,000 family ids each": [
    128,
    "false",
    () => {
      const [a, b] = ["a", "b"].map((letter, i) => ({
        ...n.parseNetdoc(
          n.Microdescriptor,
          `onion-key\nntor-onion-key ${"A".repeat(43)}\nfamily-ids ${words(150_000, (name) => name + letter)}\n`,
        ),
        fingerprint: ll.RsaIdentity.parse(id(i)),
      }));
      return String(n.inSameFamily(a, b));
    },
  ],
  "a diff of lines that all differ": [
    256,
    "true",
    () => thereAndBack(status(numbered(300_000, (i) => `a${i}\n`)), status(numbered(300_000, (i) => `b${i}\n`))),
  ],
  "a diff of relays in reverse": [
    256,
    "true",
    () => thereAndBack(status(numbered(100_000, relay)), status(numbered(100_000, (i) => relay(100_000 - i)))),
  ],
  "a diff of the largest stretches that are compared": [
    256,
    "true",
    () =>
      thereAndBack(...["a\nb\n", "b\nc\n"].map((lines) => status(numbered(2000, (i) => relay(i) + lines.repeat(62))))),
  ],
  "a diff of long identities that hash alike": [
    512,
    "true",
    () =>
      thereAndBack(
        ...[0, 3500].map((from) => status(numbered(3500, (i) => `r a ${String(from + i).padStart(17_000, "0")}\n`))),
      ),
  ],
  "a diff of 500,000 insertions": [
    384,
    "DigestMismatch",
    () => {
      const digest = bytes.toHex(n.consensusDiffDigest(consensus));
      return n.applyConsensusDiff(
        consensus,
        join(`network-status-diff-version 1\nhash ${digest} ${digest}\n`, fill("1a\nx\n.\n", 3_500_000)),
      );
    },
  ],
  "long runs in values": [
    256,
    "done",
    () =>
      longRuns(
        [
          ["", (text) => hs.OnionAddress.parse(text)],
          ["", hs.parseClientKey],
          ["descriptor:x25519:", hs.parseAuthorizedClient],
          ["", bytes.parseIpAddress],
          ["-----BEGIN RSA PUBLIC KEY-----", (text) => ll.RsaPublicKey.fromPem(text)],
          ["Link=", (text) => Protocols.parse(text)],
          ["accept ", (text) => n.PortPolicy.parse(text)],
          ["accept ", (text) => n.ExitRule.parse(text)],
          ["0.4.9.1-", (text) => n.TorVersion.parse(text)],
          ["", cell.captureBytes],
          ["0000  ", cell.captureBytes],
        ],
        300_000,
      ),
  ],
  "a hex dump of one long line": [
    512,
    "5000000",
    () => String(cell.captureBytes(`0000  ${"00 ".repeat(5_000_000)}`).length),
  ],
  "a count of four billion": [
    32,
    "MissingData",
    () => bytes.decode(bytes.counted(bytes.u32, bytes.u8), fill("\xff", MIB)),
  ],
  "a length of four billion on a stream": [
    32,
    "LimitExceeded",
    () => new bytes.StreamDecoder(bytes.prefixed(bytes.u32)).push(fill("\xff", 4)),
  ],
  "a stream with no terminator": [
    32,
    "LimitExceeded",
    () => {
      const decoder = new bytes.StreamDecoder(bytes.terminated(0, bytes.utf8));
      for (const chunk of slices(fill("a", 17 * MIB), 64)) decoder.push(chunk);
    },
  ],
  "nesting a million deep": [
    32,
    "LimitExceeded",
    () => {
      const nested = { takeFrom: (r) => r.takeU8() && r.extract(nested) };
      return bytes.decode(nested, fill("\x01", MIB));
    },
  ],
  "an RSA key of 60 MiB": [
    256,
    "InvalidValue",
    () =>
      read(
        join(
          "onion-key\n-----BEGIN RSA PUBLIC KEY-----\nMIQD\n",
          fill(`${"/".repeat(64)}\n`, 60 * MIB),
          "-----END RSA PUBLIC KEY-----\n",
        ),
      ),
  ],
};

if (argv[1] === import.meta.filename) {
  try {
    console.log(await FLOODS[argv[2]][2]());
  } catch (error) {
    console.log(error.code ?? error);
  }
}
