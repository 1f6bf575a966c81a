// Value types for integers, decimals and bits.
import { be, type Choices, kindOf } from "@onionwire/bytes";
import { declared, must, unencodable } from "../error.js";
import { argumentType } from "../schema/value-makers.js";
import type { SampledType, ValueType } from "../schema/value-type.js";
import { scanDigits, scanned } from "./scanned.js";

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

/** A safe integer of either sign. Nothing for any other text. */
export function parseInteger(text: string): number | undefined {
  // Adding zero, here and below, turns -0 into 0.
  const value = /^-?\d+$/.test(text) ? Number(text) + 0 : NaN;
  return Number.isSafeInteger(value) ? value : undefined;
}

/** An example of a count in some statistics. */
export const sampleCount = (choices: Choices): number => choices.integer(0, 100_000);

/** Digits with an optional sign and fraction, but no exponent. Nothing for any other text. */
export function parseDecimal(text: string): number | undefined {
  const value = /^-?\d{1,20}(\.\d+)?$/.test(text) ? Number(text) + 0 : NaN;
  // Twenty nines round up to a number that could not be read back.
  return Math.abs(value) < 1e20 ? value : undefined;
}

/** Writes a number in full, since {@link parseDecimal} would refuse an exponent. */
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

function scanBit(bytes: Uint8Array, start: number, end: number): boolean | undefined {
  const digit = end - start === 1 ? bytes[start] : undefined;
  return digit === 0x30 || digit === 0x31 ? digit === 0x31 : undefined;
}

/** `0` or `1`. */
export const bit: ValueType<boolean> = scanned(
  "0 or 1",
  scanBit,
  (value) => (must(value, be.boolean, "the value") ? "1" : "0"),
  (choices) => choices.integer(0, 1) === 1,
);
