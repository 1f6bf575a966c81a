/** The kinds of file that tables can be written as. */
export type TableFormat = "parquet" | "csv" | "jsonl";

/** Makes one file of one table. */
export interface TableEncoder {
  /** Adds a row for each record, which also has the members of `common`. */
  add(records: readonly object[], common: object): void;
  /** The whole file. */
  finish(): Uint8Array;
}
