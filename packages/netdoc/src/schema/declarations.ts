// What the decorators record, and the rules for which field may follow which.
import { checker, Declarations, type Done, isThenable, type Must } from "@onionwire/bytes";
import { misuse, NetdocError } from "../error.js";
import type { SignedText } from "./signed-text.js";
import type { ValueType } from "./value-type.js";

/** A document or an item, as the engine sees it: values by field name. */
export type Fields = Record<string, unknown>;
export type Class = new () => object;
/** How often an item or an argument may occur. */
export type Multiplicity = "one" | "optional" | "many" | "atLeastOne" | "set";

/** Settings of one item. */
export interface ItemOptions {
  /** Arguments beyond the declared ones are an error, instead of being kept. */
  noExtraArguments?: boolean;
  /** A malformed or repeated item costs a warning and this field, not the document. It is kept as an unknown item. */
  lenient?: boolean;
  /** The item must be at this index among the document's items; 1 is straight after the first. */
  position?: number;
  /** Write it after the item with this keyword, instead of in declared order. For an item that a subclass adds. */
  writtenAfter?: string;
  /**
   * Whether an item that cannot be read, or is one too many, is of a kind yet to come, such as a key of a new type. It
   * is then kept as an unknown item, with no warning. It is given the first three arguments.
   */
  isFuture?: (firstArguments: readonly string[]) => boolean;
}

/** For an item whose first argument names its kind, of which only one is known. */
export function ofKind(known: string): ItemOptions {
  return { isFuture: ([kind = known]) => kind !== known };
}

/** A field that `@arg` or `@object` declares. */
export interface ValueEntry {
  readonly kind: "argument" | "object";
  readonly name: string;
  readonly multiplicity: Multiplicity;
  readonly type: ValueType<unknown>;
}

/** A field that `@item` or `@signature` declares. */
export interface ItemEntry extends ItemOptions {
  readonly kind: "item" | "signature";
  readonly name: string;
  readonly keywords: readonly string[];
  readonly multiplicity: Multiplicity;
  readonly type: ValueType<unknown>;
  /** The value when the item is absent. */
  readonly fallback?: unknown;
  readonly omitFallback?: boolean;
}

/** What one decorator records about its field. */
export type Entry =
  | ValueEntry
  | ItemEntry
  | {
      readonly kind: "subdocument";
      readonly name: string;
      readonly multiplicity: Multiplicity;
      readonly type: Class;
      readonly lenient: boolean;
    }
  | { readonly kind: "flatten"; readonly name: string; readonly type: Class }
  | { readonly kind: "covered"; readonly name: string; readonly compute: (text: SignedText, item: Fields) => unknown }
  | { readonly kind: "computed"; readonly name: string; readonly compute: (bytes: Uint8Array) => unknown }
  | { readonly kind: "skip"; readonly name: string };

export const invalidDeclaration = (message: string): NetdocError => new NetdocError("InvalidDeclaration", message);
export const declarations = new Declarations<Entry>(invalidDeclaration);

/** Checks part of a declaration, as `must` checks an argument. */
export const declared: Must = /* @__PURE__ */ checker(invalidDeclaration);

/** Refuses the promise of a hook that has yet to do its work. Going on without it would fail open. */
export function requireSettled<T>(result: T, hook: string): T {
  if (!isThenable(result)) return result;
  result.then(undefined, () => {});
  throw invalidDeclaration(`${hook} returned a promise, but must finish before it returns; await what it needs first`);
}

/** The methods that a document class may have. The compiler refuses an `async` one. */
export interface Hooks {
  /** See `Validated`. */
  readonly validate?: Hook;
  /** See `Signed`. */
  readonly checkSignatures?: Hook;
  /** See `Sampled`. */
  readonly refineSample?: Hook;
}

/** A method that has finished when it returns. A field may have a hook's name too. */
export type Hook = ((...args: never[]) => Done) | string | number | boolean | undefined;

/** A class of documents. */
export type DocumentClass<T> = new () => T & Hooks;

/** The classes whose lines are read as tor reads them. */
export const lenientClasses = new WeakSet<object>();
/** The keywords of every class that has been declared so far. */
export const declaredKeywords = new Set<string>();

/** Whether some class has an item of this name, so that the word is no secret. */
export const isDeclaredKeyword = (word: string): boolean => declaredKeywords.has(word);

/** Whether a class or one of its ancestors is in a set. */
export function isMarked(type: Class, marked: WeakSet<object>): boolean {
  for (let ancestor: object | null = type; ancestor; ancestor = Object.getPrototypeOf(ancestor) as object | null)
    if (marked.has(ancestor)) return true;
  return false;
}

export const isList = (multiplicity: Multiplicity): boolean => multiplicity !== "one" && multiplicity !== "optional";
export const isRequired = (multiplicity: Multiplicity): boolean =>
  multiplicity === "one" || multiplicity === "atLeastOne";
export const isItem = (entry: Entry): entry is ItemEntry => entry.kind === "item" || entry.kind === "signature";
export const isValue = (entry: Entry): entry is ValueEntry => entry.kind === "argument" || entry.kind === "object";
/** Whether an entry starts a line of its own, instead of continuing one or being computed. */
export const isStructural = (entry: Entry): boolean =>
  isItem(entry) || entry.kind === "subdocument" || entry.kind === "flatten";

/** Why an argument or an object cannot continue the line that `earlier` ends with, if it cannot. */
function problemOnLine(entry: ValueEntry, earlier: readonly Entry[]): string | undefined {
  const head = earlier.findLast(isStructural);
  if (head && (!isItem(head) || isList(head.multiplicity)))
    return `cannot continue the line of ${head.name}, which is not a single item; give that a class of its own`;
  const values = earlier.slice(head ? earlier.indexOf(head) : 0).filter(isValue);
  const line = head ? [{ ...head, multiplicity: "one" }, ...values] : values;
  if (head?.multiplicity === "optional" && entry.multiplicity === "one")
    return `must be optional, since the line of ${head.name} is`;
  if (entry.kind === "object") {
    if (entry.type.takes !== "object") return "needs an object type, such as objectBytes(LABEL)";
    const other = line.find(({ type }) => type.takes === "object");
    return other && `is a second object, after ${other.name}; an item has at most one`;
  }
  if (entry.type.takes === "object") return "has an object type, so declare it with @object";
  if (isList(entry.multiplicity) && (entry.type.takes || entry.type.key))
    return "is a list, which needs a type of one plain argument";
  for (const other of line.filter(({ type }) => type.takes !== "object")) {
    if (other.type.takes === "rest" || isList(other.multiplicity as Multiplicity))
      return `cannot follow ${other.name}, which takes all remaining arguments`;
    if (entry.type.key !== undefined) {
      if (other.type.key === entry.type.key) return `has the same key as ${other.name}`;
    } else if (other.type.key !== undefined) return `cannot follow the named argument ${other.name}`;
    else if (other.multiplicity === "optional" && entry.multiplicity === "one")
      return `is required, so it cannot follow the optional argument ${other.name}`;
  }
  return undefined;
}

/** Why `entry` cannot follow `earlier`, if it cannot. */
export function problemWith(entry: Entry, earlier: readonly Entry[]): string | undefined {
  if (isValue(entry)) return problemOnLine(entry, earlier);
  if (!isStructural(entry)) return undefined;
  const first = earlier.find((other) => isValue(other) || isStructural(other));
  if (first && isValue(first))
    return `cannot follow the argument ${first.name}: a class is either a document or one item`;
  const signature = earlier.find((other) => other.kind === "signature");
  if (signature && entry.kind !== "signature") return `cannot follow the signature ${signature.name}`;
  if (!isItem(entry)) return undefined;
  if (!first && entry.kind === "signature") return "is a signature with nothing before it to sign";
  const other = earlier
    .filter(isItem)
    .find(({ keywords }) => keywords.some((keyword) => entry.keywords.includes(keyword)));
  return other && `has the same keyword as ${other.name}`;
}

/** A class's entries, checked as a whole: inheritance and overriding can break a rule that each definition kept. */
export function entriesOf(type: Class): Entry[] {
  if (typeof type !== "function" || !type.prototype)
    throw misuse("expected a class declared with the netdoc decorators");
  const entries = declarations.of(type).filter((entry) => entry.kind !== "skip");
  if (entries.length === 0) throw invalidDeclaration(`${type.name} declares no fields`);
  entries.forEach((entry, i) => {
    const problem = problemWith(entry, entries.slice(0, i));
    if (problem) throw invalidDeclaration(`${type.name}.${entry.name} ${problem}`);
  });
  return entries;
}
