// tor's key files: a 32-byte header "== KIND: TAG ==", padded with NULs, and then the value.
import { be, BytesError, type BytesLike, utf8Bytes } from "@onionwire/bytes";
import { Ed25519Certificate } from "./certificate.js";
import { CryptoError, hintOnForm, must, requireBytes } from "./error.js";
import { Ed25519Identity } from "./identity.js";
import { ExpandedSecretKey, SigningKey } from "./signing-key.js";
import { PublicBytes } from "./values.js";
import { VerifyingKey } from "./verifying-key.js";

const HEADER_BYTES = 32;

function contentOf(given: BytesLike, kind: string, length?: number): Uint8Array {
  const file = requireBytes(given, "file");
  const header = String.fromCharCode(...file.subarray(0, HEADER_BYTES));
  if (header.startsWith("== Boxed"))
    throw new CryptoError(
      "InvalidKey",
      "the key file is protected by a passphrase; remove it with tor --keygen --newpass",
    );
  const found = /^== ([a-z0-9]+(?:-[a-z]+)?): \w+ ==\0*$/.exec(header)?.[1];
  if (found !== kind)
    throw new CryptoError(
      "InvalidEncoding",
      `expected a tor key file of kind ${kind}, found ${found ? `one of kind ${found}` : "no such header"}${hintOnForm(file)}`,
    );
  if (length !== undefined) requireBytes(file, `an ${kind} file`, HEADER_BYTES + length);
  return file.subarray(HEADER_BYTES);
}

/** Puts tor's header before `content`, which it then wipes. */
export function keyFileOf(kind: string, tag: string, content: Uint8Array): Uint8Array {
  const file = new Uint8Array(HEADER_BYTES + content.length);
  file.set(utf8Bytes(`== ${kind}: ${tag} ==`));
  file.set(content, HEADER_BYTES);
  content.fill(0);
  return file;
}

/** Reads a file such as `ed25519_master_id_secret_key` or `hs_ed25519_secret_key`. */
export function decodeSecretKeyFile(file: BytesLike): ExpandedSecretKey {
  return ExpandedSecretKey.fromBytes(contentOf(file, "ed25519v1-secret", 64));
}

/** Writes a secret key as tor stores it. A relay's medium-term signing key has `role` "signing". */
export function encodeSecretKeyFile(
  key: ExpandedSecretKey | SigningKey,
  role: "identity" | "signing" = "identity",
): Uint8Array {
  must(key, be.instanceOf(ExpandedSecretKey, SigningKey), "key");
  must(role, be.oneOf("identity", "signing"), "role");
  const expanded = key instanceof SigningKey ? key.toExpanded() : key;
  const file = keyFileOf("ed25519v1-secret", role === "signing" ? "type4" : "type0", expanded.toBytes());
  if (expanded !== key) expanded.wipe();
  return file;
}

/** Reads a file such as `ed25519_master_id_public_key` or `hs_ed25519_public_key`. */
export function decodePublicKeyFile(file: BytesLike): VerifyingKey {
  return VerifyingKey.fromBytes(contentOf(file, "ed25519v1-public", 32));
}

/** Writes an identity's public key as tor stores it. */
export function encodePublicKeyFile(key: VerifyingKey): Uint8Array {
  // A key in a role is a public key too. A secret has `toBytes` as well, so this takes nothing else on trust.
  const bare = key instanceof PublicBytes && "key" in key ? key.key : key;
  must(bare, be.instanceOf(VerifyingKey, Ed25519Identity), "key");
  return keyFileOf("ed25519v1-public", "type0", key.toBytes());
}

/** Reads a file such as `ed25519_signing_cert`. The certificate is not verified. */
export function decodeCertificateFile(file: BytesLike): Ed25519Certificate {
  try {
    return Ed25519Certificate.fromBytes(contentOf(file, "ed25519v1-cert"));
  } catch (cause) {
    throw cause instanceof BytesError
      ? new CryptoError("InvalidEncoding", `the certificate in the file is malformed: ${cause.message}`, { cause })
      : cause;
  }
}

/** Writes a certificate as tor stores it. */
export function encodeCertificateFile(certificate: Ed25519Certificate): Uint8Array {
  const bytes = must(certificate, be.instanceOf(Ed25519Certificate), "certificate").toBytes();
  return keyFileOf("ed25519v1-cert", `type${bytes[1]}`, bytes);
}
