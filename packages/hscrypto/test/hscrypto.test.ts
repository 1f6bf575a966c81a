import { createHash } from "node:crypto";
import { concatBytes, fromHex, toBase32, toHex } from "@onionwire/bytes";
import { Ed25519Identity, EdwardsPoint, ExpandedSecretKey, hash, VerifyingKey } from "@onionwire/llcrypto";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { corpus, corpusJson, lacks } from "../../../test/support/needs.js";
import { facts, text } from "../../../test/support/samples.js";
import { blindingFactor, blindPoint, blindSecret } from "../src/blinding.js";
import * as hs from "../src/index.js";
import { blindKey, blindKeypair, HsIdKey, HsIdKeypair, OnionAddress, TimePeriod } from "../src/index.js";

const address = facts.onions.open;
const label = address.slice(0, 56);

test.each([
  address.toUpperCase(),
  label,
  ` www.A.${address}.\n`,
  `${address}:443`,
  `HTTPS://user:pw@sub.${address}:8443/a.onion?b#c`,
])("reads the address in %s", (given) => {
  expect(String(OnionAddress.parse(given))).toBe(address);
});

test("each kind of wrong address has its own message", () => {
  const spelled = (key, version = 3) =>
    `${toBase32(concatBytes(key, hash("sha3-256", ".onion checksum", key, Uint8Array.of(version)).subarray(0, 2), Uint8Array.of(version)))}.onion`;
  const { bytes } = OnionAddress.parse(address).key;
  const orderTwo = EdwardsPoint.fromBytes(fromHex(`ec${"ff".repeat(30)}7f`));
  const wrong = [
    ["expyuzz4wqqyqhjn.onion", "Version2Address"],
    [`${label[0] === "a" ? "b" : "a"}${address.slice(1)}`, "BadChecksum"],
    [spelled(bytes, 4), "UnsupportedVersion"],
    [spelled(EdwardsPoint.fromBytes(bytes).add(orderTwo).toBytes()), "TorsionKey"],
    [spelled(EdwardsPoint.IDENTITY.toBytes()), "TorsionKey"],
    [spelled(new Uint8Array(32).fill(2, 0, 1)), "InvalidKey"],
    ...[
      `${address}.example.com`,
      `http://example.com/${address}`,
      `http://${address}@example.com`,
      address.slice(1),
      `1${address.slice(1)}`,
      "",
    ].map((given) => [given, "NotOnionAddress"]),
  ];
  expect(wrong.map(([given]) => thrown(() => OnionAddress.parse(given)).code)).toEqual(wrong.map(([, code]) => code));
});

test("a blinded secret signs for the blinded key, and roles do not mix", () => {
  const [identity, period] = [HsIdKeypair.generate(), new TimePeriod(5, { lengthMinutes: 6 })];
  const blinded = blindKey(identity.publicKey, period);
  expect(blinded.verify(Uint8Array.of(1), blindKeypair(identity, period).sign(Uint8Array.of(1)))).toBe(true);
  expect(
    [period.next(), new TimePeriod(5)].map((other) => blindKey(identity.publicKey, other).equals(blinded)),
  ).toEqual([false, false]);
  for (const misuse of [
    () => blindKey(blinded, period),
    () => new OnionAddress(blinded),
    () => hs.Subcredential.derive(blinded, identity.publicKey),
  ])
    expect(thrown(misuse).code).toBe("WrongKeyRole");
  expect([period.start, period.end].map((time) => [time.getTime() / 60_000, period.contains(time)])).toEqual([
    [33, true],
    [39, false],
  ]);
});

test("the ring walks upward from each replica, wraps, and skips relays already chosen", () => {
  const u64 = (n) => fromHex(n.toString(16).padStart(16, "0"));
  const sha3 = (...parts) =>
    createHash("sha3-256")
      .update(concatBytes(...parts))
      .digest("hex");
  const relays = Array.from({ length: 9 }, (_, i) => ({
    ed25519Identity: Ed25519Identity.fromBytes(hash("sha256", String(i))),
  }));
  const { key } = OnionAddress.parse(address);
  for (let number = 1; number < 40; number++) {
    const period = new TimePeriod(number, { lengthMinutes: 120 });
    const blinded = blindKey(key, period);
    const disaster = fromHex(sha3("shared-random-disaster", u64(120), u64(number)));
    const place = (relay) => sha3("node-idx", relay.ed25519Identity.bytes, disaster, u64(number), u64(120));
    const ring = relays.toSorted((a, b) => (place(a) < place(b) ? -1 : 1));
    const expected = [];
    for (const replica of [1, 2]) {
      const start = sha3("store-at-idx", blinded.bytes, u64(replica), u64(120), u64(number));
      expected.push(
        ...[...ring.filter((r) => place(r) >= start), ...ring.filter((r) => place(r) < start)]
          .filter((r) => !expected.includes(r))
          .slice(0, 3),
      );
    }
    expect(new hs.HsDirRing(relays, period).responsibleFor(blinded)).toEqual(expected);
  }
  expect(
    new hs.HsDirRing(relays.slice(0, 2), new TimePeriod(1)).responsibleFor(blindKey(key, new TimePeriod(1))),
  ).toHaveLength(2);
});

test("a client key is read in each form, and never echoed", () => {
  const key = hs.HsClientDescEncKeypair.generate();
  const line = hs.formatClientKey(OnionAddress.parse(address), key);
  for (const given of [
    `# mine\r\n${line}`,
    line.split(":")[3],
    toHex(key.toBytes()),
    Buffer.from(key.toBytes()).toString("base64"),
  ])
    expect(hs.parseClientKey(given).key.equals(key)).toBe(true);
  expect(thrown(() => hs.parseClientKey(hs.formatAuthorizedClient(key.publicKey))).message).toMatch(/public half/);
  expect(thrown(() => hs.parseClientKey(line.slice(0, -3))).message).not.toContain(line.slice(-20, -10));
});

describe.skipIf(lacks("corpus", "onion service vectors"))("vectors", () => {
  const vectors = corpusJson("vectors/onion-service.json");
  const periodOf = ({ periodNumber, periodLengthMinutes }) =>
    new TimePeriod(periodNumber, { lengthMinutes: periodLengthMinutes });

  test.each(vectors.addresses ?? [])("address $address", (vector) => {
    // Arti refuses a subdomain here and strips it elsewhere; we have one parser, which takes it.
    if (vector.address.startsWith("www."))
      expect(String(OnionAddress.parse(vector.address))).toBe(vector.address.slice(4));
    else if (vector.error) expect(() => OnionAddress.parse(vector.address)).toThrow(hs.HsError);
    else
      expect([
        toHex(OnionAddress.parse(vector.address).key.bytes),
        String(new OnionAddress(HsIdKey.fromBytes(fromHex(vector.publicKey)))),
      ]).toEqual([vector.publicKey, vector.address]);
  });

  test.each(vectors.timePeriods ?? [])("period at $time", ({ time, periodNumber, start, end }) => {
    expect(TimePeriod.at(new Date(time)).toJSON()).toMatchObject({
      number: periodNumber,
      start: new Date(start),
      end: new Date(end),
    });
  });

  test.each(vectors.blindingByParam ?? [])("blinding by parameter %#", (v) => {
    const secret = blindSecret(fromHex(v.expandedSecret), fromHex(v.param));
    expect(
      [
        blindPoint(VerifyingKey.fromBytes(fromHex(v.publicKey)), fromHex(v.param)),
        secret.verifyingKey.bytes,
        secret.toBytes(),
      ].map(toHex),
    ).toEqual([v.blindedPublicKey, v.blindedPublicKey, v.blindedSecret]);
  });

  test.each(vectors.blindingByPeriod ?? [])("blinding by period %#", (v) => {
    const [identity, period] = [HsIdKey.fromBytes(fromHex(v.identityKey)), TimePeriod.at(new Date(v.time))];
    const blinded = blindKey(identity, period);
    expect([period, toHex(blinded.bytes), toHex(hs.Subcredential.derive(identity, blinded).bytes)]).toEqual([
      periodOf(v),
      v.blindedPublicKey,
      v.subcredential,
    ]);
    if (!v.expandedSecret) return;
    const secret = blindKeypair(new HsIdKeypair(ExpandedSecretKey.fromBytes(fromHex(v.expandedSecret))), period);
    expect([blindingFactor(identity, period), secret.toBytes()].map(toHex)).toEqual([
      v.blindingFactor,
      v.blindedSecret,
    ]);
  });

  test("ring indexes and the MAC", () => {
    for (const v of vectors.serviceIndex) {
      // The vector's key is arbitrary bytes, which need not be a point.
      const key = Object.assign(Object.create(hs.HsBlindIdKey.prototype), { bytes: fromHex(v.blindedPublicKey) });
      expect(toHex(hs.serviceIndex(key, v.replica, periodOf(v)))).toBe(v.index);
    }
    for (const v of vectors.relayIndex)
      expect(
        toHex(
          hs.relayIndex(Ed25519Identity.fromBytes(fromHex(v.ed25519Identity)), fromHex(v.sharedRandom), periodOf(v)),
        ),
      ).toBe(v.index);
    for (const v of vectors.mac) expect(toHex(hs.hsMac(fromHex(v.key), fromHex(v.message)))).toBe(v.mac);
  });

  test("tor's own files are read, and written back exactly", () => {
    const file = (name) => corpus(`testnet/onion-restricted/${name}`);
    const identity = hs.decodeServiceSecretKey(file("hs_ed25519_secret_key"));
    expect(hs.decodeServicePublicKey(file("hs_ed25519_public_key"))).toEqual(identity.publicKey);
    expect(hs.encodeServiceFiles(identity)).toEqual({
      hostname: text(file("hostname")),
      hs_ed25519_public_key: file("hs_ed25519_public_key"),
      hs_ed25519_secret_key: file("hs_ed25519_secret_key"),
    });
    const client = hs.parseClientKey(text(file("client.auth_private")));
    expect(hs.parseAuthorizedClient(text(file("client.auth")))).toEqual(client.key.publicKey);
    expect([hs.formatClientKey(client.address, client.key), hs.formatAuthorizedClient(client.key.publicKey)]).toEqual(
      ["client.auth_private", "client.auth"].map((name) => text(file(name))),
    );
  });
});
