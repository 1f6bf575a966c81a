// The handshake between a client and an onion service (rend-spec-v3 §3.3.2 and §4.2.1).
import { be, type BytesLike, concatBytes } from "@onionwire/bytes";
import { hsMac, HsSvcNtorKey, HsSvcNtorKeypair, Subcredential } from "@onionwire/hscrypto";
import {
  aesCtr,
  randomBytes,
  type RandomSource,
  shake256,
  X25519PublicKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import type { KeyStream } from "../crypto/hop.js";
import { must } from "../error.js";
import { agree, fields, requireEqual } from "./kdf.js";

const PROTOCOL = "tor-hs-ntor-curve25519-sha3-256-1";

/** What both ends of an hs-ntor handshake must agree on. */
export interface HsNtorContext {
  /** The introduction point's authentication key. */
  authKey: Uint8Array;
  /** Ties the handshake to the service and the time period. */
  subcredential: Subcredential;
  /** The body of the INTRODUCE1 message up to its encrypted part. */
  header: Uint8Array;
  /** The source of the ephemeral key. Default the platform's secure generator. */
  random?: RandomSource | undefined;
}

const CONTEXT = be.shape(
  { authKey: be.bytes, subcredential: be.instanceOf(Subcredential), header: be.bytes },
  { random: be.random },
);

function introductionKeys(
  Bx: Uint8Array,
  X: Uint8Array,
  B: Uint8Array,
  context: HsNtorContext,
): [Uint8Array, Uint8Array] {
  const info = [`${PROTOCOL}:hs_key_extract`, `${PROTOCOL}:hs_key_expand`, context.subcredential.bytes];
  const keys = shake256(64, Bx, context.authKey, X, B, PROTOCOL, ...info);
  return [keys.subarray(0, 32), keys.subarray(32)];
}

function rendezvous(
  shared: Uint8Array[],
  authKey: Uint8Array,
  B: Uint8Array,
  X: Uint8Array,
  Y: Uint8Array,
): { keySeed: Uint8Array; auth: Uint8Array } {
  const secret = concatBytes(...shared, authKey, B, X, Y, PROTOCOL);
  const verify = hsMac(secret, `${PROTOCOL}:hs_verify`);
  return {
    keySeed: hsMac(secret, `${PROTOCOL}:hs_key_extract`),
    auth: hsMac(concatBytes(verify, authKey, B, Y, X, PROTOCOL, "Server"), `${PROTOCOL}:hs_mac`),
  };
}

/** The keys of a virtual hop, from the seed that the handshake gave. */
export const hsKeys =
  (keySeed: Uint8Array): KeyStream =>
  (length) =>
    shake256(length, keySeed, `${PROTOCOL}:hs_key_expand`);

/**
 * Starts a handshake with an onion service. `encrypted` ends the INTRODUCE1 message, and `finish` turns the handshake
 * in RENDEZVOUS2 into the key seed for {@link ClientCirc.extendVirtual}.
 */
export function hsNtorClient(
  serviceKey: X25519PublicKey,
  plaintext: BytesLike,
  context: HsNtorContext,
): { encrypted: Uint8Array; finish(reply: BytesLike): Uint8Array } {
  must(serviceKey, be.instanceOf(X25519PublicKey, HsSvcNtorKey), "serviceKey");
  plaintext = must(plaintext, be.bytes, "plaintext");
  context = must(context, CONTEXT, "context");
  const x = X25519SecretKey.generate(context.random ?? randomBytes);
  const B = serviceKey.bytes;
  const X = x.publicKey.bytes;
  const Bx = agree(x, B);
  const [key, macKey] = introductionKeys(Bx, X, B, context);
  const ciphertext = aesCtr(key).update(plaintext);
  return {
    encrypted: concatBytes(X, ciphertext, hsMac(macKey, context.header, X, ciphertext)),
    finish(reply) {
      const [Y, claimed] = fields(must(reply, be.bytes, "reply"), "RENDEZVOUS2", 32, 32);
      const { keySeed, auth } = rendezvous([agree(x, Y), Bx], context.authKey, B, X, Y);
      requireEqual(claimed, auth, "RENDEZVOUS2 does not prove that it comes from the onion service");
      x.wipe();
      return keySeed;
    },
  };
}

/** Answers the encrypted part of an INTRODUCE2 message. `reply` is the handshake for RENDEZVOUS1. */
export function hsNtorService(
  serviceKey: X25519SecretKey,
  encrypted: BytesLike,
  context: HsNtorContext,
): { plaintext: Uint8Array; reply: Uint8Array; keySeed: Uint8Array } {
  must(serviceKey, be.instanceOf(X25519SecretKey, HsSvcNtorKeypair), "serviceKey");
  encrypted = must(encrypted, be.bytes, "encrypted");
  context = must(context, CONTEXT, "context");
  const [X, ciphertext, mac] = fields(encrypted, "INTRODUCE2", 32, Math.max(0, encrypted.length - 64), 32);
  const B = serviceKey.publicKey.bytes;
  const Bx = agree(serviceKey, X);
  const [key, macKey] = introductionKeys(Bx, X, B, context);
  requireEqual(mac, hsMac(macKey, context.header, X, ciphertext), "INTRODUCE2 has the wrong MAC");
  const y = X25519SecretKey.generate(context.random ?? randomBytes);
  const { keySeed, auth } = rendezvous([agree(y, X), Bx], context.authKey, B, X, y.publicKey.bytes);
  return { plaintext: aesCtr(key).update(ciphertext), reply: concatBytes(y.publicKey.bytes, auth), keySeed };
}
