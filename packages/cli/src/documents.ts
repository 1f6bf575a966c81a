import { type ArchiveResult, type ArchiveSource, readArchive, type SkipReason } from "@onionwire/archive";
import { plural } from "@onionwire/bytes";
import type { DocumentTypes, NetdocLimits } from "@onionwire/netdoc";
import { displayName, type Output, UsageError } from "./output.js";
import { type Heading, Tally } from "./tally.js";

/** A document that was read, with where it came from. */
export type Found = Exclude<ArchiveResult, { type: "error" }>;
/** Any of Tor's documents, out of its `Unverified`. */
export type Document = DocumentTypes[keyof DocumentTypes];

/** A document's file, and its line unless it is at the top. An annotation such as `@type` may take the first line. */
export function placeOf({ path, line }: { path: string; line: number }): string {
  return line > 2 ? `${displayName(path)}:${line}` : displayName(path);
}

const SKIPPED: Readonly<Record<SkipReason, Heading>> = {
  key: { noun: "key file", remark: "not opened" },
  other: { noun: "other file" },
  empty: { noun: "empty file" },
};

/** The source that the paths name. */
export function sourceOf(paths: readonly string[]): ArchiveSource {
  if (paths.length > 0) return paths;
  if (process.stdin.isTTY) throw new UsageError("give a path, or - to read standard input");
  return "-";
}

/** Counts the files that are passed over, to say so at the end. */
export class SkippedFiles {
  readonly #tally = new Tally();
  /** For the option of that name. */
  readonly onSkip = (_path: string, reason: SkipReason): void => this.#tally.add(SKIPPED[reason]);

  /** Says how many there were, if any. */
  report(out: Output): void {
    if (this.#tally.total > 0) out.warn(`skipped ${this.#tally.toString()}`);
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
