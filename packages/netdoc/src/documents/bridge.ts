// Bridge documents as CollecTor sanitizes them: addresses and fingerprints are replaced, and signatures removed.
import type { Choices } from "@onionwire/bytes";
import { type Digest, type Ed25519Identity, RsaIdentity } from "@onionwire/llcrypto";
import { item, subdocument } from "../schema/decorators.js";
import type { Refuse } from "../schema/parser.js";
import { base64Sha256, ed25519Identity, hexFingerprint, hexSha1 } from "../values/keys.js";
import { sampleTime, time } from "../values/time.js";
import { RelayDescriptor } from "./relay-descriptor.js";
import { RelayStatistics } from "./relay-statistics.js";
import { flagsInAnyOrder, type RelayFlag, StatusEntry } from "./router-status.js";
import { thresholds } from "./vote.js";

/**
 * A sanitized bridge's server descriptor. Nothing in it can be verified. Its addresses, ports and contact are made up.
 * Its fingerprint, those in its family, its Ed25519 identity and its extra-info's digests are each replaced by their
 * own hash: SHA-1 for 20 bytes, and SHA-256 for 32.
 */
export class BridgeDescriptor extends RelayDescriptor {
  readonly type = "bridge-descriptor";
  /** The SHA-256 of the SHA-256 of the whole original. Absent if the bridge had no Ed25519 identity. */
  @item.optional("router-digest-sha256", base64Sha256) sha256?: Digest;
  /** The SHA-1 of the SHA-1 of the original's signed part, by which a bridge status lists it. */
  @item("router-digest", hexSha1) digest!: Digest;

  /** @hidden */
  validate(refuse: Refuse): void {
    if (!this.fingerprint) refuse("router", "the required item fingerprint is missing");
  }

  /** @hidden */
  refineSample(choices: Choices): void {
    this.fingerprint ??= RsaIdentity.sample(choices);
  }
}

/** A sanitized bridge's extra-info. Nothing in it can be verified. */
export class BridgeExtraInfo extends RelayStatistics {
  readonly type = "bridge-extra-info";
  /** Stands for the bridge's Ed25519 identity. It is the SHA-256 of the real one, and no key. */
  @item.optional("master-key-ed25519", ed25519Identity, { writtenAfter: "extra-info" })
  ed25519Identity?: Ed25519Identity;
  /**
   * The SHA-256 of the SHA-256 of the whole original, which a bridge descriptor gives as `extraInfoSha256`. Absent if
   * the bridge had no Ed25519 identity.
   */
  @item.optional("router-digest-sha256", base64Sha256) sha256?: Digest;
  /** The SHA-1 of the SHA-1 of the original's signed part, which a bridge descriptor gives as `extraInfoDigest`. */
  @item("router-digest", hexSha1) digest!: Digest;
}

/** A relay in a status that promises no order of flags. */
export class UnsortedStatusEntry extends StatusEntry {
  /** The flags that the relay was given, in the order written. The set is shared, and cannot be changed. */
  @item("s", flagsInAnyOrder) declare flags: ReadonlySet<RelayFlag>;
}

/** The bridge authority's sanitized list of bridges. */
export class BridgeStatus {
  readonly type = "bridge-status";
  /** When the authority wrote the list. Absent in the oldest, where only the file's name gave it. */
  @item.optional("published", time) published?: Date;
  /** What a bridge needed for each flag. The keys and units are those of a vote's `flagThresholds`. */
  @item.optional("flag-thresholds", thresholds, { lenient: true }) flagThresholds?: Map<string, number>;
  /** The RSA identity of the bridge authority that wrote the list. */
  @item.optional("fingerprint", hexFingerprint) fingerprint?: RsaIdentity;
  /** The bridges. Each fingerprint and descriptor digest is the SHA-1 of the real one, and each address is made up. */
  @subdocument.many(UnsortedStatusEntry) relays!: UnsortedStatusEntry[];

  /** @hidden */
  refineSample(choices: Choices): void {
    this.published ??= sampleTime(choices);
  }
}
