import { prefixed } from "./combinators.js";
import { BytesError, mismatch } from "./error.js";
import { withJsonForm } from "./json.js";
import type { IntegerCodec } from "./primitives.js";
import { type Codec, codecOf, sampleOf } from "./readable.js";
import { quoteUnlessSecret } from "./text.js";
import { kindOf } from "./values.js";

function valueOf(names: Readonly<Record<string, number>>, value: string | number, offset: number): number {
  if (typeof value === "number") return value;
  if (Object.hasOwn(names, value)) return names[value]!;
  throw mismatch("OutOfRange", `a number or one of ${Object.keys(names).join(", ")}`, quoteUnlessSecret(value), offset);
}

/** An integer read as its name, or as the number itself when it has none, so that tomorrow's values survive. */
export function openEnum<const Name extends string>(
  type: IntegerCodec,
  names: Readonly<Record<Name, number>>,
): Codec<Name | number> {
  const byValue = new Map(Object.entries<number>(names).map(([name, value]) => [value, name as Name]));
  const nameOf = (value: number): Name | number => byValue.get(value) ?? value;
  return {
    minLength: type.minLength,
    takeFrom: (r) => nameOf(type.takeFrom(r)),
    writeTo: (w, value) => type.writeTo(w, valueOf(names, value, w.length)),
    sample: (choices) => nameOf(choices.pick([...byValue.keys(), choices.integer(0, type.max)])),
  };
}

/** An integer read as the set of its bits: each by its name, or by its value (1, 2, 4, ...) when it has none. */
export function flags<const Name extends string>(
  type: IntegerCodec,
  names: Readonly<Record<Name, number>>,
): Codec<ReadonlySet<Name | number>> {
  const byBit = new Map(Object.entries<number>(names).map(([name, bit]) => [bit, name as Name]));
  for (const [bit, name] of byBit) {
    if (!Number.isInteger(Math.log2(bit)) || bit < 1 || bit > type.max)
      throw mismatch("InvalidArgument", `flag ${name} to be one bit`, String(bit));
  }
  const toSet = (bits: number): Set<Name | number> => {
    const set = new Set<Name | number>();
    for (let bit = 1; bit <= bits; bit *= 2) if (bits & bit) set.add(byBit.get(bit) ?? bit);
    return withJsonForm(set);
  };
  return {
    minLength: type.minLength,
    takeFrom: (r) => toSet(type.takeFrom(r)),
    writeTo(w, set) {
      if (!(set instanceof Set)) throw mismatch("InvalidArgument", "a Set of flags", kindOf(set), w.length);
      let bits = 0;
      for (const flag of set as ReadonlySet<Name | number>) {
        const bit = valueOf(names, flag, w.length);
        if (bit !== bit >>> 0) throw mismatch("OutOfRange", "a flag's bit", String(bit), w.length);
        bits |= bit;
      }
      type.writeTo(w, bits >>> 0);
    },
    sample: (choices) => toSet(choices.integer(0, type.max)),
  };
}

/** How a {@link taggedUnion} is framed. */
export interface UnionOptions<Unknown> {
  /** Each variant's bytes are preceded by their length. */
  length?: IntegerCodec;
  /** The class for any other tag, which is stored in its `code`. Without it, such a tag is an error. */
  unknown?: new () => Unknown;
}

/**
 * A tag, then the class that `variants` lists for it. Each class sets the property `key` to a literal of its own
 * (`readonly type = "ping"`), which is what `switch` narrows on and what selects the tag when writing.
 */
export function taggedUnion<
  Key extends string,
  Variants extends Record<number, new () => Record<Key, string>>,
  Unknown extends Record<Key, string> & { code: number } = never,
>(
  tag: IntegerCodec,
  key: Key,
  variants: Variants,
  options: UnionOptions<Unknown> = {},
): Codec<InstanceType<Variants[keyof Variants & number]> | NoInfer<Unknown>> {
  type Value = InstanceType<Variants[keyof Variants & number]> | Unknown;
  const framed = (type: new () => object): Codec<Value> =>
    (options.length ? prefixed(options.length, type) : codecOf(type)) as Codec<Value>;
  const byCode = new Map<number, Codec<Value>>();
  const codes = new Map<string, number>();
  for (const [code, type] of Object.entries<new () => Record<Key, string>>(variants)) {
    const name = new type()[key];
    if (typeof name !== "string" || codes.has(name))
      throw new BytesError("InvalidArgument", `${type.name} must set ${key} to a string of its own`);
    byCode.set(Number(code), framed(type));
    codes.set(name, Number(code));
  }
  const unknown = options.unknown && framed(options.unknown);
  const unknownName = options.unknown && new options.unknown()[key];
  return {
    minLength: tag.minLength + (options.length?.minLength ?? 0),
    takeFrom(r) {
      const at = r.cursor();
      const code = r.field(key, tag);
      const known = byCode.get(code);
      if (known) return known.takeFrom(r);
      if (!unknown) throw r.invalid(`a ${key} of ${[...byCode.keys()].join(", ")}`, code, at);
      return Object.assign(unknown.takeFrom(r), { code });
    },
    writeTo(w, value) {
      const name = (value as Record<Key, string> | undefined)?.[key];
      if (unknown && name === unknownName) {
        const { code } = value as Unknown;
        if (byCode.has(code)) throw mismatch("OutOfRange", `an unassigned ${key} code`, String(code), w.length);
        return unknown.writeTo(w.field("code", tag, code), value);
      }
      const code = codes.get(name ?? "");
      if (code === undefined)
        throw mismatch("OutOfRange", `a ${key} of ${[...codes.keys()].join(", ")}`, quoteUnlessSecret(name), w.length);
      byCode.get(code)!.writeTo(w.write(tag, code), value);
    },
    sample(choices) {
      const code = choices.pick(unknown ? [...byCode.keys(), choices.integer(0, tag.max)] : [...byCode.keys()]);
      const known = byCode.get(code);
      return known ? sampleOf(known, choices) : Object.assign(sampleOf(unknown!, choices), { code });
    },
  };
}
