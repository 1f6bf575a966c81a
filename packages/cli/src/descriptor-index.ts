import { concatBytes, Reader, utf8 } from "@onionwire/bytes";
import { Digest, Ed25519Identity, RsaPublicKey } from "@onionwire/llcrypto";
import type { ExtraInfo, ExtraInfoOptions, ServerDescriptor } from "@onionwire/netdoc";

/** About three days of the public network's descriptors. */
const MAX_ENTRIES = 40_000;
const NONE = new Uint8Array(32);

/** A relay publishes its descriptor and its extra-info with the same time. */
const keyOf = ({ fingerprint, published }: ServerDescriptor | ExtraInfo): string =>
  Buffer.from(`${fingerprint.toBase64()}${published.getTime()}`).toString();

/** What checking an extra-info needs of its descriptor, as short strings that keep no document alive. */
export interface IndexEntry {
  readonly keys: readonly string[];
  readonly packed: string;
}

/** Nothing for a descriptor that has no extra-info. */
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

/** A relay may publish twice in a second. The time still finds the descriptor of an extra-info that was changed. */
export const keysToFind = (extraInfo: ExtraInfo): string[] => [extraInfo.digest.toBase64(), keyOf(extraInfo)];

/** The latest descriptors. */
export class DescriptorIndex {
  readonly #entries = new Map<string, string>();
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
    if (entry === undefined) return undefined;
    const r = Reader.from(Buffer.from(entry, "latin1"));
    const unlessNone = <T>(type: { fromBytes(bytes: Uint8Array): T }, bytes: Uint8Array): T | undefined =>
      bytes.some(Boolean) ? type.fromBytes(bytes) : undefined;
    return {
      identityKey: r.extract(RsaPublicKey),
      extraInfoDigest: Digest.fromBytes(r.take(20)),
      extraInfoSha256: unlessNone(Digest, r.take(32)),
      ed25519Identity: unlessNone(Ed25519Identity, r.take(32)),
      nickname: r.extract(utf8),
    };
  }
}
