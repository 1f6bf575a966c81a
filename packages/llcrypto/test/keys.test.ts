import { ed25519, ed25519ctx, ed25519ph } from "@noble/curves/ed25519.js";
import { eddsa } from "@noble/curves/abstract/edwards.js";
import { sha3_512 } from "@noble/hashes/sha3.js";
import { fromHex, toHex } from "@onionwire/bytes";
import fc from "fast-check";
import sodium from "libsodium-wrappers-sumo";
import { beforeAll, describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { corpus, lacks } from "../../../test/support/needs.js";
import { SCRATCH_BYTES } from "../src/curve/binary.js";
import { core } from "../src/curve/core.js";
import { clamp } from "../src/curve/digits.js";
import * as c from "../src/index.js";
import { EdwardsPoint, ExpandedSecretKey, prehash, Scalar, Signature, SigningKey, VerifyingKey } from "../src/index.js";
import { EDGE_CASES } from "./edge-cases.js";

beforeAll(() => sodium.ready);
const seeds = fc.uint8Array({ minLength: 32, maxLength: 32 });
const key = SigningKey.fromSeed(fromHex("833fe62409237b9d62ec77587520911e9a759cec1d19755b7da901b96dca3d42"));
const abc = fromHex("616263");

test("RFC 8032 §7.1 to §7.3", () => {
  const plain = SigningKey.fromSeed(fromHex("9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60")).sign(
    new Uint8Array(0),
  );
  expect(toHex(plain.bytes)).toBe(
    "e5564300c360ac729086e2cc806e828a84877f1eb8e5d974d873e065224901555fb8821590a33bacc61e39701cf9b46bd25bf5f0595bbe24655141438e7a100b",
  );
  const bound = SigningKey.fromSeed(fromHex("0305334e381af78f141cb666f6199f57bc3495335a256a95bd2a55bf546663f6")).sign(
    fromHex("f726936d19c800494e3fdaff20b276a8"),
    { context: fromHex("666f6f") },
  );
  expect(toHex(bound.bytes)).toBe(
    "55a4cc2f70a54e04288c5f4cd1e45a7bb520b36292911876cada7323198dd87a8b36950b95130022907a7fb7c4e9b2d5f6cca685a587b4b21f4b888e4e7edb0d",
  );
  expect(toHex(key.signPrehashed(prehash(abc)).bytes)).toBe(
    "98a70222f0b8121aa9d30f813d683f809e462b469c7ff87639499bb94e6dae4131f85042463c2a355a2003d062adf5aaa10b8c61e636062aaad11c2a26083406",
  );
});

test("every variant agrees with noble or libsodium, and none passes for another", () => {
  const sha3 = eddsa(ed25519.Point, sha3_512, { adjustScalarBytes: clamp });
  fc.assert(
    fc.property(seeds, fc.uint8Array(), fc.uint8Array({ minLength: 1, maxLength: 255 }), (seed, message, context) => {
      const ours = SigningKey.fromSeed(seed);
      const { privateKey } = sodium.crypto_sign_seed_keypair(seed);
      const digest = structuredClone(
        new c.Prehasher().update(message.subarray(0, 3)).update(message.subarray(3)).finish(),
      );
      const signatures = [
        ours.toExpanded().sign(message),
        ours.sign(message, { context }),
        ours.signPrehashed(digest, { context }),
      ];
      expect(signatures.map((s) => s.toBytes())).toEqual([
        sodium.crypto_sign_detached(message, privateKey),
        ed25519ctx.sign(message, seed, { context }),
        ed25519ph.sign(message, seed, { context }),
      ]);
      const { verifyingKey } = ours;
      const verdicts = signatures.map((s) =>
        [
          verifyingKey.verify(message, s),
          verifyingKey.verify(message, s, { context }),
          verifyingKey.verifyPrehashed(digest, s, { context }),
        ]
          .map(Number)
          .join(""),
      );
      expect(verdicts).toEqual(["100", "010", "001"]);
      expect(ours.toKeypairBytes()).toEqual(privateKey);
      expect(clamp(ours.toScalarBytes())).toEqual(sodium.crypto_sign_ed25519_sk_to_curve25519(privateKey));
      expect(verifyingKey.toX25519().toBytes()).toEqual(
        sodium.crypto_sign_ed25519_pk_to_curve25519(verifyingKey.bytes),
      );
      expect(EdwardsPoint.multiplyBase(ours.toScalar()).toBytes()).toEqual(verifyingKey.bytes);

      const hazard = c.hazardousEd25519Sha3;
      const odd = hazard.keyFromSeed(seed);
      const signature = hazard.sign(odd, message);
      expect(signature.toBytes()).toEqual(sha3.sign(message, seed));
      expect([
        hazard.verify(odd.verifyingKey, message, signature),
        odd.verifyingKey.verify(message, signature),
      ]).toEqual([true, false]);
      expect(
        hazard.verifyPrehashed(
          odd.verifyingKey,
          hazard.prehash(message),
          hazard.signPrehashed(odd, hazard.prehash(message)),
        ),
      ).toBe(true);
    }),
    { numRuns: 50 },
  );
});

test.each(EDGE_CASES)(
  "streaming and libsodium on: %s",
  (name, cofactorless, strict, zip215, { key: bytes, message, signature }) => {
    const verifier = VerifyingKey.fromBytes(bytes);
    const streamed = (rule, chunk = message) =>
      verifier.verifyStream(Signature.fromBytes(signature), { rule }).update(new Uint8Array(0)).update(chunk).finish();
    expect(["cofactorless", "strict", "zip215"].map((rule) => streamed(rule))).toEqual([cofactorless, strict, zip215]);
    expect(streamed("strict", abc)).toBe(false);
    // libsodium is strict about small orders, but its recent versions are cofactored.
    if (strict === zip215 || cofactorless)
      expect(sodium.crypto_sign_verify_detached(signature, message, bytes)).toBe(strict);
    if (/^(small-order|non-canonical) A|honest|mixed/.test(name))
      expect(verifier.isWeak()).toBe(!/honest|mixed/.test(name));
  },
);

test("misuse is refused", () => {
  expect(SigningKey.fromKeypairBytes(key.toKeypairBytes()).equals(key)).toBe(true);
  expect(thrown(() => SigningKey.fromKeypairBytes(key.toKeypairBytes().fill(0, 63))).code).toBe("MismatchedKeypair");
  for (const length of [0, 256])
    expect(thrown(() => key.sign(abc, { context: new Uint8Array(length) })).code).toBe("InvalidLength");
  for (const given of [new Uint8Array(64), c.hazardousEd25519Sha3.prehash(abc)])
    expect(thrown(() => key.signPrehashed(given)).code).toBe("InvalidArgument");
});

test("changing the visible public key cannot make a key sign under it", () => {
  const victim = key.toExpanded();
  victim.verifyingKey.bytes.fill(1);
  expect(victim.sign(abc)).toEqual(key.sign(abc));
});

test("a wiped secret is unusable", () => {
  const [signing, expanded, dh, scalar] = [
    SigningKey.generate(),
    key.toExpanded(),
    c.X25519SecretKey.generate(),
    Scalar.random(),
  ];
  for (const secret of [signing, expanded, dh, scalar]) secret[Symbol.dispose]();
  for (const use of [
    () => signing.sign(abc),
    () => signing.toBytes(),
    () => expanded.sign(abc),
    () => dh.publicKey,
    () => Scalar.ONE.add(scalar),
  ])
    expect(thrown(use).code).toBe("Wiped");
});

const WORK_ON_SECRETS = {
  sign: (seed) => SigningKey.fromSeed(seed).sign(abc),
  x25519: (seed) => c.x25519(seed, key.verifyingKey.bytes),
  "base multiplication": (seed) => EdwardsPoint.multiplyBase(Scalar.fromBits(seed)),
  multiplication: (seed) => EdwardsPoint.BASE.multiply(Scalar.fromBits(seed)),
  inversion: (seed) => Scalar.fromBits(seed).invert(),
};

describe.each(Object.entries(WORK_ON_SECRETS))("%s", (_, work) => {
  const secrets = [new Uint8Array(32).fill(1, 0, 1), new Uint8Array(32).fill(0xff), key.toBytes()];

  test("leaves the core's memory the same whatever the secret", () => {
    const after = secrets.map((secret) => (work(secret), Buffer.from(core.memory)));
    expect(after.map((snapshot) => snapshot.equals(after[0]))).toEqual([true, true, true]);
    expect(after[0].subarray(0, SCRATCH_BYTES).some(Boolean)).toBe(false);
  });

  test("makes the same calls at the same addresses whatever the secret", () => {
    const real = { ...core.ops };
    let trace = [];
    // The last argument of these is secret data, which they take without a branch.
    const takesSecret = /^(lookUp|ladderStep|feSwapIf)/;
    for (const [name, operation] of Object.entries(real))
      core.ops[name] = (...args) => (
        trace.push(name, ...(takesSecret.test(name) ? args.slice(0, -1) : args)),
        operation(...args)
      );
    const traces = secrets.map((secret) => ((trace = []), work(secret), trace.join()));
    Object.assign(core.ops, real);
    expect(traces.map((calls) => calls.length > 1000 && calls === traces[0])).toEqual([true, true, true]);
  });
});

test("key files name what is wrong with them", () => {
  const file = c.encodeSecretKeyFile(key);
  expect(c.decodeSecretKeyFile(file).sign(abc)).toEqual(key.sign(abc));
  expect(thrown(() => c.decodePublicKeyFile(file)).message).toMatch(/found one of kind ed25519v1-secret/);
  expect(thrown(() => c.decodeSecretKeyFile(file.subarray(0, 95))).code).toBe("InvalidLength");
  expect(thrown(() => c.decodeSecretKeyFile(Buffer.from("== Boxed Ed25519 key: type0 =="))).message).toMatch(
    /passphrase/,
  );
});

describe.skipIf(lacks("corpus", "key files written by tor"))("key files written by tor", () => {
  test("are read, agree with each other, and are written back exactly", () => {
    const [master, masterPublic, signing, certificate] = [
      "master_id_secret_key",
      "master_id_public_key",
      "signing_secret_key",
      "signing_cert",
    ].map((name) => corpus(`testnet/relay0-keys/ed25519_${name}`));
    const identity = c.decodePublicKeyFile(masterPublic);
    expect(c.decodeSecretKeyFile(master).verifyingKey).toEqual(identity);
    expect(c.decodeCertificateFile(certificate).verify({ at: new Date(0), signedBy: identity })).toEqual(
      c.decodeSecretKeyFile(signing).verifyingKey.toIdentity(),
    );
    expect(c.encodeSecretKeyFile(c.decodeSecretKeyFile(master))).toEqual(master);
    expect(c.encodeSecretKeyFile(c.decodeSecretKeyFile(signing), "signing")).toEqual(signing);
    expect(c.encodePublicKeyFile(identity)).toEqual(masterPublic);
    expect(c.encodeCertificateFile(c.decodeCertificateFile(certificate))).toEqual(certificate);
    expect(ExpandedSecretKey.fromBytes(master.subarray(32)).verifyingKey).toEqual(identity);
  });
});
