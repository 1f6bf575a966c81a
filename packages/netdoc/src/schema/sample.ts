// Example documents, made from their declarations.
import type { Choices, Done } from "@onionwire/bytes";
import { customFormats } from "./custom-format.js";
import { type Class, type Fields, requireSettled } from "./declarations.js";
import { sampleField, sampleValue } from "./line.js";
import { holderOf, instantiate, type Schema, schemaOf } from "./schema.js";
import { unshared } from "./unshared.js";

/** A class with a `validate` method may need this one too, so that generated examples pass it. */
export interface Sampled {
  /** Changes the fields, which were each chosen alone, so that they agree. */
  refineSample(choices: Choices): Done;
}

function sampleBy(schema: Schema, choices: Choices): Fields {
  const document = instantiate(schema);
  for (const { name, owner, multiplicity, list, child, line, item } of schema.slots) {
    const holder = holderOf(document, owner);
    if (child) holder[name] = sampleField(multiplicity, choices, () => sampleBy(child, choices));
    else if (list) holder[name] = sampleField(multiplicity, choices, () => sampleValue(item!, choices));
    else if (multiplicity === "one" || choices.integer(0, 1)) line!.sample(choices, holder);
    else if (item!.fallback !== undefined) holder[name] = unshared(item!.fallback);
  }
  requireSettled((document as Partial<Sampled>).refineSample?.(choices), "refineSample");
  return document;
}

/** Its signatures are well-formed but wrong, and its computed fields are absent until it is written and read back. */
export function sampleDocument(type: Class, choices: Choices): object {
  return customFormats.get(type)?.sample(choices) ?? sampleBy(schemaOf(type), choices);
}
