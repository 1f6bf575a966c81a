// OpenSSH's key files (PROTOCOL.key), and the two algorithms that Arti's keystore adds to them.
import {
  concatBytes,
  constant,
  decode,
  encode,
  equalBytes,
  latin1,
  magic,
  prefixed,
  Reader,
  restBytes,
  struct,
  toBase64,
  u32,
} from "@onionwire/bytes";
import { ExpandedSecretKey, SigningKey, X25519SecretKey } from "@onionwire/llcrypto";
import {
  algorithmOf,
  armored,
  badKey,
  type BareKey,
  isSecret,
  matching,
  publicKeyFrom,
  publicKeyOf,
  type SecretKey,
  stored,
  type StoredKey,
  unsupportedAlgorithm,
} from "./stored-key.js";

const ED25519 = "ssh-ed25519";
const EXPANDED = "ed25519-expanded@spec.torproject.org";
const X25519 = "x25519@spec.torproject.org";
const BLOCK_BYTES = 8;

const blob = /* @__PURE__ */ prefixed(u32);
const text = /* @__PURE__ */ prefixed(u32, latin1);
const PublicPart = /* @__PURE__ */ struct({ name: text, publicBytes: blob });
const SecretPart = /* @__PURE__ */ struct({
  check: u32,
  checkAgain: u32,
  key: PublicPart,
  secret: blob,
  comment: text,
  padding: restBytes,
});
const KeyFile = /* @__PURE__ */ struct({
  signature: magic("openssh-key-v1\0"),
  cipher: text,
  kdf: text,
  kdfOptions: blob,
  count: constant(u32, 1),
  publicPart: blob,
  secretPart: blob,
  tag: restBytes,
});

/** Looks at the name before the rest, which differs for other algorithms. */
export function readOpensshPublic(bytes: Uint8Array): StoredKey {
  const name = Reader.from(bytes).extract(text);
  if (name !== ED25519 && name !== EXPANDED && name !== X25519)
    throw unsupportedAlgorithm(name === "ssh-rsa" ? "an OpenSSH RSA" : "another kind of OpenSSH");
  const key = publicKeyFrom(name === X25519 ? "x25519" : "ed25519", decode(PublicPart, bytes).publicBytes);
  return stored(name === ED25519 ? "openssh" : "arti", key);
}

function secretOf(name: string, secret: Uint8Array): SecretKey {
  if (name === ED25519) return SigningKey.fromKeypairBytes(secret);
  return name === EXPANDED ? ExpandedSecretKey.fromBytes(secret) : X25519SecretKey.fromBytes(secret);
}

/** Reads an unencrypted `openssh-key-v1` file, without its armour. */
export function readOpensshSecret(bytes: Uint8Array): StoredKey {
  const { cipher, publicPart, secretPart } = decode(KeyFile, bytes);
  const { form, publicKey } = readOpensshPublic(publicPart);
  if (cipher !== "none")
    throw badKey("this OpenSSH key is protected by a passphrase; remove that from a copy with ssh-keygen -p");
  const { check, checkAgain, key, secret } = decode(SecretPart, secretPart);
  if (check !== checkAgain || !equalBytes(encode(PublicPart, key), publicPart))
    throw badKey("this OpenSSH key is damaged");
  return stored(form, matching(secretOf(key.name, secret), publicKey.bytes));
}

function nameOf(key: BareKey): string {
  if (algorithmOf(key) === "x25519") return X25519;
  return key instanceof ExpandedSecretKey ? EXPANDED : ED25519;
}

/** A private key file for a secret key, and one line for a public one. */
export function writeOpenssh(key: BareKey): string {
  const head = { name: nameOf(key), publicBytes: publicKeyOf(key).bytes };
  const publicPart = encode(PublicPart, head);
  if (!isSecret(key)) return `${head.name} ${toBase64(publicPart, { padded: true })}\n`;
  const nothing = new Uint8Array(0);
  const secret = key instanceof SigningKey ? key.toKeypairBytes() : key.toBytes();
  // The two checks tell whether a passphrase was right, and there is none.
  const bare = encode(SecretPart, { check: 0, checkAgain: 0, key: head, secret, comment: "", padding: nothing });
  const padding = Uint8Array.from({ length: -bare.length & (BLOCK_BYTES - 1) }, (_, i) => i + 1);
  const secretPart = concatBytes(bare, padding);
  const file = encode(KeyFile, {
    cipher: "none",
    kdf: "none",
    kdfOptions: nothing,
    count: 1,
    publicPart,
    secretPart,
    tag: nothing,
  });
  for (const copy of [secret, bare, secretPart]) copy.fill(0);
  return armored("OPENSSH PRIVATE KEY", file, 70);
}
