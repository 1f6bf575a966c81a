// The output folder and its ledger.
//
// A part has a file in each of several tables, and no system renames several files at once. So its files are written
// under other names, then its entry in the ledger, and then they are renamed. The entry is what makes the part count:
// whoever finds one whose files are not yet in place puts them there.
import { randomBytes } from "node:crypto";
import { mkdir, open, readdir, readFile, rename, rm, stat } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { asError, systemReason } from "@onionwire/archive";
import { ExportError } from "./error.js";
import type { TableFormat } from "./formats/encoder.js";
import { type Entry, type Ledger, parseEntry, type SegmentRecord } from "./ledger.js";
import { TABLES_VERSION } from "./schema/tables.js";

/** The name of a part's entry in the ledger, with the part's id. */
const ENTRY_NAME = /^([\da-f]+)\.json$/;
/** The paths, from the output folder, of the ledgers' files and the tables'. */
const OWN_PATH = /^(?:_ledger[\\/]|[\w-]+[\\/]part-[\da-f]{32}\.\w+$)/;

/** What a folder is written with. */
export interface FolderSettings {
  readonly out: string;
  readonly format: TableFormat;
  readonly hasVerdicts: boolean;
}

/** Whether work on a file was done. It is no error that the file is missing. */
async function unlessMissing(work: Promise<unknown>): Promise<boolean> {
  try {
    await work;
    return true;
  } catch (error) {
    if (asError(error).code === "ENOENT") return false;
    throw error;
  }
}

const exists = (path: string): Promise<boolean> => unlessMissing(stat(path));

/** The bytes are on the disk when this returns, so that a later rename cannot outlast them. */
async function writeDurably(path: string, content: Uint8Array | string): Promise<void> {
  const file = await open(path, "w");
  try {
    await file.writeFile(content);
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** One format's files in an output folder. Any number of runs may use it at once. */
export class OutputFolder {
  readonly #settings: FolderSettings;
  /** Spark and Hive pass over names that start with an underscore. */
  readonly #ledger: string;

  constructor(settings: FolderSettings) {
    this.#settings = settings;
    this.#ledger = join(settings.out, "_ledger", settings.format);
  }

  /** Whether a path is of a file that exports write here. The folder may lie inside their input. */
  wrote(path: string): boolean {
    return path !== "" && OWN_PATH.test(relative(this.#settings.out, path));
  }

  /** Makes the folder, finishes what a killed run had committed, and says what is there. */
  open(): Promise<Ledger> {
    return this.#explaining(async () => {
      await mkdir(this.#ledger, { recursive: true });
      const names = await readdir(this.#ledger);
      const segments = new Map<string, SegmentRecord>();
      const cuts: SegmentRecord[] = [];
      const missingFiles: string[] = [];
      for (const part of names.flatMap((name) => ENTRY_NAME.exec(name)?.[1] ?? [])) {
        const entry = await this.#readEntry(part);
        const missing = await this.#putInPlace(part, entry);
        for (const segment of entry.segments) cuts.push(segment);
        // A part that was removed whole can be written again without doubling a row.
        if (missing.length === entry.tables.length && missing.length > 0) continue;
        missingFiles.push(...missing);
        for (const segment of entry.segments) segments.set(segment.id, segment);
      }
      const drafts = names.filter((name) => name.endsWith(".tmp"));
      return { segments, cuts, missingFiles, clearAttemptsAt: (part) => this.#clearDrafts(part, drafts) };
    });
  }

  /** Adds a part, given the content of its file in each table: all of it, or after a failure none. */
  commit(part: string, segments: readonly SegmentRecord[], files: ReadonlyMap<string, Uint8Array>): Promise<void> {
    const { hasVerdicts } = this.#settings;
    const attempt = randomBytes(6).toString("hex");
    const entry: Entry = { version: TABLES_VERSION, hasVerdicts, segments, tables: [...files.keys()], attempt };
    const entryDraft = this.#draftOf(part, attempt, "_entry");
    return this.#explaining(async () => {
      try {
        for (const [table, content] of files) await writeDurably(this.#draftOf(part, attempt, table), content);
        await writeDurably(entryDraft, `${JSON.stringify(entry)}\n`);
        await rename(entryDraft, this.#entryOf(part));
      } catch (error) {
        await this.#remove([entryDraft, ...entry.tables.map((table) => this.#draftOf(part, attempt, table))]);
        throw error;
      }
      const missing = await this.#putInPlace(part, entry);
      if (missing.length === 0) return;
      await this.#remove([this.#entryOf(part)]);
      throw new ExportError(
        "Unwritable",
        `${this.#ledger}: another run on the same input removed this one's unfinished files`,
      );
    });
  }

  #entryOf(part: string): string {
    return join(this.#ledger, `${part}.json`);
  }

  #draftOf(part: string, attempt: string, table: string): string {
    return join(this.#ledger, `${part}.${attempt}.${table}.tmp`);
  }

  async #remove(paths: readonly string[]): Promise<void> {
    for (const path of paths) await rm(path, { force: true });
  }

  /** Removes those of the ledger's `drafts` that are a part's. */
  #clearDrafts(part: string, drafts: readonly string[]): Promise<void> {
    const paths = drafts.filter((name) => name.startsWith(`${part}.`)).map((name) => join(this.#ledger, name));
    return this.#explaining(() => this.#remove(paths));
  }

  /** Renames whichever of a part's files are not in place, and returns those that are nowhere. */
  async #putInPlace(part: string, { tables, attempt }: Entry): Promise<string[]> {
    const { out, format } = this.#settings;
    const missing: string[] = [];
    for (const table of tables) {
      const draft = this.#draftOf(part, attempt, table);
      const final = join(out, table, `part-${part}.${format}`);
      if (await exists(draft)) {
        await mkdir(dirname(final), { recursive: true });
        // Another run that has just opened the folder may get there first.
        await unlessMissing(rename(draft, final));
      }
      if (!(await exists(final))) missing.push(final);
    }
    return missing;
  }

  async #readEntry(part: string): Promise<Entry> {
    const path = this.#entryOf(part);
    return parseEntry(await readFile(path, "utf8"), path, this.#settings.hasVerdicts);
  }

  /** Turns the system's errors into ours. */
  async #explaining<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      if (cause instanceof ExportError) throw cause;
      const error = asError(cause);
      const isFull = error.code === "ENOSPC" || error.code === "EDQUOT";
      const hint = isFull ? "; make room, and run the same export again to carry on" : "";
      throw new ExportError("Unwritable", `cannot write to ${this.#settings.out}: ${systemReason(error)}${hint}`, {
        cause,
      });
    }
  }
}
