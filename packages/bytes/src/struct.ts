import { Declarations, type FieldDecorator } from "./decorators.js";
import { BytesError, mismatch } from "./error.js";
import { type ByteType, type Codec, codecOf, installCompiler, sampleOf } from "./readable.js";
import { kindOf } from "./values.js";

type Fields = Record<string, unknown>;

interface StructField {
  readonly name: string;
  readonly codec?: Codec<unknown>;
  readonly choose?: (earlier: Fields) => ByteType<unknown>;
}

const declarations = new Declarations<StructField>((message) => new BytesError("InvalidArgument", message));
const compiled = new WeakMap<object, Codec<object>>();

function compile(type: new () => object): Codec<object> | undefined {
  let struct = compiled.get(type);
  if (struct) return struct;
  const fields = declarations.of(type);
  if (fields.length === 0) return undefined;
  const codecFor = (entry: StructField, value: Fields): Codec<unknown> => entry.codec ?? codecOf(entry.choose!(value));
  struct = {
    minLength: fields.reduce((sum, { codec }) => sum + (codec?.minLength ?? 0), 0),
    takeFrom(r) {
      const value = new type() as Fields;
      for (const entry of fields) value[entry.name] = r.field(entry.name, codecFor(entry, value));
      return value;
    },
    writeTo(w, value: Fields) {
      if (typeof value !== "object" || value === null)
        throw mismatch("InvalidArgument", `a ${type.name}`, kindOf(value), w.length);
      for (const entry of fields) w.field(entry.name, codecFor(entry, value), value[entry.name]);
    },
    sample(choices) {
      const value = new type() as Fields;
      for (const entry of fields) value[entry.name] = sampleOf(codecFor(entry, value), choices);
      return value;
    },
  };
  compiled.set(type, struct);
  return struct;
}

/** Declares the next field on the wire. A class with such fields can be read, written and sampled. */
export function field<T>(type: ByteType<T>): FieldDecorator<T> {
  installCompiler(compile);
  return declarations.decorator(({ name, label }) => {
    try {
      return { name, codec: codecOf(type) };
    } catch (error) {
      throw error instanceof BytesError ? new BytesError("InvalidArgument", `${label}: ${error.reason}`) : error;
    }
  });
}

/** Declares a field whose type depends on earlier fields, or refers to the class itself. */
field.dependent = function <T>(choose: (earlier: never) => ByteType<T>): FieldDecorator<T> {
  installCompiler(compile);
  return declarations.decorator(({ name }) => ({ name, choose: choose as StructField["choose"] }));
};
