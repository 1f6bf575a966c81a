import { concatBytes, Reader, utf8 } from "@onionwire/bytes";
import { Digest, Ed25519Identity, RsaPublicKey } from "@onionwire/llcrypto";
import type { ExtraInfo, ExtraInfoOptions, ServerDescriptor } from "@onionwire/netdoc";

/** About three days of the public network's descriptors. */
const MAX_ENTRIES = 40_000;
const NONE = new Uint8Array(32);

/** A relay publishes its descriptor and its extra-info with the same time. */
const keyOf = ({ fingerprint, published }: ServerDescriptor | ExtraInfo): string =>
  Buffer.from(`${fingerprint.toBase64()}${published.getTime()}`).toString();

/** What checking extra-infos needs of the latest descriptors, as short strings that keep no document alive. */
export class DescriptorIndex {
  readonly #entries = new Map<string, string>();
  readonly #oldest = this.#entries.keys();

  add(descriptor: ServerDescriptor): void {
    const { identityKey, extraInfoDigest, extraInfoSha256, ed25519Identity, nickname } = descriptor;
    if (!extraInfoDigest) return;
    const packed = concatBytes(
      identityKey.bytes,
      extraInfoDigest.bytes,
      extraInfoSha256?.bytes ?? NONE,
      ed25519Identity?.bytes ?? NONE,
      nickname,
    );
    const entry = Buffer.from(packed).toString("latin1");
    // A relay may publish twice in a second. The time still finds the descriptor of an extra-info that was changed.
    this.#entries.set(keyOf(descriptor), entry).set(extraInfoDigest.toBase64(), entry);
    while (this.#entries.size > 2 * MAX_ENTRIES) this.#entries.delete(this.#oldest.next().value!);
  }

  find(extraInfo: ExtraInfo): ExtraInfoOptions["descriptor"] {
    const entry = this.#entries.get(extraInfo.digest.toBase64()) ?? this.#entries.get(keyOf(extraInfo));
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
