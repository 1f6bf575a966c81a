// Value types for times, which documents always give in UTC.
import { type Choices, utf8Bytes } from "@onionwire/bytes";
import { withShortcut } from "../schema/shortcuts.js";
import type { ValueType } from "../schema/value-type.js";
import { scanDigits, scanned, type Scanner } from "./scanned.js";

/** The length of a day. Documents' times count no leap seconds. */
export const DAY_SECONDS = 86_400;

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
const toDate = (days: number, seconds: number): Date =>
  new Date(Math.min(days * DAY_SECONDS + seconds, LAST_SECOND) * 1000);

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

/** A later time or, with a negative count, an earlier one, but none before 1970. */
export const secondsAfter = (start: Date, seconds: number): Date =>
  new Date(Math.max(0, start.getTime() + 1000 * seconds));
