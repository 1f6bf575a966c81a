// What a value type is, and what it writes to.
import type { Choices } from "@onionwire/bytes";
import type { ItemReader } from "./item-reader.js";

/** One item, as a {@link ValueType} writes it. Text that would read back as something else is refused. */
export interface ItemWriter {
  /** Chooses among the keywords of a field that has several. */
  keyword(keyword: string): void;
  /** Adds one argument. Throws `Unencodable` if it is empty, or holds a space, a tab or a line break. */
  argument(text: string): void;
  /** Adds text that may be empty or hold spaces. Throws `Unencodable` if it starts with one, or holds a line break. */
  rest(text: string): void;
  /** Sets the item's object, which is written as base64 in lines of 64 characters. */
  object(label: string, data: Uint8Array): void;
  /** @internal Puts `key=` before the next argument. */
  key(key: string): void;
}

/** How a field's value is read from an item and written to one. */
export interface ValueType<T> {
  /** Says that it takes the rest of the line, or the object, so that impossible declarations can be refused. */
  readonly takes?: "rest" | "object";
  /** Says that `undefined` is one of its values, although the item or argument is not optional. */
  readonly allowsAbsence?: boolean;
  /** Set by `named`. */
  readonly key?: string;
  /** Consumes the value's part of the item. For bad text, throw what `item.invalid` gives. */
  read(item: ItemReader): T;
  /** Writes what {@link read} would read back as the same value. */
  write(out: ItemWriter, value: T): void;
  /** Makes an example. It is needed only to generate documents that have a field of this type. */
  sample?(choices: Choices): T;
}

/** A value type that is known to make examples. */
export interface SampledType<T> extends ValueType<T> {
  sample(choices: Choices): T;
}
