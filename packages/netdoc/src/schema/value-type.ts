// What a value type is, and what it reads from and writes to.
import type { Choices } from "@onionwire/bytes";
import type { NetdocError } from "../error.js";

/** The base64 block that may follow an item's line. */
export interface NetdocObject {
  /** The words between `-----BEGIN ` and `-----`, such as `SIGNATURE`. */
  readonly label: string;
  /** The decoded bytes. */
  readonly data: Uint8Array;
}

/** One item, as a {@link ValueType} reads it. Each call consumes what it returns. */
export interface ItemReader {
  /** The item's keyword, for a field that has several. */
  readonly keyword: string;
  /** Whether an argument is left on the line. */
  readonly hasArgument: boolean;
  /** Whether the item has an object that has not been consumed. */
  readonly hasObject: boolean;
  /** The length in bytes of the next argument, or 0. Consumes nothing. */
  readonly nextLength: number;
  /** The next argument. `expected` describes it, for the error if there is none. */
  next(expected: string): string;
  /** Reads the next argument straight from the bytes. If `scanner` returns nothing, that is an error. */
  scan<T>(expected: string, scanner: (bytes: Uint8Array, start: number, end: number) => T | undefined): T;
  /** The rest of the line, which may be empty. */
  rest(): string;
  /** The object, which must be there, and have one of the `labels` if any are given. */
  object(...labels: readonly string[]): NetdocObject;
  /** An error about what was last consumed. */
  invalid(expected: string, cause?: unknown): NetdocError;
}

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
