// The files in a HiddenServiceDir.
import { be, type BytesLike, latin1Text } from "@onionwire/bytes";
import {
  decodePublicKeyFile,
  decodeSecretKeyFile,
  encodePublicKeyFile,
  encodeSecretKeyFile,
} from "@onionwire/llcrypto";
import { OnionAddress } from "./address.js";
import { must, requireRole } from "./error.js";
import { parseKey } from "./key-forms/convert.js";
import type { StoredEd25519Key } from "./key-forms/stored-key.js";
import { HsIdKey, HsIdKeypair } from "./keys.js";

/** Reads `hs_ed25519_secret_key`, or the same key in any other form that {@link parseKey} reads. */
export function decodeServiceSecretKey(file: BytesLike): HsIdKeypair {
  const key = (isTorFile(file) ? undefined : ed25519In(file)?.secretKey) ?? decodeSecretKeyFile(file);
  const keypair = new HsIdKeypair(key);
  key.wipe();
  return keypair;
}

/** Reads `hs_ed25519_public_key`, or the same key in any other form that {@link parseKey} reads. */
export function decodeServicePublicKey(file: BytesLike): HsIdKey {
  const found = isTorFile(file) ? undefined : ed25519In(file);
  found?.secretKey?.wipe();
  return new HsIdKey(found && !found.secretKey ? found.publicKey : decodePublicKeyFile(file));
}

const isTorFile = (file: BytesLike): boolean => latin1Text(must(file, be.bytes, "file"), 0, 3) === "== ";

/** Nothing for another kind of input, which the reader of tor's files then refuses in its own words. */
function ed25519In(file: BytesLike): StoredEd25519Key | undefined {
  try {
    const key = parseKey(file);
    return key.algorithm === "ed25519" ? key : undefined;
  } catch {
    return undefined;
  }
}

/** The content of each file that tor keeps in a HiddenServiceDir, by name. */
export function encodeServiceFiles(identity: HsIdKeypair): {
  hostname: string;
  hs_ed25519_public_key: Uint8Array;
  hs_ed25519_secret_key: Uint8Array;
} {
  const key = requireRole(identity, HsIdKeypair).toExpanded();
  const files = {
    hostname: `${new OnionAddress(identity.publicKey).toString()}\n`,
    hs_ed25519_public_key: encodePublicKeyFile(key.verifyingKey),
    hs_ed25519_secret_key: encodeSecretKeyFile(key),
  };
  key.wipe();
  return files;
}
