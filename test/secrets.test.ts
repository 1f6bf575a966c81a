// Gives every secret, in every form, to everything that takes text, bytes or a file, and looks for it in what comes out.
import { generateKeyPairSync } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect } from "node:util";
import { afterAll, expect, test } from "vitest";
import { readArchive } from "onionwire/archive";
import { toBase32 } from "onionwire/bytes";
import { formatClientKey, HsClientDescEncKeypair, HsIdKeypair, OnionAddress } from "onionwire/hscrypto";
import { encodeSecretKeyFile, Scalar, SigningKey, X25519SecretKey } from "onionwire/llcrypto";
import { callables } from "./misuse/callables.js";
import { callerOf, exportOf, isCalledByParser } from "./misuse/calling.js";
import { cli, facts, sample, samplePath } from "./support/samples.js";

const { privateKey } = generateKeyPairSync("ed25519");
const seed = Buffer.from(privateKey.export({ format: "jwk" }).d!, "base64url");
const signingKey = SigningKey.fromSeed(seed);
const expanded = Buffer.from(signingKey.toExpanded().toBytes());
const asInteger = (bytes) => BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);
const onion = new OnionAddress(HsIdKeypair.generate().publicKey);

const TEXTS = {
  hex: seed.toString("hex"),
  base64: seed.toString("base64"),
  base32: toBase32(seed).toUpperCase(),
  decimal: String(asInteger(seed)),
  ADD_ONION: `ED25519-V3:${expanded.toString("base64")}`,
  "a client key": formatClientKey(onion, HsClientDescEncKeypair.fromBytes(seed)).trim(),
  PEM: privateKey.export({ type: "pkcs8", format: "pem" }),
  JWK: JSON.stringify(privateKey.export({ format: "jwk" })),
};
const FILES = { ...TEXTS, "a cookie": seed, "tor's file": encodeSecretKeyFile(signingKey) };
const VALUES = {
  ...FILES,
  "a cookie as text": seed.toString("latin1"),
  bigint: asInteger(seed),
  SigningKey: signingKey,
  X25519SecretKey: X25519SecretKey.fromBytes(seed),
  Scalar: Scalar.fromBits(seed),
};

/** Every run of eight bytes or so of a secret, however it may be printed. */
const TRACES = [seed, expanded, privateKey.export({ type: "pkcs8", format: "der" }).subarray(15)].flatMap((secret) => {
  const spellings = ["hex", "base64", "base64url", "latin1"].map((encoding) => secret.toString(encoding));
  spellings.push(toBase32(secret), String(asInteger(secret)), secret.join(","));
  return spellings.flatMap((text) => text.toLowerCase().match(/.{12}/gs)!);
});

function traceIn(text) {
  const unescaped = text.replace(/\\(?:u00|x)([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  const plain = unescaped.toLowerCase();
  return TRACES.find((trace) => plain.includes(trace) || plain.replace(/\s/g, "").includes(trace));
}

const everythingOf = (value) =>
  inspect(value, { depth: 9, showHidden: true, maxStringLength: null, maxArrayLength: null });

test("the search finds a secret in each form", () => {
  for (const value of [...Object.values(TEXTS), seed, new Uint8Array(seed), asInteger(seed)])
    expect(traceIn(everythingOf(new Error("", { cause: { value } })))).toBeDefined();
});

/** Their errors are made of what they are given, on purpose. */
const QUOTING = /^(Reader#invalid|checkReadable|checkNetdoc)$/;

test.each(callables.filter((each) => !isCalledByParser(each) && !QUOTING.test(each.id)))(
  "no error of $entry $id holds a secret",
  async (callable) => {
    const call = await callerOf(callable, await exportOf(callable));
    const leaks: string[] = [];
    for (const [index, { name }] of callable.parameters.entries()) {
      for (const [form, secret] of Object.entries(VALUES)) {
        const { error, value } = await call(
          (args) => (args[index] = ArrayBuffer.isView(secret) ? Buffer.from(secret) : secret),
        );
        if (traceIn(everythingOf(error ?? value?.value?.error))) leaks.push(`${name} as ${form}`);
      }
    }
    expect(leaks.length, leaks.join()).toBe(0);
  },
);

const folder = mkdtempSync(join(tmpdir(), "onionwire-secrets-"));
afterAll(() => rmSync(folder, { recursive: true }));
const paths = Object.values(FILES).map((content, index) => {
  writeFileSync(join(folder, `${index}`), content);
  writeFileSync(join(folder, `${index}-after-a-document`), Buffer.concat([sample("certs"), Buffer.from(content)]));
  return join(folder, `${index}`);
});

test("files with secrets give errors without them", async () => {
  const errors: Error[] = [];
  for await (const { error } of readArchive(folder)) if (error) errors.push(error);
  expect(errors.length).toBeGreaterThan(paths.length);
  expect(traceIn(everythingOf(errors))).toBeUndefined();
});

test("no command prints a secret that it is given as a file", () => {
  const calls = [
    ["parse", folder, "--json"],
    ["verify", ...paths],
    ...paths.flatMap((path) => [
      ["verify", samplePath("consensus"), "--certs", path],
      ["cells", path],
      ["key", path],
      ["diff", "apply", samplePath("consensus"), path],
      ["onion", facts.onions.open, "--descriptor", path],
    ]),
  ];
  expect(calls.filter((args) => traceIn(Object.values(cli(args)).join()))).toEqual([]);
});

test("nor one that it is given as an argument", () => {
  const calls = [TEXTS.ADD_ONION, TEXTS["a client key"], TEXTS.hex, TEXTS.base64].flatMap((secret) => [
    [secret],
    ["parse", secret],
    ["onion", secret],
    ["verify", "--authority", secret],
    ["get", secret, "--from", "127.0.0.1:1"],
  ]);
  expect(calls.filter((args) => traceIn(Object.values(cli(args)).join()))).toEqual([]);
});
