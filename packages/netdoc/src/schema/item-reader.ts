// What a value type reads from.
import type { NetdocError, NetdocErrorCode } from "../error.js";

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

  // The rest is for this package's own value types, and is left out of the published interface.

  /** @internal The whole document, in which the offsets below lie. */
  readonly bytes: Uint8Array;
  /** @internal Tells one document from another, without keeping either alive. */
  readonly serial: number;
  /** @internal The newline that ends the keyword line. */
  readonly lineEnd: number;
  /** @internal Where the next argument starts. Setting it goes back to a place that was read from it. */
  position: number;
  /** @internal Goes back to the first argument. */
  rewind(): void;
  /** @internal Consumes `key=` if the next argument starts with it. */
  takeKey(key: string): boolean;
  /** @internal Accounts for list elements before they are made: two bytes of input can become a hundred of heap. */
  spend(elements: number): void;
  /** @internal Notes a fault that costs no more than one field. */
  warn(warning: NetdocError): void;
  /** @internal An error about the arguments that are left. */
  unexpectedArgument(): NetdocError;
  /** @internal An error placed at an offset, by default the start of the item. */
  error(code: NetdocErrorCode, reason: string, offset?: number): NetdocError;
}
