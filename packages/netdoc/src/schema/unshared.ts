import { isBytes, withJsonForm } from "@onionwire/bytes";
import { type Fields, hasDeclarations, newFields } from "./declarations.js";

/**
 * A default value for one document, which a change to another document cannot reach. What is frozen is shared, and so
 * are instances of classes that are not declared, whose private state cannot be copied.
 */
export function unshared(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Date) return new Date(value);
  if (isBytes(value)) return new Uint8Array(value);
  if (Object.isFrozen(value)) return value;
  if (Array.isArray(value)) return value.map(unshared);
  if (value instanceof Set) return withJsonForm(new Set(Array.from(value, unshared)));
  if (value instanceof Map) return withJsonForm(new Map(Array.from(value, ([key, each]) => [key, unshared(each)])));
  const type = value.constructor ?? Object;
  if (type === Object) return copyInto({}, value);
  return hasDeclarations(type) ? copyInto(newFields(type), value) : value;
}

function copyInto(copy: Fields, value: object): Fields {
  for (const [name, member] of Object.entries(value)) copy[name] = unshared(member);
  return copy;
}
