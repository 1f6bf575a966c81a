// Writes documents from the declarations that read them.
import { be, concatBytes, equalBytes, joinBytes, kindOf, tagOf, utf8Bytes } from "@onionwire/bytes";
import { inField, misuse, must, NetdocError, unencodable } from "../error.js";
import { customFormats } from "./custom-format.js";
import { type Class, type DocumentClass, type Fields, isClass, newFields, requireSettled } from "./declarations.js";
import { ItemText } from "./item-writer.js";
import { isKeyword } from "./keywords.js";
import { asWriteError } from "./line.js";
import { identityOf, valuesOf } from "./multiplicity.js";
import { originOf } from "./origin.js";
import { parsePrepared } from "./parse.js";
import { prepare } from "./prepare.js";
import { type ItemSlot, type Schema, schemaOf, type Slot } from "./schema.js";
import { HashAccumulator, type SignedText } from "./signed-text.js";
import { extraArguments, unknownItems } from "./unknown.js";
import { contentOf } from "./verification.js";

/** A document's fields as a plain object. Those that are optional, repeatable or have a default may be left out. */
export type NetdocFields<T> = {
  readonly [Key in keyof T as T[Key] extends (...args: never[]) => unknown ? never : Key]?:
    | T[Key]
    | (NonNullable<T[Key]> extends readonly (infer Element)[] ? readonly NetdocFields<Element>[] : NetdocFields<T[Key]>)
    | undefined;
};

/** Makes one signature item's value from the text that precedes it. */
export type SignatureMaker<Item> = (text: SignedText) => NetdocFields<Item>;

/** For each signature field, its maker; for a repeatable one, a list of them. */
export type SignatureMakers<T> = {
  readonly [Key in keyof T]?: NonNullable<T[Key]> extends readonly (infer Item)[]
    ? readonly SignatureMaker<Item>[]
    : SignatureMaker<NonNullable<T[Key]>>;
};

/** {@link SignatureMakers}, as the encoder looks them up. */
type MakersByField = Readonly<Record<string, SignatureMaker<unknown> | SignatureMaker<unknown>[] | undefined>>;

/** Settings of {@link encodeNetdoc}. */
export interface EncodeOptions {
  /** Write even an unchanged document from its fields. Its signatures may then no longer hold. */
  canonical?: boolean;
}

const UNLIMITED = { maxDocumentBytes: Infinity, maxItems: Infinity, maxLineBytes: Infinity };
const aDocument = be.satisfying("a document", (value) => tagOf(value) === "Object");

/** Reads back what was written, however large it is. */
function reparse(type: Class, bytes: Uint8Array): object {
  const { document } = parsePrepared(type, prepare(bytes, 1, UNLIMITED), UNLIMITED);
  return contentOf(document);
}

/** The object that holds a slot's field. The caller may have left a flattened part out. */
function givenHolderOf(document: object, owner: readonly string[]): Fields {
  // Anything can be read by name, and each value is checked as it is written.
  const membersOf = (value: unknown): Fields => (value ?? {}) as Fields;
  return owner.reduce((outer, name) => membersOf(outer[name]), membersOf(document));
}

/** Refuses a value that would continue the line of an absent item, and so be lost. */
function requireNoOrphan({ name, line }: ItemSlot, holder: Fields): void {
  const isSet = (value: unknown): boolean => value !== undefined && !Array.isArray(value);
  const orphan = line.parts.find((part) => part.name !== name && isSet(holder[part.name]));
  if (orphan) throw inField(unencodable(`it cannot be written without ${name}, which starts its line`), orphan.name);
}

/** The undeclared arguments that were kept for a field, by the index of their item. */
function extraArgumentsOf(holder: Fields, name: string): Map<number, string> {
  const own = extraArguments(holder).filter(({ field }) => field === name);
  return new Map(own.map(({ index, text }) => [index, text]));
}

const orders = new WeakMap<Schema, Slot[]>();

/** The slots in declared order, but for those that `writtenAfter` or `position` puts elsewhere. */
function writingOrder(schema: Schema): Slot[] {
  let order = orders.get(schema);
  if (order) return order;
  order = [...schema.slots];
  for (const slot of schema.slots) {
    const anchor = schema.slots.find(
      ({ keywords, stage }) => stage === slot.stage && keywords[0] === slot.item?.writtenAfter,
    );
    const others: Slot[] = order.filter((other) => other !== slot);
    const place = anchor ? others.indexOf(anchor) + 1 : slot.item?.position;
    if (place !== undefined) order = others.toSpliced(place, 0, slot);
  }
  orders.set(schema, order);
  return order;
}

/** Gathers the text of one document. With `verbatim`, odd text that was parsed is let through again. */
class Encoder {
  /** How many warnings the unknown items that were written will give when they are read. */
  malformedItems = 0;
  readonly #parts: Uint8Array[] = [];
  #text = "";
  readonly #verbatim: boolean;
  readonly #canonical: boolean;

  constructor(verbatim: boolean, canonical: boolean) {
    this.#verbatim = verbatim;
    this.#canonical = canonical;
  }

  /** All that has been written so far. */
  bytes(): Uint8Array {
    return joinBytes([...this.#parts, utf8Bytes(this.#text)]);
  }

  /** Writes a document or a sub-document. With `makers`, its signatures are made, and not taken from its fields. */
  document(schema: Schema, given: unknown, makers?: MakersByField): void {
    if (typeof given !== "object" || given === null)
      throw unencodable(`expected a ${schema.type.name}, found ${kindOf(given)}`);
    const document = given instanceof schema.type ? given : withDefaults(schema.type, given);
    const order = writingOrder(schema);
    const hashes = new HashAccumulator();
    order.forEach((slot, i) => {
      try {
        if (makers && slot.signature && !slot.child) this.#sign(slot, [makers[slot.name] ?? []].flat(), hashes);
        else this.#slot(slot, givenHolderOf(document, slot.owner));
      } catch (error) {
        const failure = asWriteError(error);
        throw inField(failure, ...slot.owner, ...(failure.path.length === 0 ? [slot.name] : []));
      }
      if (order[i + 1]?.stage !== slot.stage) this.#unknown(schema, document, slot.stage);
    });
  }

  #slot(slot: Slot, holder: Fields): void {
    const { name, item, child } = slot;
    const value = holder[name];
    const values =
      item?.type.allowsAbsence && slot.multiplicity === "one" ? [value] : valuesOf(slot.multiplicity, value);
    if (item?.omitFallback && item.fallback !== undefined && identityOf(value) === identityOf(item.fallback)) return;
    if (values.length === 0 && !child) requireNoOrphan(slot, holder);
    const extras = extraArgumentsOf(holder, name);
    values.forEach((element, index) => {
      try {
        if (child) this.#subdocument(child, element);
        else this.#item(slot, slot.list ? { [name]: element } : holder, extras.get(index) ?? "");
      } catch (error) {
        const failure = asWriteError(error);
        if (!slot.list) throw child ? inField(failure, name) : failure;
        // A line names its field, but not which of its elements.
        if (!child) failure.path.shift();
        throw inField(failure, name, index);
      }
    });
  }

  #item(slot: ItemSlot, holder: Fields, extra: string): void {
    const out = new ItemText(slot.keywords, this.#verbatim);
    slot.line.write(out, holder, extra);
    this.#text += out.toString();
  }

  /** A signed one that has not been changed keeps its bytes, so that its signature still holds. */
  #subdocument(schema: Schema, given: unknown): void {
    const document = schema.signed ? contentOf(given) : given;
    const mayKeep = schema.signed && !this.#canonical && typeof document === "object" && document !== null;
    const original = mayKeep && originalIfUnchanged(schema.type, document);
    if (!original) return this.document(schema, document);
    this.#parts.push(utf8Bytes(this.#text), original);
    this.#text = "";
  }

  /** Writes one signature item for each maker, over all that has been written before it. */
  #sign(slot: ItemSlot, makers: readonly SignatureMaker<unknown>[], hashes: HashAccumulator): void {
    const keyword = slot.keywords[0]!;
    const { type } = slot.item;
    const takesArguments = type.takesArguments ?? type.takes !== "object";
    for (const make of makers) {
      const before = this.bytes();
      const signOver = (line: string): string => {
        const text = concatBytes(before, line);
        hashes.enter(text, before.length, before.length + keyword.length, text.length - 1);
        const out = new ItemText(slot.keywords, this.#verbatim);
        slot.line.write(out, { [slot.name]: requireSettled(make(hashes), "a signature maker") }, "");
        return out.toString();
      };
      let item = signOver(keyword + (takesArguments ? " " : "\n"));
      // The arguments are known only now, so a signature that covers them has to be made again.
      if (takesArguments && hashes.coversLine) {
        const line = item.slice(0, item.indexOf("\n") + 1);
        item = signOver(line);
        if (!item.startsWith(line)) throw unencodable("the signature changes the line that it covers");
      }
      this.#text += item;
    }
  }

  /** Writes the unknown items that stood in one stage. */
  #unknown(schema: Schema, document: object, stage: number): void {
    for (const { keyword, arguments: text, object, section } of unknownItems(document)) {
      if (section !== stage) continue;
      if (!isKeyword(keyword) || schema.slots.some((slot) => slot.keywords.includes(keyword))) this.malformedItems++;
      // A control character at the start of a line also counts as indentation.
      if (keyword < "!") this.malformedItems++;
      const out = new ItemText([keyword], this.#verbatim);
      out.rest(text);
      if (object) out.object(object.label, object.data);
      // Reading drops one "opt", so an item that is called that needs another. Without one, @ would start an annotation.
      const needsOpt = (keyword === "opt" && text !== "") || keyword.startsWith("@");
      this.#text += `${needsOpt ? "opt " : ""}${out.toString()}`;
    }
  }
}

/** A copy of a plain object, in which each absent field has the initial value that its class gives it. */
function withDefaults(type: Class, given: object): Fields {
  const defaults = newFields(type);
  const merged: Fields = { ...given };
  for (const name of Object.keys(defaults)) merged[name] ??= defaults[name];
  return merged;
}

/** A document that has been written, but not yet read back. */
interface Written {
  readonly bytes: Uint8Array;
  /** How many warnings reading it may give. */
  readonly malformedItems: number;
}

/** Writes a document afresh, whatever bytes it was parsed from. */
function fromFields(type: Class, document: object, canonical: boolean, makers?: MakersByField): Written {
  const custom = customFormats.get(type);
  try {
    // What was read with a warning is written so that it gives the same one.
    const malformedItems = originOf(document)?.warnings.length ?? unknownItems(document).length;
    if (custom) return { bytes: utf8Bytes(custom.encode(withDefaults(type, document))), malformedItems };
  } catch (error) {
    throw asWriteError(error);
  }
  const origin = originOf(document);
  const verbatim = origin && (origin.warnings.length > 0 || origin.bytes.includes(0x0d) || origin.bytes.includes(0));
  const encoder = new Encoder(verbatim ?? false, canonical);
  encoder.document(schemaOf(type), document, makers);
  return { bytes: encoder.bytes(), malformedItems: encoder.malformedItems };
}

/** The bytes that a document was parsed from, if it still says what they say. */
function originalIfUnchanged(type: Class, document: object): Uint8Array | undefined {
  const original = originOf(document)?.bytes;
  if (!original) return undefined;
  const now = fromFields(type, document, true);
  const then = fromFields(type, reparse(type, original), true);
  return equalBytes(now.bytes, then.bytes) ? original : undefined;
}

/** What is written must be readable, so every rule of reading is a rule of writing. */
function checked(type: Class, { bytes, malformedItems }: Written): Uint8Array {
  try {
    // A lenient field that does not read back is lost just the same.
    const warnings = originOf(reparse(type, bytes))?.warnings ?? [];
    if (warnings.length > malformedItems) throw warnings[0];
    return bytes;
  } catch (error) {
    if (!(error instanceof NetdocError) || error.code === "InvalidDeclaration") throw error;
    throw inField(unencodable(error.reason, error), ...error.path);
  }
}

/**
 * Writes a document. One that was parsed and has not been changed gives its original bytes, so its signatures still
 * hold. A value that would read back as anything else, such as text with a newline, is refused.
 */
export function encodeNetdoc(document: object, options?: EncodeOptions): Uint8Array;
/** Writes a document of a declared class from a plain object. */
export function encodeNetdoc<T extends object>(type: DocumentClass<T>, fields: NetdocFields<T>): Uint8Array;
export function encodeNetdoc(first: object, second?: object): Uint8Array {
  if (isClass(first)) return checked(first, fromFields(first, must(second ?? {}, aDocument, "fields"), false));
  const document = contentOf(must(first, aDocument, "document"));
  const type: unknown = document.constructor;
  if (!isClass(type) || type === Object)
    throw misuse("expected a document; for a plain object, use encodeNetdoc(Class, fields)");
  // `documents.map(encodeNetdoc)` passes an index here.
  const options: EncodeOptions | undefined = typeof second === "number" ? undefined : second;
  const canonical = must(options, be.options({ canonical: be.boolean }), "options")?.canonical ?? false;
  const original = canonical ? undefined : originalIfUnchanged(type, document);
  return original?.slice() ?? checked(type, fromFields(type, document, canonical));
}

/** Writes a document's body, and then each signature that `makers` makes for it. */
export function signNetdoc<T extends object>(
  type: DocumentClass<T>,
  fields: NetdocFields<T>,
  makers: SignatureMakers<T>,
): Uint8Array {
  must(fields, aDocument, "fields");
  for (const [name, maker] of Object.entries(must(makers, be.record, "makers")))
    must([maker ?? []].flat(), be.arrayOf(be.synchronous), `makers.${name}`);
  // Each member has just been found to be a function or a list of them.
  return checked(type, fromFields(type, fields, false, makers as MakersByField));
}
