import { readContent } from "@onionwire/archive";
import { toHex } from "@onionwire/bytes";
import { formatKey, type KeyForm, parseKey, type StoredKey, type WrittenKeyForm } from "@onionwire/hscrypto";
import { ExpandedSecretKey, SigningKey } from "@onionwire/llcrypto";
import { about, type Output, UsageError } from "../output.js";

/** Far more than any key's file has. */
const MAX_KEY_FILE_BYTES = 1 << 20;

/** The options of `key`. */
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
/** What `--json` says of a key. It has no secret. */
function jsonOf({ form, algorithm, publicKey, secretKey, address }: StoredKey): object {
  return {
    form,
    algorithm,
    hasSecret: secretKey !== undefined,
    hasSeed: secretKey instanceof SigningKey,
    publicKey,
    publicKeyHex: toHex(publicKey.bytes),
    address,
  };
}

function describe({ form, algorithm, publicKey, secretKey, address }: StoredKey, out: Output): void {
  const curve = algorithm === "ed25519" ? "Ed25519" : "X25519";
  const half = secretKey ? "secret" : "public";
  const remark = secretKey instanceof ExpandedSecretKey ? ", expanded (it has no seed)" : "";
  out.line(`form        ${FORM_NAMES[form]}`);
  out.line(`kind        ${curve} ${half} key${remark}`);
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

/** Describes the key in a file, or writes it in another form. */
export async function key(path: string, options: KeyOptions, out: Output): Promise<void> {
  await about(path, async () => {
    const stored = parseKey(await readContent(path, { maxBytes: MAX_KEY_FILE_BYTES }));
    if (options.to) await convert(stored, options.to, out);
    else if (options.json) out.json(jsonOf(stored));
    else describe(stored, out);
  });
}
