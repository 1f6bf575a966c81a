// The same Ed25519 and X25519 work in each library. Keys arrive as bytes, so decoding them is part of the work.
import * as node from "node:crypto";
import { ed25519, x25519 as nobleX25519 } from "@noble/curves/ed25519.js";
import wrappers from "libsodium-wrappers";
import { EdwardsPoint, Scalar, Signature, SigningKey, VerifyingKey, x25519 } from "onionwire/llcrypto";
import native from "sodium-native";

await wrappers.ready;
const base64url = (bytes) => Buffer.from(bytes).toString("base64url");
const seedOf = (i) => new Uint8Array(node.createHash("sha256").update(String(i)).digest());

/** Signatures on 32-byte messages, each under its own key. */
export function signatures(count) {
  return Array.from({ length: count }, (_, i) => {
    const [key, message] = [SigningKey.fromSeed(seedOf(i)), seedOf(-i)];
    return { key: key.verifyingKey.toBytes(), message, signature: key.sign(message).toBytes() };
  });
}

export const verifiers = {
  onionwire: ({ key, message, signature }) =>
    VerifyingKey.fromBytes(key).verify(message, Signature.fromBytes(signature)),
  "@noble/curves": ({ key, message, signature }) => ed25519.verify(signature, message, key),
  // Importing DER instead would double its time.
  "node:crypto": ({ key, message, signature }) =>
    node.verify(
      null,
      message,
      node.createPublicKey({ format: "jwk", key: { kty: "OKP", crv: "Ed25519", x: base64url(key) } }),
      signature,
    ),
  "libsodium-wrappers": ({ key, message, signature }) => wrappers.crypto_sign_verify_detached(signature, message, key),
  "sodium-native": ({ key, message, signature }) => native.crypto_sign_verify_detached(signature, message, key),
};

const seed = seedOf(0);
const ours = SigningKey.fromSeed(seed);
const keypair = ours.toKeypairBytes();

export const signers = {
  onionwire: ({ message }) => ours.sign(message),
  "onionwire, from the seed": ({ message }) => SigningKey.fromSeed(seed).sign(message),
  "@noble/curves, from the seed": ({ message }) => ed25519.sign(message, seed),
  "libsodium-wrappers": ({ message }) => wrappers.crypto_sign_detached(message, keypair),
};

export const exchangers = {
  onionwire: ({ message }) => x25519(seed, message),
  "@noble/curves": ({ message }) => nobleX25519.getSharedSecret(seed, message),
  "libsodium-wrappers": ({ message }) => wrappers.crypto_scalarmult(seed, message),
};

/** Distinct points, with scalars of full length. */
export function terms(count) {
  const scalars = Array.from({ length: count }, (_, i) => Scalar.fromHash(String(i)));
  const points = [EdwardsPoint.multiplyBase(scalars[0])];
  while (points.length < count) points.push(points.at(-1).add(points[0]));
  return { scalars, points };
}
