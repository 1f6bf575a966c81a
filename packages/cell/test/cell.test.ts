import { spawnSync } from "node:child_process";
import { decode, encode, fromHex, StreamDecoder, toHex, toJson } from "@onionwire/bytes";
import { Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { onPath } from "../../../test/support/needs.js";
import { facts, sample } from "../../../test/support/samples.js";
import * as cell from "../src/index.js";
import {
  captureBytes,
  channelCell,
  channelStream,
  decodeRelayCell,
  encodeRelayCell,
  explainCells,
  relayMessageBody,
  verifyCerts,
} from "../src/index.js";

const stream = sample("relay-stream.bin");

test("a real handshake decodes byte by byte, and encodes back", () => {
  const decoder = new StreamDecoder(channelStream());
  const cells = [...stream].flatMap((byte) => decoder.push(Uint8Array.of(byte)));
  expect(cells.map(({ command }) => command)).toEqual(["VERSIONS", "CERTS", "AUTH_CHALLENGE", "NETINFO"]);
  expect(cells.map((one, i) => toHex(encode(channelCell({ linkVersion: i === 0 ? 3 : 5 }), one))).join("")).toBe(
    toHex(stream),
  );
  expect(thrown(() => new StreamDecoder(channelStream()).push(fromHex("00000700020002"))).message).toMatch(
    /link version 3, 4 or 5, found 2/,
  );
});

test("a state refuses other commands without waiting for their bodies, or parsing them", () => {
  const decoder = new StreamDecoder(channelCell({ linkVersion: 4, accept: ["RELAY", "DESTROY"] }));
  expect(thrown(() => decoder.push(fromHex("0000000081"))).message).toBe(
    "expected RELAY or DESTROY, found CERTS (at byte 4)",
  );
  const data = encodeRelayCell({ command: "DATA", streamId: 1, data: fromHex("aa") });
  expect(thrown(() => decodeRelayCell(data, { accept: ["EXTENDED2"] })).message).toMatch(
    /expected EXTENDED2, found DATA/,
  );
});

const nonce = "11".repeat(32);
test.each([
  [
    19,
    `01${nonce}0000000000000002000000000000000303`,
    { command: "CONFLUX_LINK", nonce, lastSent: "2", lastReceived: "3", desiredUx: "HIGH_THROUGHPUT" },
  ],
  [21, "", { command: "CONFLUX_LINKED_ACK" }],
  [22, "00000100", { command: "CONFLUX_SWITCH", skipped: 256 }],
  [43, "00", { command: "XOFF" }],
  [44, "00000003e8", { command: "XON", rate: 1000 }],
  [41, "0002010000000007", { command: "PADDING_NEGOTIATE", action: "START", machineType: 1, machineCounter: 7 }],
  [
    16,
    "0000000101036162630035",
    { command: "CONNECT_UDP", flags: ["IPV6_OK"], target: { host: { hostname: "abc" }, port: 53 } },
  ],
  [1, "3a38300080000000", { command: "BEGIN", host: "", port: 80, flags: [2 ** 31] }],
  [
    40,
    "0009016301ff",
    { command: "INTRODUCE_ACK", status: 9, extensions: [{ type: "unknown", code: 99, body: "ff" }] },
  ],
  [99, "abcd", { command: "UNKNOWN", code: 99, body: "abcd" }],
])("relay command %i, laid out as in the specification", (code, hex, expected) => {
  const message = decode(relayMessageBody(code), fromHex(hex));
  expect(toJson(message)).toMatchObject(expected);
  expect(toHex(encodeRelayCell({ ...message, streamId: 5 }, { random: (n) => new Uint8Array(n).fill(0xee) }))).toMatch(
    new RegExp(
      `^${toHex(Uint8Array.of(code))}0000000500000000${(hex.length / 2).toString(16).padStart(4, "0")}${hex}00000000(ee)+$`,
    ),
  );
});

test("ntor-v3 extensions, as real relays take and give them", () => {
  const request = [
    { type: "congestion-control" },
    { type: "subprotocols", protocols: [{ name: "Relay", version: 6 }] },
  ];
  expect(toHex(encode(cell.CircuitRequestExtensions, request))).toBe("02010003020206");
  expect(toJson(decode(cell.CircuitResponseExtensions, fromHex("0102011f")))).toEqual([
    { type: "congestion-control", sendmeIncrement: 31 },
  ]);
});

test.each([
  [{ command: "DATA", streamId: 1, data: new Uint8Array(499) }, 0],
  [{ command: "DATA", streamId: 1, data: new Uint8Array(489) }, 1],
  [{ command: "DATA", streamId: 0, data: new Uint8Array(1) }, 1],
  [{ command: "BEGIN", streamId: 1, host: "a\0b", port: 1 }, 0],
  [{ command: "BEGIN", streamId: 1, host: "a", port: 65536 }, 0],
  [{ command: "UNKNOWN", streamId: 0, code: 2, body: new Uint8Array(0) }, 0],
  [{ command: "NOPE", streamId: 0 }, 0],
])("refuses to write %#", (message, format) =>
  expect(thrown(() => encodeRelayCell(message, { format })).name).toBe("BytesError"),
);

describe("verifyCerts", () => {
  const [, { cell: certs }] = explainCells(stream);
  const options = { at: new Date(facts.validAt), tlsCertificate: sample("tls-cert.der") };
  const codeFor = (change, given = certs.certs) =>
    thrown(() => verifyCerts({ certs: given }, { ...options, ...change })).code;

  test("proves the identities, and refuses others, another connection or a later time", () => {
    const proved = verifyCerts(certs, options);
    expect(String(verifyCerts(certs, { ...options, expected: proved }).fingerprint)).toBe(facts.linkRelay);
    expect(codeFor({ expected: { ...proved, fingerprint: RsaIdentity.fromBytes(new Uint8Array(20)) } })).toBe(
      "WrongIdentity",
    );
    expect(codeFor({ expected: { ...proved, ed25519Identity: Ed25519Identity.fromBytes(new Uint8Array(32)) } })).toBe(
      "WrongIdentity",
    );
    expect(codeFor({ tlsCertificate: options.tlsCertificate.subarray(1) })).toBe("BadCertificate");
    expect(codeFor({ at: new Date(options.at.getTime() + 10 * 86_400_000) })).toBe("Expired");
  });

  test.each(["RSA_ID_X509", "RSA_ID_V_IDENTITY", "IDENTITY_V_SIGNING", "SIGNING_V_TLS_CERT"])(
    "needs exactly one good %s",
    (type) => {
      const [entry, others] = [
        certs.certs.find((cert) => cert.type === type),
        certs.certs.filter((cert) => cert.type !== type),
      ];
      const at =
        type === "RSA_ID_X509" ? Buffer.from(entry.body).indexOf("02818100", "hex") + 50 : entry.body.length - 40;
      const spoiled = { type, body: entry.body.with(at, entry.body[at] ^ 1) };
      expect([others, [...others, entry, entry], [...others, spoiled]].map((given) => codeFor({}, given))).toEqual([
        "MissingCertificate",
        "BadCertificate",
        "BadCertificate",
      ]);
    },
  );
});

describe("hex as people paste it", () => {
  const bytes = Uint8Array.of(
    ...stream.subarray(0, 40),
    ...new Uint8Array(72),
    ...Buffer.from("ab cd ef 01 23 45 dead beef"),
  );
  const pairs = toHex(bytes).match(/../g);
  const ascii = (row) => String.fromCharCode(...fromHex(row.join(""))).replace(/[^ -~]/g, ".");
  const dump = (format) =>
    Array.from({ length: Math.ceil(pairs.length / 16) }, (_, i) =>
      format((16 * i).toString(16), pairs.slice(16 * i, 16 * i + 16)),
    ).join("\n");
  const grouped = (row) => row.join("").replace(/.{4}(?!$)/g, "$& ");

  test.each([
    ["plain", pairs.join("")],
    ["wrapped inside a byte", pairs.join("").toUpperCase().replace(/.{61}/g, "$&\r\n")],
    ["spaces", pairs.join(" ")],
    ["groups of two bytes", grouped(pairs)],
    ["colons", pairs.join(":")],
    ["0x once", `0x${pairs.join("")}`],
    ["a C array", `char peer0[] = { /* Packet 4 */\n${pairs.map((pair) => `0x${pair}`).join(", ")} };`],
    ["escapes", `"\\x${pairs.join("\\x")}"`],
    ["xxd", dump((offset, row) => `${offset.padStart(8, "0")}: ${grouped(row).padEnd(39)}  ${ascii(row)}`)],
    ["tcpdump", dump((offset, row) => `\t0x${offset.padStart(4, "0")}:  ${grouped(row).padEnd(39)}  ${ascii(row)}`)],
    ["Wireshark", dump((offset, row) => `${offset.padStart(4, "0")}   ${row.join(" ").padEnd(47)}   ${ascii(row)}`)],
    [
      "Wireshark's stream view",
      dump(
        (offset, row) =>
          `${offset.padStart(8, "0")}  ${`${row.slice(0, 8).join(" ")}  ${row.slice(8).join(" ")}`.padEnd(48)}   ${ascii(row)}`,
      ),
    ],
  ])("%s", (_, text) => {
    for (const given of [text, Buffer.from(`${text}\n`), Buffer.from(`\ufeff${text}`, "utf16le")])
      expect(toHex(captureBytes(given))).toBe(toHex(bytes));
  });

  test.each(
    [["od", "-Ax", "-tx1"], ["od", "-Ax", "-tx1z"], ["xxd"], ["xxd", "-g1"], ["xxd", "-i"], ["hexdump", "-C"]].filter(
      ([name]) => onPath(name),
    ),
  )("the output of %s %s %s", (name, ...args) => {
    expect(toHex(captureBytes(spawnSync(name, args, { input: bytes }).stdout))).toBe(toHex(bytes));
  });

  test("raw bytes pass, and damaged hex is refused with its line", () => {
    expect(captureBytes(stream)).toBe(stream);
    for (const text of ["00 11\n22 3 44", "0011\nzz", "0011\n223"])
      expect(thrown(() => captureBytes(text)).message).toMatch(/^line 2/);
    expect(thrown(() => captureBytes("0000   00 11\n0020   22 33")).message).toMatch(/is a line missing/);
  });
});
