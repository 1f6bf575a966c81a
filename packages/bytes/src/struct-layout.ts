// A struct's fields, worked out once for reading, writing, sampling and generating code.
import { BytesError, misuse } from "./error.js";
import { chosen, type Dependence, DependentField } from "./fields.js";
import { type Fixed, type Part, partOf } from "./part.js";
import { type ByteType, isDeclared } from "./readable.js";
import { sharedStore, type Store } from "./sites/store.js";
import { quoteUnlessSecret } from "./text.js";

/** What a field of a struct can be declared as. A function chooses the type from the fields before it. */
export type FieldType<T> = ByteType<T> | DependentField<T, string> | ((earlier: never) => ByteType<T>);

/** Exactly one of `part` and `dependence` is set. Every field has every property, so that loops see one shape. */
export interface StructField {
  readonly name: string;
  readonly part: Part<unknown> | undefined;
  readonly dependence: Dependence | undefined;
  /** Whether the value has a property for it. */
  readonly isStored: boolean;
  /** The least that the fields after it take. */
  readonly minLengthAfter: number;
  /** If it starts or continues a run of fixed fields: the bytes from it to the end of the run. Else -1. */
  readonly runLength: number;
  /** The index of the field that holds its length, or that its checksum starts at. Else -1. */
  readonly anchor: number;
  /** The indexes of the fields whose lengths or counts it holds. */
  readonly measures: number[];
  /** Puts it in a value. */
  store: Store;
  /** The part's own, if it is fixed. */
  readonly readAt: Fixed<unknown>["readAt"] | undefined;
}

export interface StructLayout {
  /** For errors: "a Header", or "an object". */
  readonly description: string;
  readonly fields: readonly StructField[];
  /** The class of its values, unless they are plain objects. */
  readonly type: (new () => object) | undefined;
  /** What each plain object starts with: the name of a variant, or nothing. */
  readonly preset: { readonly type?: string };
  /** Its length, if all of its fields are fixed. Else -1. */
  readonly fixedLength: number;
  readonly hasChecksum: boolean;
  /** Some field holds more than one length, or holds one in a part of itself or in a width that may vary. */
  readonly hasComplexHolders: boolean;
}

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

function anchorOf({ name, dependence }: Declared, earlier: readonly Declared[]): number {
  const wanted = dependence?.holder?.path[0] ?? dependence?.covers?.from;
  if (wanted === undefined) return dependence?.covers ? 0 : -1;
  const index = earlier.findIndex((field) => field.name === wanted);
  if (index < 0) throw misuse(`${name}: there is no field ${quoteUnlessSecret(wanted)} before it`);
  return index;
}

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
