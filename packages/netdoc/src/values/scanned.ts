// Value types that read their argument straight from the bytes.
import type { Choices } from "@onionwire/bytes";
import { withShortcut } from "../schema/shortcuts.js";
import type { SampledType } from "../schema/value-type.js";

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
export function scanDigits(bytes: Uint8Array, start: number, end: number): number {
  let value = start < end ? 0 : NaN;
  for (let i = start; i < end; i++) {
    const digit = bytes[i]! - 0x30;
    if (digit < 0 || digit > 9) return NaN;
    value = value * 10 + digit;
  }
  return value;
}
