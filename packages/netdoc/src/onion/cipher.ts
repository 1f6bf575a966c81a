// The encryption of an onion descriptor's layers (rend-spec-v3 §2.5.3).
import { concatBytes, equalBytes } from "@onionwire/bytes";
import { type HsBlindIdKey, hsMac, int8, type Subcredential } from "@onionwire/hscrypto";
import { aesCtr, shake256 } from "@onionwire/llcrypto";

const SALT_BYTES = 16;
const MAC_BYTES = 32;

/** Encrypts or decrypts one layer. Only the inner one has a `cookie`, and only if the service restricts its clients. */
export class LayerCipher {
  readonly #secret: Uint8Array;
  readonly #constant: string;

  constructor(
    layer: "superencrypted" | "encrypted",
    key: HsBlindIdKey,
    subcredential: Subcredential,
    revision: bigint,
    cookie: Uint8Array = new Uint8Array(0),
  ) {
    this.#secret = concatBytes(key.bytes, cookie, subcredential.bytes, int8(revision));
    this.#constant = `hsdir-${layer}-data`;
  }

  /** The cipher and the MAC for one salt. The derived bytes are a key of 32, an IV of 16 and a MAC key of 32. */
  #keys(salt: Uint8Array): { apply: (data: Uint8Array) => Uint8Array; mac: (data: Uint8Array) => Uint8Array } {
    const keys = shake256(80, this.#secret, salt, this.#constant);
    return {
      apply: (data) => aesCtr(keys.subarray(0, 32), keys.subarray(32, 48)).update(data),
      mac: (data) => hsMac(keys.subarray(48), int8(SALT_BYTES), salt, data),
    };
  }

  /** The salt, the ciphertext and the MAC. The caller pads the plaintext. */
  encrypt(plaintext: Uint8Array, salt: Uint8Array): Uint8Array {
    const { apply, mac } = this.#keys(salt);
    const encrypted = apply(plaintext);
    return concatBytes(salt, encrypted, mac(encrypted));
  }

  /** The plaintext without its padding, or nothing if the MAC is wrong. */
  decrypt(message: Uint8Array): Uint8Array | undefined {
    if (message.length <= SALT_BYTES + MAC_BYTES) return undefined;
    const { apply, mac } = this.#keys(message.subarray(0, SALT_BYTES));
    const encrypted = message.subarray(SALT_BYTES, -MAC_BYTES);
    if (!equalBytes(mac(encrypted), message.subarray(-MAC_BYTES))) return undefined;
    const plaintext = apply(encrypted);
    return plaintext.includes(0) ? plaintext.subarray(0, plaintext.indexOf(0)) : plaintext;
  }
}

/** How one client finds its entry, and the cipher of the cookie in it. */
export function clientEntry(
  subcredential: Subcredential,
  sharedSecret: Uint8Array,
): { id: Uint8Array; apply: (iv: Uint8Array, cookie: Uint8Array) => Uint8Array } {
  const keys = shake256(40, subcredential.bytes, sharedSecret);
  return { id: keys.subarray(0, 8), apply: (iv, cookie) => aesCtr(keys.subarray(8), iv).update(cookie) };
}
