// Makes value types out of conversions, and out of other value types.
import { be, type Choices, type Kind } from "@onionwire/bytes";
import { declared, NetdocError } from "../error.js";
import { requireSettled } from "./declarations.js";
import type { ItemReader } from "./item-reader.js";
import type { Lexer } from "./lexer.js";
import { type SharedValue, SharedValues } from "./shared-values.js";
import { shortcutOf, withShortcut } from "./shortcuts.js";
import { decodeText } from "./source.js";
import type { ValueType } from "./value-type.js";

/** A conversion between text and a value. */
export interface TextFormat<T> {
  /** What valid text looks like, for errors: "a port". */
  expected: string;
  /** Returns nothing, or throws, if the text is invalid. */
  parse(this: void, text: string): T | undefined;
  /** Default `String`. */
  format?(this: void, value: T): string;
  /** Makes an example. It is needed only to generate documents that have a field of this type. */
  sample?(this: void, choices: Choices): T;
}

/** What `parse` makes of something that was just consumed. If it gives nothing or throws, the error is placed there. */
function convert<From, T>(item: ItemReader, expected: string, parse: (from: From) => T | undefined, from: From): T {
  let value: T | undefined;
  try {
    value = parse(from);
  } catch (cause) {
    throw item.invalid(expected, cause);
  }
  if (value === undefined) throw item.invalid(expected);
  return value instanceof Promise ? requireSettled(value, "parse") : value;
}

const TEXT_FORMAT = be.shape(
  { expected: be.string, parse: be.synchronous },
  { format: be.synchronous, sample: be.synchronous, shared: be.boolean },
);
const OBJECT_FORMAT = be.shape(
  { labels: be.arrayOf(be.string), expected: be.string, parse: be.synchronous, format: be.synchronous },
  { sample: be.synchronous },
);

/** A type that only reads can still be declared, as long as nothing is written. */
export const aValueType: Kind = be.having(
  { read: be.synchronous },
  {
    write: be.synchronous,
    sample: be.synchronous,
    takes: be.oneOf("rest", "object"),
    allowsAbsence: be.boolean,
    key: be.string,
  },
);

/**
 * A type that also takes the other spellings that tor does, with a warning. `loose` gives nothing for text that tor
 * refuses too, and then the error is that of `strict`.
 */
export function orAsTorReads<T>(strict: ValueType<T>, loose: (item: ItemReader) => T | undefined): ValueType<T> {
  function read(item: ItemReader): T {
    const start = item.position;
    try {
      return strict.read(item);
    } catch (error) {
      if (!(error instanceof NetdocError) || error.code !== "InvalidValue") throw error;
      item.position = start;
      const value = loose(item);
      if (value === undefined) throw error;
      item.warn(new NetdocError(error.code, `${error.reason}; it was read as tor reads it`, { ...error }));
      return value;
    }
  }
  return withShortcut({ ...strict, read }, shortcutOf(strict));
}

/** A type that is one argument. */
export function argumentType<T>(textFormat: TextFormat<T>): ValueType<T> {
  const { expected, parse, format = String, sample } = declared(textFormat, TEXT_FORMAT, "format");
  return {
    read: (item) => convert(item, expected, parse, item.next(expected)),
    write: (out, value) => out.argument(format(value)),
    sample,
  };
}

/** How many parts a line falls into at its spaces, tabs and commas. */
function elementsIn(bytes: Uint8Array, start: number, end: number): number {
  let count = 1;
  for (let i = start; i < end; i++) {
    const byte = bytes[i]!;
    if (byte <= 0x2c && (byte === 0x2c || byte === 0x20 || byte === 0x09)) count++;
  }
  return count;
}

/** A shared value counts against each document's limit once, however often it occurs there. */
function reuse<T>(known: SharedValue<T>, item: ItemReader): T {
  if (known.serial !== item.serial) {
    item.spend(known.elements);
    known.serial = item.serial;
  }
  return known.value;
}

/**
 * A type that is the rest of the line. With `shared`, each distinct line is parsed once and documents share the
 * value, which must therefore be immutable.
 */
export function restType<T>(format: TextFormat<T> & { shared?: boolean }): ValueType<T> {
  return weighedRestType(1, Infinity, declared(format, TEXT_FORMAT, "format"));
}

/**
 * A {@link restType} whose every element counts as `weight` against the document's limit. A line of more than
 * `maxElements` is only a bad value, so that a few of them cannot use that limit up.
 */
export function weighedRestType<T>(
  weight: number,
  maxElements: number,
  { expected, parse, format = String, sample, shared }: TextFormat<T> & { shared?: boolean },
): ValueType<T> {
  const seen = new SharedValues<T>();

  function readOwn(item: ItemReader): T {
    item.spend(weight * elementsIn(item.bytes, item.position, item.lineEnd));
    return convert(item, expected, parse, item.rest());
  }

  function scanKnown(_bytes: Uint8Array, start: number, end: number, lexer: Lexer): T | undefined {
    const known = seen.recall(lexer.source.slice(start, end));
    if (!known || (known.serial !== lexer.serial && !lexer.trySpend(known.elements))) return undefined;
    known.serial = lexer.serial;
    return known.value;
  }

  function readShared(item: ItemReader): T {
    const start = item.position;
    const known = seen.recall(item.rest());
    if (known) return reuse(known, item);
    // A slice would keep its whole document alive.
    const text = decodeText(item.bytes.subarray(start, item.lineEnd));
    const elements = weight * elementsIn(item.bytes, start, item.lineEnd);
    if (elements > weight * maxElements) throw item.invalid(`${expected} of at most ${maxElements} parts`);
    item.spend(elements);
    const value = convert(item, expected, parse, text);
    seen.remember({ text, value, elements, serial: item.serial });
    return value;
  }

  // Only a line that has been parsed before can be read by the shortcut.
  const type: ValueType<T> = {
    takes: "rest",
    read: shared ? readShared : readOwn,
    write: (out, value) => out.rest(format(value)),
    sample,
  };
  return withShortcut(type, shared ? { span: "rest", scan: scanKnown } : undefined);
}

/** A conversion between an object's bytes and a value. */
export interface ObjectFormat<T> {
  /** The labels to accept. The first is the one written. */
  labels: readonly string[];
  /** What valid bytes are, for errors: "an RSA key". */
  expected: string;
  /** Returns nothing, or throws, if the bytes are invalid. */
  parse(this: void, data: Uint8Array): T | undefined;
  /** The bytes that {@link parse} would read back as the same value. */
  format(this: void, value: T): Uint8Array;
  /** Makes an example. It is needed only to generate documents that have a field of this type. */
  sample?(this: void, choices: Choices): T;
}

/** A type that is the item's object. */
export function objectType<T>(objectFormat: ObjectFormat<T>): ValueType<T> {
  const { labels, expected, parse, format, sample } = declared(objectFormat, OBJECT_FORMAT, "format");
  return {
    takes: "object",
    read: (item) => convert(item, expected, parse, item.object(...labels).data),
    write: (out, value) => out.object(labels[0]!, format(value)),
    sample,
  };
}

/** An argument written `key=value`. A line's named arguments come last, in any order. */
export function named<T>(key: string, type: ValueType<T>): ValueType<T> {
  return { ...declared(type, aValueType, "type"), key: declared(key, be.string, "key") };
}
