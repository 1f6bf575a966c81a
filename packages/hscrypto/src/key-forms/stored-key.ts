// What every form of key is read into, and written from.
import { equalBytes, toBase64 } from "@onionwire/bytes";
import { ExpandedSecretKey, SigningKey, VerifyingKey, X25519PublicKey, X25519SecretKey } from "@onionwire/llcrypto";
import { OnionAddress } from "../address.js";
import { HsError } from "../error.js";
import { HsIdKey } from "../keys.js";

/**
 * How a key was stored.
 *
 * - `tor`, `tor-base64`: one of tor's key files, raw or in base64.
 * - `tor-client-auth`: a `.auth` or `.auth_private` file.
 * - `add-onion`: `ED25519-V3:` and base64, as on the control port, or that base64 alone.
 * - `openssh`: a private key file, or a public key's line.
 * - `arti`: the same, with one of Arti's own algorithms.
 * - `pkcs8`, `spki`: a secret key and a public one, in PEM or DER.
 * - `jwk`: RFC 8037.
 */
export type KeyForm =
  "tor" | "tor-base64" | "tor-client-auth" | "add-onion" | "openssh" | "arti" | "pkcs8" | "spki" | "jwk";

/** An Ed25519 key that {@link parseKey} read. */
export interface StoredEd25519Key {
  /** The curve, which tells the two kinds of {@link StoredKey} apart. */
  readonly algorithm: "ed25519";
  /** How the input held the key. */
  readonly form: KeyForm;
  /** The key that was stored, or the one that belongs to the stored secret. */
  readonly publicKey: VerifyingKey;
  /** Absent if only the public key was stored. tor's forms have no seed, and give an expanded key. */
  readonly secretKey: SigningKey | ExpandedSecretKey | undefined;
  /** The address of an onion service with this identity. */
  readonly address: OnionAddress;
}

/** An X25519 key that {@link parseKey} read: a relay's ntor key, or a client's for a restricted service. */
export interface StoredX25519Key {
  /** The curve, which tells the two kinds of {@link StoredKey} apart. */
  readonly algorithm: "x25519";
  /** How the input held the key. */
  readonly form: KeyForm;
  /** The key that was stored, or the one that belongs to the stored secret. */
  readonly publicKey: X25519PublicKey;
  /** Absent if only the public key was stored. */
  readonly secretKey: X25519SecretKey | undefined;
  /** The service that it is for, if its file says. */
  readonly address: OnionAddress | undefined;
}

/** What {@link parseKey} gives; `switch` on its `algorithm`. */
export type StoredKey = StoredEd25519Key | StoredX25519Key;

export type SecretKey = SigningKey | ExpandedSecretKey | X25519SecretKey;
/** A key with no role and no form. */
export type BareKey = SecretKey | VerifyingKey | X25519PublicKey;
export type Algorithm = StoredKey["algorithm"];

export const badKey = (message: string): HsError => new HsError("BadKeyFile", message);

export const unsupportedAlgorithm = (name: string): HsError =>
  badKey(`this is ${name} key; only Ed25519 and X25519 keys are read`);

export function publicKeyOf(key: BareKey): VerifyingKey | X25519PublicKey {
  if (key instanceof X25519SecretKey) return key.publicKey;
  return key instanceof SigningKey || key instanceof ExpandedSecretKey ? key.verifyingKey : key;
}

export function algorithmOf(key: BareKey): Algorithm {
  return publicKeyOf(key) instanceof VerifyingKey ? "ed25519" : "x25519";
}

export function publicKeyFrom(algorithm: Algorithm, bytes: Uint8Array): BareKey {
  return algorithm === "ed25519" ? VerifyingKey.fromBytes(bytes) : X25519PublicKey.fromBytes(bytes);
}

/** From the 32 bytes that standards store: Ed25519's seed, or X25519's scalar. */
export function secretKeyFrom(algorithm: Algorithm, bytes: Uint8Array): SecretKey {
  return algorithm === "ed25519" ? SigningKey.fromSeed(bytes) : X25519SecretKey.fromBytes(bytes);
}

/** A file that holds both halves may have been damaged or put together wrongly. */
export function matching(key: SecretKey, publicBytes: Uint8Array | undefined): SecretKey {
  if (!publicBytes || equalBytes(publicKeyOf(key).bytes, publicBytes)) return key;
  key.wipe();
  throw badKey("the public key that is stored with the secret does not belong to it");
}

/** What `parseKey` gives for a key. `service` is the one that an X25519 key's file names. */
export function stored(form: KeyForm, key: BareKey, service?: OnionAddress): StoredKey {
  if (key instanceof X25519PublicKey)
    return { algorithm: "x25519", form, publicKey: key, secretKey: undefined, address: service };
  if (key instanceof X25519SecretKey)
    return { algorithm: "x25519", form, publicKey: key.publicKey, secretKey: key, address: service };
  const isPublic = key instanceof VerifyingKey;
  const publicKey = isPublic ? key : key.verifyingKey;
  const address = new OnionAddress(new HsIdKey(publicKey));
  return { algorithm: "ed25519", form, publicKey, secretKey: isPublic ? undefined : key, address };
}

/** The 32 secret bytes that standards store. `form` is for the error. */
export function seedOf(key: SecretKey, form: string): Uint8Array {
  if (!(key instanceof ExpandedSecretKey)) return key.toBytes();
  throw badKey(
    `${form} holds an Ed25519 key's seed, which tor does not keep, and which cannot be recovered from an expanded key`,
  );
}

export const isSecret = (key: BareKey): key is SecretKey => key !== publicKeyOf(key);

/** A PEM block with lines of `width` characters. */
export function armored(label: string, bytes: Uint8Array, width: number): string {
  const lines = toBase64(bytes, { padded: true }).match(new RegExp(`.{1,${width}}`, "g")) ?? [];
  return [`-----BEGIN ${label}-----`, ...lines, `-----END ${label}-----`, ""].join("\n");
}
