import { JSON_EXTRAS } from "@onionwire/bytes";
import type { Fields } from "../schema/shape.js";
import { OTHER_FIELDS } from "../schema/tables.js";

/** One row at a time, with its values in the order of the columns. */
export class Row {
  /** A value for each column; `undefined` where the row has none. */
  readonly values: unknown[];
  readonly #places: ReadonlyMap<string, number>;
  readonly #otherFieldsAt: number;

  constructor(columns: Fields) {
    this.#places = new Map(Array.from(columns.keys(), (name, place) => [name, place]));
    this.#otherFieldsAt = this.#places.get(OTHER_FIELDS) ?? columns.size;
    this.values = Array.from(columns, () => undefined);
  }

  /** Takes the values of a record, and of what it has in common with others. */
  load(record: { [JSON_EXTRAS]?: object }, common: object): void {
    const { values } = this;
    for (let i = 0; i < values.length; i++) values[i] = undefined;
    this.#place(record);
    this.#place(common);
    const extras = record[JSON_EXTRAS];
    if (extras) this.#place(extras);
  }

  /** Keeps a value that its column cannot hold. */
  setAside(name: string, value: unknown): void {
    const others = (this.values[this.#otherFieldsAt] ??= new Map()) as Map<string, unknown>;
    others.set(name, value);
  }

  #place(members: object): void {
    for (const name in members) {
      const value = (members as Record<string, unknown>)[name];
      if (value === undefined) continue;
      const place = this.#places.get(name);
      if (place === undefined || place === this.#otherFieldsAt || this.values[place] !== undefined)
        this.setAside(name, value);
      else this.values[place] = value;
    }
  }
}
