import type { RelayFormat } from "@onionwire/cell";
import { CGO_KEY_BYTES, CgoLayer } from "./cgo.js";
import { Tor1Layer } from "./tor1.js";
import type { Layer } from "./workspace.js";

/** A hop's relay encryption. `tor1-onion` is tor1 with SHA3-256 and AES-256, as onion services use it. */
export type RelayCipher = "tor1" | "tor1-onion" | "cgo";

/** The first so many bytes of the key stream that a handshake agreed on. */
export type KeyStream = (length: number) => Uint8Array;

/** One end of one hop's encryption. */
export interface HopCrypto {
  readonly cipher: RelayCipher;
  readonly format: RelayFormat;
  readonly tagLength: number;
  readonly sending: Layer;
  readonly receiving: Layer;
  readonly binding: Uint8Array;
}

const BINDING_BYTES = 20;

/** How much key material one direction takes. */
const SIZES: Readonly<Record<RelayCipher, { digestBytes: number; keyBytes: number }>> = {
  tor1: { digestBytes: 20, keyBytes: 16 },
  "tor1-onion": { digestBytes: 32, keyBytes: 32 },
  cgo: { digestBytes: 0, keyBytes: CGO_KEY_BYTES },
};

/** Derives one end's layers from the digest seeds, keys and binding, in that order, and wipes the material. */
export function hopCrypto(cipher: RelayCipher, keys: KeyStream, isClient: boolean): HopCrypto {
  const { digestBytes, keyBytes } = SIZES[cipher];
  const material = keys(2 * (digestBytes + keyBytes) + BINDING_BYTES);
  const layer = (direction: number): Layer => {
    const key = material.subarray(2 * digestBytes + direction * keyBytes).subarray(0, keyBytes);
    if (cipher === "cgo") return new CgoLayer(key, isClient);
    return new Tor1Layer(material.subarray(direction * digestBytes).subarray(0, digestBytes), key);
  };
  const crypto: HopCrypto = {
    cipher,
    format: cipher === "cgo" ? 1 : 0,
    tagLength: cipher === "cgo" ? 16 : 20,
    sending: layer(isClient ? 0 : 1),
    receiving: layer(isClient ? 1 : 0),
    binding: material.slice(-BINDING_BYTES),
  };
  material.fill(0);
  return crypto;
}
