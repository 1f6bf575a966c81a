// Turns one part of the input into its files. It runs in any thread.
import { type ArchivePiece, CertificateCache, type FoundDocument, parsePiece } from "@onionwire/archive";
import {
  type AnyDocument,
  type AuthorityCert,
  contentOf,
  type NetdocLimits,
  PieceReader,
  timeOfList,
  type TimeOptions,
  Unverified,
} from "@onionwire/netdoc";
import { type FolderSettings, OutputFolder } from "./folder.js";
import { CsvEncoder } from "./formats/csv.js";
import type { TableEncoder, TableFormat } from "./formats/encoder.js";
import { jsonLinesEncoder } from "./formats/jsonl.js";
import type { SegmentRecord } from "./ledger.js";
import type { Part } from "./parts.js";
import { type OwnTypes, type Table, Tables, withoutEntries } from "./schema/tables.js";

/** What is the same for every part, as plain data. */
export interface PartSettings extends FolderSettings, TimeOptions {
  readonly limits: NetdocLimits;
  readonly authorities: readonly string[] | undefined;
}

/** A part, with the certificates that are known by the time of it. */
export interface PartTask extends Part {
  readonly certificates: readonly string[];
}

/** A row of the table `errors`. */
export interface BadInput {
  /** The file, and the member of an archive that it is in. */
  readonly path: string;
  /** Counted from 1. Undefined if the file could not be unpacked. */
  readonly line: number | undefined;
  /** The code of the `NetdocError` or `ArchiveError`. */
  readonly code: string;
  /** What is wrong, for people to read. */
  readonly message: string;
}

/** What became of a part. */
export interface PartOutcome {
  readonly bytes: number;
  readonly documents: number;
  readonly rows: ReadonlyMap<string, number>;
  readonly errors: readonly BadInput[];
}

/** What a part's documents are checked against. */
interface Trust extends TimeOptions {
  readonly authorities: readonly string[] | undefined;
  readonly certs: readonly Unverified<AuthorityCert>[];
}

type EncoderMaker = (table: Table) => TableEncoder;

/** The Parquet library is loaded only for those who use it. */
async function encoderMakerFor(format: TableFormat): Promise<EncoderMaker> {
  if (format === "jsonl") return jsonLinesEncoder;
  const Encoder = format === "csv" ? CsvEncoder : (await import("./formats/parquet.js")).ParquetEncoder;
  return (table) => new Encoder(table.columns());
}

/** The rows of one part, by table. */
class PartRows {
  readonly counts = new Map<string, number>();
  readonly errors: BadInput[] = [];
  documents = 0;
  readonly #encoders = new Map<string, TableEncoder>();
  readonly #makeEncoder: EncoderMaker;

  constructor(makeEncoder: EncoderMaker) {
    this.#makeEncoder = makeEncoder;
  }

  /** Adds a row for each record, which also has the members of `common`. */
  add(table: Table, records: readonly object[], common: object): void {
    if (records.length === 0) return;
    const encoder = this.#encoders.get(table.name) ?? this.#makeEncoder(table);
    this.#encoders.set(table.name, encoder);
    this.counts.set(table.name, (this.counts.get(table.name) ?? 0) + records.length);
    encoder.add(records, common);
  }

  /** The content of each table's file. */
  files(): Map<string, Uint8Array> {
    return new Map(Array.from(this.#encoders, ([name, encoder]) => [name, encoder.finish()]));
  }
}

/** Writes parts into one folder. */
export class PartWriter {
  readonly #settings: PartSettings;
  readonly #reader: PieceReader;
  readonly #tables: Tables;
  readonly #folder: OutputFolder;
  readonly #certificates = new CertificateCache();

  /** `types` has the user's own classes, which cannot be sent to another thread. */
  constructor(settings: PartSettings, types: OwnTypes = {}) {
    this.#settings = settings;
    this.#reader = new PieceReader({ ...settings.limits, types });
    this.#tables = new Tables(types, settings.hasVerdicts);
    this.#folder = new OutputFolder(settings);
  }

  /** Parses a part, and commits its files. */
  async write(task: PartTask): Promise<PartOutcome> {
    const rows = new PartRows(await encoderMakerFor(this.#settings.format));
    const { at, authorities } = this.#settings;
    const trust = { at, authorities, certs: this.#certificates.of(task.certificates) };
    const segments: SegmentRecord[] = [];
    let next = 0;
    for (const { id, end, pieceCount } of task.segments) {
      const errorsBefore = rows.errors.length;
      for (const piece of task.pieces.slice(next, next + pieceCount)) this.#addPiece(piece, trust, rows);
      next += pieceCount;
      segments.push({ id, end, errors: rows.errors.length - errorsBefore });
    }
    rows.add(this.#tables.errors, rows.errors, {});
    await this.#folder.commit(task.id, segments, rows.files());
    return { bytes: task.bytes, documents: rows.documents, rows: rows.counts, errors: rows.errors };
  }

  #addPiece(piece: ArchivePiece, trust: Trust, rows: PartRows): void {
    for (const found of parsePiece(piece, this.#reader)) {
      if (found.type === "error") {
        rows.errors.push({ path: found.path, line: found.line, code: found.code, message: found.message });
      } else {
        const verdict = this.#settings.hasVerdicts ? verdictOn(found, trust, rows.errors) : undefined;
        this.#addDocument(found, verdict, rows);
      }
    }
  }

  #addDocument(found: FoundDocument, verdict: string | undefined, rows: PartRows): void {
    const document = contentOf<AnyDocument>(found.document);
    const { documents, entries } = this.#tables.destinationOf(found.type);
    const place = { documentPath: found.path, documentLine: found.line, verdict };
    const notes = {
      type: "type" in document ? undefined : found.type,
      annotations: found.annotations.length > 0 ? found.annotations : undefined,
      warnings: found.warnings.length > 0 ? found.warnings.map(({ message }) => message) : undefined,
      ...place,
    };
    rows.documents++;
    if (!entries || !("relays" in document)) return rows.add(documents, [document], notes);
    // A list of relays has a row of its own, and one in another table for each entry.
    const source = sourceOfEntries(document);
    const flavor = document.type === "consensus" ? document.flavor : undefined;
    rows.add(documents, [withoutEntries(document)], { documentTime: source.documentTime, ...notes });
    rows.add(entries, document.relays, { ...source, flavor, ...place });
  }
}

/** What each entry of a list says about the list, so that the entries of many can be queried together. */
export function sourceOfEntries(document: Extract<AnyDocument, { relays: unknown }>): {
  documentType: string;
  documentTime: Date | undefined;
  authority: unknown;
} {
  return {
    documentType: document.type,
    documentTime: timeOfList(document),
    authority: document.type === "vote" ? document.fingerprint : undefined,
  };
}

/** `good`, `unchecked` or `bad`. For a bad document, the reason is added to `errors`. */
function verdictOn({ document, path, line }: FoundDocument, trust: Trust, errors: BadInput[]): string {
  if (!(document instanceof Unverified)) return "unchecked";
  const { error } = document.check(trust);
  if (!error) return "good";
  if (error.code === "Unverifiable") return "unchecked";
  errors.push({ path, line, code: error.code, message: error.message });
  return "bad";
}
