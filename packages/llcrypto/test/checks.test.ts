// Each rule for certificates, RSA and batches, broken alone. `npm run mutate` shows that none is left out.
import { constants, privateEncrypt } from "node:crypto";
import { concatBytes, decode } from "@onionwire/bytes";
import { describe, expect, test, vi } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { invalidAmong } from "../src/curve/batch.js";
import { POINT } from "../src/curve/address.js";
import { core } from "../src/curve/core.js";
import { termPoints } from "../src/curve/multiscalar.js";
import { encodeIntegers } from "../src/der.js";
import { decodeSecretNumbers } from "../src/pkcs1.js";
import {
  Ed25519Certificate,
  RsaCrossCertificate,
  RsaPrivateKey,
  RsaPublicKey,
  Signature,
  SigningKey,
  VerifyingKey,
} from "../src/index.js";
import { EDGE_CASES } from "./edge-cases.js";
import { fromLe, L, mod, toLe } from "./model.js";

const [signer, stranger] = [SigningKey.generate(), SigningKey.generate()];
const rsa = await RsaPrivateKey.generate();
const expires = new Date("2030-01-01");
const after = new Date(Number(expires) + 1);

test("a key of the wrong kind neither checks a certificate nor makes one", () => {
  const certifiedKey = stranger.verifyingKey;
  const certificate = Ed25519Certificate.create({ type: "IDENTITY_V_SIGNING", expires, certifiedKey }, signer);
  expect(thrown(() => certificate.isSignedBy(signer)).code).toBe("InvalidArgument");
  expect(thrown(() => RsaCrossCertificate.create(certifiedKey.toIdentity(), expires, signer)).message).toContain(
    "RsaPrivateKey",
  );
});

describe("a certificate", () => {
  const contents = { type: "IDENTITY_V_SIGNING", expires, certifiedKey: stranger.verifyingKey };
  const good = Ed25519Certificate.create(contents, signer);
  const mixed = (named, signing) =>
    Ed25519Certificate.create(contents, { verifyingKey: named.verifyingKey, sign: (message) => signing.sign(message) });

  test.each([
    ["Expired", good, { at: after }],
    ["InvalidArgument", good, { at: new Date(NaN) }],
    ["InvalidArgument", good, { at: "now" }],
    ["BadCertificate", good, { type: "SIGNING_V_TLS_CERT" }],
    ["BadCertificate", mixed(signer, stranger), {}],
    ["BadCertificate", mixed(stranger, signer), { signedBy: signer.verifyingKey }],
    ["BadCertificate", Ed25519Certificate.create({ ...contents, includeSigningKey: false }, signer), {}],
  ])("fails with %s (%#)", (code, certificate, options) =>
    expect(thrown(() => certificate.verify({ at: expires, ...options })).code).toBe(code),
  );

  test("has one version, one signer, and no extension that it does not understand", () => {
    const bytes = good.toBytes();
    const extended = (...extension) =>
      concatBytes(bytes.with(39, 2).subarray(0, 76), Uint8Array.from(extension), bytes.subarray(76));
    expect(Ed25519Certificate.fromBytes(extended(0, 0, 9, 0)).unknownExtensions).toHaveLength(1);
    for (const bad of [bytes.with(0, 2), bytes.with(41, 31), extended(...bytes.subarray(40, 76)), extended(0, 0, 9, 1)])
      expect(thrown(() => Ed25519Certificate.fromBytes(bad)).code).toBe("InvalidMessage");
  });

  test("from an RSA key has a signature and an expiry", () => {
    const cross = RsaCrossCertificate.create(signer.verifyingKey.toIdentity(), expires, rsa);
    const changed = RsaCrossCertificate.fromBytes(cross.toBytes().with(32, 1));
    expect(cross.verify({ at: expires, signedBy: rsa.publicKey })).toEqual(signer.verifyingKey.toIdentity());
    expect(thrown(() => cross.verify({ at: after, signedBy: rsa.publicKey })).code).toBe("Expired");
    expect(thrown(() => changed.verify({ at: expires, signedBy: rsa.publicKey })).code).toBe("BadCertificate");
  });
});

describe("RSA", () => {
  const ones = (length) => new Uint8Array(length).fill(255);
  const der = (modulus, exponent = [1, 0, 1]) => encodeIntegers([modulus, Uint8Array.from(exponent)]);
  const usual = der(ones(128));

  test("a key has 512 to 16384 bits, an odd modulus and a small odd exponent", () => {
    expect([64, 2048].map((length) => RsaPublicKey.fromDer(der(ones(length))).bits)).toEqual([512, 16_384]);
    const moduli = [ones(64).with(0, 127), ones(2049).with(0, 1), ones(128).with(127, 254)];
    const exponents = [[1], [1, 0, 0], [1, 0, 0, 0, 0, 0, 1]];
    for (const bad of [
      ...moduli.map((modulus) => der(modulus)),
      ...exponents.map((exponent) => der(ones(128), exponent)),
    ]) {
      expect(thrown(() => RsaPublicKey.fromDer(bad)).code).toBe("InvalidKey");
      expect(thrown(() => decode(RsaPublicKey, bad)).code).toBe("InvalidMessage");
    }
  });

  test("the shortcut for relay keys takes nothing that DER forbids", () => {
    for (const bad of [concatBytes(usual, "\0"), usual.with(7, 127), usual.with(0, 0x31), usual.with(135, 3)])
      expect(thrown(() => RsaPublicKey.fromDer(bad)).code).toBe("InvalidEncoding");
  });

  test.each([1025, 1016, 16_392, "1024"])("no key of %j bits is made", async (bits) => {
    // Without the check, the largest would take minutes.
    const generate = vi.spyOn(crypto.subtle, "generateKey").mockRejectedValue(new Error("a key was asked for"));
    await expect(RsaPrivateKey.generate(bits)).rejects.toMatchObject({ code: "InvalidArgument" });
    generate.mockRestore();
  });

  test("a damaged private key gives no signature, which could reveal its factors", () => {
    const numbers = [new Uint8Array(0), ...Object.values(decodeSecretNumbers(rsa.toBytes()))];
    // Both d and dp, since OpenSSL falls back from one to the other.
    const damaged = numbers.map((value, i) => (i === 3 || i === 6 ? value.with(9, value[9] ^ 1) : value));
    expect(thrown(() => RsaPrivateKey.fromDer(encodeIntegers(damaged)).sign(ones(20))).code).toBe("InvalidKey");
  });

  test("a signature is exactly the padded digest", () => {
    const digest = new Uint8Array(20).fill(7);
    const raw = (block) =>
      new Uint8Array(privateEncrypt({ key: rsa.toPem(), padding: constants.RSA_NO_PADDING }, block));
    const block = (payload) => concatBytes("\0\x01", ones(125 - payload.length), "\0", payload);
    const holds = (signature, signed = digest) => rsa.publicKey.verify(signed, signature);
    expect(holds(raw(block(digest)))).toBe(true);
    for (const bad of [
      block(digest).with(1, 2),
      block(digest).with(9, 254),
      block(digest.with(0, 8)),
      block(concatBytes(digest, "x")),
    ])
      expect(holds(raw(bad))).toBe(false);
    expect([holds(raw(block(ones(117))), ones(117)), holds(raw(block(ones(118))), ones(118))]).toEqual([true, false]);
    expect([holds(ones(128)), holds(concatBytes("\0", rsa.sign(digest)))]).toEqual([false, false]);
    expect(thrown(() => rsa.sign(ones(118))).code).toBe("InvalidLength");
  });
});

describe("Ed25519", () => {
  const statement = ({ key, message, signature }) => ({ key, message, signature, point: undefined, hashed: false });
  function honest(key, text) {
    const message = concatBytes(text);
    return statement({ key: key.verifyingKey.bytes, message, signature: key.sign(message).toBytes() });
  }
  const [first, second] = [honest(signer, "a"), honest(signer, "b")];
  const shifted = (entry, by) => ({
    ...entry,
    signature: concatBytes(entry.signature.subarray(0, 32), toLe(mod(fromLe(entry.signature.subarray(32)) + by, L))),
  });
  const valid = (...statements) => invalidAmong(statements, false).length === 0;
  const zeros = new Uint8Array(32);

  test.each(EDGE_CASES)("%s, alone and in a batch", (_, cofactorless, strict, zip215, entry) => {
    const key = VerifyingKey.fromBytes(entry.key);
    const verdicts = ["cofactorless", "strict", "zip215"].map((rule) =>
      key.verify(entry.message, Signature.fromBytes(entry.signature), { rule }),
    );
    expect([...verdicts, valid(first, statement(entry))]).toEqual([cofactorless, strict, zip215, zip215]);
  });

  test("errors that cancel out are found", () => {
    expect([valid(first, second), valid(shifted(first, 1n)), valid(shifted(first, 1n), shifted(second, -1n))]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test("keys that start alike are kept apart", () => {
    // Under a key of small order, S = 0 and a neutral R sign anything.
    const weak = statement({ key: toLe(1n), message: zeros, signature: concatBytes(toLe(1n), zeros) });
    const lookalikes = Array.from({ length: 8 }, (_, i) => ({ ...weak, key: toLe(1n).with(9, i + 1) }));
    expect(valid(weak, weak)).toBe(true);
    for (const other of lookalikes) expect([valid(weak, other), valid(other)]).toEqual([false, false]);
  });

  test("a key or an R that is not a point is not replaced by whatever was decoded last", () => {
    const weak = statement({ key: toLe(1n), message: zeros, signature: concatBytes(toLe(1n), zeros) });
    for (let y = 2n; y < 20n; y++) {
      for (const bad of [
        { ...weak, key: toLe(y) },
        { ...weak, signature: concatBytes(toLe(y), zeros) },
      ]) {
        expect(valid(weak, { ...weak, key: zeros })).toBe(true);
        expect([valid(weak, bad), valid(bad)]).toEqual([false, false]);
        // In fresh memory, a half-decoded point has Z = 0, which can make the whole sum look neutral.
        core.memory.fill(0, termPoints, termPoints + 4 * POINT);
        expect(valid(weak, bad)).toBe(false);
      }
    }
  });
});
