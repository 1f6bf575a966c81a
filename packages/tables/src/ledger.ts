// What an output folder records of the parts that are in it. docs/tables.md describes the format.
import { ExportError } from "./error.js";
import { TABLES_VERSION } from "./schema/tables.js";

/** A stretch of one input file that has been exported. */
export interface SegmentRecord {
  readonly id: string;
  /** How much of the file's content reaches to its end. */
  readonly end: number;
  /** Its rows in the table `errors`. */
  readonly errors: number;
}

/** A part's entry in the ledger. */
export interface Entry {
  readonly version: number;
  readonly hasVerdicts: boolean;
  readonly segments: readonly SegmentRecord[];
  readonly tables: readonly string[];
  /** Tells this attempt's unfinished files from those of another. */
  readonly attempt: string;
}

/** What earlier runs left in a folder. */
export interface Ledger {
  /** The segments whose rows are there, by their ids. */
  readonly segments: ReadonlyMap<string, SegmentRecord>;
  /** Every segment that was ever written, even if its files have been removed. */
  readonly cuts: readonly SegmentRecord[];
  /** Files that the ledger lists, and that are gone although others of their part are not. */
  readonly missingFiles: readonly string[];
  /** Removes what an attempt at a part left unfinished. */
  clearAttemptsAt(part: string): Promise<void>;
}

const SAFE_NAME = /^[a-z\d][\w-]*$/i;

/** Whether a name can be that of a table's folder, or a part of a file's. */
export const isSafeName = (name: unknown): boolean => typeof name === "string" && SAFE_NAME.test(name);

/** The members of a file's JSON, none of them checked yet. Text that is no JSON has none. */
function membersIn(text: string): Partial<Entry> {
  try {
    return (JSON.parse(text) as Partial<Entry> | null) ?? {};
  } catch {
    return {};
  }
}

/** It checks what would otherwise crash a run, or lead it to a path outside the folder. */
function isEntry(members: Partial<Entry>): members is Entry {
  const { segments, tables, attempt } = members;
  const hasSegments = Array.isArray(segments) && segments.every((each?: SegmentRecord) => typeof each?.id === "string");
  return hasSegments && Array.isArray(tables) && tables.every(isSafeName) && isSafeName(attempt);
}

/** Reads the text of the entry at `path`. Throws `Incompatible` if it is damaged, or if this run cannot add to it. */
export function parseEntry(text: string, path: string, hasVerdicts: boolean): Entry {
  const refusal = (reason: string): ExportError => new ExportError("Incompatible", `${path}: ${reason}`);
  const entry = membersIn(text);
  if (typeof entry.version === "number" && entry.version > TABLES_VERSION) {
    const versions = `these tables are of version ${entry.version}, and this release writes ${TABLES_VERSION}`;
    throw refusal(`${versions}; upgrade, or use another folder`);
  }
  if (!isEntry(entry)) throw refusal("this entry of the ledger is damaged; remove it and its part's files");
  if (entry.hasVerdicts !== hasVerdicts) {
    const how = entry.hasVerdicts ? "with" : "without";
    throw refusal(`these tables were written ${how} verdicts; do the same, or use another folder`);
  }
  return entry;
}
