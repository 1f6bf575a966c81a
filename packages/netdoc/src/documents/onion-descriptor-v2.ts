// The descriptor of a retired, version 2 onion service (rend-spec-v2 §1.3).
import { fromBase32, type Ipv4Address, toBase32 } from "@onionwire/bytes";
import { hash, type RsaPublicKey } from "@onionwire/llcrypto";
import { messageOf } from "../error.js";
import { parseNetdocs } from "../input/parse-netdoc.js";
import { item, signature } from "../schema/decorators.js";
import { startsWith } from "../schema/keywords.js";
import type { Refuse } from "../schema/parser.js";
import { argumentType } from "../schema/value-makers.js";
import type { Checker } from "../schema/verification.js";
import { objectBytes } from "../values/bytes.js";
import { ipv4Address, rsa1024Key, serviceRsaKey } from "../values/keys.js";
import { integerIn, port } from "../values/numbers.js";
import { DAY_SECONDS, secondsAfter, time } from "../values/time.js";
import { RsaSignature } from "./authority-cert.js";
import { integerList } from "./statistics.js";

/** They are parsed apart from the document, and so outside its limits. */
const MAX_INTRO_POINTS_BYTES = 65_536;

const base32Id = argumentType<string>({
  expected: "20 bytes in base32",
  parse: (text) => (fromBase32(text).length === 20 ? text.toLowerCase() : undefined),
  sample: (choices) => toBase32(choices.bytes(20)),
});

/** An introduction point in a version 2 onion descriptor. */
export class IntroPointV2 {
  /** The relay's fingerprint, in base32. */
  @item("introduction-point", base32Id) identifier!: string;
  /** The relay's address. */
  @item("ip-address", ipv4Address) address!: Ipv4Address;
  /** The relay's ORPort. */
  @item("onion-port", port) port!: number;
  /** The relay's TAP key, for extending a circuit to it. */
  @item("onion-key", rsa1024Key) onionKey!: RsaPublicKey;
  /** The service's key for this introduction point, to which an introduction is encrypted. */
  @item("service-key", serviceRsaKey) serviceKey!: RsaPublicKey;
}

/** The descriptor of a 16-letter onion address. */
export class OnionDescriptorV2 {
  readonly type = "onion-descriptor-v2";
  /** The id under which directories filed it, in lower-case base32. It changed every day. */
  @item("rendezvous-service-descriptor", base32Id) descriptorId!: string;
  /** The version of the descriptor format, which is always 2. */
  @item("version", integerIn(2, 2)) version = 2;
  /** The service's identity key, from which {@link address} follows. */
  @item("permanent-key", serviceRsaKey) permanentKey!: RsaPublicKey;
  /** The hash of the time period, any cookie and the replica's number, in lower-case base32. */
  @item("secret-id-part", base32Id) secretIdPart!: string;
  /** When it was made, which tor rounded down to the hour. */
  @item("publication-time", time) published!: Date;
  /** The versions of the introduction protocol that the service speaks. */
  @item("protocol-versions", integerList) protocolVersions!: number[];
  /** The introduction points as they came, perhaps encrypted. See {@link introPoints}. */
  @item.optional("introduction-points", objectBytes("MESSAGE")) introPointsMessage?: Uint8Array;
  /** The signature of {@link permanentKey}. */
  @signature("signature", RsaSignature) signature!: RsaSignature;
  /** Where the service could be reached. Absent if they are encrypted for authorized clients. */
  introPoints?: IntroPointV2[];
  /** The 16-letter address, with `.onion`. */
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
      secondsAfter(this.published, -DAY_SECONDS),
      secondsAfter(this.published, 3 * DAY_SECONDS),
    );
  }
}
