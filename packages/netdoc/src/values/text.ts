// Value types for words and free text.
import { be, type Choices } from "@onionwire/bytes";
import { declared } from "../error.js";
import { type QuickScanner, withShortcut } from "../schema/shortcuts.js";
import { argumentType } from "../schema/value-makers.js";
import type { ValueType } from "../schema/value-type.js";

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
