// One secret key in every form, and a search for it.
import { generateKeyPairSync } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { toBase32 } from "onionwire/bytes";
import { formatClientKey, HsClientDescEncKeypair, HsIdKeypair, OnionAddress } from "onionwire/hscrypto";
import { encodeSecretKeyFile, Scalar, SigningKey, X25519SecretKey } from "onionwire/llcrypto";
import { onTestFinished } from "vitest";
import { sample } from "./samples.js";

const { privateKey } = generateKeyPairSync("ed25519");
export const seed = Buffer.from(privateKey.export({ format: "jwk" }).d!, "base64url");
const signingKey = SigningKey.fromSeed(seed);
const expanded = Buffer.from(signingKey.toExpanded().toBytes());
export const asInteger = (bytes) => BigInt(`0x${Buffer.from(bytes).reverse().toString("hex")}`);
const onion = new OnionAddress(HsIdKeypair.generate().publicKey);

export const TEXTS = {
  hex: seed.toString("hex"),
  base64: seed.toString("base64"),
  base32: toBase32(seed).toUpperCase(),
  decimal: String(asInteger(seed)),
  ADD_ONION: `ED25519-V3:${expanded.toString("base64")}`,
  "a client key": formatClientKey(onion, HsClientDescEncKeypair.fromBytes(seed)).trim(),
  PEM: privateKey.export({ type: "pkcs8", format: "pem" }),
  JWK: JSON.stringify(privateKey.export({ format: "jwk" })),
};
export const FILES = { ...TEXTS, "a cookie": seed, "tor's file": encodeSecretKeyFile(signingKey) };
export const VALUES = {
  ...FILES,
  "a cookie as text": seed.toString("latin1"),
  bigint: asInteger(seed),
  SigningKey: signingKey,
  X25519SecretKey: X25519SecretKey.fromBytes(seed),
  Scalar: Scalar.fromBits(seed),
};

const TRACE_LENGTH = 12;

/** Every run of eight bytes or so of a secret, however it may be printed. */
const TRACES = new Set(
  [seed, expanded, privateKey.export({ type: "pkcs8", format: "der" }).subarray(15)].flatMap((secret) => {
    const spellings = ["hex", "base64", "base64url", "latin1"].map((encoding) => secret.toString(encoding));
    spellings.push(toBase32(secret), String(asInteger(secret)), secret.join(","));
    return spellings.flatMap((text) => text.toLowerCase().match(new RegExp(`.{${TRACE_LENGTH}}`, "gs"))!);
  }),
);

/** A part of a secret that shows in a text, if any does. */
export function traceIn(text) {
  const unescaped = text.replace(/\\(?:u00|x)([\da-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  const plain = unescaped.toLowerCase();
  for (const searched of [plain, plain.replace(/\s/g, "")]) {
    for (let at = 0; at + TRACE_LENGTH <= searched.length; at++) {
      const run = searched.slice(at, at + TRACE_LENGTH);
      if (TRACES.has(run)) return run;
    }
  }
  return undefined;
}

/** A folder with each form as a file, alone and after a document. It lasts as long as the test. */
export function secretFiles() {
  const folder = mkdtempSync(join(tmpdir(), "onionwire-secrets-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const paths = Object.values(FILES).map((content, index) => {
    writeFileSync(join(folder, `${index}`), content);
    writeFileSync(join(folder, `${index}-after-a-document`), Buffer.concat([sample("certs"), Buffer.from(content)]));
    return join(folder, `${index}`);
  });

  return { folder, paths };
}
