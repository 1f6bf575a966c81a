// The files of client authorization: those in authorized_clients, and in a ClientOnionAuthDir.
import { be, fromBase32, fromBase64, fromHex, toBase32 } from "@onionwire/bytes";
import { OnionAddress } from "./address.js";
import { HsError, must, requireRole } from "./error.js";
import { HsClientDescEncKey, HsClientDescEncKeypair } from "./keys.js";

/** The three spellings of 32 bytes differ in length. */
function decodeUnpadded(text: string): Uint8Array {
  if (text.length === 64) return fromHex(text);
  return text.length === 43 ? fromBase64(text) : fromBase32(text);
}

function keyBytes(text: string): Uint8Array {
  try {
    const bytes = decodeUnpadded(text.replace(/={1,6}$/, ""));
    if (bytes.length === 32) return bytes;
  } catch {
    // Reported below, with none of the text, which may be secret.
  }
  throw new HsError("BadKeyFile", "expected a key of 32 bytes: 52 characters of base32, or base64, or hex");
}

const lineOf = (text: string): string =>
  must(text, be.string, "text")
    .split("\n")
    .map((line) => line.trim())
    .find((line) => line !== "" && !line.startsWith("#")) ?? "";
const upperBase32 = (bytes: Uint8Array): string => toBase32(bytes).toUpperCase();

/** Reads a client's public key from a `.auth` file in `authorized_clients`. */
export function parseAuthorizedClient(text: string): HsClientDescEncKey {
  const key = /^descriptor:x25519:(\S+)$/.exec(lineOf(text))?.[1];
  if (!key) throw new HsError("BadKeyFile", "expected descriptor:x25519:KEY");
  return HsClientDescEncKey.fromBytes(keyBytes(key));
}

/** The content of a `.auth` file. */
export function formatAuthorizedClient(key: HsClientDescEncKey): string {
  return `descriptor:x25519:${upperBase32(requireRole(key, HsClientDescEncKey).bytes)}\n`;
}

/** Reads a client's secret from a `.auth_private` file, which also names its service, or from the bare key. */
export function parseClientKey(text: string): { address: OnionAddress | undefined; key: HsClientDescEncKeypair } {
  const line = lineOf(text);
  if (line.startsWith("descriptor:"))
    throw new HsError(
      "BadKeyFile",
      "this is the public half, from a .auth file; the client needs its .auth_private file",
    );
  const [, address, key] = /^(?:([^:]+):descriptor:x25519:|x25519:)?([^:]+)$/.exec(line) ?? [];
  if (!key) throw new HsError("BadKeyFile", "expected ADDRESS:descriptor:x25519:KEY, or the key alone");
  return {
    address: address === undefined ? undefined : OnionAddress.parse(address),
    key: HsClientDescEncKeypair.fromBytes(keyBytes(key)),
  };
}

/** The content of a `.auth_private` file. */
export function formatClientKey(address: OnionAddress, key: HsClientDescEncKeypair): string {
  must(address, be.instanceOf(OnionAddress), "address");
  return `${address.toString().slice(0, 56)}:descriptor:x25519:${upperBase32(requireRole(key, HsClientDescEncKeypair).toBytes())}\n`;
}
