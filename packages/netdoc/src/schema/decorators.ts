import { be, type FieldDecorator, type FieldSite } from "@onionwire/bytes";
import { declared, invalidDeclaration, must, NetdocError } from "../error.js";
import { anyInteger } from "../values/numbers.js";
import { word } from "../values/text.js";
import { time } from "../values/time.js";
import {
  type Class,
  declarations,
  declaredKeywords,
  type Entry,
  hasDeclarations,
  isClass,
  type ItemEntry,
  type ItemOptions,
  type ItemValueType,
  lenientClasses,
  type Multiplicity,
  problemWith,
} from "./declarations.js";
import { itemClassType, strictClasses } from "./item-class.js";
import { isKeyword } from "./keywords.js";
import type { SignedText } from "./signed-text.js";
import { aValueType } from "./value-makers.js";
import type { ValueType } from "./value-type.js";

/** What an item holds: one value, or a class that declares its arguments and object. */
export type ItemType<T> = ValueType<T> | (new () => T);

/** An item's keyword, or several that feed one field in their joint order. */
export type Keywords = string | readonly string[];

/** Decorates a field of any type, under legacy or standard decorators. */
export type UncheckedDecorator = (target: object | undefined, context: string | ClassFieldDecoratorContext) => void;

/** A decorator that records what `build` makes of its field, once that is known to fit after the earlier ones. */
function declare<T>(build: (site: FieldSite) => Entry): FieldDecorator<T> {
  return declarations.decorator((site, earlier) => {
    let entry: Entry;
    try {
      entry = build(site);
    } catch (error) {
      throw error instanceof NetdocError ? invalidDeclaration(`${site.label}: ${error.reason}`) : error;
    }
    const inUse = earlier.filter(({ kind }) => kind !== "skip");
    const problem = problemWith(entry, inUse);
    if (problem) throw invalidDeclaration(`${site.label} ${problem}`);
    return entry;
  });
}

/** The type named in the decorator, or else the one that the field's emitted `design:type` stands for. */
function typeFor(given: ItemType<unknown> | undefined, { designType }: FieldSite): ItemType<unknown> {
  if (given) return given;
  if (designType === Number) return anyInteger;
  if (designType === String) return word;
  if (designType === Date) return time;
  if (hasDeclarations(designType)) return designType;
  const why =
    typeof designType === "function"
      ? `its design:type, ${designType.name}, does not say how to parse it`
      : "this compiler emits no design:type (esbuild, tsx and standard decorators never do)";
  throw invalidDeclaration(`name its type in the decorator: ${why}`);
}

/** Whatever can be told to be no type before the field is known. */
const aType = be.optional((type, name, complain) =>
  typeof type === "function" ? type : aValueType(type, name, complain),
);
const aClass = be.satisfying("a class", isClass);
const ITEM_OPTIONS = be.options({
  noExtraArguments: be.boolean,
  lenient: be.boolean,
  position: be.count,
  writtenAfter: be.string,
  alwaysWrite: be.boolean,
  isFuture: be.hook(be.boolean),
});

function declareValue<T>(
  kind: "argument" | "object",
  multiplicity: Multiplicity,
  given: ValueType<unknown> | undefined,
): FieldDecorator<T> {
  declared(given, aType, "type");
  return declare((site) => {
    const type = typeFor(given, site);
    if (typeof type === "function")
      throw invalidDeclaration(`${type.name} is a class, which can be an item but not an ${kind}`);
    return { kind, name: site.name, multiplicity, type };
  });
}

const kebabCase = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);

function declareItem<T>(
  kind: ItemEntry["kind"],
  multiplicity: Multiplicity,
  keyword: Keywords | undefined,
  given: ItemType<unknown> | undefined,
  options?: ItemOptions,
  absence?: Pick<ItemEntry, "fallback" | "omitFallback">,
): FieldDecorator<T> {
  declared(keyword, be.optional(be.textOr(be.arrayOf(be.string))), "keyword");
  declared(given, aType, "type");
  options = declared(options, ITEM_OPTIONS, "options");
  return declare((site) => {
    const keywords = [keyword ?? kebabCase(site.name)].flat();
    if (keywords.length === 0 || !keywords.every((text) => isKeyword(text) && text !== "opt"))
      throw invalidDeclaration("its keyword is not a valid one");
    if (options?.lenient && (multiplicity === "one" || kind === "signature"))
      throw invalidDeclaration("only an optional or repeatable body item can be lenient");
    const named = typeFor(given, site);
    const type: ItemValueType =
      typeof named === "function" ? itemClassType(named, options?.noExtraArguments ?? false) : named;
    if (kind === "item" && type.cover)
      throw invalidDeclaration("its class has @covered fields, so declare it with @signature");
    for (const each of keywords) declaredKeywords.add(each);
    return { ...options, ...absence, kind, name: site.name, keywords, multiplicity, type };
  });
}

/** Declares the next argument of an item. After an `@item`, it continues that item's line. */
export function arg<T>(type: ValueType<T>): FieldDecorator<T>;
/** With `emitDecoratorMetadata`, a plain `number`, `string` or `Date` needs no type. */
export function arg(): FieldDecorator<number> & FieldDecorator<string> & FieldDecorator<Date>;
export function arg(type?: ValueType<unknown>): FieldDecorator<unknown> {
  return declareValue("argument", "one", type);
}
/** An argument that may be absent, in which case so are those after it. */
arg.optional = <T>(type: ValueType<T>): FieldDecorator<T | undefined> => declareValue("argument", "optional", type);
/** All remaining arguments. */
arg.many = <T>(type: ValueType<T>): FieldDecorator<T[]> => declareValue("argument", "many", type);
/** All remaining arguments, of which there must be one. */
arg.atLeastOne = <T>(type: ValueType<T>): FieldDecorator<T[]> => declareValue("argument", "atLeastOne", type);
/** All remaining arguments, no two equal. */
arg.set = <T>(type: ValueType<T>): FieldDecorator<Set<T>> => declareValue("argument", "set", type);

/** Declares an item's object. */
export function object<T>(type: ValueType<T>): FieldDecorator<T> {
  return declareValue("object", "one", type);
}
/** An object that may be absent. */
object.optional = <T>(type: ValueType<T>): FieldDecorator<T | undefined> => declareValue("object", "optional", type);

/** The type of a flag: an item that has no arguments, and is true by being there. */
const present: ValueType<boolean> = {
  read: () => true,
  write: (_, value) => void must(value, be.boolean, "a flag"),
  sample: () => true,
};

/** Declares an item that occurs exactly once. The first item of a class introduces the document. */
export function item<T>(keyword: Keywords, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T>;
/** With `emitDecoratorMetadata`, a plain field needs no type. The keyword defaults to its name in kebab-case. */
export function item(keyword?: string): UncheckedDecorator;
export function item(keyword?: Keywords, type?: ItemType<unknown>, options?: ItemOptions): unknown {
  return declareItem("item", "one", keyword, type, options);
}
/** At most once. */
item.optional = <T>(keyword: Keywords, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T | undefined> =>
  declareItem("item", "optional", keyword, type, options);
/** Any number of times, in order. */
item.many = <T>(keyword: Keywords, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T[]> =>
  declareItem("item", "many", keyword, type, options);
/** Once or more. */
item.atLeastOne = <T>(keyword: Keywords, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T[]> =>
  declareItem("item", "atLeastOne", keyword, type, options);
/** Any number of times, no two equal. */
item.set = <T>(keyword: Keywords, type: ItemType<T>, options?: ItemOptions): FieldDecorator<Set<T>> =>
  declareItem("item", "set", keyword, type, options);
/** At most once, with a value for when it is absent. That value is not written unless `alwaysWrite` is set. */
item.default = <T>(
  keyword: Keywords,
  type: ItemType<T>,
  fallback: NoInfer<T>,
  options?: ItemOptions & { alwaysWrite?: boolean },
): FieldDecorator<T> =>
  declareItem("item", "optional", keyword, type, options, { fallback, omitFallback: !options?.alwaysWrite });
/** At most once, with no value but its presence. */
item.flag = (keyword: string, options?: ItemOptions): FieldDecorator<boolean> =>
  item.default(keyword, present, false, options);

/**
 * Declares a signature item. Signatures end the document, in their declared order, and the class must have a
 * `checkSignatures` method.
 */
export function signature<T>(keyword: string, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T> {
  return declareItem("signature", "one", keyword, type, options);
}
/** At most once. */
signature.optional = <T>(keyword: string, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T | undefined> =>
  declareItem("signature", "optional", keyword, type, options);
/** Any number of times. */
signature.many = <T>(keyword: string, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T[]> =>
  declareItem("signature", "many", keyword, type, options);
/** Once or more. */
signature.atLeastOne = <T>(keyword: string, type: ItemType<T>, options?: ItemOptions): FieldDecorator<T[]> =>
  declareItem("signature", "atLeastOne", keyword, type, options);

/** In a signature item's class: a field computed from the signed text, usually its hash. It is never written. */
export function covered<T>(compute: (text: SignedText, item: never) => T): FieldDecorator<T> {
  // `never` lets the caller name the item's class, and an instance of that class is what it is given.
  const settled = declared(compute, be.hook(), "compute") as (text: SignedText, item: unknown) => T;
  return declare(({ name }) => ({ kind: "covered", name, compute: settled }));
}

/** A field computed from the bytes of the whole document, such as its digest. It is never written. */
export function computed<T>(compute: (bytes: Uint8Array) => T): FieldDecorator<T> {
  const settled = declared(compute, be.hook(), "compute");
  return declare(({ name }) => ({ kind: "computed", name, compute: settled }));
}

function declareSubdocument<T>(multiplicity: Multiplicity, type: Class, lenient = false): FieldDecorator<T> {
  declared(type, aClass, "type");
  return declare(({ name }) => ({ kind: "subdocument", name, multiplicity, type, lenient }));
}

/** Declares a nested document, recognized by its first item. Items declared after it must come after it. */
export function subdocument<T extends object>(type: new () => T): FieldDecorator<T> {
  return declareSubdocument("one", type);
}
/** At most once. */
subdocument.optional = <T extends object>(type: new () => T): FieldDecorator<T | undefined> =>
  declareSubdocument("optional", type);
/** Any number of times. With `lenient`, a malformed one costs a warning, and its lines are kept as unknown items. */
subdocument.many = <T extends object>(type: new () => T, options?: { lenient?: boolean }): FieldDecorator<T[]> =>
  declareSubdocument("many", type, declared(options, be.options({ lenient: be.boolean }), "options")?.lenient);
/** Once or more. */
subdocument.atLeastOne = <T extends object>(type: new () => T): FieldDecorator<T[]> =>
  declareSubdocument("atLeastOne", type);

/** Declares a field whose own items stand among its parent's, in any order. The parent's keywords win. */
export function flatten<T extends object>(type: new () => T): FieldDecorator<T> {
  declared(type, aClass, "type");
  return declare(({ name }) => ({ kind: "flatten", name, type }));
}

/** Declares a field that is neither parsed nor written, and keeps its initial value. It can switch off an inherited one. */
export function skip(): UncheckedDecorator {
  // It stores nothing in the field, so it fits one of any type.
  return declare(({ name }) => ({ kind: "skip", name })) as UncheckedDecorator;
}

/** On an item's class: arguments beyond the declared ones are an error, instead of being kept. */
export function noExtraArguments(type: new () => object, _context?: ClassDecoratorContext): void {
  strictClasses.add(declared(type, aClass, "type"));
}

/**
 * On a document's class: its lines are cut up as tor cuts them. An indented line, or one whose keyword is not valid,
 * costs a warning; `#` starts a comment; and CR separates arguments. For documents that anyone can publish.
 */
export function lenientSyntax(type: new () => object, _context?: ClassDecoratorContext): void {
  lenientClasses.add(declared(type, aClass, "type"));
}
