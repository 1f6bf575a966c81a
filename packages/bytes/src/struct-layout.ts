// A struct's fields, worked out once for reading, writing, sampling and generating code.
import { isDeclared } from "./declared.js";
import { BytesError, misuse } from "./error.js";
import { chosen, DependentField } from "./fields.js";
import { partOf } from "./part.js";
import type { Declared, FixedField, Measure, StructField, StructLayout } from "./plan.js";
import type { ByteType } from "./reader.js";
import { sharedStore } from "./sites/store.js";
import { quoteUnlessSecret } from "./text.js";

/** What a field of a struct can be declared as. A function chooses the type from the fields before it. */
export type FieldType<T> = ByteType<T> | DependentField<T, string> | ((earlier: never) => ByteType<T>);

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

/** Works out what a field needs to know of the others. Those after it have been placed already. */
function placed(field: Declared, earlier: readonly Declared[], later: readonly StructField[]): StructField {
  const { name, part, dependence } = field;
  const next = later[0];
  const minLength = part ? part.minLength : dependence.minLength;
  const fixed = part?.definition.fixed;
  const anchor = anchorOf(field, earlier);
  const holder = dependence?.holder;
  // One literal, since a spread is slower to make and to read. `part` and `dependence` stay the pair that they were.
  return {
    name,
    part,
    dependence,
    isStored: !part?.definition.isFiller,
    minLength,
    minLengthAfter: minLengthFrom(next),
    runLength: fixed ? minLength + Math.max(0, next?.runLength ?? 0) : -1,
    anchor,
    measure: holder && { of: name, path: holder.path, isCount: holder.isCount },
    lengthHolder: holder && !holder.isCount ? earlier[anchor]?.part : undefined,
    holds: measuresHeldAt(earlier.length, later),
    readAt: fixed?.readAt,
    store: sharedStore,
  } as StructField;
}

/** The lengths and counts of `later` fields that the field at `index` holds. */
function measuresHeldAt(index: number, later: readonly StructField[]): Measure[] {
  const measures: Measure[] = [];
  for (const { measure, anchor } of later) if (measure && anchor === index) measures.push(measure);
  return measures;
}

/** The least that a field and those after it take. Past the last field, that is nothing. */
function minLengthFrom(field: StructField | undefined): number {
  return field ? field.minLength + field.minLengthAfter : 0;
}

const isFixed = (field: StructField): field is FixedField => field.readAt !== undefined;

/** Whether a field holds lengths in any other way than one of them in a plain integer. */
function isComplexHolder({ part, holds }: StructField): boolean {
  return holds.length > 1 || (holds.length === 1 && part?.definition.plan?.kind !== "integer");
}

/** Lays fields out, from the last to the first, since each needs to know what follows it. */
export function layoutOf(declared: readonly Declared[], type?: new () => object, preset = {}): StructLayout {
  const fields: StructField[] = [];
  for (let index = declared.length - 1; index >= 0; index--)
    fields.unshift(placed(declared[index]!, declared.slice(0, index), fields));
  return {
    description: type ? `a ${type.name}` : "an object",
    fields,
    fixedFields: fields.every(isFixed) ? fields : undefined,
    type,
    preset,
    minLength: minLengthFrom(fields[0]),
    hasChecksum: fields.some(({ dependence }) => dependence?.covers),
    hasComplexHolders: fields.some(isComplexHolder),
  };
}
