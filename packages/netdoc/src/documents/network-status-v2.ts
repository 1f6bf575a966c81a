// The retired, version 2 status that archives hold (dir-spec-v2).
import type { Ipv4Address } from "@onionwire/bytes";
import type { RsaIdentity, RsaPublicKey } from "@onionwire/llcrypto";
import { arg, item, signature, subdocument } from "../schema/decorators.js";
import type { Checker } from "../schema/verification.js";
import { hexFingerprint, ipv4Address, rsaKey } from "../values/keys.js";
import { integerIn, port } from "../values/numbers.js";
import { restOfLine, word } from "../values/text.js";
import { DAY_SECONDS, secondsAfter, time } from "../values/time.js";
import { RsaSignature } from "./authority-cert.js";
import { UnsortedStatusEntry } from "./bridge.js";
import { versionList } from "./network-status.js";
import { flagsInAnyOrder } from "./router-status.js";

/** The signature on a version 2 status. */
export class NamedRsaSignature extends RsaSignature {
  /** The name of the authority that signed. */
  @arg(word) nickname!: string;
}

/** One authority's list of relays, from before there was a consensus. Verifying shows that its own key signed it. */
export class NetworkStatusV2 {
  readonly type = "network-status-v2";
  /** The version of the directory protocol, which is always 2. */
  @item("network-status-version", integerIn(2, 2)) version = 2;
  /** The authority's host name, or its address again. */
  @item("dir-source", word) hostname!: string;
  /** The authority's address. */
  @arg(ipv4Address) address!: Ipv4Address;
  /** The authority's port for directory requests over HTTP. */
  @arg(port) dirPort!: number;
  /** The authority's identity. Verifying checks that it is the SHA-1 of {@link signingKey}. */
  @item("fingerprint", hexFingerprint) fingerprint!: RsaIdentity;
  /** How to reach the authority's operator, as free text. */
  @item.optional("contact", restOfLine) contact?: string;
  /** When the authority made the status. */
  @item("published", time) published!: Date;
  /** What the authority has opinions on, such as `Names`, `Versions` and `BadExits`. */
  @item.optional("dir-options", flagsInAnyOrder) options?: ReadonlySet<string>;
  /** The versions of tor that it recommended for clients. */
  @item.optional("client-versions", versionList) clientVersions?: string[];
  /** The versions of tor that it recommended for relays. */
  @item.optional("server-versions", versionList) serverVersions?: string[];
  /** The authority's key, which signs the status. */
  @item("dir-signing-key", rsaKey) signingKey!: RsaPublicKey;
  /** The relays that it knew of, in the order written. */
  @subdocument.many(UnsortedStatusEntry) relays!: UnsortedStatusEntry[];
  /** The signature of {@link signingKey}, with the authority's nickname. */
  @signature("directory-signature", NamedRsaSignature) signature!: NamedRsaSignature;

  /** @hidden */
  checkSignatures(check: Checker): void {
    check.require(
      "fingerprint",
      this.fingerprint.equals(this.signingKey.identity),
      "the fingerprint is not that of dir-signing-key",
    );
    check.require(
      "directory-signature",
      this.signingKey.verify(this.signature.digest.bytes, this.signature.signature),
      "the RSA signature is wrong",
    );
    check.period(
      "status lifetime",
      check.time(this.published),
      secondsAfter(this.published, -DAY_SECONDS),
      secondsAfter(this.published, 10 * DAY_SECONDS),
    );
  }
}
