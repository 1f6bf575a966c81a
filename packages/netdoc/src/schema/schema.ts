// A document class, compiled once into the slots that reading, writing and sampling all walk.
import { be } from "@onionwire/bytes";
import { declared, invalidDeclaration } from "../error.js";
import {
  type Class,
  entriesOf,
  type Entry,
  type Fields,
  isItem,
  isList,
  isMarked,
  isStructural,
  isValue,
  type ItemEntry,
  type ItemValueType,
  lenientClasses,
  type Multiplicity,
  newFields,
  type ValueEntry,
} from "./declarations.js";
import { KeywordTable } from "./keywords.js";
import type { Lexer } from "./lexer.js";
import { Line } from "./line.js";

/** What every slot has. */
interface SlotBase {
  /** Its place among its schema's slots. */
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
}

/** What only the slot of an item has. */
interface ItemContent {
  readonly item: ItemEntry;
  readonly line: Line;
  /** Fills the `@covered` fields of a signature. */
  readonly cover: ItemValueType["cover"];
  readonly child: undefined;
}

/** What only the slot of a sub-document has. It lists the same properties, so that the parser sees one shape. */
interface SubdocumentContent {
  readonly item: undefined;
  readonly line: undefined;
  readonly cover: undefined;
  readonly child: Schema;
}

/** A field that an item fills. */
export type ItemSlot = SlotBase & ItemContent;
/** A field that a sub-document fills. */
export type SubdocumentSlot = SlotBase & SubdocumentContent;
/** One field of a document. `child` tells the two kinds apart. */
export type Slot = ItemSlot | SubdocumentSlot;

/** The compiled parts of reading one class of documents. `counts` has the number of items read for each slot. */
export interface UsualItems {
  /** Reads items from the current one on, which is item `index` of its document, and returns how many. */
  read(lexer: Lexer, document: Fields, counts: number[], index: number): number;
  /** Fills the fields whose items were absent, unless a required one is, and says whether it did. */
  fillAbsent(document: Fields, counts: readonly number[]): boolean;
}

/** A field that `@flatten` declares. */
interface Flattened {
  readonly owner: readonly string[];
  readonly name: string;
  readonly type: Class;
}

/** All that the engine knows of one class of documents. */
export interface Schema {
  readonly type: Class;
  readonly slots: readonly Slot[];
  readonly table: KeywordTable<Slot>;
  /** The keywords that a document may start with. */
  readonly starts: readonly string[];
  /** Outer ones come before those inside them. */
  readonly flattened: readonly Flattened[];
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
  // `instantiate` put an object at each step.
  for (let i = 0; i < owner.length; i++) holder = holder[owner[i]!] as Fields;
  return holder;
}

const compiled = new WeakMap<Class, Schema>();

/** A class's schema, compiled on first use. Throws `InvalidDeclaration` if the class cannot be a document. */
export function schemaOf(type: Class): Schema {
  const known = compiled.get(type);
  if (known) return known;
  const schema = compile(type);
  compiled.set(type, schema);
  return schema;
}

/** The `@arg` and `@object` fields that continue the line of the item at `index`. */
function continuationOf(entries: readonly Entry[], index: number): ValueEntry[] {
  const following = entries.slice(index + 1);
  const nextLine = following.findIndex(isStructural);
  return (nextLine < 0 ? following : following.slice(0, nextLine)).filter(isValue);
}

/** Turns a class's entries, and those of the classes flattened into it, into one list of slots. */
class Layout {
  readonly slots: Slot[] = [];
  readonly flattened: Flattened[] = [];
  readonly #className: string;
  /** These win over the same keywords in a flattened class. */
  readonly #ownKeywords: readonly string[];
  #stage = 0;

  constructor(className: string, entries: readonly Entry[]) {
    this.#className = className;
    this.#ownKeywords = entries.filter(isItem).flatMap(({ keywords }) => keywords);
    this.#addEntries(entries, []);
  }

  #addEntries(entries: readonly Entry[], owner: string[]): void {
    entries.forEach((entry, i) => {
      this.#requireAllowed(entry, owner);
      if (entry.kind === "flatten") {
        this.flattened.push({ owner, name: entry.name, type: entry.type });
        this.#addEntries(entriesOf(entry.type), [...owner, entry.name]);
      } else if (entry.kind === "subdocument") {
        this.#addSubdocument(entry, owner);
      } else if (isItem(entry)) {
        this.#addItem(entry, continuationOf(entries, i), owner);
      }
    });
  }

  #requireAllowed(entry: Entry, owner: string[]): void {
    const label = [this.#className, ...owner, entry.name].join(".");
    const canBeFlattened = entry.kind === "item" || entry.kind === "flatten" || isValue(entry);
    if (owner.length > 0 && !canBeFlattened)
      throw invalidDeclaration(`${label}: a flattened class can hold only items`);
    if (entry.kind === "covered")
      throw invalidDeclaration(`${label}: @covered belongs in the class of a signature item`);
  }

  #addSubdocument(entry: Extract<Entry, { kind: "subdocument" }>, owner: string[]): void {
    const child = schemaOf(entry.type);
    if (!child.slots[0]!.intro)
      throw invalidDeclaration(`${this.#className}.${entry.name}: ${entry.type.name} must start with a required item`);
    this.#addSlot(entry, owner, child.starts, { item: undefined, line: undefined, cover: undefined, child });
  }

  #addItem(item: ItemEntry, continuation: readonly ValueEntry[], owner: string[]): void {
    const keywords = item.keywords.filter((keyword) => owner.length === 0 || !this.#ownKeywords.includes(keyword));
    const line = new Line([{ ...item, multiplicity: "one" }, ...continuation], item.noExtraArguments ?? false);
    if (keywords.length > 0)
      this.#addSlot(item, owner, keywords, { item, line, cover: item.type.cover, child: undefined });
  }

  #addSlot(
    entry: Entry & { multiplicity: Multiplicity },
    owner: string[],
    keywords: readonly string[],
    content: ItemContent | SubdocumentContent,
  ): void {
    const { item, child } = content;
    const { name, multiplicity } = entry;
    const clash = this.slots.find((slot) => slot.keywords.some((keyword) => keywords.includes(keyword)));
    if (clash) throw invalidDeclaration(`${this.#className}.${name} has the same keyword as ${clash.name}`);
    const previous = this.slots.at(-1);
    const signature = entry.kind === "signature";
    // Each sub-document and each signature is a stage of its own.
    if (previous && (child || previous.child || signature)) this.#stage++;
    this.slots.push({
      index: this.slots.length,
      name,
      owner,
      keywords,
      multiplicity,
      list: isList(multiplicity),
      stage: this.#stage,
      intro: !previous && item !== undefined && owner.length === 0 && multiplicity === "one",
      signature,
      isForgiving: ("lenient" in entry && entry.lenient === true) || item?.isFuture !== undefined,
      ...content,
    });
  }
}

/** Which hooks a class has. Refuses an `async` one. */
function hooksOf(type: Class): Pick<Schema, "signed" | "validates"> {
  // An instance, since a hook may be a field that holds an arrow function.
  const instance = newFields(type);
  const has = (hook: string): boolean => typeof instance[hook] === "function";
  for (const hook of ["validate", "checkSignatures", "refineSample"].filter(has))
    declared(instance[hook], be.synchronous, `${type.name}.${hook}`);
  return { signed: has("checkSignatures"), validates: has("validate") };
}

function compile(type: Class): Schema {
  const entries = entriesOf(type);
  const { slots, flattened } = new Layout(type.name, entries);
  const [first] = slots;
  if (!first) throw invalidDeclaration(`${type.name} declares no items, so it is not a document`);
  const { signed, validates } = hooksOf(type);
  const openers = first.intro ? [first] : slots.filter((slot) => slot === first || slot.child);
  const unchecked = slots.find((slot) => slot.signature || slot.child?.signed);
  if (unchecked && !signed)
    throw invalidDeclaration(
      `${type.name}.${unchecked.name} is signed, so ${type.name} needs a checkSignatures method`,
    );
  return {
    type,
    slots,
    table: new KeywordTable(slots.flatMap((slot) => slot.keywords.map((keyword) => [keyword, slot] as const))),
    starts: openers.flatMap((slot) => slot.keywords),
    flattened,
    computed: entries.filter((entry) => entry.kind === "computed"),
    signed,
    validates,
    hasLenientSyntax: isMarked(type, lenientClasses),
    unseen: slots.map(() => 0),
    reads: 0,
    usualItems: undefined,
  };
}

/** A new document, with its flattened parts in place. */
export function instantiate(schema: Schema): Fields {
  const document = newFields(schema.type);
  for (const { owner, name, type } of schema.flattened) holderOf(document, owner)[name] = new type();
  return document;
}

/** Every keyword that the schema declares, at any depth. */
export function keywordsOf(schema: Schema): string[] {
  return schema.slots.flatMap((slot) => (slot.child ? keywordsOf(slot.child) : slot.keywords));
}
