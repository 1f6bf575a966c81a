// What the decorators record, and the rules for which field may follow which.
import { Declarations, type Done, isThenable } from "@onionwire/bytes";
import { invalidDeclaration, misuse } from "../error.js";
import type { SignedText } from "./signed-text.js";
import type { ValueType } from "./value-type.js";

/** A document or an item, as the engine sees it: values by field name. */
export type Fields = Record<string, unknown>;
/** A class of documents, or of one item. */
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

/** One field of a line: an argument, a list of them, or the object. */
export interface Part {
  readonly name: string;
  readonly multiplicity: Multiplicity;
  readonly type: ValueType<unknown>;
}

/** A field that `@arg` or `@object` declares. */
export interface ValueEntry extends Part {
  readonly kind: "argument" | "object";
}

/** The type of a whole item. It has more to say if it was made from a class. */
export interface ItemValueType<T = unknown> extends ValueType<T> {
  /** Whether the class declares any argument, and not only an object. */
  readonly takesArguments?: boolean;
  /** Fills the fields that the class declares with `@covered`, in a value that `read` gave. */
  readonly cover?: (text: SignedText, value: Fields) => void;
}

/** A field that `@item` or `@signature` declares. */
export interface ItemEntry extends ItemOptions {
  readonly kind: "item" | "signature";
  readonly name: string;
  readonly keywords: readonly string[];
  readonly multiplicity: Multiplicity;
  readonly type: ItemValueType;
  /** The value when the item is absent. */
  readonly fallback?: unknown;
  /** Whether a value that equals `fallback` is left unwritten. */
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

/** What the decorators have recorded, by class. */
export const declarations = new Declarations<Entry>(invalidDeclaration);

/** Whether a value is a function that can have instances, as an arrow function cannot. */
export const isClass = (value: unknown): value is Class => typeof value === "function" && Boolean(value.prototype);

/** Whether a value is a class with at least one decorated field. */
export const hasDeclarations = (value: unknown): value is Class => isClass(value) && declarations.of(value).length > 0;

/** A new instance of a declared class, to be filled in field by field. */
export function newFields(type: new () => unknown): Fields {
  // `new` always gives an object, and each decorator has checked the type of its own field.
  return new type() as Fields;
}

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

/** Calls a document's hook, if it has that one. */
export function runHook(document: Fields, name: keyof Hooks, argument: unknown): void {
  const hook = document[name];
  if (typeof hook === "function") requireSettled<unknown>(hook.call(document, argument), name);
}

/** A class of documents. */
export type DocumentClass<T> = new () => T & Hooks;

/** The classes whose lines are read as tor reads them. */
export const lenientClasses = new WeakSet<object>();
/** The keywords of every class that has been declared so far. */
export const declaredKeywords = new Set<string>();

/** Whether some class has an item of this name, so that the word is no secret. */
export const isDeclaredKeyword = (word: string): boolean => declaredKeywords.has(word);

/** Whether a class or one of its ancestors is in a set. */
export function isMarked(type: object, marked: WeakSet<object>): boolean {
  for (let ancestor: object | null = type; ancestor; ancestor = Reflect.getPrototypeOf(ancestor))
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

/** Why `entry` cannot be the object of a line that has these parts, if it cannot. */
function problemAsObject(entry: Part, line: readonly Part[]): string | undefined {
  if (entry.type.takes !== "object") return "needs an object type, such as objectBytes(LABEL)";
  const other = line.find(({ type }) => type.takes === "object");
  return other && `is a second object, after ${other.name}; an item has at most one`;
}

/** Why the argument `entry` cannot come anywhere after the argument `other`, if it cannot. */
function problemAfter(entry: Part, other: Part): string | undefined {
  if (other.type.takes === "rest" || isList(other.multiplicity))
    return `cannot follow ${other.name}, which takes all remaining arguments`;
  if (entry.type.key !== undefined)
    return other.type.key === entry.type.key ? `has the same key as ${other.name}` : undefined;
  if (other.type.key !== undefined) return `cannot follow the named argument ${other.name}`;
  if (other.multiplicity === "optional" && entry.multiplicity === "one")
    return `is required, so it cannot follow the optional argument ${other.name}`;
  return undefined;
}

/** Why `entry` cannot be the next argument of a line that has these parts, if it cannot. */
function problemAsArgument(entry: Part, line: readonly Part[]): string | undefined {
  if (entry.type.takes === "object") return "has an object type, so declare it with @object";
  if (isList(entry.multiplicity) && (entry.type.takes || entry.type.key))
    return "is a list, which needs a type of one plain argument";
  const earlierArguments = line.filter(({ type }) => type.takes !== "object");
  return earlierArguments.map((other) => problemAfter(entry, other)).find(Boolean);
}

/** Why an argument or an object cannot continue the line that `earlier` ends with, if it cannot. */
function problemOnLine(entry: ValueEntry, earlier: readonly Entry[]): string | undefined {
  const head = earlier.findLast(isStructural);
  if (head && (!isItem(head) || isList(head.multiplicity)))
    return `cannot continue the line of ${head.name}, which is not a single item; give that a class of its own`;
  if (head?.multiplicity === "optional" && entry.multiplicity === "one")
    return `must be optional, since the line of ${head.name} is`;
  const values = earlier.slice(head ? earlier.indexOf(head) : 0).filter(isValue);
  const line: Part[] = head ? [{ ...head, multiplicity: "one" }, ...values] : values;
  return entry.kind === "object" ? problemAsObject(entry, line) : problemAsArgument(entry, line);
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
export function entriesOf(type: unknown): Entry[] {
  if (!isClass(type)) throw misuse("expected a class declared with the netdoc decorators");
  const entries = declarations.of(type).filter((entry) => entry.kind !== "skip");
  if (entries.length === 0) throw invalidDeclaration(`${type.name} declares no fields`);
  entries.forEach((entry, i) => {
    const problem = problemWith(entry, entries.slice(0, i));
    if (problem) throw invalidDeclaration(`${type.name}.${entry.name} ${problem}`);
  });
  return entries;
}
