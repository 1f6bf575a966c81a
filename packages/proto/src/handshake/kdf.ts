import { concatBytes, equalBytes } from "@onionwire/bytes";
import { hash, X25519PublicKey, type X25519SecretKey } from "@onionwire/llcrypto";
import type { KeyStream } from "../crypto/hop.js";
import { asProtoError, ProtoError } from "../error.js";

export type Part = Uint8Array | string;

/** The client's half of a handshake: what to send, and how to finish with the reply. */
export interface ClientHandshake<Result = KeyStream> {
  readonly request: Uint8Array;
  finish(reply: Uint8Array): Result;
}

/** RFC 2104 with SHA-256, for keys of at most 64 bytes. */
export function hmac(key: Part, ...message: Part[]): Uint8Array {
  const block = new Uint8Array(64);
  block.set(concatBytes(key));
  const padded = (byte: number): Uint8Array => block.map((value) => value ^ byte);
  return hash("sha256", concatBytes(padded(0x5c), hash("sha256", concatBytes(padded(0x36), ...message))));
}

function chained(next: (previous: Uint8Array, index: number) => Uint8Array): KeyStream {
  return (length) => {
    const bytes = new Uint8Array(length);
    let block: Uint8Array = new Uint8Array(0);
    for (let at = 0, i = 0; at < length; at += block.length) {
      block = next(block, i++);
      bytes.set(block.subarray(0, length - at), at);
    }
    return bytes;
  };
}

/** KDF-TOR (tor-spec §5.2.1). */
export const kdfTor = (seed: Uint8Array): KeyStream => chained((_, i) => hash("sha1", seed, Uint8Array.of(i)));

/** RFC 5869 with SHA-256. */
export function hkdf(secret: Uint8Array, salt: string, info: string): KeyStream {
  const key = hmac(salt, secret);
  return chained((previous, i) => hmac(key, previous, info, Uint8Array.of(i + 1)));
}

/** Throws `HandshakeFailed` with `problem` unless the bytes are equal. */
export function requireEqual(found: Uint8Array, expected: Uint8Array, problem: string): void {
  if (!equalBytes(found, expected)) throw new ProtoError("HandshakeFailed", problem);
}

/** Cuts a handshake into fields of these lengths, and the rest. */
export function fields<const Lengths extends readonly number[]>(
  bytes: Uint8Array,
  what: string,
  ...lengths: Lengths
): [...{ -readonly [K in keyof Lengths]: Uint8Array }, Uint8Array] {
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (bytes.length < total) throw new ProtoError("HandshakeFailed", `${what} has ${bytes.length} bytes, not ${total}`);
  let at = 0;
  const parts: Uint8Array[] = [];
  for (const length of lengths) {
    parts.push(bytes.subarray(at, at + length));
    at += length;
  }
  parts.push(bytes.subarray(total));
  // There is one part for each length, and then the rest.
  return parts as ReturnType<typeof fields<Lengths>>;
}

/** X25519 with a peer's key, whose faults are `HandshakeFailed`. */
export function agree(secret: X25519SecretKey, peer: Uint8Array): Uint8Array {
  try {
    return secret.diffieHellman(X25519PublicKey.fromBytes(peer));
  } catch (error) {
    throw asProtoError(error, "HandshakeFailed");
  }
}
