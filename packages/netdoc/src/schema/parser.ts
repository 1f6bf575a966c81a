// Reads one document from a lexer, by its schema.
import { type Done, isHot, quote } from "@onionwire/bytes";
import { inField, isFatal, NetdocError } from "../error.js";
import { type Fields, isDeclaredKeyword, isRequired, type ItemEntry, runHook } from "./declarations.js";
import { isKeyword } from "./keywords.js";
import { Lexer } from "./lexer.js";
import { emptyOf, identityOf } from "./multiplicity.js";
import { Extract, setOrigin } from "./origin.js";
import {
  holderOf,
  instantiate,
  type ItemSlot,
  type Schema,
  type Slot,
  type SubdocumentSlot,
  type UsualItems,
} from "./schema.js";
import { HashAccumulator } from "./signed-text.js";
import { keepExtraArguments, keepUnknownItem } from "./unknown.js";
import { unshared } from "./unshared.js";
import { compileUsualItems } from "./usual-items.js";

/**
 * Refuses a document whose fields disagree, and places the error at an item: the first with `keyword`, or the one
 * that has `skip` such items before it.
 */
export type Refuse = (keyword: string, reason: string, skip?: number) => never;

/** A document class may have this method, for the rules that span fields. It runs after parsing. */
export interface Validated {
  /** It must finish before it returns, so it cannot be `async`. */
  validate(refuse: Refuse): Done;
}

/** Each signature may cost a pass over the document, and public-key operations. */
export const MAX_SIGNATURES = 1024;

/** Compiling a class takes about as long as reading this many of its documents. */
const HOT_READS = 32;

/** Counts one more document of a class, and gives its compiled reader once there have been enough. */
function usualItemsOf(schema: Schema): UsualItems | undefined {
  if (schema.reads >= HOT_READS) return schema.usualItems;
  schema.reads++;
  if (isHot(schema.reads, HOT_READS)) {
    schema.reads = HOT_READS;
    schema.usualItems = compileUsualItems(schema);
  }
  return schema.usualItems;
}

/** The item that was just read into a slot whose type is a class. */
function lastValueOf(document: Fields, slot: ItemSlot): Fields {
  const field = document[slot.name];
  const value: unknown = slot.list && Array.isArray(field) ? field.at(-1) : field;
  // Such a type reads an instance of its class.
  return value as Fields;
}

/** The list in a repeatable field that has had an item. */
function listIn(holder: Fields, name: string): unknown[] | Set<unknown> {
  // The parser stored it there with that first item.
  return holder[name] as unknown[] | Set<unknown>;
}

/** The documents around a sub-document, innermost first. */
interface Enclosing {
  readonly schema: Schema;
  readonly outer: Enclosing | undefined;
}

/** Fills a document's fields from the items of a lexer. */
export class Parser {
  readonly #lexer: Lexer;
  /** The members of each set field so far, by the identity that makes two equal. */
  #members: Map<unknown, Set<unknown>> | undefined;

  constructor(lexer: Lexer) {
    this.#lexer = lexer;
  }

  /** Reads a top-level document, leaving the lexer on whatever follows it. */
  parse(schema: Schema): Fields {
    const lexer = this.#lexer;
    const first = schema.table.find(lexer.bytes, lexer.keywordStart, lexer.keywordEnd);
    if (!first || first.signature || (schema.slots[0]!.intro && !first.intro)) {
      const expected = schema.starts.join(" or ");
      // Nothing says yet that this is a document, and not a key or a password.
      const found = isDeclaredKeyword(lexer.keyword) ? lexer.keyword : undefined;
      const reason = `expected a document that starts with ${expected}, found ${found ? quote(found) : "other text"}`;
      throw lexer.error("WrongDocumentType", reason, lexer.start, { expected, found });
    }
    if (schema.hasLenientSyntax) lexer.beLenient();
    return this.#document(schema, undefined);
  }

  /** Reads items until the document ends, and then completes it. `counts` has how many were read for each slot. */
  #document(schema: Schema, enclosing: Enclosing | undefined): Fields {
    const lexer = this.#lexer;
    const start = lexer.start;
    const document = instantiate(schema);
    const counts = schema.unseen.slice();
    let last: Slot = schema.slots[0]!;
    let hashes: HashAccumulator | undefined;
    let self: Enclosing | undefined;
    const usualItems = usualItemsOf(schema);
    for (let index = 0; !lexer.done; index++) {
      if (usualItems && last.stage === 0) {
        index += usualItems.read(lexer, document, counts, index);
        if (lexer.done) break;
      }
      const slot = schema.table.find(lexer.bytes, lexer.keywordStart, lexer.keywordEnd);
      if (this.#endsDocument(slot, index, hashes !== undefined, enclosing)) break;
      if (hashes && !slot?.signature) throw this.#followsSignature();
      if (!slot) {
        this.#keepUnknown(document, last.stage);
        lexer.advance();
        continue;
      }
      if (slot.stage < last.stage)
        throw lexer.error("ItemMisplaced", `${lexer.keyword} must come before ${last.keywords[0]}`);
      last = slot;
      if (slot.child) {
        self ??= { schema, outer: enclosing };
        this.#takeSubdocument(slot, document, counts, self);
        continue;
      }
      const count = counts[slot.index]!;
      const isRead = this.#takeItem(slot, document, count, index);
      if (isRead) counts[slot.index] = count + 1;
      if (slot.signature) {
        hashes ??= new HashAccumulator();
        this.#enterSignature(hashes, count, start);
        if (isRead) slot.cover?.(hashes, lastValueOf(document, slot));
      }
      lexer.advance();
    }
    if (!usualItems?.fillAbsent(document, counts)) this.#fillAbsent(schema, document, counts, start);
    this.#finish(schema, document, start);
    return document;
  }

  /** Whether the current item, which would be item `index` and fill `slot`, belongs to another document. */
  #endsDocument(slot: Slot | undefined, index: number, isSigned: boolean, enclosing: Enclosing | undefined): boolean {
    if (slot?.intro && index > 0) return true;
    const canBeOwn = slot !== undefined && (!isSigned || slot.signature);
    return !canBeOwn && this.#endsSubdocument(enclosing);
  }

  #followsSignature(): NetdocError {
    const lexer = this.#lexer;
    const what = isDeclaredKeyword(lexer.keyword) ? quote(lexer.keyword) : "this line";
    return lexer.error("ItemMisplaced", `${what} follows a signature, which therefore does not cover it`);
  }

  /** Reads a sub-document, and counts it unless it was forgiven and left out. */
  #takeSubdocument(slot: SubdocumentSlot, document: Fields, counts: number[], enclosing: Enclosing): void {
    const count = counts[slot.index]!;
    if (count > 0 && !slot.list) throw this.#repeated(slot);
    if (!slot.isForgiving) this.#subdocument(slot, document, count, enclosing);
    else if (!this.#lenientSubdocument(slot, document, count, enclosing)) return;
    counts[slot.index] = count + 1;
  }

  /** Reads item `index` of its document. Returns false if it was forgiven, and kept as an unknown item instead. */
  #takeItem(slot: ItemSlot, document: Fields, count: number, index: number): boolean {
    const lexer = this.#lexer;
    const position = slot.item.position;
    if (position !== undefined && position !== index)
      throw lexer.error("ItemMisplaced", `${lexer.keyword} must be item ${position + 1} of its document`);
    if (slot.isForgiving) return this.#lenientItem(slot, document, count);
    this.#item(slot, document, count);
    return true;
  }

  /** Tells `hashes` where the current item lies in the document that begins at `start`. */
  #enterSignature(hashes: HashAccumulator, count: number, start: number): void {
    const lexer = this.#lexer;
    if (count >= MAX_SIGNATURES) throw lexer.error("LimitExceeded", `there are more than ${MAX_SIGNATURES} signatures`);
    hashes.enter(lexer.bytes.subarray(start), lexer.start - start, lexer.keywordEnd - start, lexer.lineEnd - start);
  }

  /** A sub-document ends at any keyword that marks a new part of a document around it. */
  #endsSubdocument(enclosing: Enclosing | undefined): boolean {
    const lexer = this.#lexer;
    for (let level = enclosing; level; level = level.outer) {
      const slot = level.schema.table.find(lexer.bytes, lexer.keywordStart, lexer.keywordEnd);
      if (slot && (slot.index === 0 || slot.stage > 0)) return true;
    }
    return false;
  }

  #unexpectedObject(slot: Slot): NetdocError {
    const lexer = this.#lexer;
    return inField(lexer.error("UnexpectedObject", `${lexer.keyword} takes no object`, lexer.lineEnd + 1), slot.name);
  }

  #repeated(slot: Slot): NetdocError {
    const error = this.#lexer.error("ItemRepeated", `${this.#lexer.keyword} may occur only once`);
    return inField(error, ...slot.owner, slot.name);
  }

  /** Reads a sub-document into its field, which has `count` of them so far. */
  #subdocument(slot: SubdocumentSlot, document: Fields, count: number, enclosing: Enclosing): void {
    const lexer = this.#lexer;
    const start = lexer.start;
    let child: Fields;
    try {
      child = this.#document(slot.child, enclosing);
    } catch (error) {
      throw slot.list ? inField(error, slot.name, count) : inField(error, slot.name);
    }
    if (slot.child.signed) {
      const { line } = lexer.source.position(start);
      setOrigin(child, new Extract(lexer.bytes.subarray(start), 0, lexer.previousEnd - start, line));
    }
    const earlier = count > 0 ? document[slot.name] : undefined;
    if (Array.isArray(earlier)) earlier.push(child);
    else document[slot.name] = slot.list ? [child] : child;
  }

  /** Whether it could be read. If not, it costs a warning, and its lines are kept as unknown items. */
  #lenientSubdocument(slot: SubdocumentSlot, document: Fields, count: number, enclosing: Enclosing): boolean {
    const lexer = this.#lexer;
    const { start } = lexer;
    try {
      this.#subdocument(slot, document, count, enclosing);
      return true;
    } catch (error) {
      if (!(error instanceof NetdocError) || isFatal(error) || error.code === "Truncated") throw error;
      lexer.warn(error);
    }
    lexer.seek(start);
    do {
      this.#keepUnknown(document, slot.stage);
      lexer.advance();
    } while (!lexer.done && !this.#endsSubdocument(enclosing));
    return false;
  }

  /** Reads the current item into its fields. `count` such items came before it. */
  #item(slot: ItemSlot, document: Fields, count: number): void {
    const lexer = this.#lexer;
    if (count > 0 && !slot.list) throw this.#repeated(slot);
    const holder = holderOf(document, slot.owner);
    try {
      if (slot.list) this.#listItem(slot, holder, count);
      else slot.line.readInto(lexer, holder);
      if (lexer.hasObject) throw this.#unexpectedObject(slot);
    } catch (error) {
      throw inField(error, ...slot.owner);
    }
  }

  /** Reads the current item as element `index` of its field. */
  #listItem(slot: ItemSlot, holder: Fields, index: number): void {
    const { name } = slot;
    let values = index === 0 ? emptyOf(slot.multiplicity) : listIn(holder, name);
    let text: string;
    try {
      // The line stores its one value in the field, which is then restored to the list.
      text = slot.line.read(this.#lexer, holder);
      const value = holder[name];
      // A first push would reserve room for seventeen elements, and most lists have one.
      if (!Array.isArray(values)) this.#addToSet(values, value, name);
      else if (index === 0) values = [value];
      else values.push(value);
    } catch (error) {
      if (!(error instanceof NetdocError) || error.path.length === 0) throw error;
      // The line named the field, but not which of its elements.
      error.path.shift();
      throw inField(error, name, index);
    } finally {
      holder[name] = values;
    }
    if (text) keepExtraArguments(holder, { field: name, index, text });
  }

  #addToSet(values: Set<unknown>, value: unknown, name: string): void {
    this.#members ??= new Map();
    const members = this.#members.get(values) ?? new Set();
    this.#members.set(values, members);
    members.add(identityOf(value));
    if (members.size === values.size)
      throw inField(this.#lexer.error("ItemRepeated", `this ${this.#lexer.keyword} item equals an earlier one`), name);
    values.add(value);
  }

  /** Whether it could be read. If not, its fields are put back as they were, and it is kept as an unknown item. */
  #lenientItem(slot: ItemSlot, document: Fields, count: number): boolean {
    const lexer = this.#lexer;
    const holder = holderOf(document, slot.owner);
    const { parts } = slot.line;
    const before = count > 0 ? parts.map(({ name }) => holder[name]) : undefined;
    try {
      this.#item(slot, document, count);
      return true;
    } catch (error) {
      if (!(error instanceof NetdocError) || isFatal(error)) throw error;
      if (!this.#isFuture(slot.item)) {
        if (!slot.item.lenient) throw error;
        lexer.warn(error);
      }
      for (const [i, { name }] of parts.entries()) holder[name] = before?.[i];
      // A list is the same array as before, and may have gained the bad element.
      const list = before?.[0];
      if (slot.list && Array.isArray(list)) list.length = count;
      lexer.rewind();
      this.#keepUnknown(document, slot.stage);
      return false;
    }
  }

  /** Whether the current item, which could not be read, is of a kind yet to come. */
  #isFuture({ isFuture }: ItemEntry): boolean {
    if (!isFuture) return false;
    const lexer = this.#lexer;
    const words: string[] = [];
    lexer.rewind();
    while (lexer.hasArgument && words.length < 3) words.push(lexer.next(""));
    return isFuture(words);
  }

  /** Keeps the current item whole, for `unknownItems` and for writing it again. */
  #keepUnknown(document: Fields, section: number): void {
    const lexer = this.#lexer;
    const { keyword } = lexer;
    if (!isKeyword(keyword)) {
      const reason = "expected a keyword of printable ASCII, which does not start with - or @";
      const fault = lexer.error("BadSyntax", reason, lexer.keywordStart, { expected: "a keyword" });
      if (!lexer.isLenient) throw fault;
      lexer.warn(fault);
    }
    const text = lexer.rest();
    // Spreading one literal into the other would double what each item takes on the heap.
    keepUnknownItem(
      document,
      lexer.hasObject
        ? { keyword, arguments: text, section, object: lexer.object() }
        : { keyword, arguments: text, section },
    );
  }

  /** Gives each slot that had no item its empty list or its default, and refuses the absence of a required one. */
  #fillAbsent(schema: Schema, document: Fields, counts: readonly number[], start: number): void {
    const lexer = this.#lexer;
    for (let i = 0; i < counts.length; i++) {
      if (counts[i] !== 0) continue;
      const slot = schema.slots[i]!;
      if (isRequired(slot.multiplicity)) {
        const expected = slot.keywords.join(" or ");
        const reason = `the required item ${expected} is missing from what starts here`;
        throw inField(lexer.error("MissingItem", reason, start, { expected }), ...slot.owner, slot.name);
      }
      if (slot.list) holderOf(document, slot.owner)[slot.name] = emptyOf(slot.multiplicity);
      else if (slot.item?.fallback !== undefined)
        holderOf(document, slot.owner)[slot.name] = unshared(slot.item.fallback);
    }
  }

  /** Fills the `@computed` fields, and runs the class's `validate`. */
  #finish(schema: Schema, document: Fields, start: number): void {
    const lexer = this.#lexer;
    for (const { name, compute } of schema.computed)
      document[name] = compute(lexer.bytes.subarray(start, lexer.previousEnd));
    if (schema.validates) runHook(document, "validate", this.#refuser(start));
  }

  /** Items' places are not kept while reading, so a refusal finds its item by going through the document again. */
  #refuser(start: number): Refuse {
    return (keyword, reason, skip = 0) => {
      const end = this.#lexer.previousEnd;
      const scan = new Lexer(this.#lexer.source, start, { maxItems: Infinity, maxLineBytes: Infinity });
      for (let left = skip; !scan.done && scan.start < end; scan.advance()) {
        if (scan.keyword !== keyword) continue;
        if (left === 0) throw scan.error("Inconsistent", reason);
        left--;
      }
      throw scan.error("Inconsistent", reason, start);
    };
  }
}
