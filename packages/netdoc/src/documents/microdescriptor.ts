// The part of a server descriptor that clients need (dir-spec §3.3).
import type { Choices, IpAddress, SocketAddress } from "@onionwire/bytes";
import type { Protocols } from "@onionwire/linkspec";
import {
  adopter,
  Digest,
  Ed25519Identity,
  hash,
  type RsaIdentity,
  RsaPublicKey,
  type X25519PublicKey,
} from "@onionwire/llcrypto";
import { computed, item } from "../schema/decorators.js";
import { startsWith } from "../schema/keywords.js";
import type { Refuse } from "../schema/parser.js";
import { withShortcut } from "../schema/shortcuts.js";
import { unknownItems } from "../schema/unknown.js";
import type { ValueType } from "../schema/value-type.js";
import { destinationOf } from "../values/destinations.js";
import { family, Family, familyIds } from "../values/family.js";
import {
  base64Fingerprint,
  ed25519Identity,
  paddedX25519Key,
  rsa1024Key,
  scanEd25519Identity,
  socketAddress,
  x25519Key,
} from "../values/keys.js";
import { looseProtocols } from "../values/loose.js";
import { portPolicy, PortPolicy } from "../values/port-policy.js";

/** The keyword has to stay, since it introduces the document, but the key went with the TAP handshake. */
const optionalTapKey: ValueType<RsaPublicKey | undefined> = {
  takes: "object",
  allowsAbsence: true,
  read: (line) => (line.hasObject ? rsa1024Key.read(line) : undefined),
  write: (out, key) => key && rsa1024Key.write(out, key),
  sample: (choices) => (choices.integer(0, 1) ? RsaPublicKey.sample(choices) : undefined),
};

/** An `id` line. One of an unknown kind keeps its text. */
export type RelayId =
  | { readonly kind: "ed25519"; readonly identity: Ed25519Identity }
  | { readonly kind: "rsa1024"; readonly identity: RsaIdentity }
  | { readonly kind: "unknown"; readonly name: string; readonly text: string };

const relayId: ValueType<RelayId> = {
  read(line) {
    const kind = line.next("a kind of identity");
    if (kind === "ed25519") return { kind, identity: ed25519Identity.read(line) };
    return kind === "rsa1024"
      ? { kind, identity: base64Fingerprint.read(line) }
      : { kind: "unknown", name: kind, text: line.next("an identity") };
  },
  write(out, id) {
    out.argument(id.kind === "unknown" ? id.name : id.kind);
    out.argument(id.kind === "unknown" ? id.text : id.identity.toBase64());
  },
  sample: (choices) => ({ kind: "ed25519", identity: Ed25519Identity.sample(choices) }),
};

const ED25519_PREFIX = "ed25519 ";

withShortcut(relayId, {
  span: "rest",
  scan(bytes, start, end): RelayId | undefined {
    if (!startsWith(bytes, start, ED25519_PREFIX)) return undefined;
    const identity = scanEd25519Identity(bytes, start + ED25519_PREFIX.length, end);
    return identity && { kind: "ed25519", identity };
  },
});

const NO_IDS: readonly string[] = Object.freeze([]);
const OwnDigest = adopter(Digest);

/** A relay's keys, family and port policies. It is unsigned: trust it because a consensus lists its {@link digest}. */
export class Microdescriptor {
  readonly type = "microdescriptor";
  /** The RSA key of the retired TAP handshake. Newer microdescriptors leave it out. */
  @item("onion-key", optionalTapKey) tapKey!: RsaPublicKey | undefined;
  /** The key for the ntor circuit handshakes. Absent before 2013. */
  @item.optional("ntor-onion-key", x25519Key) ntorKey?: X25519PublicKey;
  /** The relay's first ORPort on IPv6, under consensus methods 14 to 27. It has since moved to the consensus. */
  @item.many("a", socketAddress, { lenient: true }) orAddresses!: SocketAddress[];
  /** The relays that it lists as having the same operator. See `inSameFamily`. */
  @item.default("family", family, Family.EMPTY) family!: Family;
  /** The families that it has proved to belong to, such as `ed25519:` and a key in base64. */
  @item.default("family-ids", familyIds, NO_IDS, { lenient: true }) familyIds!: readonly string[];
  /** The ports that it exits to on most IPv4 addresses. None, if the line is absent. */
  @item.default("p", portPolicy, PortPolicy.REJECT_ALL) exitPolicy!: PortPolicy;
  /** The ports that it exits to on most IPv6 addresses. None, if the line is absent. */
  @item.default("p6", portPolicy, PortPolicy.REJECT_ALL) ipv6Policy!: PortPolicy;
  /** The subprotocol versions that it supports. They are usually in the consensus instead. */
  @item.optional("pr", looseProtocols, { lenient: true }) protocols?: Protocols;
  /** The relay's identities, one for each `id` line. */
  @item.many("id", relayId) ids!: RelayId[];
  /** The SHA-256 of the whole text, which a consensus gives as `microdescDigest`. */
  @computed((bytes) => new OwnDigest(hash("sha256", bytes))) digest!: Digest;
  /**
   * The relay's Ed25519 identity, from {@link ids}. Absent before 2015, and for some relays until 2020. Ignore it if
   * the consensus gives the relay the flag `NoEdConsensus`.
   */
  ed25519Identity?: Ed25519Identity;

  /** Whether the IPv4 summary allows the port. */
  allows(port: number): boolean;
  /** Whether the summary for the address's family allows the port. A summary says nothing of single addresses. */
  allows(address: IpAddress | string, port: number): boolean;
  allows(first: IpAddress | string | number, second?: number): boolean {
    const [address, port] = destinationOf(first, second);
    return (address?.family === 6 ? this.ipv6Policy : this.exitPolicy).allowsPort(port);
  }

  /** @hidden */
  validate(refuse: Refuse): void {
    if (!this.tapKey && !this.ntorKey)
      refuse("onion-key", "the microdescriptor has neither an RSA onion key nor an ntor-onion-key");
    for (let i = 0; i < this.ids.length; i++) {
      const id = this.ids[i]!;
      if (id.kind !== "ed25519") continue;
      if (this.ed25519Identity) refuse("id", "a relay has only one Ed25519 identity", i);
      this.ed25519Identity = id.identity;
    }
    if (unknownItems(this).some(({ keyword }) => keyword === "router-signature" || keyword === "signing-key")) {
      refuse("onion-key", "this is the rest of a server descriptor whose first lines are missing");
    }
  }

  /** @hidden */
  refineSample(choices: Choices): void {
    this.ntorKey ??= paddedX25519Key.sample(choices);
    this.ids = this.ids.slice(0, 1);
  }
}
