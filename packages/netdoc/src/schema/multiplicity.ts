// A field's value as none, one or many values.
import { type Choices, kindOf, toJson, withJsonForm } from "@onionwire/bytes";
import { unencodable } from "../error.js";
import { isList, isRequired, type Multiplicity } from "./declarations.js";

/** What makes two members of a set the same. */
export const identityOf = (value: unknown): unknown =>
  typeof value === "object" ? JSON.stringify(toJson(value)) : value;

/** The value of a repeatable field that did not occur. */
export const emptyOf = (multiplicity: Multiplicity): unknown[] | Set<unknown> =>
  multiplicity === "set" ? withJsonForm(new Set()) : [];

/** A field's value as a list, whatever its multiplicity. */
export function valuesOf(multiplicity: Multiplicity, value: unknown): readonly unknown[] {
  if (value === undefined || value === null) {
    if (isRequired(multiplicity)) throw unencodable("a value is required");
    return [];
  }
  if (!isList(multiplicity)) return [value];
  if (!Array.isArray(value) && !(value instanceof Set))
    throw unencodable(`expected ${multiplicity === "set" ? "a Set" : "an array"}, found ${kindOf(value)}`);
  const values = Array.from<unknown>(value);
  if (values.length === 0 && isRequired(multiplicity)) throw unencodable("at least one value is required");
  if (values.includes(undefined) || values.includes(null)) throw unencodable("the list has a hole");
  return values;
}

/** An example of a field, with as many values from `sample` as its multiplicity allows. */
export function sampleField(multiplicity: Multiplicity, choices: Choices, sample: () => unknown): unknown {
  const length = choices.integer(isRequired(multiplicity) ? 1 : 0, isList(multiplicity) ? 3 : 1);
  const values = Array.from({ length }, sample);
  if (multiplicity !== "set") return isList(multiplicity) ? values : values[0];
  const distinct = new Map(values.map((value) => [identityOf(value), value]));
  return withJsonForm(new Set(distinct.values()));
}
