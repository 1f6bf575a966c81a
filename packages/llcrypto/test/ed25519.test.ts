import { createPrivateKey, createPublicKey, sign, verify } from "node:crypto";
import { readFileSync } from "node:fs";
import { inspect } from "node:util";
import { ed25519 } from "@noble/curves/ed25519.js";
import { decode, fromHex, toHex } from "@onionwire/bytes";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { corpusJson, lacks } from "../../../test/support/needs.js";
import { Ed25519Identity, RsaIdentity, Signature, SigningKey, VerifyingKey } from "../src/index.js";
import { EDGE_CASES } from "./edge-cases.js";
import { toLe } from "./model.js";

const RULES = ["cofactorless", "strict", "zip215"];
const seeds = fc.uint8Array({ minLength: 32, maxLength: 32 });
const nodeKey = (bytes) =>
  createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x: Buffer.from(bytes).toString("base64url") } });

test("keys and signatures equal those of Node and noble, and any flipped bit fails", () => {
  fc.assert(
    fc.property(
      seeds,
      fc.uint8Array({ minLength: 1, maxLength: 2000, size: "max" }),
      fc.nat(),
      (seed, message, bit) => {
        const key = SigningKey.fromSeed(seed);
        const signature = key.sign(message);
        const pkcs8 = createPrivateKey({
          key: Buffer.from(`302e020100300506032b657004220420${toHex(seed)}`, "hex"),
          format: "der",
          type: "pkcs8",
        });
        expect(toHex(signature.bytes)).toBe(sign(null, message, pkcs8).toString("hex"));
        expect(key.verifyingKey.toBytes()).toEqual(ed25519.getPublicKey(seed));
        const all = Uint8Array.of(...key.verifyingKey.bytes, ...signature.bytes, ...message);
        const holds = (rule) =>
          VerifyingKey.tryFromBytes(all.subarray(0, 32))?.verify(
            all.subarray(96),
            Signature.fromBytes(all.subarray(32, 96)),
            { rule },
          ) ?? false;
        expect(RULES.map(holds)).toEqual([true, true, true]);
        all[(bit >> 3) % (bit & 1 ? 96 : all.length)] ^= 1 << (bit & 7);
        expect(RULES.map(holds)).toEqual([false, false, false]);
      },
    ),
  );
});

test.each(EDGE_CASES)(
  "%s: cofactorless %s, strict %s, zip215 %s",
  (_, cofactorless, strict, zip215, { key, message, signature }) => {
    const ours = (options) => VerifyingKey.fromBytes(key).verify(message, Signature.fromBytes(signature), options);
    expect(RULES.map((rule) => ours({ rule }))).toEqual([cofactorless, strict, zip215]);
    expect(ours()).toBe(cofactorless);
    expect(ed25519.verify(signature, message, key, { zip215: true })).toBe(zip215);
    // Later versions of OpenSSL in Node refuse small-order points, so only the other cases are compared.
    if (strict === cofactorless) expect(verify(null, message, nodeKey(key), signature)).toBe(cofactorless);
  },
);

test("misuse throws and names the argument", () => {
  const key = SigningKey.fromSeed(new Uint8Array(32));
  const signature = key.sign(new Uint8Array(0));
  expect(thrown(() => VerifyingKey.fromBytes(new Uint8Array(31)))).toMatchObject({
    code: "InvalidLength",
    message: "key must be 32 bytes, not 31",
  });
  expect(thrown(() => VerifyingKey.fromBytes(toLe(2n))).code).toBe("InvalidPoint");
  expect(thrown(() => decode(VerifyingKey, toLe(2n)))).toMatchObject({ name: "BytesError", code: "InvalidMessage" });
  expect(thrown(() => Signature.fromBytes(new Uint8Array(65))).message).toMatch(/^signature/);
  expect(thrown(() => key.verify("text", signature)).message).toMatch(/^message/);
  expect(thrown(() => key.verify(new Uint8Array(0), signature.bytes)).message).toMatch(/^signature/);
  expect(thrown(() => key.verify(new Uint8Array(0), signature, { rule: "lax" })).message).toMatch(/^rule/);
});

test("values copy their input, print as Tor does, and secrets do not print", () => {
  const bytes = Buffer.alloc(32, 0xfb);
  const [identity, key] = [Ed25519Identity.fromBytes(bytes), SigningKey.fromSeed(bytes)];
  bytes.fill(0);
  expect(String(identity)).toBe("+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/v7+/s");
  expect(Ed25519Identity.parse(`ed25519:${String(identity)}=`)).toEqual(identity);
  expect(JSON.stringify(RsaIdentity.parse(`$${"ab12 ".repeat(10).trim()}`))).toBe(`"${"AB12".repeat(10)}"`);
  expect(key.toBytes()[0]).toBe(0xfb);
  expect(
    [String(key), JSON.stringify(key), inspect(key, { showHidden: true, customInspect: false })].join(),
  ).not.toMatch(/251|fb|v7/);
});

describe.skipIf(lacks("corpus", "Ed25519 sign.input"))("sign.input", () => {
  test("all 128 cases", () => {
    const { cases } = corpusJson("vectors/ed25519-sign.json");
    expect(cases).toHaveLength(128);
    for (const { seed, publicKey, message, signature } of cases) {
      const key = SigningKey.fromSeed(fromHex(seed));
      expect([toHex(key.verifyingKey.bytes), toHex(key.sign(fromHex(message)).bytes)]).toEqual([publicKey, signature]);
      expect(
        VerifyingKey.fromBytes(fromHex(publicKey)).verify(fromHex(message), Signature.fromBytes(fromHex(signature))),
      ).toBe(true);
    }
  });
});

test("the manual's table is the one tested here", () => {
  const rows = readFileSync(new URL("../../../docs/signatures.md", import.meta.url), "utf8").replace(/ +/g, " ");
  for (const [name, ...verdicts] of EDGE_CASES)
    expect(rows).toContain(
      `| ${name as string} | ${verdicts
        .slice(0, 3)
        .map((valid) => (valid ? "accepts" : "refuses"))
        .join(" | ")} |`,
    );
});
