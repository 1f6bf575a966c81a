import { type ArchiveResult, readArchive } from "@onionwire/archive";
import { isoTime, plural, toHex } from "@onionwire/bytes";
import type { DocumentTypes, NetdocLimits } from "@onionwire/netdoc";
import { displayName, type Output, UsageError } from "./output.js";

export type Found = Exclude<ArchiveResult, { type: "error" }>;
export type Document = DocumentTypes[keyof DocumentTypes];

export const placeOf = (found: { path: string; line: number }): string =>
  `${displayName(found.path)}${found.line > 2 ? `:${found.line}` : ""}`;

/** Yields the good documents in the paths, and reports the rest. */
export async function* documentsIn(
  paths: readonly string[],
  { maxDocumentBytes }: NetdocLimits,
  out: Output,
): AsyncGenerator<Found> {
  if (paths.length === 0 && process.stdin.isTTY) throw new UsageError("give a path, or - to read standard input");
  let count = 0;
  for await (const result of readArchive(paths.length > 0 ? paths : "-", { maxDocumentBytes })) {
    count++;
    out.progress(() => `${plural(count, "document")}; reading ${displayName(result.path)}`);
    if (result.type === "error") {
      out.fail(`${displayName(result.path)}: ${result.error.message}`);
      continue;
    }
    for (const warning of result.warnings) out.warn(`${displayName(result.path)}: warning: ${warning.message}`);
    yield result;
    await out.drain();
  }
}

/** One line about a document, after its type. */
export function summarize(document: Document): string {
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
    case "network-status-v2": {
      const time = timeOf(document);
      return `${time ? `of ${isoTime(time)}, ` : "with "}${relayCount(document)}`;
    }
    case "onion-descriptor-v3":
      return `for blinded key ${toHex(document.blindedKey.bytes)}, revision ${document.revisionCounter}`;
    case "onion-descriptor-v2":
      return `${document.address}, published ${isoTime(document.published)}`;
  }
}

const relayCount = ({ relays }: { relays: readonly unknown[] }): string => plural(relays.length, "relay");

/** The time that a list of relays describes. */
export function timeOf(document: Extract<Document, { relays: unknown }>): Date | undefined {
  return "validAfter" in document
    ? document.validAfter
    : "timestamp" in document
      ? document.timestamp
      : document.type === "exit-list"
        ? document.downloaded
        : document.published;
}

/** "3 microdescriptors, 1 consensus" */
export function tally(counts: ReadonlyMap<string, number>): string {
  return Array.from(counts, ([words, count]) => {
    const [noun = "", remark] = words.split(" (");
    return plural(count, noun).replace(/uss$/, "uses").replace(/ss$/, "s") + (remark ? ` (${remark}` : "");
  }).join(", ");
}

export function countOne(counts: Map<string, number>, noun: string): void {
  counts.set(noun, (counts.get(noun) ?? 0) + 1);
}
