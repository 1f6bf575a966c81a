import { type ArchiveResult, readArchive } from "@onionwire/archive";
import { isoTime, plural } from "@onionwire/bytes";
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
      return `(${document.flavor}), valid ${isoTime(document.validAfter)} to ${isoTime(document.validUntil)}, ${plural(document.relays.length, "relay")}`;
    case "authority-cert":
      return `${document.fingerprint.toHex()}, valid ${isoTime(document.published)} to ${isoTime(document.expires)}`;
    case "microdescriptor":
      return `${document.digest.toBase64()}, ${document.exitPolicy.toString().slice(0, 40)}`;
    case "server-descriptor":
      return `${document.nickname} ${document.fingerprint.toHex()} ${document.address.toString()}:${document.orPort}, published ${isoTime(document.published)}`;
  }
}

/** "3 microdescriptors, 1 consensus" */
export function tally(counts: ReadonlyMap<string, number>): string {
  return [...counts]
    .map(([noun, count]) =>
      plural(count, noun)
        .replace(/(us)s$/, "$1es")
        .replace(/ss$/, "s"),
    )
    .join(", ");
}

export function countOne(counts: Map<string, number>, noun: string): void {
  counts.set(noun, (counts.get(noun) ?? 0) + 1);
}
