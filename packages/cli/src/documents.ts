import { type ArchiveResult, type ArchiveSource, readArchive, type SkipReason } from "@onionwire/archive";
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

/** The source that the paths name. */
export function sourceOf(paths: readonly string[]): ArchiveSource {
  if (paths.length > 0) return paths;
  if (process.stdin.isTTY) throw new UsageError("give a path, or - to read standard input");
  return "-";
}

/** Counts the files that are passed over, to say so at the end. */
export class SkippedFiles {
  readonly #counts = new Map<string, number>();
  /** For the option of that name. */
  readonly onSkip = (_path: string, reason: SkipReason): void => countOne(this.#counts, SKIPPED[reason]);

  /** Says how many there were, if any. */
  report(out: Output): void {
    if (this.#counts.size > 0) out.warn(`skipped ${tally(this.#counts)}`);
  }
}

/** The line that reports bad input. */
export const faultText = ({ path, message }: { path: string; message: string }): string =>
  `${displayName(path)}: ${message}`;

/** The lines that report a document's warnings. */
export const warningsOn = ({ path, warnings }: Found): string[] =>
  warnings.map(({ message }) => `${displayName(path)}: warning: ${message}`);

/** Yields the good documents in the paths, and reports the rest. */
export async function* documentsIn(
  paths: readonly string[],
  { maxDocumentBytes }: NetdocLimits,
  out: Output,
): AsyncGenerator<Found> {
  const skipped = new SkippedFiles();
  let count = 0;
  for await (const result of readArchive(sourceOf(paths), { maxDocumentBytes, onSkip: skipped.onSkip })) {
    count++;
    out.progress(() => `${plural(count, "document")}; reading ${displayName(result.path)}`);
    if (result.type === "error") {
      out.fail(faultText({ path: result.path, message: result.error.message }));
      continue;
    }
    for (const warning of warningsOn(result)) out.warn(warning);
    yield result;
    await out.drain();
  }
  skipped.report(out);
}
