// Two retired formats that archives hold: version 2 statuses (dir-spec-v2) and onion descriptors (rend-spec-v2).
import { fromBase32, type Ipv4Address, toBase32 } from "@onionwire/bytes";
import { hash, type RsaIdentity, type RsaPublicKey } from "@onionwire/llcrypto";
import { messageOf } from "../error.js";
import { parseNetdocs } from "../input/parse-netdoc.js";
import { arg, item, signature, subdocument } from "../schema/decorators.js";
import { startsWith } from "../schema/keywords.js";
import type { Refuse } from "../schema/parser.js";
import { argumentType } from "../schema/value-type.js";
import type { Checker } from "../schema/verification.js";
import { integerIn, objectBytes, port, restOfLine, time, word } from "../values/basic.js";
import { hexFingerprint, ipv4Address, rsa1024Key, rsaKey, serviceRsaKey } from "../values/keys.js";
import { RsaSignature } from "./authority-cert.js";
import { UnsortedStatusEntry } from "./bridge.js";
import { secondsAfter, versionList } from "./network-status.js";
import { flagsInAnyOrder } from "./router-status.js";
import { integerList } from "./statistics.js";

const DAY = 86_400;
/** They are parsed apart from the document, and so outside its limits. */
const MAX_INTRO_POINTS_BYTES = 65_536;

/** The signature on a version 2 status. */
export class NamedRsaSignature extends RsaSignature {
  @arg(word) nickname!: string;
}

/** One authority's list of relays, from before there was a consensus. Verifying shows that its own key signed it. */
export class NetworkStatusV2 {
  readonly type = "network-status-v2";
  @item("network-status-version", integerIn(2, 2)) version = 2;
  @item("dir-source", word) hostname!: string;
  @arg(ipv4Address) address!: Ipv4Address;
  @arg(port) dirPort!: number;
  @item("fingerprint", hexFingerprint) fingerprint!: RsaIdentity;
  @item.optional("contact", restOfLine) contact?: string;
  @item("published", time) published!: Date;
  @item.optional("dir-options", flagsInAnyOrder) options?: ReadonlySet<string>;
  @item.optional("client-versions", versionList) clientVersions?: string[];
  @item.optional("server-versions", versionList) serverVersions?: string[];
  @item("dir-signing-key", rsaKey) signingKey!: RsaPublicKey;
  @subdocument.many(UnsortedStatusEntry) relays!: UnsortedStatusEntry[];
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
      secondsAfter(this.published, -DAY),
      secondsAfter(this.published, 10 * DAY),
    );
  }
}

const base32Id = argumentType<string>({
  expected: "20 bytes in base32",
  parse: (text) => (fromBase32(text).length === 20 ? text.toLowerCase() : undefined),
  sample: (choices) => toBase32(choices.bytes(20)),
});

/** An introduction point in a version 2 onion descriptor. */
export class IntroPointV2 {
  /** The relay's fingerprint, in base32. */
  @item("introduction-point", base32Id) identifier!: string;
  @item("ip-address", ipv4Address) address!: Ipv4Address;
  @item("onion-port", port) port!: number;
  @item("onion-key", rsa1024Key) onionKey!: RsaPublicKey;
  @item("service-key", serviceRsaKey) serviceKey!: RsaPublicKey;
}

/** The descriptor of a 16-letter onion address. */
export class OnionDescriptorV2 {
  readonly type = "onion-descriptor-v2";
  @item("rendezvous-service-descriptor", base32Id) descriptorId!: string;
  @item("version", integerIn(2, 2)) version = 2;
  @item("permanent-key", serviceRsaKey) permanentKey!: RsaPublicKey;
  @item("secret-id-part", base32Id) secretIdPart!: string;
  @item("publication-time", time) published!: Date;
  @item("protocol-versions", integerList) protocolVersions!: number[];
  @item.optional("introduction-points", objectBytes("MESSAGE")) introPointsMessage?: Uint8Array;
  @signature("signature", RsaSignature) signature!: RsaSignature;
  /** Absent if they are encrypted for authorized clients. */
  introPoints?: IntroPointV2[];
  /** With `.onion`. */
  address!: string;

  /** @hidden */
  validate(refuse: Refuse): void {
    this.address = `${toBase32(this.permanentKey.identity.bytes.subarray(0, 10))}.onion`;
    const message = this.introPointsMessage ?? new Uint8Array(0);
    if (message.length > MAX_INTRO_POINTS_BYTES)
      refuse("introduction-points", `this object is larger than ${MAX_INTRO_POINTS_BYTES} bytes`);
    try {
      if (message.length === 0 || startsWith(message, 0, "introduction-point "))
        this.introPoints = parseNetdocs(IntroPointV2, message);
    } catch (error) {
      refuse("introduction-points", `inside this object, ${messageOf(error)}`);
    }
  }

  /** @hidden */
  checkSignatures(check: Checker): void {
    const id = hash("sha1", this.permanentKey.identity.bytes.subarray(0, 10), fromBase32(this.secretIdPart));
    check.require(
      "descriptor id",
      toBase32(id) === this.descriptorId,
      "the id does not follow from permanent-key and secret-id-part",
    );
    check.require(
      "signature",
      this.permanentKey.verify(this.signature.digest.bytes, this.signature.signature),
      "the RSA signature is wrong",
    );
    check.period(
      "descriptor lifetime",
      check.time(this.published),
      secondsAfter(this.published, -DAY),
      secondsAfter(this.published, 3 * DAY),
    );
  }
}
