import { JSON_EXTRAS } from "@onionwire/bytes";
import type { Fields } from "../schema/shape.js";
import { OTHER_FIELDS } from "../schema/tables.js";

/** One row at a time, with its values in the order of the columns. */
export class Row {
  /** A value for each column; `undefined` where the row has none. */
  readonly values: unknown[];
  /** The places of the columns that have a value. Most rows leave many empty. */
  readonly filled: number[] = [];
  readonly #places: ReadonlyMap<string, number>;
  readonly #otherFieldsAt: number;
  /** The value of the column of other fields, once this row has one. */
  #otherFields: Map<string, unknown> | undefined;

  constructor(columns: Fields) {
    this.#places = new Map(Array.from(columns.keys(), (name, place) => [name, place]));
    this.#otherFieldsAt = this.#places.get(OTHER_FIELDS) ?? columns.size;
    this.values = Array.from(columns, () => undefined);
  }

  /** Takes the values of a record, and of what it has in common with others. */
  load(record: { [JSON_EXTRAS]?: object }, common: object): void {
    for (let place = this.filled.pop(); place !== undefined; place = this.filled.pop()) this.values[place] = undefined;
    this.#otherFields = undefined;
    this.#place(record);
    this.#place(common);
    const extras = record[JSON_EXTRAS];
    if (extras) this.#place(extras);
  }

  /** Keeps a value that its column cannot hold. */
  setAside(name: string, value: unknown): void {
    if (!this.#otherFields) {
      this.#otherFields = new Map();
      this.#fill(this.#otherFieldsAt, this.#otherFields);
    }
    this.#otherFields.set(name, value);
  }

  /** Puts each member in its column, or aside if it has none or that is taken. */
  #place(members: object): void {
    for (const name in members) {
      // `for in` gives only names that the object has.
      const value = (members as Record<string, unknown>)[name];
      if (value === undefined) continue;
      const place = this.#places.get(name);
      if (place === undefined || place === this.#otherFieldsAt || this.values[place] !== undefined)
        this.setAside(name, value);
      else this.#fill(place, value);
    }
  }

  #fill(place: number, value: unknown): void {
    this.values[place] = value;
    this.filled.push(place);
  }

  /** Whether a place is that of the column of other fields. */
  isOtherFields(place: number): boolean {
    return place === this.#otherFieldsAt;
  }
}
