import { join } from "node:path";
import { plural } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { type ExportProgress, type ExportSummary, exportTables, type TableFormat } from "@onionwire/tables";
import { certificatesIn } from "../certificates.js";
import { faultText, SkippedFiles, sourceOf } from "../documents.js";
import type { Output } from "../output.js";
import { CERTS_HINT } from "../verify/report.js";

/** The options of `onionwire export`. */
export interface ExportFlags {
  out: string;
  format: TableFormat;
  jobs?: number;
  verify?: boolean;
  certs?: string[];
  authority?: RsaIdentity[];
  at?: Date | "published";
  maxDocumentBytes?: number;
}

/** The table has them all. */
const MAX_ERRORS_SHOWN = 20;

const megabytes = (bytes: number): string =>
  `${(bytes / 1e6).toLocaleString("en-US", { maximumSignificantDigits: 3 })} MB`;

function describeProgress({ documents, rows, bytes, bytesDoneBefore }: ExportProgress, seconds: number): string {
  const rowCount = Object.values(rows).reduce((sum, count) => sum + count, 0);
  const rate = `${megabytes(bytes / seconds)}/s, ${plural(Math.round(rowCount / seconds), "row")}/s`;
  const written = `${plural(documents, "document")}, ${megabytes(bytes)} in ${seconds.toFixed(1)} s (${rate})`;
  const before = `${megabytes(bytesDoneBefore)} had been exported before`;
  if (bytesDoneBefore === 0) return written;
  return bytes === 0 ? `nothing new: ${before}` : `${written}; ${before}`;
}

function report(summary: ExportSummary, seconds: number, errorsShown: number, flags: ExportFlags, out: Output): void {
  const tables = Object.entries(summary.rows).toSorted(([a], [b]) => a.localeCompare(b));
  for (const [table, count] of tables) out.line(`${table}: ${plural(count, "row")}`);
  out.line(describeProgress(summary, seconds));
  for (const path of summary.missingFiles) out.warn(`warning: ${path} is gone, so its rows are missing`);
  if (summary.errors > errorsShown)
    out.fail(`${plural(summary.errors, "error")} in all; see the table ${join(flags.out, "errors")}`);
}

/** Writes the documents in some paths as tables, and prints how many rows each got. */
export async function exportCommand(paths: string[], flags: ExportFlags, out: Output): Promise<void> {
  const { format, jobs, at, maxDocumentBytes } = flags;
  const source = sourceOf(paths);
  const verify = flags.verify && { at, authorities: flags.authority, certs: await certificatesIn(flags.certs ?? []) };
  const skipped = new SkippedFiles();
  const start = performance.now();
  const seconds = (): number => (performance.now() - start) / 1000;
  let errorsShown = 0;
  const summary = await exportTables(source, {
    out: flags.out,
    format,
    jobs,
    verify,
    maxDocumentBytes,
    onSkip: skipped.onSkip,
    onProgress: (progress) => out.progress(() => describeProgress(progress, seconds())),
    onError(error) {
      if (errorsShown >= MAX_ERRORS_SHOWN) return;
      errorsShown++;
      const hint = error.code === "InsufficientSignatures" && !flags.certs ? CERTS_HINT : "";
      out.fail(faultText(error) + hint);
    },
  });
  skipped.report(out);
  report(summary, seconds(), errorsShown, flags, out);
}
