import type { Choices } from "./choices.js";
import { mismatch } from "./error.js";
import type { DependentField } from "./fields.js";
import { namedMembers } from "./names.js";
import { define } from "./part.js";
import type { Declared, Fields, StructLayout } from "./plan.js";
import type { Readable } from "./reader.js";
import { sampleOf } from "./sampling.js";
import { writeFillingIn } from "./struct-fill.js";
import { declaredField, type FieldType, layoutOf } from "./struct-layout.js";
import { newValue, readStruct } from "./struct-read.js";
import { writeInOrder } from "./struct-write.js";
import { isObject, kindOf } from "./values.js";
import type { Codec, Writer } from "./writer.js";

/** The type of what a declaration reads: `type Header = Infer<typeof Header>`. It works for documents too. */
export type Infer<Type> =
  Type extends DependentField<infer T, string>
    ? T
    : Type extends Readable<infer T>
      ? T
      : Type extends new () => infer T
        ? T
        : Type extends (earlier: never) => infer Chosen
          ? Infer<Chosen>
          : never;

/** The fields of a {@link struct}, in the order of the wire. */
export type StructFields = Readonly<Record<string, FieldType<unknown>>>;

/** The paths of the fields that writing fills in. */
export type HoldersIn<Declaration> = {
  [Name in keyof Declaration]: Declaration[Name] extends DependentField<unknown, infer Holder> ? Holder : never;
}[keyof Declaration];

/** A value in which the members at `Paths`, and those that may be undefined, can be left out. */
export type Loosened<Value, Paths extends string> = {
  [Name in keyof Value as undefined extends Value[Name] ? never : Exclude<Name, Paths>]: Name extends string
    ? [Extract<Paths, `${Name}.${string}`>] extends [never]
      ? Value[Name]
      : Loosened<Value[Name], Paths extends `${Name}.${infer Rest}` ? Rest : never>
    : never;
} & {
  [Name in keyof Value as undefined extends Value[Name] ? Name : Extract<Name, Paths>]?: Value[Name];
} extends infer Both
  ? { [Name in keyof Both]: Both[Name] }
  : never;

/** What a {@link struct} of these fields reads. Fillers have no property, and what writing fills in is optional. */
export type StructValue<Declaration> = Loosened<
  {
    -readonly [Name in keyof Declaration as [Infer<Declaration[Name]>] extends [undefined] ? never : Name]: Infer<
      Declaration[Name]
    >;
  },
  HoldersIn<Declaration> & string
>;

/** Takes out a member that writing fills in, since no sample can know it. */
function forget(value: unknown, [name, ...deeper]: readonly string[]): void {
  if (name === undefined || !isObject(value)) return;
  if (deeper.length === 0) delete value[name];
  else forget(value[name], deeper);
}

function sampleStruct(layout: StructLayout, choices: Choices): Fields {
  const value = newValue(layout);
  for (const { name, part, dependence, isStored } of layout.fields)
    if (isStored) value[name] = part ? sampleOf(part.codec, choices) : dependence.sample(choices, value);
  for (const { name, dependence } of layout.fields)
    forget(value, dependence?.covers ? [name] : (dependence?.holder?.path ?? []));
  return value;
}

function writeStruct(w: Writer, layout: StructLayout, value: Fields): void {
  if (typeof value !== "object" || value === null)
    throw mismatch("InvalidArgument", layout.description, kindOf(value), w.end);
  if (layout.hasComplexHolders || layout.hasChecksum) writeFillingIn(w, layout, value);
  else writeInOrder(w, layout, value);
}

/** The one engine behind `struct`, `variants` and `@field`. */
export function structCodec(layout: StructLayout): Codec<Fields> {
  return define({
    minLength: layout.minLength,
    plan: { kind: "struct", layout },
    read: (r) => readStruct(r, layout),
    write: (w, value) => writeStruct(w, layout, value),
    sample: (choices) => sampleStruct(layout, choices),
  });
}

/** Resolves the declarations that `struct` and `variants` are given. */
export function declaredFields(fields: StructFields): Declared[] {
  return namedMembers(fields, "fields").map(([name, type]) => declaredField(name, type, name));
}

/**
 * Named fields, one after another, as a plain object. A field is any type, or one that depends on those before it:
 * {@link when}, {@link sizedBy}, {@link countedBy}, {@link checksum}, or a function from them to its type.
 */
export function struct<Declaration extends StructFields>(fields: Declaration): Codec<StructValue<Declaration>> {
  // The values are built field by field from the declaration that their type is computed from.
  return structCodec(layoutOf(declaredFields(fields))) as Codec<StructValue<Declaration>>;
}
