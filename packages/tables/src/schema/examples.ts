// Examples of a class of documents, made from its declaration. They show the type of each of its fields.
import type { Choices } from "@onionwire/bytes";
import { contentOf, encodeNetdoc, NetdocError, parseNetdoc, sampleDocument } from "@onionwire/netdoc";

/** An optional field is in every other example, so one in millions would be in none. */
const EXAMPLES = 24;
/** The rules of a class may refuse an example. */
const MAX_ATTEMPTS = 10 * EXAMPLES;

/** The same choices in every run and on every machine, so that all parts of a table have the same columns. */
function fixedChoices(): Choices {
  let state = 1;
  function fraction(): number {
    // A linear congruential generator.
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return state / 2 ** 32;
  }
  const integer = (min: number, max: number): number => min + Math.floor(fraction() * (max - min + 1));
  return {
    integer,
    bytes: (length) => new Uint8Array(length).map(() => integer(0, 255)),
    pick: (options) => options[integer(0, options.length - 1)]!,
  };
}

const known = new WeakMap<object, readonly object[]>();

/**
 * Examples that were written and read back, so that they have their computed fields too.
 * @throws {NetdocError} If a field's type has no `sample` function.
 */
export function examplesOf(type: new () => object): readonly object[] {
  const made = known.get(type);
  if (made) return made;
  const examples: object[] = [];
  const choices = fixedChoices();
  for (let attempt = 1; examples.length < EXAMPLES; attempt++) {
    const sample = sampleDocument(type, choices);
    try {
      examples.push(contentOf(parseNetdoc(type, encodeNetdoc(type, sample))));
    } catch (error) {
      if (!(error instanceof NetdocError) || error.code === "InvalidDeclaration") throw error;
      if (attempt >= MAX_ATTEMPTS) examples.push(sample);
    }
  }
  known.set(type, examples);
  return examples;
}
