// The directory of 2004 to 2007: one authority's signed list of whole descriptors (dir-spec-v1 §3).
import { RsaIdentity, type RsaPublicKey } from "@onionwire/llcrypto";
import { item, signature, subdocument } from "../schema/decorators.js";
import { restType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import type { Checker } from "../schema/verification.js";
import { rsaKey } from "../values/keys.js";
import { splitWords } from "../values/lists.js";
import { DAY_SECONDS, secondsAfter, time } from "../values/time.js";
import { NamedRsaSignature } from "./network-status-v2.js";
import { versionList } from "./network-status.js";
import { ServerDescriptor } from "./server-descriptor.js";

/** What a version 1 directory says of one relay. It has a nickname, a fingerprint or both. */
export interface RelayStanding {
  /** Present if the authority vouched for the name. */
  nickname?: string | undefined;
  /** The relay's RSA identity. `running-routers` leaves it out wherever it gives a nickname. */
  fingerprint?: RsaIdentity | undefined;
  /** Whether the authority believed it to be up. An entry that starts with `!` is down. */
  isRunning: boolean;
}

function parseStanding(text: string): RelayStanding | undefined {
  const [, down, nickname, hex] = /^(!?)(?:([a-z\d]{1,19})(?:=(?=\$)|$))?(?:\$([\da-f]{40}))?$/i.exec(text) ?? [];
  if (!nickname && !hex) return undefined;
  return { nickname, fingerprint: hex ? RsaIdentity.parse(hex) : undefined, isRunning: down === "" };
}

function formatStanding({ nickname, fingerprint, isRunning }: RelayStanding): string {
  return `${isRunning ? "" : "!"}${[nickname, fingerprint && `$${fingerprint.toHex()}`].filter(Boolean).join("=")}`;
}

const standings = restType<RelayStanding[]>({
  expected: "relays, each as [!]NICKNAME=$FINGERPRINT or one half of that",
  parse(text) {
    const entries = splitWords(text).map(parseStanding);
    return entries.every((entry) => entry !== undefined) ? entries : undefined;
  },
  format: (entries) => entries.map(formatStanding).join(" "),
  sample: (choices) => [
    { nickname: "a", fingerprint: RsaIdentity.sample(choices), isRunning: choices.pick([true, false]) },
  ],
});

const nothing: ValueType<1> = { read: () => 1, write() {}, sample: () => 1 };

/** A version 1 directory. Verifying shows that its own key signed it, and that each relay signed its descriptor. */
export class DirectoryV1 {
  readonly type = "directory-v1";
  /** Always 1. The text has no number, only the line `signed-directory`. */
  @item("signed-directory", nothing) version = 1 as const;
  /** When the authority made the directory. */
  @item("published", time) published!: Date;
  /** The versions of tor that the authority recommended. */
  @item("recommended-software", versionList) recommendedSoftware!: string[];
  /** The older form of {@link routerStatus}. */
  @item.optional("running-routers", standings, { lenient: true }) runningRouters?: RelayStanding[];
  /** Which relays were running, and whose names the authority vouched for. */
  @item.optional("router-status", standings, { lenient: true }) routerStatus?: RelayStanding[];
  /** The authority's key. Absent in the earliest directories, which cannot be verified. */
  @item.optional("dir-signing-key", rsaKey) signingKey?: RsaPublicKey;
  /** The relays' whole descriptors. One that cannot be read is left out, and costs a warning. */
  @subdocument.many(ServerDescriptor, { lenient: true }) descriptors!: ServerDescriptor[];
  /** The signature of {@link signingKey}, with the authority's nickname. */
  @signature("directory-signature", NamedRsaSignature) signature!: NamedRsaSignature;

  /** @hidden */
  checkSignatures(check: Checker): void {
    const { signingKey, signature: own, published } = this;
    if (signingKey)
      check.require(
        "directory-signature",
        signingKey.verify(own.digest.bytes, own.signature),
        "the RSA signature is wrong",
      );
    else check.require("directory-signature", false, "the directory does not give its signing key", "Unverifiable");
    const forged = this.descriptors.find(
      ({ identityKey, digest, signature: its }) => !identityKey.verify(digest.bytes, its.signature),
    );
    check.require("router-signature", !forged, `the RSA signature of ${forged?.nickname} is wrong`);
    check.period(
      "directory lifetime",
      check.time(published),
      secondsAfter(published, -DAY_SECONDS),
      secondsAfter(published, 10 * DAY_SECONDS),
    );
  }
}
