import { type ArchiveResult, readArchive, type SkipReason } from "@onionwire/archive";
import { plural } from "@onionwire/bytes";
import type { DocumentTypes, NetdocLimits } from "@onionwire/netdoc";
import { displayName, type Output, UsageError } from "./output.js";
import { countOne, tally } from "./summary.js";

export type Found = Exclude<ArchiveResult, { type: "error" }>;
export type Document = DocumentTypes[keyof DocumentTypes];

export const placeOf = (found: { path: string; line: number }): string =>
  `${displayName(found.path)}${found.line > 2 ? `:${found.line}` : ""}`;

const SKIPPED: Readonly<Record<SkipReason, string>> = {
  key: "key file (not opened)",
  other: "other file",
  empty: "empty file",
};

/** Yields the good documents in the paths, and reports the rest. */
export async function* documentsIn(
  paths: readonly string[],
  { maxDocumentBytes }: NetdocLimits,
  out: Output,
): AsyncGenerator<Found> {
  if (paths.length === 0 && process.stdin.isTTY) throw new UsageError("give a path, or - to read standard input");
  let count = 0;
  const skipped = new Map<string, number>();
  const onSkip = (_path: string, reason: SkipReason): void => countOne(skipped, SKIPPED[reason]);
  for await (const result of readArchive(paths.length > 0 ? paths : "-", { maxDocumentBytes, onSkip })) {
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
  if (skipped.size > 0) out.warn(`skipped ${tally(skipped)}`);
}
