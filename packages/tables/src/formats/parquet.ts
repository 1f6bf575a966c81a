import { ByteWriter, type ColumnSource, ParquetWriter, type SchemaElement } from "hyparquet-writer";
import type { Fields, Shape } from "../schema/shape.js";
import { TABLES_VERSION } from "../schema/tables.js";
import type { TableEncoder } from "./encoder.js";
import { type Converter, Converters } from "./parquet-cells.js";
import { Row } from "./row.js";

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
  readonly cells: unknown[];
}

function sourceOf({ name, shape, cells }: Column): ColumnSource {
  // Readers skip files by the range of their times. Other ranges cover nearly everything in every file.
  return { name, data: cells, statistics: shape.kind === "time", offsetIndex: false };
}

/** Makes one Parquet file, of one row group. */
export class ParquetEncoder implements TableEncoder {
  readonly #schema: SchemaElement[];
  readonly #row: Row;
  readonly #converters = new Converters();
  readonly #columns: readonly Column[];

  constructor(fields: Fields) {
    this.#schema = [{ name: "root", num_children: fields.size }, ...elementsOfAll(fields)];
    this.#row = new Row(fields);
    this.#columns = Array.from(fields, ([name, shape]) => ({
      name,
      shape,
      convert: this.#converters.to(shape),
      cells: [],
    }));
  }

  add(records: readonly object[], common: object): void {
    for (const record of records) {
      this.#row.load(record, common);
      this.#addRow();
    }
  }

  finish(): Uint8Array {
    const writer = new ByteWriter();
    const kvMetadata = [{ key: "onionwire.tables.version", value: String(TABLES_VERSION) }];
    const file = new ParquetWriter({ writer, schema: this.#schema, kvMetadata });
    // Neither returns a promise, since the writer is in memory.
    void file.write({ columnData: this.#columns.map(sourceOf), rowGroupSize: this.#columns[0]!.cells.length });
    void file.finish();
    return writer.getBytes();
  }

  /** The column of other fields is the last, so it is converted after anything has been set aside. */
  #addRow(): void {
    const converters = this.#converters;
    const { values } = this.#row;
    for (let i = 0; i < this.#columns.length; i++) {
      const { name, convert, cells } = this.#columns[i]!;
      const value = values[i];
      cells.push(value === undefined || value === null ? undefined : convert(value));
      if (converters.hasMisfit) this.#row.setAside(name, value);
      converters.hasMisfit = false;
    }
  }
}
