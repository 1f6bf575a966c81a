import { readContent } from "@onionwire/archive";
import { toHex } from "@onionwire/bytes";
import { formatKey, type KeyForm, parseKey, type StoredKey, type WrittenKeyForm } from "@onionwire/hscrypto";
import { ExpandedSecretKey, SigningKey } from "@onionwire/llcrypto";
import { about, type Output, UsageError } from "../output.js";

export interface KeyOptions {
  to?: WrittenKeyForm;
  json?: boolean;
}

const FORM_NAMES: Readonly<Record<KeyForm, string>> = {
  tor: "tor's key file",
  "tor-base64": "tor's key file, in base64",
  "tor-client-auth": "tor's client authorization file",
  "add-onion": "ADD_ONION blob",
  openssh: "OpenSSH",
  arti: "Arti's keystore (OpenSSH's format)",
  pkcs8: "PKCS#8",
  spki: "SPKI",
  jwk: "JWK",
};
const MAX_BYTES = 1 << 20;

function describe(
  { form, algorithm, publicKey, secretKey, address }: StoredKey,
  { json }: KeyOptions,
  out: Output,
): void {
  const hasSeed = secretKey instanceof SigningKey;
  if (json)
    return out.json({
      form,
      algorithm,
      hasSecret: secretKey !== undefined,
      hasSeed,
      publicKey,
      publicKeyHex: toHex(publicKey.bytes),
      address,
    });
  out.line(`form        ${FORM_NAMES[form]}`);
  out.line(
    `kind        ${algorithm === "ed25519" ? "Ed25519" : "X25519"} ${secretKey ? "secret" : "public"} key${secretKey instanceof ExpandedSecretKey ? ", expanded (it has no seed)" : ""}`,
  );
  out.line(`public key  ${publicKey.toBase64()}`);
  if (address) out.line(`address     ${address.toString()}`);
}

async function convert(stored: StoredKey, form: WrittenKeyForm, out: Output): Promise<void> {
  const key = stored.secretKey ?? stored.publicKey;
  const bytes = formatKey(key, form);
  if (form === "tor" && process.stdout.isTTY)
    throw new UsageError("tor's key files are binary; redirect the output to a file");
  if (form === "openssh" && (key instanceof ExpandedSecretKey || stored.algorithm === "x25519"))
    out.warn(
      "note: OpenSSH has no algorithm for this key, so it is written with Arti's, which ssh-keygen does not read",
    );
  await out.bytes(bytes);
}

export async function key(path: string, options: KeyOptions, out: Output): Promise<void> {
  await about(path, async () => {
    const stored = parseKey(await readContent(path, { maxBytes: MAX_BYTES }));
    if (options.to) await convert(stored, options.to, out);
    else describe(stored, options, out);
  });
}
