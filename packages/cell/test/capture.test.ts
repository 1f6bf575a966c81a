// Captures as tools print them. Where the tool is on every machine, it makes the input.
import { execFileSync } from "node:child_process";
import { inspect } from "node:util";
import { concatBytes, encode, fromHex, toHex } from "@onionwire/bytes";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { onPath } from "../../../test/support/needs.js";
import { sample } from "../../../test/support/samples.js";
import { Capture, captureBytes, channelCell, decodeRelayCell } from "../src/index.js";

const stream = sample("relay-stream.bin");
const odd = stream.subarray(0, 1001);
const everyByte = Uint8Array.from({ length: 256 }, (_, i) => i);

test.for([
  ["hexdump"],
  ["hexdump", "-x"],
  ["hexdump", "-C"],
  ["od", "-x"],
  ["od", "-tx1"],
  ["od", "-An", "-v", "-tx1"],
])("the output of %s %s", ([command, ...flags], { skip }) => {
  skip(!onPath(command), `${command} is not installed`);
  for (const input of [stream, odd, odd.subarray(0, 11)])
    expect(captureBytes(execFileSync(command, flags, { input }))).toEqual(input);
});

test("plain hexdump has little-endian words, and its last offset gives an odd length", () => {
  expect(toHex(captureBytes("0000000 0000 0007 0006 0003 0004 0005          \n000000b\n"))).toBe(
    "0000070006000300040005",
  );
});

test.each([
  ["a Buffer", (bytes) => inspect(Buffer.from(bytes))],
  ["a Uint8Array", (bytes) => inspect(bytes)],
  ["an ArrayBuffer", (bytes) => inspect(bytes.slice().buffer)],
  ["an array", (bytes) => inspect([...bytes])],
  ["JSON", (bytes) => JSON.stringify(Buffer.from(bytes))],
])("what Node prints for %s", (_, print) => {
  expect(captureBytes(print(stream.subarray(0, 50)))).toEqual(stream.subarray(0, 50));
  if (print(stream).includes(" more "))
    expect(thrown(() => captureBytes(print(stream))).message).toContain("left some of these bytes out");
});

test.for(["data", "bytearray(data)", "list(data)", "[data[:100], data[100:]]"])(
  "what Python prints for %s",
  (value, { skip }) => {
    skip(!onPath("python3"), "python3 is not installed");
    expect(captureBytes(execFileSync("python3", ["-c", `data = bytes(range(256)); print(${value})`]))).toEqual(
      everyByte,
    );
  },
);

const versions = (...list) =>
  encode(channelCell({ linkVersion: 3 }), { command: "VERSIONS", circId: 0, versions: list });
const cellIn = (linkVersion, cell) => encode(channelCell({ linkVersion }), { circId: 0, ...cell });
const netinfo = { command: "NETINFO", time: new Date(0), myAddresses: [] };

describe("both directions", () => {
  // The responder offers 5 too, so only the initiator's offer tells that the version is 3.
  const turns = [
    [0, versions(3)],
    [1, concatBytes(versions(3, 4, 5), cellIn(3, netinfo))],
    [0, concatBytes(cellIn(3, netinfo), cellIn(3, { command: "DESTROY", circId: 9, reason: "NONE" }))],
  ];
  const pairs = (bytes) => toHex(bytes).match(/../g);
  function dump(indent) {
    const offsets = [0, 0];
    return turns
      .flatMap(([peer, bytes]) =>
        toHex(bytes)
          .match(/.{1,32}/g)
          .map((hex) => {
            const row = pairs(fromHex(hex));
            const offset = offsets[peer].toString(16).padStart(8, "0").toUpperCase();
            offsets[peer] += row.length;
            return `${peer ? indent : ""}${offset}  ${`${row.slice(0, 8).join(" ")}  ${row.slice(8).join(" ")}`.padEnd(51)}${".".repeat(row.length)}\n`;
          }),
      )
      .join("");
  }
  const framed = (mode, body) =>
    `\n${"=".repeat(67)}\nFollow: tls,${mode}\nFilter: tcp.stream eq 0\nNode 0: 127.0.0.1:5000\nNode 1: 127.0.0.1:9001\n${body}${"=".repeat(67)}\n`;

  test.each([
    ["Wireshark's hex dump", dump("    ")],
    ["tshark's hex", framed("hex", dump("\t"))],
    ["tshark's raw", framed("raw", turns.map(([peer, bytes]) => `${peer ? "" : "\t"}${toHex(bytes)}\n`).join(""))],
    [
      "C arrays",
      turns
        .map(([peer, bytes], i) => `char peer${peer}_${i}[] = { /* Packet ${i} */\n0x${pairs(bytes).join(", 0x")} };\n`)
        .join(""),
    ],
    [
      "YAML",
      `peers:\n  - peer: 0\n    host: a\npackets:\n${turns.map(([peer, bytes], i) => `  - packet: ${i}\n    peer: ${peer}\n    data: !!binary |\n      ${Buffer.from(bytes).toString("base64").replace(/.{76}/g, "$&\n      ")}\n`).join("")}`,
    ],
  ])("%s", (_, listing) => {
    const capture = Capture.from(listing);
    expect([capture.linkVersion, capture.isLinkVersionGuessed]).toEqual([3, false]);
    expect(Array.from(capture.cells(), ({ sender, cell }) => `${sender} ${cell.command}`)).toEqual([
      "initiator VERSIONS",
      "responder VERSIONS",
      "responder NETINFO",
      "initiator NETINFO",
      "initiator DESTROY",
    ]);
    expect(thrown(() => captureBytes(listing)).message).toContain("both directions");
  });

  test("tshark's ascii is refused", () => expect(() => Capture.from(framed("ascii", "...\n"))).toThrow("ask for hex"));
});

test.each([
  [cellIn(3, netinfo), 3, false],
  [cellIn(5, netinfo), 5, false],
  [new Uint8Array(514), 5, true],
])("one direction shows its version by its next cell, or is a guess: %#", (next, version, isGuess) => {
  const capture = Capture.from(concatBytes(versions(3, 4, 5), next));
  expect([capture.linkVersion, capture.isLinkVersionGuessed, [...capture.cells()].length]).toEqual([
    version,
    isGuess,
    2,
  ]);
});

test.each(["d4c3b2a102000400", "a1b23c4d00020004", "0a0d0d0a1c0000004d3c2b1a"])(
  "the pcap %s gets the tshark command",
  (hex) => {
    expect(() => Capture.from(fromHex(hex))).toThrow(/pcap.*tshark -r/);
  },
);

test.each([
  [5, 1, [1], { command: "SENDME", version: 0 }],
  [4, 1, [192, 0, 2, 1], { command: "CONNECTED", peer: { ttl: 2 ** 32 - 1 } }],
  [11, 1, [0x61], { command: "RESOLVE", query: "a" }],
  [9, 0, [], { command: "TRUNCATED", reason: "NONE" }],
])("relay command %i is read as tor reads it", (command, streamId, body, expected) => {
  const cell = new Uint8Array(509);
  cell.set([command, 0, 0, 0, streamId, 0, 0, 0, 0, 0, body.length, ...body]);
  expect(decodeRelayCell(cell)).toMatchObject(expected);
});
