// Value types for lists, pairs and sets on one line.
import { be, type Choices, quote, withJsonForm } from "@onionwire/bytes";
import { must, unencodable } from "../error.js";
import { restType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";
import { parseInteger, sampleCount } from "./numbers.js";
import { sampleText } from "./text.js";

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
