import { BytesError, decode, encode, fromHex, Reader, toHex, toJson, Writer } from "@onionwire/bytes";
import { LinkSpecifier } from "@onionwire/linkspec";
import { hash, Signature, VerifyingKey } from "@onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { corpus, corpusJson, lacks } from "../../../test/support/needs.js";
import {
  channelCell,
  decodeRelayCell,
  encodeRelayCell,
  explainCells,
  relayMessageBody,
  verifyCerts,
} from "../src/index.js";

const padded = (hex, length, byte = "00") => fromHex(hex.padEnd(2 * length, byte));
const link4 = channelCell({ linkVersion: 4 });

/** The vectors give numbers where we give names, so each name is looked up in the specification's order. */
const numberOf = (value, names, first = 0) =>
  typeof value === "number" ? value : first + names.split(" ").indexOf(value);
const destroyReason = (name) =>
  numberOf(name, "NONE PROTOCOL INTERNAL REQUESTED HIBERNATING RESOURCELIMIT CONNECTFAILED OR_IDENTITY CHANNEL_CLOSED");
const handshakeType = (name) => numberOf(name, "TAP - NTOR NTOR_V3");
const known = (address) => (address?.family ? address : null);
const extension = (ext) =>
  ext.type === "unknown"
    ? { type: ext.code, body: ext.body }
    : { type: 1, ratePerSec: Number(ext.parameters[0].value), burstPerSec: Number(ext.parameters[1].value) };
const authenticated = (m) => ({
  authKeyType: numberOf(m.authKeyType, "ED25519", 2),
  extensions: m.extensions.map(extension),
});

const AS_VECTOR = {
  AUTHENTICATE: (c) => ({ authType: c.method }),
  CERTS: (c) => ({
    certs: c.certs.map(({ type, body }) => ({
      type: numberOf(type, "TLS_LINK_X509 RSA_ID_X509 - IDENTITY_V_SIGNING SIGNING_V_TLS_CERT - RSA_ID_V_IDENTITY", 1),
      body,
    })),
  }),
  CREATE2: (c) => ({ handshakeType: handshakeType(c.handshakeType) }),
  DESTROY: (c) => ({ reason: destroyReason(c.reason) }),
  NETINFO: (c) => ({
    timestamp: c.time / 1000,
    otherAddress: known(c.otherAddress),
    myAddresses: c.myAddresses.filter(known),
  }),
  VPADDING: (c) => ({ length: c.body.length }),
  PADDING_NEGOTIATE: (c) => ({ command: numberOf(c.action, "STOP START", 1), itoLowMs: c.lowMs, itoHighMs: c.highMs }),
  BEGIN: (m) => ({
    address: m.host,
    flags: [...m.flags].reduce((bits, flag) => bits | (1 << numberOf(flag, "IPV6_OK IPV4_NOT_OK IPV6_PREFERRED")), 0),
  }),
  CONNECTED: (m) => m.peer,
  END: (m) => ({
    reason: numberOf(m.reason, "MISC RESOLVEFAILED CONNECTREFUSED EXITPOLICY DESTROY DONE", 1),
    ...m.refused,
  }),
  EXTEND: (m) => ({ rsaIdentity: m.fingerprint.bytes }),
  EXTEND2: (m) => ({
    handshakeType: handshakeType(m.handshakeType),
    linkSpecifiers: m.linkSpecifiers.map((s) => ({
      ...s,
      type: numberOf(s.type, "ipv4 ipv6 rsa ed25519"),
      body: encode(LinkSpecifier, s).subarray(2),
    })),
  }),
  TRUNCATED: (m) => ({ reason: destroyReason(m.reason) }),
  RESOLVED: (m) => ({
    answers: m.answers.map((a) => ({
      type: { hostname: 0, ipv4: 4, ipv6: 6, "transient-error": 240, error: 241 }[a.type] ?? a.code,
      value: a.hostname ?? a.address ?? a.body,
      ttl: a.ttl,
    })),
  }),
  ESTABLISH_INTRO: authenticated,
  INTRODUCE1: authenticated,
  INTRODUCE_ACK: (m) => ({ status: numberOf(m.status, "SUCCESS") }),
};

function expectFields(message, { name, fields }) {
  expect(message.command).toBe(name === "unrecognized" ? "UNKNOWN" : name);
  // The body of an extension that we decode is compared through the re-encoding.
  for (const ext of fields.extensions ?? []) if (ext.ratePerSec) delete ext.body;
  expect(toJson({ ...message, ...AS_VECTOR[name]?.(message) })).toMatchObject(fields);
}

describe.skipIf(lacks("corpus", "cell vectors"))("vectors", () => {
  test.each(corpusJson("vectors/channel-cells.json").cases ?? [])("channel cell %#", (vector) => {
    const wire = padded(vector.wire, vector.padTo ?? 0);
    const codec = channelCell({ linkVersion: vector.circuitIdBytes === 2 ? 3 : 4 });
    const r = Reader.fromPossiblyIncomplete(wire);
    if (vector.error || vector.incomplete)
      return void expect([thrown(() => r.extract(codec)).code, r.consumed]).toEqual([
        vector.error ? "InvalidMessage" : "Incomplete",
        0,
      ]);
    const cell = r.extract(codec);
    expect([cell.circId, r.remaining, toHex(encode(codec, cell))]).toEqual([vector.circuitId, 0, toHex(wire)]);
    if (cell.body) expect(toHex(cell.body)).toMatch(new RegExp(`^${vector.body}(00)*$`));
  });

  test.each(corpusJson("vectors/channel-messages.json").cases ?? [])("channel message %#: $name", (vector) => {
    const w = new Writer().writeU32(/^(CREATE|DESTROY|RELAY)/.test(vector.name) ? 7 : 0).writeU8(vector.command);
    const wire = (
      vector.fixedLength
        ? w.writeBytes(padded(vector.body, 509))
        : w.writeNestedU16Len((body) => body.writeBytes(fromHex(vector.body)))
    ).toBytes();
    if (vector.error) return void expect(() => decode(link4, wire)).toThrow(BytesError);
    expectFields(decode(link4, wire), vector);
    expect(toHex(encode(link4, decode(link4, wire)))).toBe(toHex(wire));
  });

  test.each(corpusJson("vectors/relay-cells.json").cases ?? [])(
    "relay cell %#",
    ({ cell, format, error, command, streamId, body, bodyLength }) => {
      const read = () => decodeRelayCell(padded(cell, 509, "f0"), { format });
      if (error) return void expect(read).toThrow(BytesError);
      const written = encode(relayMessageBody(command), read());
      expect([read().streamId, body ? toHex(written) : written.length]).toEqual([streamId, body ?? bodyLength]);
      expect(toJson(decodeRelayCell(encodeRelayCell(read(), { format }), { format }))).toEqual(toJson(read()));
    },
  );

  const messages = corpusJson("vectors/relay-messages.json");
  test.each(messages.cases ?? [])("relay message %#: $name", (vector) => {
    const codec = relayMessageBody(vector.command);
    if (vector.error) return void expect(() => decode(codec, fromHex(vector.body))).toThrow(BytesError);
    const message = decode(codec, fromHex(vector.body));
    expectFields(message, vector);
    const written = encode(codec, message);
    expect(toHex(written)).toBe(vector.reencoded ?? vector.body);
    if (!vector.macKey) return;
    expect(hash("sha3-256", fromHex("0000000000000014"), fromHex(vector.macKey), written.subarray(0, -98))).toEqual(
      message.handshakeAuth,
    );
    const signed = Buffer.concat([Buffer.from("Tor establish-intro cell v1"), written.subarray(0, -66)]);
    expect(VerifyingKey.fromBytes(message.authKey).verify(signed, Signature.fromBytes(message.signature))).toBe(true);
  });

  test.each(messages.captured ?? [])("captured message %#: $name", ({ command, name, body, comment }) => {
    const read = () => decode(relayMessageBody(command), fromHex(body));
    if (comment && /ESTABLISH_INTRO|INTRODUCE1/.test(name)) return void expect(read).toThrow(BytesError);
    expect([read().command, toHex(encode(relayMessageBody(command), read()))]).toEqual([
      name,
      body || (name === "INTRODUCE_ACK" ? "000000" : ""),
    ]);
  });

  test("a real CERTS cell proves its relay's identities", () => {
    const { validAt, relays } = corpusJson("testnet/facts.json");
    const [, { cell }] = explainCells(corpus("testnet/link/relay-stream.bin"));
    const proved = verifyCerts(cell, { at: new Date(validAt), tlsCertificate: corpus("testnet/link/tls-cert.der") });
    expect(toJson(proved)).toEqual({ fingerprint: relays[0].fingerprint, ed25519Identity: relays[0].ed25519 });
  });
});
