// Example documents, made from their declarations.
import type { Choices, Done } from "@onionwire/bytes";
import { customFormats } from "./custom-format.js";
import { type Class, type Fields, runHook } from "./declarations.js";
import { sampleValue } from "./line.js";
import { sampleField } from "./multiplicity.js";
import { holderOf, instantiate, type Schema, schemaOf, type Slot } from "./schema.js";
import { unshared } from "./unshared.js";

/** A class with a `validate` method may need this one too, so that generated examples pass it. */
export interface Sampled {
  /** Changes the fields, which were each chosen alone, so that they agree. */
  refineSample(choices: Choices): Done;
}

/** Gives a slot an example or, now and then if it may be absent, its default. */
function sampleSlot({ name, multiplicity, list, child, line, item }: Slot, holder: Fields, choices: Choices): void {
  if (child) holder[name] = sampleField(multiplicity, choices, () => sampleBy(child, choices));
  else if (list) holder[name] = sampleField(multiplicity, choices, () => sampleValue(item, choices));
  else if (multiplicity === "one" || choices.integer(0, 1)) line.sample(choices, holder);
  else if (item.fallback !== undefined) holder[name] = unshared(item.fallback);
}

function sampleBy(schema: Schema, choices: Choices): Fields {
  const document = instantiate(schema);
  for (const slot of schema.slots) sampleSlot(slot, holderOf(document, slot.owner), choices);
  runHook(document, "refineSample", choices);
  return document;
}

/** Its signatures are well-formed but wrong, and its computed fields are absent until it is written and read back. */
export function sampleDocument(type: Class, choices: Choices): object {
  return customFormats.get(type)?.sample(choices) ?? sampleBy(schemaOf(type), choices);
}
