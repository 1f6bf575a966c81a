import { ByteWriter, type ColumnSource, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import type { Fields, Shape } from "../schema/shape.js";
import { TABLES_VERSION } from "../schema/tables.js";
import type { TableEncoder } from "./encoder.js";
import { type Converter, Converters } from "./parquet-cells.js";
import { Row } from "./row.js";

/** The Parquet type of each kind of shape that has no parts. */
const LEAVES: Readonly<Record<string, Partial<SchemaElement>>> = {
  text: { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } },
  json: { type: "BYTE_ARRAY", converted_type: "JSON", logical_type: { type: "JSON" } },
  integer: { type: "INT64" },
  number: { type: "DOUBLE" },
  boolean: { type: "BOOLEAN" },
  time: {
    type: "INT64",
    converted_type: "TIMESTAMP_MILLIS",
    logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit: "MILLIS" },
  },
};

const elementsOfAll = (fields: Fields): SchemaElement[] =>
  [...fields].flatMap(([name, shape]) => elementsOf(name, shape));

/** A field's part of the schema, which lists the tree depth first. Lists and maps have the format's three levels. */
function elementsOf(name: string, shape: Shape): SchemaElement[] {
  const field = { name, repetition_type: "OPTIONAL" } as const;
  switch (shape.kind) {
    case "struct":
      return [{ ...field, num_children: shape.fields.size }, ...elementsOfAll(shape.fields)];
    case "list":
      return [
        { ...field, converted_type: "LIST", num_children: 1 },
        { name: "list", repetition_type: "REPEATED", num_children: 1 },
        ...elementsOf("element", shape.element),
      ];
    case "map":
      return [
        { ...field, converted_type: "MAP", num_children: 1 },
        { name: "key_value", repetition_type: "REPEATED", num_children: 2 },
        { name: "key", repetition_type: "REQUIRED", ...LEAVES.text },
        ...elementsOf("value", shape.element),
      ];
    default:
      return [{ ...field, ...LEAVES[shape.kind] }];
  }
}

interface Column {
  readonly name: string;
  readonly shape: Shape;
  readonly convert: Converter;
  /** It has holes where rows have no value. */
  readonly cells: unknown[];
  /** The latest value that fitted, and its cell. What rows have in common is converted once. */
  lastValue: unknown;
  lastCell: unknown;
}

/** A column as the library takes it. `empty` has a cell for each row, and serves all the columns that have no value. */
function sourceOf({ name, shape, cells }: Column, empty: unknown[]): ColumnSource {
  if (cells.length === 0) return { name, data: empty, encoding: "PLAIN", statistics: false, offsetIndex: false };
  cells.length = empty.length;
  // The library's sample of 1,000 rows misses that each relay comes again in the next document.
  const { kind } = shape.kind === "list" ? shape.element : shape;
  const repeats = (kind === "text" || kind === "json") && cells.some((cell) => cell !== undefined);
  return {
    name,
    data: cells,
    encoding: repeats ? "RLE_DICTIONARY" : undefined,
    // Readers skip files by the range of their times. Other ranges cover nearly everything in every file.
    statistics: shape.kind === "time",
    offsetIndex: false,
  };
}

/** Makes one Parquet file, of one row group. */
export class ParquetEncoder implements TableEncoder {
  readonly #schema: SchemaElement[];
  readonly #row: Row;
  readonly #converters = new Converters();
  readonly #columns: readonly Column[];
  #rowCount = 0;
  /** The rows so far, and those that are being added. */
  #capacity = 0;

  constructor(fields: Fields) {
    this.#schema = [{ name: "root", num_children: fields.size }, ...elementsOfAll(fields)];
    this.#row = new Row(fields);
    this.#columns = Array.from(fields, ([name, shape]) => ({
      name,
      shape,
      convert: this.#converters.to(shape),
      cells: [],
      lastValue: undefined,
      lastCell: undefined,
    }));
  }

  add(records: readonly object[], common: object): void {
    this.#capacity += records.length;
    for (const record of records) {
      this.#row.load(record, common);
      this.#addRow();
    }
  }

  finish(): Uint8Array {
    const writer = new ByteWriter();
    const kvMetadata = [{ key: "onionwire.tables.version", value: String(TABLES_VERSION) }];
    const file = new ParquetWriter({ writer, schema: this.#schema, kvMetadata });
    const empty = Array.from({ length: this.#rowCount });
    const columnData = this.#columns.map((column) => sourceOf(column, empty));
    // Neither returns a promise, since the writer is in memory.
    void file.write({ columnData, rowGroupSize: this.#rowCount });
    void file.finish();
    return writer.getBytes();
  }

  #addRow(): void {
    const row = this.#row;
    for (const place of row.filled) if (!row.isOtherFields(place)) this.#addCell(place);
    // The column of other fields is the last, and is converted after anything has been set aside.
    const last = this.#columns.length - 1;
    if (row.isOtherFields(last)) this.#addCell(last);
    this.#rowCount++;
  }

  #addCell(place: number): void {
    const column = this.#columns[place]!;
    const value = this.#row.values[place];
    if (value === undefined || value === null) return;
    const cell = value === column.lastValue ? column.lastCell : column.convert(value);
    if (column.cells.length < this.#capacity) column.cells.length = this.#capacity;
    column.cells[this.#rowCount] = cell;
    // What did not fit is kept whole among the other fields.
    if (this.#converters.hasMisfit) {
      this.#converters.hasMisfit = false;
      this.#row.setAside(column.name, value);
    } else {
      column.lastValue = value;
      column.lastCell = cell;
    }
  }
}
