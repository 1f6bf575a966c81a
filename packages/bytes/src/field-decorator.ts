import * as be from "./kinds.js";
import { aByteType } from "./arguments.js";
import { installCompiler } from "./declared.js";
import { Declarations, type FieldDecorator } from "./decorators.js";
import { misuse, must } from "./error.js";
import { chosen, DependentField } from "./fields.js";
import type { Declared } from "./plan.js";
import type { ByteType } from "./reader.js";
import { declaredField, layoutOf } from "./struct-layout.js";
import { structCodec } from "./struct.js";
import type { Codec } from "./writer.js";

const declarations = new Declarations<Declared>(misuse);
const compiled = new WeakMap<object, Codec<object>>();

function compile(type: new () => object): Codec<object> | undefined {
  const known = compiled.get(type);
  if (known || !type.prototype) return known;
  const fields = declarations.of(type);
  if (fields.length === 0) return undefined;
  const codec = structCodec(layoutOf(fields, type));
  compiled.set(type, codec);
  return codec;
}

/** Declares the next field on the wire. A class with such fields can be read, written and sampled. */
export function field<T>(type: ByteType<T> | DependentField<T, string>): FieldDecorator<T> {
  installCompiler(compile);
  // What a class lacks is reported with the field's name, below.
  if (typeof type !== "function" && !(type instanceof DependentField)) must(type, be.optional(aByteType), "type");
  return declarations.decorator(({ name, label }) => declaredField(name, type, label));
}

/** Declares a field whose type depends on earlier fields, or refers to the class itself. */
field.dependent = function <T>(choose: (earlier: never) => ByteType<T>): FieldDecorator<T> {
  return field(chosen(choose));
};
