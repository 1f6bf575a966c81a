import { be, concatBytes, equalBytes, fromBase32, quote, quoteUnlessSecret, toBase32 } from "@onionwire/bytes";
import { hash, isOfPrimeOrder, VerifyingKey } from "@onionwire/llcrypto";
import { HsError, must, requireRole } from "./error.js";
import { HsIdKey } from "./keys.js";

const VERSION = Uint8Array.of(3);
const checksumOf = (key: Uint8Array): Uint8Array => hash("sha3-256", ".onion checksum", key, VERSION).subarray(0, 2);

/** The label before `.onion`, from a host name or a URL, or the text itself if it is a bare label. */
function labelOf(text: string): string | undefined {
  const authority = text
    .trim()
    .replace(/^[a-z][a-z\d+.-]*:\/\//i, "")
    .split(/[/?#\\]/, 1)[0]!;
  const host = authority.slice(authority.lastIndexOf("@") + 1).replace(/\.?(?::\d*)?$/, "");
  if (!host.includes(".")) return host.length === 56 || host.length === 16 ? host : undefined;
  return host.toLowerCase().endsWith(".onion") ? host.split(".").at(-2) : undefined;
}

/**
 * Whether a host name is under `.onion`, however it is spelled: in any case, and with any dots or white space after
 * it. Such a name must never reach an exit or a resolver (RFC 7686), whether or not it is a valid address.
 */
export function isOnionHost(host: string): boolean {
  const labels = must(host, be.string, "host").toLowerCase().split(".");
  return labels.findLast((label) => label.trim() !== "")?.trim() === "onion";
}

/** A version 3 onion address (rend-spec-v3 §6). It prints, and appears in JSON, in lower case with `.onion`. */
export class OnionAddress {
  /** The service's identity, which the address spells. */
  readonly key: HsIdKey;

  constructor(key: HsIdKey) {
    this.key = requireRole(key, HsIdKey);
  }

  /** Takes any letter case, with or without `.onion`, with subdomains or a port, or inside a URL. */
  static parse(text: string): OnionAddress {
    const label = labelOf(must(text, be.string, "text"));
    if (label === undefined)
      throw new HsError(
        "NotOnionAddress",
        `expected an onion address, whose host ends in .onion, found ${quoteUnlessSecret(text)}`,
      );
    const stray = /[^A-Za-z2-7]/.exec(label)?.[0];
    if (stray)
      throw new HsError(
        "NotOnionAddress",
        `an onion address has only letters and the digits 2 to 7, but this one has ${quote(stray)}`,
      );
    if (label.length === 16)
      throw new HsError(
        "Version2Address",
        "this is a version 2 onion address; those stopped working in 2021, and current ones have 56 characters",
      );
    if (label.length !== 56)
      throw new HsError(
        "NotOnionAddress",
        `an onion address has 56 characters before .onion, but this one has ${label.length}`,
      );
    const bytes = fromBase32(label);
    const key = bytes.subarray(0, 32);
    if (bytes[34] !== VERSION[0])
      throw new HsError(
        "UnsupportedVersion",
        `the onion address is of version ${bytes[34]}, not 3; its last characters may be mistyped`,
      );
    if (!equalBytes(bytes.subarray(32, 34), checksumOf(key)))
      throw new HsError("BadChecksum", "the onion address has a wrong checksum; it is probably mistyped");
    const point = VerifyingKey.tryFromBytes(key);
    if (!point) throw new HsError("InvalidKey", "the onion address does not hold an Ed25519 key");
    // Blinding removes a torsion part, so without this check each service would have eight addresses.
    if (!isOfPrimeOrder(point))
      throw new HsError(
        "TorsionKey",
        "the onion address holds a key with a torsion component, so it is an imitation of another address",
      );
    return new OnionAddress(new HsIdKey(point));
  }

  /** Whether both name the same service. */
  equals(other: OnionAddress): boolean {
    return this.key.equals(must(other, be.instanceOf(OnionAddress), "other").key);
  }

  /** 56 characters of lower-case base32, and `.onion`. */
  toString(): string {
    return `${toBase32(concatBytes(this.key.bytes, checksumOf(this.key.bytes), VERSION))}.onion`;
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }
}
