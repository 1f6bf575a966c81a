// A document class, compiled once into the slots that reading, writing and sampling all walk.
import { be } from "@onionwire/bytes";
import {
  type Class,
  declared,
  entriesOf,
  type Entry,
  type Fields,
  invalidDeclaration,
  isItem,
  isList,
  isMarked,
  isStructural,
  isValue,
  type ItemEntry,
  lenientClasses,
  type Multiplicity,
} from "./declarations.js";
import { KeywordTable } from "./keywords.js";
import { type ItemClassType, Line } from "./line.js";
import type { UsualItems } from "./usual-items.js";

/** One field that items fill. Every slot has every property, so that the parser sees one shape. */
export interface Slot {
  readonly index: number;
  readonly name: string;
  /** The flattened fields that lead to the object which holds this one. */
  readonly owner: readonly string[];
  readonly keywords: readonly string[];
  readonly multiplicity: Multiplicity;
  readonly list: boolean;
  /** Slots of one stage may come in any order, but stages only advance. */
  readonly stage: number;
  /** Whether it is the required first item, whose next occurrence starts the next document. */
  readonly intro: boolean;
  readonly signature: boolean;
  /** Whether it can fail without the document failing. */
  readonly isForgiving: boolean;
  /** Absent, as `line` is, if the slot is for a sub-document. */
  readonly item: ItemEntry | undefined;
  readonly line: Line | undefined;
  /** Fills the `@covered` fields of a signature. */
  readonly cover: ItemClassType["cover"];
  /** The schema of its sub-document, if it is for one. */
  readonly child: Schema | undefined;
}

/** All that the engine knows of one class of documents. */
export interface Schema {
  readonly type: Class;
  readonly slots: readonly Slot[];
  readonly table: KeywordTable<Slot>;
  /** The keywords that a document may start with. */
  readonly starts: readonly string[];
  readonly flattened: readonly { readonly owner: readonly string[]; readonly name: string; readonly type: Class }[];
  readonly computed: readonly Extract<Entry, { kind: "computed" }>[];
  /** Whether its class has `checkSignatures`, so that it parses to an Unverified. */
  readonly signed: boolean;
  readonly validates: boolean;
  readonly hasLenientSyntax: boolean;
  /** One zero a slot, to be copied for each document. */
  readonly unseen: readonly number[];
  /** How many documents have been read, until that is enough to compile the class. */
  reads: number;
  usualItems: UsualItems | undefined;
}

/** The object that holds a slot's field: the document, or a flattened part of it. */
export function holderOf(document: Fields, owner: readonly string[]): Fields {
  let holder = document;
  for (let i = 0; i < owner.length; i++) holder = holder[owner[i]!] as Fields;
  return holder;
}

const compiled = new WeakMap<Class, Schema>();

/** A class's schema, compiled on first use. Throws `InvalidDeclaration` if the class cannot be a document. */
export function schemaOf(type: Class): Schema {
  let schema = compiled.get(type);
  if (!schema) compiled.set(type, (schema = compile(type)));
  return schema;
}

function compile(type: Class): Schema {
  const top = entriesOf(type);
  const slots: Slot[] = [];
  const flattened: Schema["flattened"][number][] = [];
  const ownKeywords = top.filter(isItem).flatMap(({ keywords }) => keywords);
  let stage = 0;

  function addSlot(
    entry: Entry & { multiplicity: Multiplicity },
    owner: string[],
    rest: Pick<Slot, "keywords" | "item" | "line" | "child">,
  ): void {
    const { name, multiplicity } = entry;
    const previous = slots.at(-1);
    const signature = entry.kind === "signature";
    if (previous && (rest.child || previous.child || signature)) stage++;
    const intro = !previous && !!rest.item && owner.length === 0 && multiplicity === "one";
    const clash = slots.find((slot) => slot.keywords.some((keyword) => rest.keywords.includes(keyword)));
    if (clash) throw invalidDeclaration(`${type.name}.${name} has the same keyword as ${clash.name}`);
    const cover = (rest.item?.type as ItemClassType | undefined)?.cover;
    const { keywords, item, line, child } = rest;
    slots.push({
      index: slots.length,
      name,
      owner,
      keywords,
      multiplicity,
      list: isList(multiplicity),
      stage,
      intro,
      signature,
      isForgiving: ("lenient" in entry && entry.lenient === true) || item?.isFuture !== undefined,
      item,
      line,
      cover,
      child,
    });
  }

  function addEntries(entries: readonly Entry[], owner: string[]): void {
    entries.forEach((entry, i) => {
      if (owner.length > 0 && entry.kind !== "item" && entry.kind !== "flatten" && !isValue(entry)) {
        throw invalidDeclaration(
          `${type.name}.${[...owner, entry.name].join(".")}: a flattened class can hold only items`,
        );
      }
      if (entry.kind === "covered")
        throw invalidDeclaration(`${type.name}.${entry.name}: @covered belongs in the class of a signature item`);
      if (entry.kind === "flatten") {
        flattened.push({ owner, name: entry.name, type: entry.type });
        addEntries(entriesOf(entry.type), [...owner, entry.name]);
      } else if (entry.kind === "subdocument") {
        const child = schemaOf(entry.type);
        if (!child.slots[0]!.intro)
          throw invalidDeclaration(`${type.name}.${entry.name}: ${entry.type.name} must start with a required item`);
        addSlot(entry, owner, { keywords: child.starts, item: undefined, line: undefined, child });
      } else if (isItem(entry)) {
        const keywords = entry.keywords.filter((keyword) => owner.length === 0 || !ownKeywords.includes(keyword));
        const next = entries.findIndex((other, j) => j > i && isStructural(other));
        const continued = entries.slice(i + 1, next < 0 ? undefined : next).filter(isValue);
        const line = new Line([{ ...entry, multiplicity: "one" }, ...continued], entry.noExtraArguments ?? false);
        if (keywords.length > 0) addSlot(entry, owner, { keywords, item: entry, line, child: undefined });
      }
    });
  }

  addEntries(top, []);
  if (slots.length === 0) throw invalidDeclaration(`${type.name} declares no items, so it is not a document`);
  // An instance, since a hook may be a field that holds an arrow function.
  const instance = new type() as Fields;
  for (const hook of ["validate", "checkSignatures", "refineSample"])
    if (typeof instance[hook] === "function") declared(instance[hook], be.synchronous, `${type.name}.${hook}`);
  const signed = typeof instance.checkSignatures === "function";
  const unchecked = slots.find((slot) => slot.signature || slot.child?.signed);
  if (unchecked && !signed)
    throw invalidDeclaration(
      `${type.name}.${unchecked.name} is signed, so ${type.name} needs a checkSignatures method`,
    );
  return {
    type,
    slots,
    table: new KeywordTable(slots.flatMap((slot) => slot.keywords.map((keyword) => [keyword, slot] as const))),
    starts: slots[0]!.intro
      ? slots[0]!.keywords
      : slots.filter((slot) => slot.index === 0 || slot.child).flatMap((slot) => slot.keywords),
    flattened,
    computed: top.filter((entry) => entry.kind === "computed"),
    signed,
    validates: typeof instance.validate === "function",
    hasLenientSyntax: isMarked(type, lenientClasses),
    unseen: slots.map(() => 0),
    reads: 0,
    usualItems: undefined,
  };
}

/** A new document, with its flattened parts in place. */
export function instantiate(schema: Schema): Fields {
  const document = new schema.type() as Fields;
  for (const { owner, name, type } of schema.flattened) holderOf(document, owner)[name] = new type();
  return document;
}

/** Every keyword that the schema declares, at any depth. */
export function keywordsOf(schema: Schema): string[] {
  return schema.slots.flatMap((slot) => (slot.child ? keywordsOf(slot.child) : slot.keywords));
}
