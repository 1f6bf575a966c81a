// The description of a built-in type, which its closures and the code generator both work from.
import type { Choices } from "./choices.js";
import type { Reader } from "./reader.js";
import type { Store } from "./sites/store.js";
import type { Codec, Writer } from "./writer.js";

/** A value of one length, which any bytes are. Its bounds can be checked together with its neighbours'. */
export interface Fixed<T> {
  readAt(this: void, bytes: Uint8Array, at: number): T;
}

/** An integer of up to 4 bytes. */
export interface IntegerLayout {
  readonly bytes: number;
  readonly isSigned: boolean;
  readonly isLittleEndian: boolean;
}

/** What a part does, as far as the code generator can do the same. */
export type Plan =
  | ({ readonly kind: "integer" } & IntegerLayout)
  | { readonly kind: "bits"; readonly fields: readonly BitField[] }
  | { readonly kind: "prefixed"; readonly length: Part<number>; readonly body: Part<unknown> }
  | { readonly kind: "list"; readonly count: Part<number> | undefined; readonly element: Part<unknown> }
  | { readonly kind: "struct"; readonly layout: StructLayout };

/** How one type is read, written and sampled. */
export interface Definition<T> {
  readonly minLength: number;
  /** After an error the reader is left anywhere; the Codec around the part puts it back. */
  read(this: void, r: Reader): T;
  write(this: void, w: Writer, value: T): void;
  sample(this: void, choices: Choices): T;
  readonly fixed?: Fixed<T> | undefined;
  /** For a type that takes all that is left: reads the next `length` bytes, without a nested reader. */
  readonly readRegion?: ((r: Reader, length: number) => T) | undefined;
  readonly plan?: Plan | undefined;
  /** It stands for no value, so a struct has no property for it. */
  readonly isFiller?: boolean | undefined;
}

/** A type as the built-in types use one another: without the checks of arguments that its Codec makes. */
export interface Part<T> {
  readonly minLength: number;
  /** The definition's, until generated code replaces it. */
  readonly read: Definition<T>["read"];
  /** The definition's, until generated code replaces it. */
  readonly write: Definition<T>["write"];
  readonly definition: Definition<T>;
  /** What users hold. Its `sample` is the one to call, since they may have replaced it. */
  readonly codec: Codec<T>;
}

/** Some of one byte's bits, and what they are worth in a field. */
export interface BitSlice {
  readonly byte: number;
  readonly shift: number;
  readonly mask: number;
  readonly weight: number;
}

/** One member of `bits`: `width` bits, in one slice for each byte that they touch. */
export interface BitField {
  readonly name: string;
  readonly width: number;
  readonly slices: readonly BitSlice[];
}

/** A struct's value, by the names of its fields. */
export type Fields = Record<string, unknown>;

/** The earlier field that holds a field's length or count. */
export interface Holder {
  /** Its name, and then the names that lead to the number inside it. */
  readonly path: readonly string[];
  /** Whether that number counts elements, and not bytes. */
  readonly isCount: boolean;
}

/** A length or a count that writing fills in. */
export interface Measure extends Holder {
  /** The name of the field that is measured. */
  readonly of: string;
}

/** How a dependent field is read, written and sampled. `earlier` is the struct's value, and `covered` what `covers` asks for. */
export interface Dependence<T = unknown> {
  readonly minLength: number;
  read(r: Reader, earlier: Fields, covered: Uint8Array): T;
  write(w: Writer, value: T, earlier: Fields, covered: Uint8Array): void;
  sample(choices: Choices, earlier: Fields): T;
  readonly holder?: Holder;
  /** It covers the bytes from the start of this earlier field, or of the struct, and is itself filled in. */
  readonly covers?: { readonly from: string | undefined };
}

/** A field as it was declared: a type that stands alone, or one that depends on the fields before it. */
export type Declared =
  | { readonly name: string; readonly part: Part<unknown>; readonly dependence: undefined }
  | { readonly name: string; readonly part: undefined; readonly dependence: Dependence };

/** What follows from a field's place among the others. */
interface Placement {
  /** Whether the value has a property for it. */
  readonly isStored: boolean;
  readonly minLength: number;
  /** The least that the fields after it take. */
  readonly minLengthAfter: number;
  /** If it starts or continues a run of fixed fields: the bytes from it to the end of the run. Else -1. */
  readonly runLength: number;
  /** The index of the field that holds its length, or that its checksum starts at. Else -1. */
  readonly anchor: number;
  /** Its own length or count, if an earlier field holds that. */
  readonly measure: Measure | undefined;
  /** The part of the field at `anchor`, if that holds its length in bytes. */
  readonly lengthHolder: Part<unknown> | undefined;
  /** The lengths and counts of later fields that it holds. */
  readonly holds: readonly Measure[];
  /** Puts it in a value. */
  store: Store;
  /** The part's own, if it is fixed. */
  readonly readAt: Fixed<unknown>["readAt"] | undefined;
}

/** A field of a struct. Every field has every property, so that loops see one shape. */
export type StructField = Declared & Placement;

/** A field whose part is {@link Fixed}. */
export type FixedField = StructField & Fixed<unknown> & { readonly part: Part<unknown> };

/** A struct's fields, with all that can be worked out before any bytes are seen. */
export interface StructLayout {
  /** For errors: "a Header", or "an object". */
  readonly description: string;
  readonly fields: readonly StructField[];
  /** The same fields, if all of them are fixed. The struct then always has its `minLength`. */
  readonly fixedFields: readonly FixedField[] | undefined;
  /** The class of its values, unless they are plain objects. */
  readonly type: (new () => object) | undefined;
  /** What each plain object starts with: the name of a variant, or nothing. */
  readonly preset: { readonly type?: string };
  readonly minLength: number;
  readonly hasChecksum: boolean;
  /** Some field holds more than one length, or holds one in a part of itself or in a width that may vary. */
  readonly hasComplexHolders: boolean;
}
