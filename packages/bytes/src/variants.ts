// A tag, and then one of several types.
import * as be from "./kinds.js";
import { aByteType } from "./arguments.js";
import { isDeclared } from "./declared.js";
import { mismatch, misuse, must, within } from "./error.js";
import type { LengthType } from "./lengths.js";
import { namedMembers } from "./names.js";
import { anIntegerCodec, type IntegerCodec } from "./numbers.js";
import { define, partOf } from "./part.js";
import type { Fields, Part } from "./plan.js";
import { restBytes } from "./primitives.js";
import type { Reader } from "./reader.js";
import { prefixed } from "./regions.js";
import { sampleOf } from "./sampling.js";
import { layoutOf } from "./struct-layout.js";
import { declaredFields, structCodec, type StructFields, type StructValue } from "./struct.js";
import { quoteUnlessSecret } from "./text.js";
import { type Codec, codecOf } from "./writer.js";

/** How a {@link taggedUnion} is framed. */
export interface UnionOptions<Unknown> {
  /** Each variant's bytes are preceded by their length. */
  length?: LengthType;
  /** The class for any other tag, which is stored in its `code`. Without it, such a tag is an error. */
  unknown?: new () => Unknown;
}

interface Variant {
  /** The value of the union's key. */
  readonly name: string;
  readonly part: Part<Fields>;
}

/** A variant that the union lists, with its tag. Its part includes its length, if the union has one. */
interface Tagged extends Variant {
  readonly code: number;
}

/** Reads a union's tag as a field called `key`. */
function readTag(r: Reader, key: string, tag: Part<number>): number {
  try {
    return r.observer ? r.watch(key, tag.read) : tag.read(r);
  } catch (error) {
    throw within(error, key);
  }
}

/** The one engine behind `taggedUnion` and `variants`. A value's property `key` names its variant. */
function union(
  tag: IntegerCodec,
  key: string,
  known: [number, Variant][],
  unknown: Variant | undefined,
  length: LengthType | undefined,
): Codec<Fields> {
  const tagPart = partOf(tag);
  const framed = ({ part }: Variant): Part<Fields> => (length ? partOf(prefixed(length, part.codec)) : part);
  const cases = known.map(([code, variant]): Tagged => ({ code, name: variant.name, part: framed(variant) }));
  const byCode = new Map<unknown, Part<Fields>>(cases.map(({ code, part }) => [code, part]));
  const byName = new Map<unknown, Tagged>(cases.map((each) => [each.name, each]));
  const other = unknown && framed(unknown);
  if (byCode.size < known.length || byName.size < known.length || (unknown && byName.has(unknown.name)))
    throw misuse(`each variant must have a tag of its own, and set ${key} to a string of its own`);
  const parts = other ? [...byCode.values(), other] : [...byCode.values()];
  const leastBody = parts.reduce((least, part) => Math.min(least, part.minLength), parts[0]?.minLength ?? 0);

  return define({
    // A bad tag can be refused before any body has come, and a stream should not wait to say so.
    minLength: tagPart.minLength + (other || length ? leastBody : 0),
    read(r) {
      const { place } = r;
      const code = readTag(r, key, tagPart);
      const part = byCode.get(code);
      if (part) return part.read(r);
      if (!other) throw r.invalid(`a ${key} of ${[...byCode.keys()].join(", ")}`, code, place);
      return Object.assign(other.read(r), { code });
    },
    write(w, value) {
      const name = value?.[key];
      if (other && name === unknown?.name) {
        const { code } = value;
        if (byCode.has(code)) throw mismatch("OutOfRange", `an unassigned ${key} code`, String(code), w.end);
        return other.write(w.field<unknown>("code", tag, code), value);
      }
      const variant = byName.get(name);
      if (!variant)
        throw mismatch("OutOfRange", `a ${key} of ${[...byName.keys()].join(", ")}`, quoteUnlessSecret(name), w.end);
      tagPart.write(w, variant.code);
      variant.part.write(w, value);
    },
    sample(choices) {
      if (!other) return sampleOf(choices.pick(cases).part.codec, choices);
      const code = choices.pick([...byCode.keys(), choices.integer(0, tag.max)]);
      const part = byCode.get(code);
      return part ? sampleOf(part.codec, choices) : Object.assign(sampleOf(other.codec, choices), { code });
    },
  });
}

const aClass = /* @__PURE__ */ be.satisfying("a class", (type) => typeof type === "function" && "prototype" in type);

/** A class with neither declarations nor a `takeFrom` has no fields. */
export function classCodec<T extends object>(type: new () => T): Codec<T> {
  if ("takeFrom" in type || isDeclared(type)) return codecOf(type);
  // A layout with a class reads instances of that class.
  return structCodec(layoutOf([], type)) as Codec<T>;
}

function classVariant(type: new () => Fields, key: string): Variant {
  must(type, aClass, "each variant");
  const name = new type()[key];
  if (typeof name !== "string") throw misuse(`${type.name} must set ${key} to a string of its own`);
  return { name, part: partOf(classCodec(type)) };
}

/**
 * A tag, then the class that `variants` lists for it. Each class sets the property `key` to a literal of its own
 * (`readonly type = "ping"`), which is what `switch` narrows on and what selects the tag when writing. A class need
 * have no fields. Without classes, use {@link variants}.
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
  must(tag, anIntegerCodec, "tag");
  must(key, be.string, "key");
  const { length, unknown } = must(options, be.options({ length: aByteType, unknown: aClass }), "options");
  const classes = Object.entries<new () => Fields>(must(variants, be.record, "variants"));
  const known = classes.map(([code, type]): [number, Variant] => [Number(code), classVariant(type, key)]);
  if (known.some(([code]) => !Number.isInteger(code))) throw misuse("the keys of variants must be whole numbers");
  const codec = union(tag, key, known, unknown && classVariant(unknown, key), length);
  // Each value is read by one of the classes that were given.
  return codec as Codec<InstanceType<Variants[keyof Variants & number]> | Unknown>;
}

/** One of {@link variants}: its tag, and its fields if it has any. */
export type VariantCase = readonly [tag: number, fields?: StructFields];

/** What {@link variants} reads: an object for each case, whose `type` is the case's name. */
export type VariantValue<Cases> = {
  [Name in keyof Cases]: Cases[Name] extends readonly [number, infer Declaration]
    ? { type: Name } & StructValue<Declaration>
    : { type: Name };
}[keyof Cases];

/** What {@link variants} reads for a tag that it does not list. */
export interface UnknownVariant {
  /** Tells it from the listed cases. */
  type: "unknown";
  /** The tag. */
  code: number;
  /** Its bytes, as a view of the input. */
  body: Uint8Array;
}

/** A tag, then the fields of its case, as a plain object: `variants(u8, { ping: [1, { id: u32 }], done: [2] })`. */
export function variants<const Cases extends Readonly<Record<string, VariantCase>>>(
  tag: IntegerCodec,
  cases: Cases,
): Codec<VariantValue<Cases>>;
/** A tag, a length, then the fields of the tag's case. The length lets any other tag be kept, as `unknown`. */
export function variants<const Cases extends Readonly<Record<string, VariantCase>>>(
  tag: IntegerCodec,
  cases: Cases,
  options: { length: LengthType },
): Codec<VariantValue<Cases> | UnknownVariant>;
export function variants(
  tag: IntegerCodec,
  cases: Readonly<Record<string, VariantCase>>,
  options?: { length: LengthType },
): Codec<unknown> {
  must(tag, anIntegerCodec, "tag");
  const length = must(options, be.optional(be.shape({ length: aByteType })), "options")?.length;
  function plainVariant(name: string, fields: StructFields): Variant {
    if ("type" in must(fields, be.record, "fields")) throw misuse(`${name}: type is the variant's own property`);
    return { name, part: partOf(structCodec(layoutOf(declaredFields(fields), undefined, { type: name }))) };
  }
  const known = namedMembers(cases, "cases").map(([name, each]): [number, Variant] => {
    const [code, fields = {}] = must(each, be.satisfying("[tag, fields]", Array.isArray), `cases.${name}`);
    return [must(code, be.integer(tag.min ?? 0, tag.max), `the tag of ${name}`), plainVariant(name, fields)];
  });
  return union(tag, "type", known, length && plainVariant("unknown", { body: restBytes }), length);
}
