// A struct's fields, worked out once for reading, writing, sampling and generating code.
import { isDeclared } from "./declared.js";
import { BytesError, misuse } from "./error.js";
import { chosen, DependentField } from "./fields.js";
import { partOf } from "./part.js";
import type { StructField, StructLayout } from "./plan.js";
import type { ByteType } from "./reader.js";
import { sharedStore } from "./sites/store.js";
import { quoteUnlessSecret } from "./text.js";

/** What a field of a struct can be declared as. A function chooses the type from the fields before it. */
export type FieldType<T> = ByteType<T> | DependentField<T, string> | ((earlier: never) => ByteType<T>);

/** A field as it was declared, before its place among the others is known. */
export type Declared = Pick<StructField, "name" | "part" | "dependence">;

/** A class differs from other functions in that its `prototype` cannot be replaced. */
const isChooser = (type: unknown): type is (earlier: never) => ByteType<unknown> =>
  typeof type === "function" &&
  !("takeFrom" in type) &&
  Object.getOwnPropertyDescriptor(type, "prototype")?.writable !== false &&
  !isDeclared(type);

/** Resolves one declaration. `label` says where it is, for an error. */
export function declaredField(name: string, type: FieldType<unknown>, label: string): Declared {
  try {
    const field = isChooser(type) ? chosen(type) : type;
    if (field instanceof DependentField) return { name, part: undefined, dependence: field.dependence };
    return { name, part: partOf(field), dependence: undefined };
  } catch (error) {
    throw error instanceof BytesError ? misuse(`${label}: ${error.reason}`) : error;
  }
}

/** The index of the earlier field that holds this one's length, or at which its checksum starts. Else -1. */
function anchorOf({ name, dependence }: Declared, earlier: readonly Declared[]): number {
  const wanted = dependence?.holder?.path[0] ?? dependence?.covers?.from;
  if (wanted === undefined) return dependence?.covers ? 0 : -1;
  const index = earlier.findIndex((field) => field.name === wanted);
  if (index < 0) throw misuse(`${name}: there is no field ${quoteUnlessSecret(wanted)} before it`);
  return index;
}

/** Lays fields out, from the last to the first, since each needs to know what follows it. */
export function layoutOf(declared: readonly Declared[], type?: new () => object, preset = {}): StructLayout {
  const fields: StructField[] = [];
  let minLengthAfter = 0;
  for (let index = declared.length - 1; index >= 0; index--) {
    const field = declared[index]!;
    const { name, part, dependence } = field;
    const runLength = part?.definition.fixed ? part.minLength + Math.max(0, fields[0]?.runLength ?? 0) : -1;
    const anchor = anchorOf(field, declared.slice(0, index));
    const isStored = !part?.definition.isFiller;
    const readAt = part?.definition.fixed?.readAt;
    fields.unshift({
      name,
      part,
      dependence,
      isStored,
      minLengthAfter,
      runLength,
      anchor,
      measures: [],
      readAt,
      store: sharedStore,
    });
    minLengthAfter += part?.minLength ?? dependence?.minLength ?? 0;
  }
  for (const [index, { dependence, anchor }] of fields.entries())
    if (dependence?.holder) fields[anchor]!.measures.push(index);
  return {
    description: type ? `a ${type.name}` : "an object",
    fields,
    type,
    preset,
    fixedLength: fields.every(({ runLength }) => runLength >= 0) ? minLengthAfter : -1,
    hasChecksum: fields.some(({ dependence }) => dependence?.covers),
    hasComplexHolders: fields.some(
      ({ part, measures }) =>
        measures.length > 1 || (measures.length === 1 && part?.definition.plan?.kind !== "integer"),
    ),
  };
}
