import { concatBytes, Reader, utf8 } from "@onionwire/bytes";
import { Digest, Ed25519Identity, RsaPublicKey } from "@onionwire/llcrypto";
import type { ExtraInfo, ExtraInfoOptions, ServerDescriptor } from "@onionwire/netdoc";

/** About three days of the public network's descriptors. */
const MAX_ENTRIES = 40_000;
const SHA1_BYTES = 20;
/** Stands for a SHA-256 digest or an Ed25519 identity that a descriptor lacks. */
const NONE = new Uint8Array(32);

/** A relay publishes its descriptor and its extra-info with the same time. The copy keeps no document alive. */
const keyOf = ({ fingerprint, published }: ServerDescriptor | ExtraInfo): string =>
  Buffer.from(`${fingerprint.toBase64()}${published.getTime()}`).toString();

/** What checking an extra-info needs of its descriptor, as short strings that keep no document alive. */
export interface IndexEntry {
  readonly keys: readonly string[];
  readonly packed: string;
}

/** A descriptor's entry. Nothing for a descriptor that has no extra-info. */
export function indexEntryOf(descriptor: ServerDescriptor): IndexEntry | undefined {
  const { identityKey, extraInfoDigest, extraInfoSha256, ed25519Identity, nickname } = descriptor;
  if (!extraInfoDigest) return undefined;
  const packed = concatBytes(
    identityKey.bytes,
    extraInfoDigest.bytes,
    extraInfoSha256?.bytes ?? NONE,
    ed25519Identity?.bytes ?? NONE,
    nickname,
  );
  return { keys: [keyOf(descriptor), extraInfoDigest.toBase64()], packed: Buffer.from(packed).toString("latin1") };
}

/**
 * The keys of an extra-info's descriptor. The digest comes first, since a relay may publish twice in a second. The
 * time still finds the descriptor of an extra-info that was changed.
 */
export const keysToFind = (extraInfo: ExtraInfo): string[] => [extraInfo.digest.toBase64(), keyOf(extraInfo)];

/** Reads a field that may be {@link NONE}. */
function takeUnlessNone<T>(r: Reader, type: { fromBytes(bytes: Uint8Array): T }): T | undefined {
  const bytes = r.take(NONE.length);
  return bytes.some(Boolean) ? type.fromBytes(bytes) : undefined;
}

/** The reverse of what {@link indexEntryOf} packs. */
function unpacked(packed: string): ExtraInfoOptions["descriptor"] {
  const r = Reader.from(Buffer.from(packed, "latin1"));
  return {
    identityKey: r.extract(RsaPublicKey),
    extraInfoDigest: Digest.fromBytes(r.take(SHA1_BYTES)),
    extraInfoSha256: takeUnlessNone(r, Digest),
    ed25519Identity: takeUnlessNone(r, Ed25519Identity),
    nickname: r.extract(utf8),
  };
}

/** The latest descriptors. */
export class DescriptorIndex {
  readonly #entries = new Map<string, string>();
  /** A map's iterator goes on to the keys that are added later, so it does not run out while there are any. */
  readonly #oldest = this.#entries.keys();

  /** Adds a descriptor, and perhaps forgets the oldest. */
  add({ keys, packed }: IndexEntry): void {
    for (const key of keys) this.#entries.set(key, packed);
    while (this.#entries.size > 2 * MAX_ENTRIES) this.#entries.delete(this.#oldest.next().value!);
  }

  /** Whether there is a descriptor under any of the keys. */
  has(keys: readonly string[]): boolean {
    return keys.some((key) => this.#entries.has(key));
  }

  /** The descriptor that an extra-info belongs to. */
  find(extraInfo: ExtraInfo): ExtraInfoOptions["descriptor"] {
    const entry = keysToFind(extraInfo)
      .map((key) => this.#entries.get(key))
      .find(Boolean);
    return entry === undefined ? undefined : unpacked(entry);
  }
}
