// Tells the forms of keys apart by their content.
import { be, type BytesLike, concatBytes, fromBase64, latin1Text, tagOf } from "@onionwire/bytes";
import {
  CryptoError,
  ExpandedSecretKey,
  SigningKey,
  VerifyingKey,
  X25519PublicKey,
  X25519SecretKey,
} from "@onionwire/llcrypto";
import { HsError, must } from "../error.js";
import { HsIdKey, HsIdKeypair } from "../keys.js";
import { readOpensshPublic, readOpensshSecret, writeOpenssh } from "./openssh.js";
import { readDer, readJwk, writeJwk, writePem } from "./pkix.js";
import { badKey, type BareKey, stored, type StoredKey, unsupportedAlgorithm } from "./stored-key.js";
import { readClientAuth, readTorFile, writeAddOnion, writeTorFile } from "./tor.js";

/** Far above any key of these two curves, with its comment. */
const MAX_KEY_BYTES = 65_536;
const PROTECTED = /^-----BEGIN ENCRYPTED|^Proc-Type: 4,ENCRYPTED/m;

function readBinary(bytes: Uint8Array, wasBase64: boolean): StoredKey | undefined {
  const start = latin1Text(bytes, 0, 16);
  if (start.startsWith("== ")) return readTorFile(bytes, wasBase64 ? "tor-base64" : "tor");
  if (start.startsWith("openssh-key-v1\0")) return readOpensshSecret(bytes);
  if (bytes.length === 32)
    throw badKey(
      "32 bare bytes may be a seed or a public key, of either curve; use fromSeed or fromBytes of the class that you mean",
    );
  if (wasBase64 && bytes.length === 64) return stored("add-onion", ExpandedSecretKey.fromBytes(bytes));
  // A SEQUENCE that starts with an INTEGER or another SEQUENCE. Its tag is the digit 0, so text can look like one.
  const startsLikeDer = /^0(?:[\0-\x7f]|\x81.|\x82..)[\x02\x30]/s.test(start);
  const isText = !/[^\t-\r -~]/.test(start);
  return startsLikeDer && !isText ? readDer(bytes) : undefined;
}

function readArmored(label: string, body: string): StoredKey {
  if (/^(?:RSA|EC|DSA) /.test(label)) throw unsupportedAlgorithm(label.startsWith("RSA") ? "an RSA" : "a DSA or ECDSA");
  if (!label.endsWith(" KEY")) throw badKey("this is PEM, but not of a key");
  const bytes = fromBase64(body.replace(/\s/g, ""));
  return label === "OPENSSH PRIVATE KEY" ? readOpensshSecret(bytes) : readDer(bytes);
}

function readText(text: string): StoredKey | undefined {
  if (text.startsWith("{")) return readJwk(JSON.parse(text));
  if (PROTECTED.test(text)) throw badKey("this PEM key is protected by a passphrase; remove that with openssl pkey");
  const [, label, body = ""] = /-----BEGIN ([A-Z ]{1,40})-----([^-]*)/.exec(text) ?? [];
  if (label) return readArmored(label, body);
  if (text.includes("RSA1024:"))
    throw badKey("this is the RSA key of a version 2 onion service; those stopped working in 2021");
  const addOnion = /ED25519-V3:([\w+/=]*)/.exec(text)?.[1];
  if (addOnion !== undefined) return stored("add-onion", ExpandedSecretKey.fromBytes(fromBase64(addOnion)));
  if (text.includes("descriptor:x25519:")) return readClientAuth(text);
  const sshLine = /(?:^|\s)(?:ssh-|ecdsa-|sk-|ed25519-expanded@|x25519@)\S{1,60} (AAAA\S+)/.exec(text)?.[1];
  if (sshLine) return readOpensshPublic(fromBase64(sshLine));
  const bare = text.replace(/\s/g, "");
  if (/^(?:[\da-f]{64}){1,2}$/i.test(bare))
    throw badKey("bare hex does not say what kind of key it is; use fromSeed or fromBytes of the class that you mean");
  return /^[a-z\d+/]{43,}={0,2}$/i.test(bare) ? readBinary(fromBase64(bare), true) : undefined;
}

function textOf(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8").decode(bytes).trim();
}

/**
 * Reads an Ed25519 or X25519 key in any {@link KeyForm}, which it tells from the content. A JWK may be given as an
 * object too. Errors name what the input is, and never show any of it.
 */
export function parseKey(input: BytesLike | string | { readonly kty?: string | undefined }): StoredKey {
  const isJwk = tagOf(input) === "Object" && "kty" in Object(input);
  const bytes = isJwk ? undefined : must(input, be.bytesOrText, "input");
  if (bytes && bytes.length > MAX_KEY_BYTES) throw badKey(`this is no key: it has more than ${MAX_KEY_BYTES} bytes`);
  if (bytes?.length === 0) throw badKey("the input is empty");
  let key: StoredKey | undefined;
  try {
    key = bytes ? (readBinary(bytes, false) ?? readText(textOf(bytes))) : readJwk(input);
  } catch (error) {
    if (error instanceof HsError || error instanceof CryptoError) throw error;
    // A parser's own message may quote what it found.
    throw badKey("the key is damaged or cut short");
  }
  if (key) return key;
  throw badKey("this is no key in a known form: tor's, ADD_ONION's, OpenSSH's, Arti's, PKCS#8, SPKI or JWK");
}

/** What {@link formatKey} writes. `openssh` gives Arti's algorithms where OpenSSH has none, and `pkcs8` gives SPKI for a public key. */
export type WrittenKeyForm = "tor" | "add-onion" | "openssh" | "pkcs8" | "jwk";

/** A key with or without a role. */
export type ConvertibleKey =
  SigningKey | ExpandedSecretKey | X25519SecretKey | VerifyingKey | X25519PublicKey | HsIdKeypair | HsIdKey;

const WRITERS: Readonly<Record<WrittenKeyForm, (key: BareKey) => Uint8Array | string>> = {
  tor: writeTorFile,
  "add-onion": (key) => `${writeAddOnion(key)}\n`,
  openssh: writeOpenssh,
  pkcs8: writePem,
  jwk: writeJwk,
};

/**
 * The content of a file that holds the key, secret and all. Only tor's files are not text. A key that came from tor
 * has no seed, so it cannot become PKCS#8 or a JWK: that is `BadKeyFile`.
 */
export function formatKey(key: ConvertibleKey, form: WrittenKeyForm): Uint8Array {
  must(
    key,
    be.instanceOf(SigningKey, ExpandedSecretKey, X25519SecretKey, VerifyingKey, X25519PublicKey, HsIdKeypair, HsIdKey),
    "key",
  );
  const write = WRITERS[must(form, be.oneOf(...Object.keys(WRITERS)), "form")];
  if (!(key instanceof HsIdKeypair)) return concatBytes(write(key instanceof HsIdKey ? key.key : key));
  const expanded = key.toExpanded();
  try {
    return concatBytes(write(expanded));
  } finally {
    expanded.wipe();
  }
}
