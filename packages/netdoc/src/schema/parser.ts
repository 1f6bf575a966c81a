// Reads one document from a lexer, by its schema.
import { type Done, isHot, quote } from "@onionwire/bytes";
import { inField, isFatal, NetdocError } from "../error.js";
import { type Fields, isDeclaredKeyword, isRequired, type ItemEntry, requireSettled } from "./declarations.js";
import { isKeyword } from "./keywords.js";
import { Lexer } from "./lexer.js";
import { emptyOf, identityOf } from "./line.js";
import { Extract, setOrigin } from "./origin.js";
import { holderOf, instantiate, type Schema, type Slot } from "./schema.js";
import { HashAccumulator } from "./signed-text.js";
import { keepExtraArguments, keepUnknownItem } from "./unknown.js";
import { unshared } from "./unshared.js";
import { compileUsualItems, type UsualItems } from "./usual-items.js";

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

function usualItemsOf(schema: Schema): UsualItems | undefined {
  if (schema.reads < HOT_READS && isHot(++schema.reads, HOT_READS)) {
    schema.reads = HOT_READS;
    schema.usualItems = compileUsualItems(schema);
  }
  return schema.usualItems;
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
      if (slot ? slot.intro && index > 0 : this.#endsSubdocument(enclosing)) break;
      if (hashes && !slot?.signature) {
        if (this.#endsSubdocument(enclosing)) break;
        throw lexer.error(
          "ItemMisplaced",
          `${isDeclaredKeyword(lexer.keyword) ? quote(lexer.keyword) : "this line"} follows a signature, which therefore does not cover it`,
        );
      }
      if (!slot) {
        this.#keepUnknown(document, last.stage);
        lexer.advance();
        continue;
      }
      if (slot.stage < last.stage)
        throw lexer.error("ItemMisplaced", `${lexer.keyword} must come before ${last.keywords[0]}`);
      last = slot;
      const count = counts[slot.index]!++;
      if (slot.child) {
        if (count > 0 && !slot.list) throw this.#repeated(slot);
        self ??= { schema, outer: enclosing };
        if (!slot.isForgiving) this.#subdocument(slot, document, count, self);
        else if (!this.#lenientSubdocument(slot, document, count, self)) counts[slot.index] = count;
        continue;
      }
      const { position } = slot.item!;
      if (position !== undefined && position !== index)
        throw lexer.error("ItemMisplaced", `${lexer.keyword} must be item ${position + 1} of its document`);
      let isRead = true;
      if (slot.isForgiving) isRead = this.#lenientItem(slot, document, count);
      else this.#item(slot, document, count);
      if (!isRead) counts[slot.index] = count;
      if (slot.signature) {
        if (count >= MAX_SIGNATURES)
          throw lexer.error("LimitExceeded", `there are more than ${MAX_SIGNATURES} signatures`);
        (hashes ??= new HashAccumulator()).enter(
          lexer.bytes.subarray(start),
          lexer.start - start,
          lexer.keywordEnd - start,
          lexer.lineEnd - start,
        );
        if (isRead)
          slot.cover?.(hashes, (slot.list ? (document[slot.name] as unknown[]).at(-1) : document[slot.name]) as Fields);
      }
      lexer.advance();
    }
    if (!usualItems?.fillAbsent(document, counts)) this.#fillAbsent(schema, document, counts, start);
    this.#finish(schema, document, start);
    return document;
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

  #repeated(slot: Slot): NetdocError {
    return inField(
      this.#lexer.error("ItemRepeated", `${this.#lexer.keyword} may occur only once`),
      ...slot.owner,
      slot.name,
    );
  }

  #subdocument(slot: Slot, document: Fields, count: number, enclosing: Enclosing): void {
    const lexer = this.#lexer;
    const start = lexer.start;
    let child: Fields;
    try {
      child = this.#document(slot.child!, enclosing);
    } catch (error) {
      throw slot.list ? inField(error, slot.name, count) : inField(error, slot.name);
    }
    if (slot.child!.signed) {
      setOrigin(
        child,
        new Extract(lexer.bytes.subarray(start), 0, lexer.previousEnd - start, lexer.source.position(start).line),
      );
    }
    if (!slot.list) document[slot.name] = child;
    else if (count === 0) document[slot.name] = [child];
    else (document[slot.name] as Fields[]).push(child);
  }

  #lenientSubdocument(slot: Slot, document: Fields, count: number, enclosing: Enclosing): boolean {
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

  #item(slot: Slot, document: Fields, count: number): void {
    const lexer = this.#lexer;
    if (count > 0 && !slot.list) throw this.#repeated(slot);
    const holder = holderOf(document, slot.owner);
    try {
      if (slot.list) this.#listItem(slot, holder, count);
      else slot.line!.readInto(lexer, holder);
      if (lexer.hasObject)
        throw inField(
          lexer.error("UnexpectedObject", `${lexer.keyword} takes no object`, lexer.lineEnd + 1),
          slot.name,
        );
    } catch (error) {
      throw inField(error, ...slot.owner);
    }
  }

  #listItem(slot: Slot, holder: Fields, index: number): void {
    const { name } = slot;
    let values = index === 0 ? emptyOf(slot.multiplicity) : (holder[name] as unknown[] | Set<unknown>);
    let text: string;
    try {
      // The line stores its one value in the field, which is then restored to the list.
      text = slot.line!.read(this.#lexer, holder);
      const value = holder[name];
      // A first push would reserve room for seventeen elements, and most lists have one.
      if (!Array.isArray(values)) this.#addToSet(values, value, name);
      else if (index === 0) values = [value];
      else values.push(value);
    } catch (error) {
      if (error instanceof NetdocError && error.path.shift() !== undefined) inField(error, name, index);
      throw error;
    } finally {
      holder[name] = values;
    }
    if (text) keepExtraArguments(holder, { field: name, index, text });
  }

  #addToSet(values: Set<unknown>, value: unknown, name: string): void {
    const members = (this.#members ??= new Map<unknown, Set<unknown>>()).get(values) ?? new Set();
    this.#members.set(values, members.add(identityOf(value)));
    if (members.size === values.size)
      throw inField(this.#lexer.error("ItemRepeated", `this ${this.#lexer.keyword} item equals an earlier one`), name);
    values.add(value);
  }

  #lenientItem(slot: Slot, document: Fields, count: number): boolean {
    const lexer = this.#lexer;
    const holder = holderOf(document, slot.owner);
    const before = count > 0 && slot.line!.parts.map(({ name }) => holder[name]);
    try {
      this.#item(slot, document, count);
      return true;
    } catch (error) {
      if (!(error instanceof NetdocError) || isFatal(error)) throw error;
      if (!this.#isFuture(slot.item!)) {
        if (!slot.item!.lenient) throw error;
        lexer.warn(error);
      }
      slot.line!.parts.forEach(({ name }, i) => (holder[name] = before ? before[i] : undefined));
      if (before && slot.list && Array.isArray(before[0])) before[0].length = count;

      lexer.rewind();
      this.#keepUnknown(document, slot.stage);
      return false;
    }
  }

  #isFuture({ isFuture }: ItemEntry): boolean {
    const lexer = this.#lexer;
    const words: string[] = [];
    lexer.rewind();
    while (isFuture && lexer.hasArgument && words.length < 3) words.push(lexer.next(""));
    return isFuture?.(words) ?? false;
  }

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

  #fillAbsent(schema: Schema, document: Fields, counts: readonly number[], start: number): void {
    const lexer = this.#lexer;
    for (let i = 0; i < counts.length; i++) {
      if (counts[i] !== 0) continue;
      const slot = schema.slots[i]!;
      if (isRequired(slot.multiplicity)) {
        const expected = slot.keywords.join(" or ");
        throw inField(
          lexer.error("MissingItem", `the required item ${expected} is missing from what starts here`, start, {
            expected,
          }),
          ...slot.owner,
          slot.name,
        );
      }
      if (slot.list) holderOf(document, slot.owner)[slot.name] = emptyOf(slot.multiplicity);
      else if (slot.item?.fallback !== undefined)
        holderOf(document, slot.owner)[slot.name] = unshared(slot.item.fallback);
    }
  }

  #finish(schema: Schema, document: Fields, start: number): void {
    const lexer = this.#lexer;
    for (const { name, compute } of schema.computed)
      document[name] = compute(lexer.bytes.subarray(start, lexer.previousEnd));
    if (schema.validates) requireSettled((document as unknown as Validated).validate(this.#refuser(start)), "validate");
  }

  #refuser(start: number): Refuse {
    return (keyword, reason, skip = 0) => {
      const end = this.#lexer.previousEnd;
      const scan = new Lexer(this.#lexer.source, start, { maxItems: Infinity, maxLineBytes: Infinity });
      for (let left = skip; !scan.done && scan.start < end; scan.advance()) {
        if (scan.keyword === keyword && left-- === 0) throw scan.error("Inconsistent", reason);
      }
      throw scan.error("Inconsistent", reason, start);
    };
  }
}
