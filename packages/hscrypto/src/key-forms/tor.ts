// tor's own forms: its key files, and the control port's blobs.
import { concatBytes, latin1Text, toBase64, utf8Bytes } from "@onionwire/bytes";
import {
  decodePublicKeyFile,
  decodeSecretKeyFile,
  encodePublicKeyFile,
  encodeSecretKeyFile,
  ExpandedSecretKey,
  keyFileOf,
  SigningKey,
  VerifyingKey,
  X25519PublicKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import { formatAuthorizedClient, parseAuthorizedClient, parseClientKey } from "../client-auth.js";
import { HsClientDescEncKey } from "../keys.js";
import { badKey, type BareKey, type KeyForm, matching, stored, type StoredKey } from "./stored-key.js";

const HEADER_BYTES = 32;
const NTOR_KIND = "c25519v1";

/** Reads an Ed25519 or ntor key file. `form` is passed on to the result. */
export function readTorFile(file: Uint8Array, form: KeyForm): StoredKey {
  const header = latin1Text(file, 0, HEADER_BYTES);
  if (header.startsWith("== ed25519v1-public")) return stored(form, decodePublicKeyFile(file));
  if (header.startsWith("== ed25519v1-cert")) throw badKey("this is one of tor's certificate files, not a key");
  if (!header.startsWith(`== ${NTOR_KIND}:`)) return stored(form, decodeSecretKeyFile(file));
  const secret = X25519SecretKey.fromBytes(file.subarray(HEADER_BYTES, HEADER_BYTES + 32));
  return stored(form, matching(secret, file.subarray(HEADER_BYTES + 32)));
}

/** A key file, or for a public X25519 key, which has none, a `.auth` file. */
export function writeTorFile(key: BareKey): Uint8Array {
  if (key instanceof VerifyingKey) return encodePublicKeyFile(key);
  if (key instanceof X25519PublicKey) return utf8Bytes(formatAuthorizedClient(new HsClientDescEncKey(key)));
  if (key instanceof X25519SecretKey)
    return keyFileOf(NTOR_KIND, "onion", concatBytes(key.toBytes(), key.publicKey.bytes));
  return encodeSecretKeyFile(key);
}

/** Reads a `.auth` or `.auth_private` file. */
export function readClientAuth(text: string): StoredKey {
  if (/^\s*descriptor:/m.test(text)) return stored("tor-client-auth", parseAuthorizedClient(text).key);
  const { address, key } = parseClientKey(text);
  const secret = X25519SecretKey.fromBytes(key.toBytes());
  key.wipe();
  return stored("tor-client-auth", secret, address);
}

export function writeAddOnion(key: BareKey): string {
  if (!(key instanceof SigningKey || key instanceof ExpandedSecretKey))
    throw badKey("ADD_ONION takes only a secret Ed25519 key");
  const bytes = encodeSecretKeyFile(key).subarray(HEADER_BYTES);
  const blob = `ED25519-V3:${toBase64(bytes, { padded: true })}`;
  bytes.fill(0);
  return blob;
}
