// Documents in a few words.
import { isoTime, plural, toHex } from "@onionwire/bytes";
import { type DocumentTypes, timeOfList } from "@onionwire/netdoc";

const relayCount = ({ relays }: { relays: readonly unknown[] }): string => plural(relays.length, "relay");

/** One line about a document, after its type. */
export function summarize(document: DocumentTypes[keyof DocumentTypes]): string {
  switch (document.type) {
    case "consensus":
      return `(${document.flavor}), valid ${isoTime(document.validAfter)} to ${isoTime(document.validUntil)}, ${relayCount(document)}`;
    case "authority-cert":
      return `${document.fingerprint.toHex()}, valid ${isoTime(document.published)} to ${isoTime(document.expires)}`;
    case "microdescriptor":
      return `${document.digest.toBase64()}, ${document.exitPolicy.toString().slice(0, 40)}`;
    case "server-descriptor":
    case "bridge-descriptor":
      return `${document.nickname} ${document.fingerprint.toHex()} ${document.address.toString()}:${document.orPort}, published ${isoTime(document.published)}`;
    case "extra-info":
    case "bridge-extra-info":
      return `${document.nickname} ${document.fingerprint.toHex()}, published ${isoTime(document.published)}`;
    case "vote":
      return `by ${document.authority.nickname} for ${isoTime(document.validAfter)}, ${relayCount(document)}`;
    case "detached-signatures":
      return `for ${isoTime(document.validAfter)}, ${plural(document.signatures.length + document.additionalSignatures.length, "signature")}`;
    case "consensus-diff":
      return `from ${toHex(document.fromDigest).slice(0, 16)} to ${toHex(document.toDigest).slice(0, 16)}, ${plural(document.edits.length, "edit")}`;
    case "bandwidth-file":
      return `${document.version} of ${isoTime(document.timestamp)}, ${relayCount(document)}`;
    case "exit-list":
    case "bridge-status":
    case "bridge-pool-assignment":
    case "status-entries":
    case "fallback-list":
    case "network-status-v2": {
      const time = timeOfList(document);
      return `${time ? `of ${isoTime(time)}, ` : "with "}${relayCount(document)}`;
    }
    case "directory-v1":
      return `by ${document.signature.nickname} of ${isoTime(document.published)}, ${plural(document.descriptors.length, "descriptor")}`;
    case "snowflake-stats":
    case "bridgedb-metrics":
    case "bridgestrap-stats":
      return `for the ${document.period.seconds} seconds to ${isoTime(document.period.end)}`;
    case "onion-descriptor-v3":
      return `for blinded key ${toHex(document.blindedKey.bytes)}, revision ${document.revisionCounter}`;
    case "onion-descriptor-v2":
      return `${document.address}, published ${isoTime(document.published)}`;
  }
}
