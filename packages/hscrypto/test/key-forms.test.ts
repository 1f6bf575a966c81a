// Keys from other tools, against node:crypto and ssh-keygen. test/tor/control.test.ts has tor serve them.
import { execFileSync } from "node:child_process";
import { createPrivateKey, createPublicKey, generateKeyPairSync } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { SigningKey, VerifyingKey, X25519SecretKey } from "@onionwire/llcrypto";
import { afterAll, describe, expect, test } from "vitest";
import { thrown } from "../../../test/support/errors.js";
import { lacks } from "../../../test/support/needs.js";
import { cli, text } from "../../../test/support/samples.js";
import { decodeServicePublicKey, decodeServiceSecretKey, formatKey, parseKey } from "../src/index.js";

describe.each(["ed25519", "x25519"])("%s keys of node:crypto", (algorithm) => {
  const { privateKey, publicKey } = generateKeyPairSync(algorithm);
  const jwk = privateKey.export({ format: "jwk" });
  const base64url = (key) => key && Buffer.from(key.toBytes()).toString("base64url");

  test.each([
    ["pkcs8", privateKey.export({ type: "pkcs8", format: "pem" }), jwk.d],
    ["pkcs8", privateKey.export({ type: "pkcs8", format: "der" }), jwk.d],
    ["pkcs8", privateKey.export({ type: "pkcs8", format: "der" }).toString("base64"), jwk.d],
    ["spki", publicKey.export({ type: "spki", format: "pem" }).replaceAll("\n", "\r\n"), undefined],
    ["spki", publicKey.export({ type: "spki", format: "der" }), undefined],
    ["jwk", jwk, jwk.d],
    ["jwk", Buffer.from(`\ufeff${JSON.stringify(publicKey.export({ format: "jwk" }))}`, "utf16le"), undefined],
  ])("are read from %s: %#", (form, input, d) => {
    const key = parseKey(input);
    expect([key.form, key.algorithm, base64url(key.publicKey), base64url(key.secretKey)]).toEqual([
      form,
      algorithm,
      jwk.x,
      d,
    ]);
  });

  test("are written as it writes them", () => {
    const key = parseKey(jwk);
    expect(text(formatKey(key.secretKey, "pkcs8"))).toBe(privateKey.export({ type: "pkcs8", format: "pem" }));
    expect(createPublicKey(text(formatKey(key.publicKey, "pkcs8"))).equals(publicKey)).toBe(true);
    expect(
      createPrivateKey({ key: JSON.parse(text(formatKey(key.secretKey, "jwk"))), format: "jwk" }).equals(privateKey),
    ).toBe(true);
  });
});

describe.skipIf(lacks("ssh-keygen", "keys against ssh-keygen"))("ssh-keygen", () => {
  const folder = mkdtempSync(join(tmpdir(), "onionwire-keys-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  function generated(name, ...flags) {
    execFileSync("ssh-keygen", ["-q", "-C", "a comment", "-f", join(folder, name), ...flags]);
    return [name, `${name}.pub`].map((file) => readFileSync(join(folder, file)));
  }

  test("writes keys that we read, and reads ours", () => {
    const [secret, line] = generated("plain", "-t", "ed25519", "-N", "");
    const key = parseKey(secret);
    expect([key.form, String(parseKey(line).address)]).toEqual(["openssh", String(key.address)]);
    writeFileSync(join(folder, "ours"), formatKey(key.secretKey, "openssh"), { mode: 0o600 });
    expect(String(execFileSync("ssh-keygen", ["-y", "-f", join(folder, "ours")]))).toBe(
      text(formatKey(key.publicKey, "openssh")),
    );
    expect(String(line)).toContain(text(formatKey(key.publicKey, "openssh")).trim());
  });

  test("keys with a passphrase, and of other algorithms, are named", () => {
    expect(() => parseKey(generated("locked", "-t", "ed25519", "-N", "secret", "-a", "1")[0])).toThrow(
      "protected by a passphrase",
    );
    for (const file of generated("rsa", "-t", "rsa", "-b", "1024", "-N", ""))
      expect(() => parseKey(file)).toThrow("OpenSSH RSA key");
  });
});

const key = SigningKey.generate();
const address = String(parseKey(formatKey(key, "jwk")).address);
const torFile = Buffer.from(formatKey(key, "tor"));
const blob = text(formatKey(key, "add-onion"));

test.each([
  ["tor", torFile],
  ["tor-base64", torFile.toString("base64").replace(/.{76}/g, "$&\n")],
  ["add-onion", blob],
  ["add-onion", blob.slice(11)],
  ["add-onion", `250-ServiceID=x\r\n250-PrivateKey=${blob}250 OK\r\n`],
  ["arti", formatKey(key.toExpanded(), "openssh")],
])("an expanded key is read from %s: %#", (form, input) => {
  expect(parseKey(input)).toMatchObject({ form });
  expect([String(parseKey(input).address), decodeServiceSecretKey(Buffer.from(input)).toBytes()]).toEqual([
    address,
    key.toExpanded().toBytes(),
  ]);
});

test.each(["tor", "openssh"])("an X25519 key survives %s, secret or public", (form) => {
  const secret = X25519SecretKey.generate();
  expect([
    parseKey(formatKey(secret, form)).secretKey.equals(secret),
    parseKey(formatKey(secret.publicKey, form)).publicKey,
  ]).toEqual([true, secret.publicKey]);
});

test.each([
  [() => formatKey(key.toExpanded(), "pkcs8"), "seed, which tor does not keep"],
  [() => formatKey(key.verifyingKey, "add-onion"), "only a secret"],
  [() => parseKey(key.toBytes()), "32 bare bytes"],
  [() => parseKey(Buffer.from(key.toBytes()).toString("hex")), "bare hex"],
  [() => parseKey({ ...JSON.parse(text(formatKey(key, "jwk"))), x: "A".repeat(43) }), "does not belong"],
  [() => parseKey(text(formatKey(key, "jwk")).slice(0, -3)), "damaged or cut short"],
  [
    () =>
      parseKey(generateKeyPairSync("ec", { namedCurve: "P-256" }).privateKey.export({ type: "pkcs8", format: "pem" })),
    "ECDSA",
  ],
  [
    () =>
      parseKey(
        generateKeyPairSync("ed25519").privateKey.export({
          type: "pkcs8",
          format: "der",
          cipher: "aes-128-cbc",
          passphrase: "x",
        }),
      ),
    "passphrase",
  ],
  [() => parseKey("RSA1024:AAAA"), "version 2"],
  [() => parseKey(new Uint8Array(65_537)), "more than 65536"],
  [() => decodeServicePublicKey(formatKey(key, "pkcs8")), "PKCS#8"],
  [
    () => VerifyingKey.fromBytes(generateKeyPairSync("ed25519").publicKey.export({ type: "spki", format: "der" })),
    "SPKI",
  ],
])("what cannot be done is named: %#", (attempt, words) => expect(thrown(attempt).message).toContain(words));

test("the command prints a secret only with --to", () => {
  const [plain, json] = [cli(["key", "-"], blob), cli(["key", "-", "--json"], blob)];
  expect([plain.stdout, json.json()]).toEqual([
    expect.stringContaining(address),
    [expect.objectContaining({ form: "add-onion", address, hasSecret: true })],
  ]);
  expect(plain.stdout + json.stdout).not.toContain(blob.slice(11, 30));
  expect(cli(["key", "-", "--to", "add-onion"], torFile).stdout).toBe(blob);
  expect([
    cli(["key", "-", "--to", "jwk"], blob).status,
    cli(["key", "-", "--to", "tor", "--json"], blob).status,
  ]).toEqual([1, 2]);
});
