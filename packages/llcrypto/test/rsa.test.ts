import {
  constants,
  createPrivateKey,
  generateKeyPairSync,
  privateEncrypt,
  publicDecrypt,
  randomBytes,
} from "node:crypto";
import { fromHex, toHex } from "@onionwire/bytes";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { corpusJson, lacks } from "../../../test/support/needs.js";
import { encodeIntegers } from "../src/der.js";
import {
  Ed25519Certificate,
  hash,
  RsaCrossCertificate,
  RsaPrivateKey,
  RsaPublicKey,
  SigningKey,
  VerifyingKey,
} from "../src/index.js";
import { platform as node } from "../src/platform/node.js";
import { platform as portable } from "../src/platform/portable.js";

const pair = generateKeyPairSync("rsa", { modulusLength: 1024 });
const pem = (key) => key.export({ type: "pkcs1", format: "pem" });
const key = RsaPublicKey.fromPem(pem(pair.publicKey));
const digest = hash("sha1", "text");

test("bare-digest signatures agree with OpenSSL in both directions", async () => {
  const theirs = privateEncrypt(pair.privateKey, digest);
  expect(key.verify(digest, theirs)).toBe(true);
  expect(key.verify(hash("sha1", "other"), theirs)).toBe(false);
  expect(toHex(RsaPrivateKey.fromPem(pem(pair.privateKey)).sign(digest))).toBe(toHex(theirs));
  expect(String(key)).toBe(pem(pair.publicKey));
  const made = await RsaPrivateKey.generate();
  expect(toHex(publicDecrypt(createPrivateKey(made.toPem()), made.sign(digest)))).toBe(toHex(digest));
});

test("only exact padding passes", () => {
  const raw = (hex) => privateEncrypt({ key: pair.privateKey, padding: constants.RSA_NO_PADDING }, fromHex(hex));
  const d = toHex(digest);
  expect(key.verify(digest, raw(`0001${"ff".repeat(105)}00${d}`))).toBe(true);
  for (const block of [
    `0002${"ff".repeat(105)}00${d}`,
    `0001fe${"ff".repeat(104)}00${d}`,
    `0001${"ff".repeat(7)}00${d}${"aa".repeat(98)}`,
    `0001${"ff".repeat(126)}`,
  ]) {
    expect(key.verify(digest, raw(block), { allowSuffix: true })).toBe(false);
  }
  const suffixed = raw(`0001${"ff".repeat(104)}00${d}aa`);
  expect([key.verify(digest, suffixed), key.verify(digest, suffixed, { allowSuffix: true })]).toEqual([false, true]);
  for (const signature of [
    new Uint8Array(128).fill(0xff),
    new Uint8Array(0),
    Uint8Array.of(0, ...privateEncrypt(pair.privateKey, digest)),
  ]) {
    expect(key.verify(digest, signature)).toBe(false);
  }
});

test("a key has one encoding, and a bounded size", () => {
  const der = toHex(key.bytes);
  for (const variant of [
    `${der}00`,
    der.replace("308189", "30820089"),
    der.replace("30818902818100", "308188028180"),
    der.slice(0, -2),
    `31${der.slice(2)}`,
  ]) {
    expect(thrown(() => RsaPublicKey.fromDer(fromHex(variant))).code).toBe("InvalidEncoding");
  }
  const sized = (bytes, exponent = "010001") =>
    RsaPublicKey.fromDer(encodeIntegers([new Uint8Array(bytes).fill(0xff), fromHex(exponent)]));
  expect([sized(64).bits, sized(2048).bits]).toEqual([512, 16384]);
  for (const args of [[63], [2049], [128, "01"], [128, "04"], [128, "01000000000001"]])
    expect(thrown(() => sized(...args)).code).toBe("InvalidKey");
});

test("the portable platform computes what Node's does", () => {
  const [data, secret, iv] = [randomBytes(160), randomBytes(32), Buffer.alloc(16, 0xff)];
  const numbers = Object.fromEntries(
    Object.entries(pair.privateKey.export({ format: "jwk" }))
      .slice(1)
      .map(([name, value]) => [name, Buffer.from(value, "base64url")]),
  );
  const block = Uint8Array.of(0, ...data.subarray(0, 127));
  const results = [node, portable].map((p) => {
    const stream = p.aesCtr(secret, iv);
    return [
      ...["sha1", "sha256", "sha512", "sha3-256", "sha3-512"].flatMap((name) => [
        p.hash(name, data),
        p.createHasher(name).update(data).copy().update(iv).digest(),
      ]),
      ...[5, 0, 11, 33, 160].map((length) => stream.update(data.subarray(0, length))),
      p.shake256(data, 200),
      p.aesBlocks(iv, "encrypt").update(data),
      p.aesBlocks(iv, "decrypt").update(data),
      p.rsaPublic(numbers.n, numbers.e)(block),
      p.rsaPrivate(numbers)(block),
    ].map(toHex);
  });
  expect(results[1]).toEqual(results[0]);
});

test("certificates check their type, signer, signature and expiry", () => {
  const [signer, other] = [1, 2].map((n) => SigningKey.fromSeed(new Uint8Array(32).fill(n)));
  const [at, expires, late] = [new Date(0), new Date(3_600_000), new Date(3_600_001)];
  const cert = Ed25519Certificate.create(
    { type: "IDENTITY_V_SIGNING", expires: new Date(1), certifiedKey: other.verifyingKey },
    signer,
  );
  expect(cert.verify({ at: expires, type: "IDENTITY_V_SIGNING" })).toEqual(other.verifyingKey.toIdentity());
  expect(thrown(() => cert.verify({ at: late })).code).toBe("Expired");
  expect(thrown(() => cert.verify({ at, type: "NTOR_CC_IDENTITY" })).code).toBe("BadCertificate");
  expect(thrown(() => cert.verify({ at, signedBy: other.verifyingKey })).code).toBe("BadCertificate");
  expect(thrown(() => Ed25519Certificate.fromBytes(cert.toBytes().fill(0, 10, 14)).verify({ at })).code).toBe(
    "BadCertificate",
  );
  const misnamed = Ed25519Certificate.create(
    { ...cert, certifiedKey: other.verifyingKey },
    { verifyingKey: other.verifyingKey, sign: (m) => signer.sign(m) },
  );
  expect(misnamed.isSignedBy(signer.verifyingKey)).toBe(false);
  const cross = RsaCrossCertificate.create(cert.certifiedKey, expires, RsaPrivateKey.fromPem(pem(pair.privateKey)));
  expect(cross.verify({ at, signedBy: key })).toEqual(cert.certifiedKey);
  expect(thrown(() => cross.verify({ at: late, signedBy: key })).code).toBe("Expired");
  expect(
    thrown(() => RsaCrossCertificate.fromBytes(cross.toBytes().fill(0, 0, 4)).verify({ at, signedBy: key })).code,
  ).toBe("BadCertificate");
});

describe.skipIf(lacks("corpus", "certificate vectors"))("certificates from tor", () => {
  const { cases = [], rsaCrosscerts = [] } = corpusJson("vectors/ed25519-certs.json");

  test.each(cases)("Ed25519 certificate %#", (vector) => {
    const open = () => {
      const cert = Ed25519Certificate.fromBytes(fromHex(vector.cert));
      const certified = cert.verify({
        at: new Date(vector.validAt ?? 0),
        signedBy: vector.signingKey && VerifyingKey.fromBytes(fromHex(vector.signingKey)),
      });
      return [toHex(certified.bytes), cert.expires, cert.signingKey !== undefined];
    };
    if (vector.error) expect(thrown(open).name).toMatch(/BytesError|CryptoError/);
    else expect(open()).toEqual([vector.certifiedKey, new Date(vector.expires), vector.hasSigningKeyExtension]);
  });

  test.each(rsaCrosscerts)("RSA cross-certificate %#", (vector) => {
    const open = () =>
      RsaCrossCertificate.fromBytes(fromHex(vector.cert)).verify({
        at: new Date(vector.validAt),
        signedBy: RsaPublicKey.fromDer(fromHex(vector.rsaPublicKeyDer)),
      });
    if (vector.error) expect(thrown(open).code).toBe("BadCertificate");
    else expect(toHex(open().bytes)).toBe(vector.ed25519Identity);
  });
});
