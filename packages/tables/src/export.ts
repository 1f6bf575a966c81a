// The main thread of an export: it unpacks the input and cuts it into parts, which it hands to the writers.

import {
  type ArchivePiece,
  type ArchiveSource,
  asError,
  certificateText,
  coreCount,
  MAX_CERTIFICATES,
  packed,
  piecesIn,
  WorkerPool,
} from "@onionwire/archive";
import { RsaIdentity } from "@onionwire/llcrypto";
import { AuthorityCert, certsOf, encodeNetdoc, originOf, PieceReader } from "@onionwire/netdoc";
import { ExportError, misuse, must } from "./error.js";
import { OutputFolder } from "./folder.js";
import { isSafeName, type Ledger } from "./ledger.js";
import {
  EXPORT_OPTIONS,
  type ExportOptions,
  type ExportProgress,
  type ExportSummary,
  type VerdictOptions,
} from "./options.js";
import { type PartOutcome, type PartSettings, type PartTask, PartWriter } from "./part-writer.js";
import { type Part, PART_BYTES, PartCutter } from "./parts.js";
import { type OwnTypes, Tables } from "./schema/tables.js";

/** What has been written so far. */
interface Totals {
  documents: number;
  readonly rows: Map<string, number>;
  bytes: number;
  bytesDoneBefore: number;
  errors: number;
}

function settingsOf(options: ExportOptions): PartSettings {
  const { out, format = "parquet", verify, maxDocumentBytes, maxLineBytes, maxItems } = options;
  const { at = "published", authorities }: VerdictOptions = typeof verify === "object" ? verify : {};
  return {
    out,
    format,
    hasVerdicts: Boolean(verify),
    at,
    authorities: authorities && Array.from(authorities, (id) => RsaIdentity.parse(String(id)).toHex()),
    limits: { maxDocumentBytes, maxLineBytes, maxItems },
  };
}

/** The certificates of `options.verify`, in the form that threads take. */
function givenCertificates({ verify }: ExportOptions): string[] {
  if (typeof verify !== "object" || verify.certs === undefined) return [];
  return certsOf({ certs: verify.certs }).map((cert) =>
    certificateText(originOf(cert)?.bytes ?? encodeNetdoc(AuthorityCert, cert)),
  );
}

/** Each of the user's types names a table's folder, on a file system that may ignore case. */
function checkNames(types: OwnTypes): void {
  const taken = new Set(new Tables({}, false).all().map(({ name }) => name));
  for (const name of Object.keys(types)) {
    if (!isSafeName(name))
      throw misuse("each name in options.types must be letters, digits, - and _, since it names a folder");
    if (taken.has(name.toLowerCase())) throw misuse(`options.types.${name} has the name of another table`);
    taken.add(name.toLowerCase());
  }
}

/** One run of an export. */
class Export {
  readonly #options: ExportOptions;
  readonly #settings: PartSettings;
  readonly #types: OwnTypes;
  readonly #jobs: number;
  readonly #certificates: string[];
  readonly #folder: OutputFolder;
  readonly #localWriter: PartWriter;
  readonly #pool: WorkerPool<PartTask, PartOutcome>;
  /** The parts that threads are at, or that wait for one, oldest first. */
  readonly #running: Promise<PartOutcome>[] = [];
  readonly #totals: Totals = { documents: 0, rows: new Map(), bytes: 0, bytesDoneBefore: 0, errors: 0 };

  constructor(options: ExportOptions) {
    this.#options = options;
    this.#settings = settingsOf(options);
    this.#types = { ...options.types };
    checkNames(this.#types);
    // Classes cannot be sent to another thread.
    this.#jobs = Object.keys(this.#types).length > 0 ? 1 : (options.jobs ?? coreCount());
    this.#certificates = givenCertificates(options);
    this.#folder = new OutputFolder(this.#settings);
    this.#localWriter = new PartWriter(this.#settings, this.#types);
    this.#pool = new WorkerPool(new URL("./export-worker.js", import.meta.url), this.#settings, this.#jobs);
  }

  /** Exports a source, and stops the threads however that ends. */
  async run(source: ArchiveSource): Promise<ExportSummary> {
    this.#options.signal?.throwIfAborted();
    const ledger = await this.#folder.open();
    try {
      await this.#writeAll(source, ledger);
      while (this.#running.length > 0) await this.#awaitOldest();
    } finally {
      // Parts that are under way are finished, so that they leave no drafts and need not be done again.
      await Promise.allSettled(this.#running);
      await this.#pool.close();
    }
    return { ...this.#progress(), missingFiles: ledger.missingFiles };
  }

  async #writeAll(source: ArchiveSource, ledger: Ledger): Promise<void> {
    const cutter = new PartCutter(ledger, ({ errors }, bytes) => {
      this.#totals.errors += errors;
      this.#totals.bytesDoneBefore += bytes;
      this.#options.onProgress?.(this.#progress());
    });
    const onFile = (path: string): boolean => {
      cutter.startFile(path);
      return !this.#folder.wrote(path);
    };
    const reader = new PieceReader(this.#options);
    for await (const piece of piecesIn(source, reader, { ...this.#options, onFile })) {
      this.#options.signal?.throwIfAborted();
      this.#keepIfCertificate(piece, reader);
      cutter.add(piece);
      if (this.#jobs > 1 && cutter.waitingBytes > PART_BYTES / 2) this.#pool.warmUp();
      for (const part of cutter.takeParts()) await this.#write(part, ledger, this.#jobs === 1);
    }
    cutter.end();
    // Starting a thread is not worth it for one part.
    for (const part of cutter.takeParts()) await this.#write(part, ledger, this.#running.length === 0);
  }

  /** A certificate in the input counts for the verdicts of its own part and all later ones. */
  #keepIfCertificate(piece: ArchivePiece, reader: PieceReader): void {
    if (!this.#settings.hasVerdicts || piece.type === "error" || !reader.mayBe(AuthorityCert, piece)) return;
    if (this.#certificates.length < MAX_CERTIFICATES) this.#certificates.push(certificateText(piece.bytes));
  }

  /** Writes a part in this thread if `isLocal`, and else hands it to another. */
  async #write(part: Part, ledger: Ledger, isLocal: boolean): Promise<void> {
    await ledger.clearAttemptsAt(part.id);
    const certificates = [...this.#certificates];
    if (isLocal) return this.#count(await this.#localWriter.write({ ...part, certificates }));
    const { pieces, buffer } = packed(part.pieces);
    this.#running.push(this.#pool.run({ ...part, pieces, certificates }, buffer));
    // One part waits, so that no thread has to.
    if (this.#running.length > this.#jobs + 1) await this.#awaitOldest();
  }

  async #awaitOldest(): Promise<void> {
    const oldest = this.#running.shift();
    try {
      if (oldest) this.#count(await oldest);
    } catch (error) {
      // An error loses its class between threads.
      const { code, message } = asError(error);
      throw code === "Unwritable" ? new ExportError(code, message) : error;
    }
  }

  #count({ bytes, documents, rows, errors }: PartOutcome): void {
    const totals = this.#totals;
    totals.bytes += bytes;
    totals.documents += documents;
    totals.errors += errors.length;
    for (const [table, count] of rows) totals.rows.set(table, (totals.rows.get(table) ?? 0) + count);
    for (const error of errors) this.#options.onError?.(error);
    this.#options.onProgress?.(this.#progress());
  }

  #progress(): ExportProgress {
    return { ...this.#totals, rows: Object.fromEntries(this.#totals.rows) };
  }
}

/**
 * Writes the documents in files, folders and archives as tables, each a folder of files under `out`. Files appear whole
 * or not at all. What an earlier run wrote to the same folder is passed over, so a run that was stopped can be repeated.
 * Bad input does not stop it, and goes to the table `errors`.
 * @throws {ExportError} If the folder cannot be written, or holds tables of other settings.
 */
export async function exportTables<Own extends object = object>(
  source: ArchiveSource,
  options: ExportOptions<Own>,
): Promise<ExportSummary> {
  return new Export(must(options, EXPORT_OPTIONS, "options")).run(source);
}
