// Value types that any netdoc may need.
import {
  be,
  type Choices,
  kindOf,
  quote,
  scanBase64,
  scanHex,
  toBase64,
  toHex,
  utf8Bytes,
  withJsonForm,
} from "@onionwire/bytes";
import { declared, must, unencodable } from "../error.js";
import type { NetdocObject } from "../schema/item-reader.js";
import { type QuickScanner, withShortcut } from "../schema/shortcuts.js";
import { argumentType, objectType, restType } from "../schema/value-makers.js";
import type { SampledType, ValueType } from "../schema/value-type.js";

/** Reads a value from a range of bytes, or gives nothing if they do not spell one. */
export type Scanner<T> = (bytes: Uint8Array, start: number, end: number) => T | undefined;

/** One argument that is read without making a string. `usualLength` saves looking for its end. */
export function scanned<T>(
  expected: string,
  scanner: Scanner<T>,
  format: (value: T) => string,
  sample: (choices: Choices) => T,
  usualLength?: number,
): SampledType<T> {
  const type: SampledType<T> = {
    read: (item) => item.scan(expected, scanner),
    write: (out, value) => out.argument(format(value)),
    sample,
  };
  return withShortcut(type, { span: usualLength ?? "argument", scan: scanner });
}

/** NaN unless the range is all digits. */
function scanDigits(bytes: Uint8Array, start: number, end: number): number {
  let value = start < end ? 0 : NaN;
  for (let i = start; i < end; i++) {
    const digit = bytes[i]! - 0x30;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** A whole number from `min` to `max`, which errors describe as `expected`. */
export function integerType(expected: string, min: number, max: number): SampledType<number> {
  function scan(bytes: Uint8Array, start: number, end: number): number | undefined {
    const isNegative = min < 0 && bytes[start] === 0x2d;
    // Subtracting from zero never gives -0, as negating would.
    const value = isNegative ? 0 - scanDigits(bytes, start + 1, end) : scanDigits(bytes, start, end);
    return value >= min && value <= max ? value : undefined;
  }
  function format(value: number): string {
    if (!Number.isInteger(value) || value < min || value > max)
      throw unencodable(`expected ${expected}, found ${kindOf(value)}`);
    return String(value);
  }
  // Examples stay between -1000 and 2^32, as far as the bounds allow.
  const leastSample = Math.max(min, Math.min(max, -1000));
  const greatestSample = Math.min(max, Math.max(min, 2 ** 32));
  return scanned(expected, scan, format, (choices) => choices.integer(leastSample, greatestSample));
}

/** A whole number from `min` to `max`. */
export function integerIn(min: number, max: number): ValueType<number> {
  declared(min, be.number, "min");
  declared(max, be.number, "max");
  return integerType(min === max ? String(min) : `an integer from ${min} to ${max}`, min, max);
}

/** A whole number from 0 to 2^53 - 1. */
export const integer: ValueType<number> = integerType("a non-negative integer", 0, Number.MAX_SAFE_INTEGER);

/** A whole number of either sign, up to 2^53 - 1 in size. */
export const anyInteger: ValueType<number> = integerType(
  "an integer",
  -Number.MAX_SAFE_INTEGER,
  Number.MAX_SAFE_INTEGER,
);

/** A whole number from 0 to 65535. */
export const port: ValueType<number> = integerType("a port", 0, 0xffff);

/** Digits with an optional sign and fraction, but no exponent. Nothing for any other text. */
export function parseDecimal(text: string): number | undefined {
  const value = /^-?\d{1,20}(\.\d+)?$/.test(text) ? Number(text) + 0 : NaN;
  // Twenty nines round up to a number that could not be read back.
  return Math.abs(value) < 1e20 ? value : undefined;
}

/** A number without an exponent, which {@link parseDecimal} would refuse. */
export const formatDecimal = (value: number): string =>
  /e/.test(String(value))
    ? value.toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 21 })
    : String(value);

/** A number that may have a sign and a fraction. */
export const decimal: ValueType<number> = argumentType({
  expected: "a decimal number",
  parse: parseDecimal,
  format: formatDecimal,
  sample: (choices) => choices.integer(0, 100_000) / 100,
});

/** `0` or `1`. */
export const bit: ValueType<boolean> = scanned(
  "0 or 1",
  (bytes, start, end) => (end - start === 1 && (bytes[start]! | 1) === 0x31 ? bytes[start] === 0x31 : undefined),
  (value) => (must(value, be.boolean, "the value") ? "1" : "0"),
  (choices) => choices.integer(0, 1) === 1,
);

/** From `min` to `max` characters of `alphabet`. */
export function sampleText(choices: Choices, alphabet: string, min: number, max: number): string {
  return Array.from({ length: choices.integer(min, max) }, () =>
    alphabet.charAt(choices.integer(0, alphabet.length - 1)),
  ).join("");
}

const scanText: QuickScanner<string> = (_bytes, start, end, lexer) => lexer.source.slice(start, end);

/** One argument, as it stands. */
export const word: ValueType<string> = withShortcut<ValueType<string>>(
  {
    read: (item) => item.next("a word"),
    write: (out, value) => out.argument(value),
    sample: (choices) => sampleText(choices, "azAZ09-_=", 1, 8),
  },
  { span: "argument", scan: scanText },
);

/** The rest of the line, as UTF-8 or failing that as Latin-1. It loses leading separators and keeps trailing ones. */
export const restOfLine: ValueType<string> = withShortcut<ValueType<string>>(
  {
    takes: "rest",
    read: (item) => item.rest(),
    write: (out, value) => out.rest(value),
    sample: (choices) => sampleText(choices, "az <@>é-", 0, 16).trimStart(),
  },
  { span: "rest", scan: scanText },
);

/** One of a fixed set of words. */
export function oneOf<const Word extends string>(...words: readonly Word[]): ValueType<Word> {
  declared(words, be.arrayOf(be.string), "words");
  return argumentType<Word>({
    expected: words.join(" or "),
    parse: (text) => words.find((known) => known === text),
    sample: (choices) => choices.pick(words),
  });
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];

/** `YYYY-MM-DD` as days since 1970. */
function scanDate(bytes: Uint8Array, start: number, end: number): number | undefined {
  if (end - start !== 10 || bytes[start + 4] !== 0x2d || bytes[start + 7] !== 0x2d) return undefined;
  const year = scanDigits(bytes, start, start + 4);
  const month = scanDigits(bytes, start + 5, start + 7);
  const day = scanDigits(bytes, start + 8, end);
  if (!(year >= 1970 && month >= 1 && month <= 12 && day >= 1)) return undefined;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day > DAYS_BEFORE_MONTH[month]! - DAYS_BEFORE_MONTH[month - 1]! + (month === 2 ? leap : 0)) return undefined;
  // The leap days from 1970 until this year: every fourth year, less the centuries, plus every fourth of those.
  const leapDays = ((year - 1969) >> 2) - (((year - 1901) / 100) | 0) + (((year - 1601) / 400) | 0);
  return (year - 1970) * 365 + leapDays + DAYS_BEFORE_MONTH[month - 1]! + (month > 2 ? leap : 0) + day - 1;
}

/** `HH:MM:SS` as seconds. Like tor, it allows a leap second. */
function scanClock(bytes: Uint8Array, start: number, end: number): number | undefined {
  if (end - start !== 8 || bytes[start + 2] !== 0x3a || bytes[start + 5] !== 0x3a) return undefined;
  const hour = scanDigits(bytes, start, start + 2);
  const minute = scanDigits(bytes, start + 3, start + 5);
  const second = scanDigits(bytes, start + 6, end);
  return hour < 24 && minute < 60 && second <= 60 ? hour * 3600 + minute * 60 + second : undefined;
}

/** 9999-12-31 23:59:59. A leap second after it would make a year that cannot be written. */
const LAST_SECOND = 253_402_300_799;
const toDate = (days: number, seconds: number): Date => new Date(Math.min(days * 86_400 + seconds, LAST_SECOND) * 1000);

/** A time in whole seconds, from 1970 to 2106. */
export const sampleTime = (choices: Choices): Date => new Date(choices.integer(0, 2 ** 32) * 1000);

/** `YYYY-MM-DDTHH:MM:SS`, without the milliseconds. */
export const formatTime = (value: Date): string => value.toISOString().slice(0, -".000Z".length);

/** Makes a scanner of a date and a clock with one byte between them. */
function timeScanner(separator: number): Scanner<Date> {
  return (bytes, start, end) => {
    const days = scanDate(bytes, start, start + 10);
    const seconds = scanClock(bytes, start + 11, end);
    if (bytes[start + 10] !== separator || days === undefined || seconds === undefined) return undefined;
    return toDate(days, seconds);
  };
}

/** A time in UTC as two arguments, `YYYY-MM-DD HH:MM:SS`. Milliseconds are not written. */
export const time: ValueType<Date> = withShortcut<ValueType<Date>>(
  {
    read: (item) => toDate(item.scan("a date as YYYY-MM-DD", scanDate), item.scan("a time as HH:MM:SS", scanClock)),
    write(out, value) {
      for (const part of formatTime(value).split("T")) out.argument(part);
    },
    sample: sampleTime,
  },
  { span: "YYYY-MM-DD HH:MM:SS".length, scan: timeScanner(0x20) },
);

const scanCompactTime = timeScanner(0x54);

/** `YYYY-MM-DDTHH:MM:SS`, for the formats that are not made of items. */
export function parseTime(text: string): Date | undefined {
  const bytes = utf8Bytes(text);
  return scanCompactTime(bytes, 0, bytes.length);
}

/** A time in UTC as one argument, `YYYY-MM-DDTHH:MM:SS`. */
export const compactTime: ValueType<Date> = scanned(
  "a time as YYYY-MM-DDTHH:MM:SS",
  scanCompactTime,
  formatTime,
  sampleTime,
);

/** Hex as Tor's documents write it. */
export const upperHex = (bytes: Uint8Array): string => toHex(bytes).toUpperCase();

function bytesType(
  name: string,
  scanner: Scanner<Uint8Array>,
  format: (bytes: Uint8Array) => string,
  length?: number,
): ValueType<Uint8Array> {
  declared(length, be.optional(be.count), "length");
  return scanned(
    length === undefined ? name : `${length} bytes in ${name}`,
    (bytes, start, end) => {
      const value = scanner(bytes, start, end);
      return length === undefined || value?.length === length ? value : undefined;
    },
    format,
    (choices) => choices.bytes(length ?? choices.integer(1, 40)),
  );
}

/** Bytes in hex of either case, written in upper case. */
export function hexBytes(length?: number): ValueType<Uint8Array> {
  return bytesType("hex", scanHex, upperHex, length);
}

/** Bytes in base64, padded or not. They are written unpadded unless `padded` is set. */
export function base64Bytes(length?: number, options?: { padded?: boolean }): ValueType<Uint8Array> {
  const settings = declared(options, be.options({ padded: be.boolean }), "options");
  return bytesType("base64", scanBase64, (bytes) => toBase64(bytes, settings), length);
}

/** An object's bytes, under one of the labels. The first is the one written. */
export function objectBytes(label: string, ...others: readonly string[]): ValueType<Uint8Array> {
  return objectType({
    labels: [label, ...others],
    expected: "bytes",
    parse: (data) => data,
    format: (data) => data,
    sample: (choices) => choices.bytes(choices.integer(0, 128)),
  });
}

/** An object under any label. */
export const anyObject: ValueType<NetdocObject> = {
  takes: "object",
  read: (item) => item.object(),
  write: (out, { label, data }) => out.object(label, data),
  sample: (choices) => ({ label: sampleText(choices, "AZ", 1, 8), data: choices.bytes(choices.integer(0, 64)) }),
};

/** A list in one argument, separated by commas, which may be empty or absent. */
export function commaList<T>(
  expected: string,
  parse: (text: string) => T | undefined,
  sample: (choices: Choices) => T,
  format: (value: T) => string = String,
): ValueType<T[]> {
  return restType<T[]>({
    expected: `${expected}, separated by commas`,
    parse(text) {
      const values = text.trim() === "" ? [] : text.split(",").map((entry) => parse(entry.trim()));
      return values.every((value) => value !== undefined) ? values : undefined;
    },
    format(values) {
      const entries = values.map((value) => format(value));
      return joinChecked(entries, ",");
    },
    sample: (choices) => Array.from({ length: choices.integer(0, 4) }, () => sample(choices)),
  });
}

/** The words between spaces and tabs, none of them empty. */
export function splitWords(text: string): string[] {
  // Splitting at a string is several times as fast as at a pattern.
  const words = text.split(text.includes("\t") ? /[ \t]/ : " ");
  return words.includes("") ? words.filter(Boolean) : words;
}

/** Refuses a part that would read back as none or as several. */
export function joinChecked(parts: readonly string[], separator: string): string {
  if (parts.some((part) => part === "" || part.includes(separator) || /[ \t]/.test(part)))
    throw unencodable("an element is empty or holds a separator");
  return parts.join(separator);
}

/** `key=value` pairs. A repeated key keeps its last value. */
export function pairs<T>(
  separator: " " | ",",
  expected: string,
  parse: (text: string) => T | undefined,
  sample: (choices: Choices) => T,
  format: (value: T) => string = String,
): ValueType<Map<string, T>> {
  return restType({
    expected: `pairs of the form key=${expected}`,
    parse(text) {
      const map = new Map<string, T>();
      for (const pair of separator === " " ? splitWords(text) : text.trim().split(",")) {
        if (pair === "") continue;
        const equals = pair.indexOf("=");
        const key = pair.slice(0, equals);
        const value = parse(pair.slice(equals + 1));
        if (equals < 1 || value === undefined || /[^!-~]/.test(key)) throw new Error(`${quote(pair)} is not one`);
        map.set(key, value);
      }
      return withJsonForm(map);
    },
    format(map) {
      const entries = must([...map], be.arrayOf(be.arrayOf(be.settled)), "a map");
      const texts = entries.map(([key, value]) => `${joinChecked([key], "=")}=${format(value)}`);
      return joinChecked(texts, separator);
    },
    sample: (choices) =>
      new Map(["a", "b-c", "constructor"].slice(0, choices.integer(0, 3)).map((key) => [key, sample(choices)])),
  });
}

/** A safe integer of either sign. Nothing for any other text. */
export function parseInteger(text: string): number | undefined {
  const value = /^-?\d+$/.test(text) ? Number(text) + 0 : NaN;
  return Number.isSafeInteger(value) ? value : undefined;
}

/** An example of a count in some statistics. */
export const sampleCount = (choices: Choices): number => choices.integer(0, 100_000);

/** `key=value` pairs with 32-bit integer values, as in a consensus's `params`. */
export const integerPairs: ValueType<Map<string, number>> = pairs(
  " ",
  "INTEGER",
  (text) => {
    const value = parseInteger(text);
    const fits32Bits = value !== undefined && value === (value | 0);
    return fits32Bits ? value : undefined;
  },
  sampleCount,
);

/** `key=value` pairs with any values. */
export const textPairs: ValueType<Map<string, string>> = pairs(
  " ",
  "value",
  (text) => text,
  (choices) => sampleText(choices, "a1.%=", 0, 6),
  (text) => must(text, be.string, "each value"),
);

function immutable(): never {
  throw new TypeError("this set is shared between documents and cannot be changed; copy it with new Set(...)");
}

/** A set that throws if it is changed, so that documents can share it. */
export function frozenSet<T>(values: Iterable<T>): ReadonlySet<T> {
  const locked = { value: immutable };
  return Object.freeze(
    Object.defineProperties(withJsonForm(new Set(values)), { add: locked, delete: locked, clear: locked }),
  );
}

/** One or more arguments, as a single value. */
export function listOf<T>(type: ValueType<T>): ValueType<T[]> {
  const sampleOne = type.sample?.bind(type);
  return {
    takes: "rest",
    read(item) {
      const values = [type.read(item)];
      while (item.hasArgument) values.push(type.read(item));
      return values;
    },
    write: (out, values) =>
      must(values, be.arrayOf(be.settled), "the value").forEach((value) => type.write(out, value)),
    sample: sampleOne && ((choices) => Array.from({ length: choices.integer(1, 3) }, () => sampleOne(choices))),
  };
}
