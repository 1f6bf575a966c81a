// The type of a column, as learned from examples of its values.
import { isBytes } from "@onionwire/bytes";
import { hasJsonForm } from "../text/json.js";

/** The type of a column, or of a part of one. `json` holds any value, and `unknown` is that of a value never seen. */
export type Shape =
  | { readonly kind: "text" | "integer" | "number" | "boolean" | "time" | "json" | "unknown" }
  | { readonly kind: "list" | "map"; readonly element: Shape }
  | { readonly kind: "struct"; readonly fields: Fields };

/** Shapes by name, in their declared order. */
export type Fields = ReadonlyMap<string, Shape>;

export const TEXT: Shape = { kind: "text" };
export const INTEGER: Shape = { kind: "integer" };
export const TIME: Shape = { kind: "time" };
export const JSON_TEXT: Shape = { kind: "json" };
const NUMBER: Shape = { kind: "number" };
const BOOLEAN: Shape = { kind: "boolean" };
const UNKNOWN: Shape = { kind: "unknown" };

/** The fields of either, each with a shape that holds its values in both. */
export function unitedFields(a: Fields, b: Fields): Fields {
  const fields = new Map(a);
  for (const [name, shape] of b) fields.set(name, united(fields.get(name) ?? UNKNOWN, shape));
  return fields;
}

const isNumeric = ({ kind }: Shape): boolean => kind === "integer" || kind === "number";

/** The narrowest shape that holds the values of both. */
function united(a: Shape, b: Shape): Shape {
  if (a.kind === "unknown") return b;
  if (b.kind === "unknown") return a;
  if (a.kind !== b.kind) return isNumeric(a) && isNumeric(b) ? NUMBER : JSON_TEXT;
  if ("element" in a && "element" in b) return { kind: a.kind, element: united(a.element, b.element) };
  if ("fields" in a && "fields" in b) return { kind: "struct", fields: unitedFields(a.fields, b.fields) };
  return a;
}

const elementOf = (values: Iterable<unknown>): Shape => Array.from(values, shapeOf).reduce(united, UNKNOWN);

/** The shapes of an object's own fields. */
export function fieldsOf(record: object): Fields {
  return new Map(Object.entries(record).map(([name, value]) => [name, shapeOf(value)]));
}

/** The shape of a value's JSON form, except that times stay times and maps stay maps. */
function shapeOf(value: unknown): Shape {
  if (value === undefined || value === null) return UNKNOWN;
  if (typeof value === "number") return Number.isSafeInteger(value) ? INTEGER : NUMBER;
  if (typeof value === "boolean") return BOOLEAN;
  if (typeof value !== "object" || isBytes(value)) return TEXT;
  if (value instanceof Date) return TIME;
  if (value instanceof Map) return { kind: "map", element: elementOf(value.values()) };
  if (Array.isArray(value) || value instanceof Set) return { kind: "list", element: elementOf(value) };
  if (!hasJsonForm(value)) return { kind: "struct", fields: fieldsOf(value) };
  // An object that a method makes, such as the versions of subprotocols, has no fixed members.
  const form = shapeOf(value.toJSON());
  return form.kind === "struct" ? JSON_TEXT : form;
}

/** A shape that a file can have: what was never seen, or has no fields, is JSON. */
export function settled(shape: Shape): Shape {
  if ("element" in shape) return { kind: shape.kind, element: settled(shape.element) };
  if (!("fields" in shape)) return shape.kind === "unknown" ? JSON_TEXT : shape;
  return shape.fields.size > 0 ? { kind: "struct", fields: settledFields(shape.fields) } : JSON_TEXT;
}

/** Applies {@link settled} to each field. */
export function settledFields(fields: Fields): Fields {
  return new Map(Array.from(fields, ([name, shape]) => [name, settled(shape)]));
}
