// What `exportTables` takes and gives.
import { ARCHIVE_OPTIONS, type ArchiveOptions } from "@onionwire/archive";
import { be, type Kind } from "@onionwire/bytes";
import { aListOfAuthorities, type AuthorityOptions, type ConsensusOptions, type TimeOptions } from "@onionwire/netdoc";
import type { TableFormat } from "./formats/encoder.js";
import type { BadInput } from "./part-writer.js";

/** More threads than this would only use up memory. */
const MAX_JOBS = 256;

/** How documents are verified for their `verdict`. */
export interface VerdictOptions extends AuthorityOptions {
  /** The time to check at. Default `"published"`: each document's own. */
  at?: TimeOptions["at"];
  /** The authorities' certificates, as they were parsed or as a file's content. Those earlier in the input count too. */
  certs?: ConsensusOptions["certs"];
}

/** How far an export has come. */
export interface ExportProgress {
  /** The documents that this run has written. */
  readonly documents: number;
  /** The rows that this run has written, by table. */
  readonly rows: Readonly<Record<string, number>>;
  /** The input that this run has written, in bytes after unpacking. */
  readonly bytes: number;
  /** The input that earlier runs had written, likewise. */
  readonly bytesDoneBefore: number;
  /** The rows that this input has in `errors`, from whichever run. */
  readonly errors: number;
}

/** What an export did. */
export interface ExportSummary extends ExportProgress {
  /** Files that an earlier run wrote and that are gone. Their rows are written again only if all of their part's are. */
  readonly missingFiles: readonly string[];
}

/** Settings of {@link exportTables}. With `types`, each of your classes gets a table, and the export uses one thread. */
export interface ExportOptions<Own = object> extends ArchiveOptions<Own> {
  /** The folder to write to, which is made if need be. */
  out: string;
  /** Default `parquet`. */
  format?: TableFormat;
  /** How many threads parse and write. Default: one for each core. */
  jobs?: number;
  /** Adds the column `verdict`, and sends the documents that fail to `errors` too. */
  verify?: boolean | VerdictOptions;
  /** Called each time that a part has been written or passed over. */
  onProgress?: (progress: ExportProgress) => void;
  /** Called for each row that is added to `errors`. */
  onError?: (error: BadInput) => void;
  /** Stops the export, which then rejects with the signal's reason. Another can carry on. */
  signal?: AbortSignal;
}

const aTime: Kind = (value, name, complain) => (value === "published" ? value : be.date(value, name, complain));
const VERDICT_OPTIONS = be.options({ at: aTime, certs: be.settled, authorities: aListOfAuthorities });

/** What the options of `exportTables` must be. */
export const EXPORT_OPTIONS: Kind = be.shape(
  { out: be.satisfying("the path of a folder", (path) => typeof path === "string" && /^[^\0]+$/.test(path)) },
  {
    ...ARCHIVE_OPTIONS,
    format: be.oneOf("parquet", "csv", "jsonl"),
    jobs: be.integer(1, MAX_JOBS),
    verify: (value, name, complain) => (typeof value === "boolean" ? value : VERDICT_OPTIONS(value, name, complain)),
    onProgress: be.callable,
    onError: be.callable,
    signal: be.instanceOf(AbortSignal),
  },
);
