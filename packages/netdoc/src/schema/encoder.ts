// Writes documents from the declarations that read them.
import { concatBytes, equalBytes, joinBytes, kindOf, utf8Bytes } from "@onionwire/bytes";
import { inField, NetdocError } from "../error.js";
import { customFormats } from "./custom-format.js";
import type { Class, Fields } from "./declarations.js";
import { ItemText, unencodable } from "./item-writer.js";
import { asWriteError, identityOf, type ItemClassType, valuesOf } from "./line.js";
import { originOf } from "./origin.js";
import { parsePrepared, prepare } from "./parse.js";
import { type Schema, schemaOf, type Slot } from "./schema.js";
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

/** Settings of {@link encodeNetdoc}. */
export interface EncodeOptions {
  /** Write even an unchanged document from its fields. Its signatures may then no longer hold. */
  canonical?: boolean;
}

const UNLIMITED = { maxDocumentBytes: Infinity, maxItems: Infinity, maxLineBytes: Infinity };
const reparse = (type: Class, bytes: Uint8Array): Fields =>
  contentOf(parsePrepared(type, prepare(bytes, 1, UNLIMITED), UNLIMITED)) as Fields;

const orders = new WeakMap<Schema, Slot[]>();

function writingOrder(schema: Schema): Slot[] {
  let order = orders.get(schema);
  if (order) return order;
  order = [...schema.slots];
  for (const slot of schema.slots) {
    const anchor = schema.slots.find(
      ({ keywords, stage }) => stage === slot.stage && keywords[0] === slot.item?.writtenAfter,
    );
    if (!anchor && slot.item?.position === undefined) continue;
    order.splice(order.indexOf(slot), 1);
    order.splice(anchor ? order.indexOf(anchor) + 1 : slot.item!.position!, 0, slot);
  }
  orders.set(schema, order);
  return order;
}

class Encoder {
  readonly #parts: Uint8Array[] = [];
  #text = "";
  readonly #verbatim: boolean;
  readonly #canonical: boolean;

  constructor(verbatim: boolean, canonical: boolean) {
    this.#verbatim = verbatim;
    this.#canonical = canonical;
  }

  bytes(): Uint8Array {
    return joinBytes([...this.#parts, utf8Bytes(this.#text)]);
  }

  document(schema: Schema, given: unknown, makers?: Fields): void {
    if (typeof given !== "object" || given === null)
      throw unencodable(`expected a ${schema.type.name}, found ${kindOf(given)}`);
    const document = given instanceof schema.type ? (given as Fields) : withDefaults(schema.type, given);
    const order = writingOrder(schema);
    const hashes = new HashAccumulator();
    order.forEach((slot, i) => {
      try {
        if (slot.signature && makers)
          this.#sign(slot, [makers[slot.name] ?? []].flat() as SignatureMaker<unknown>[], hashes);
        else
          this.#slot(
            slot,
            slot.owner.reduce((holder, name) => (holder[name] ?? {}) as Fields, document),
          );
      } catch (error) {
        const failure = asWriteError(error);
        throw inField(failure, ...slot.owner, ...(failure.path.length === 0 ? [slot.name] : []));
      }
      if (order[i + 1]?.stage !== slot.stage) this.#unknown(document, slot.stage);
    });
  }

  #slot(slot: Slot, holder: Fields): void {
    const { name, line, item, child } = slot;
    const value = holder[name];
    const values =
      item?.type.allowsAbsence && slot.multiplicity === "one" ? [value] : valuesOf(slot.multiplicity, value);
    if (item?.omitFallback && item.fallback !== undefined && identityOf(value) === identityOf(item.fallback)) return;
    const orphan =
      values.length === 0 &&
      line?.parts.find(
        (part) => part.name !== name && holder[part.name] !== undefined && !Array.isArray(holder[part.name]),
      );
    if (orphan) throw inField(unencodable(`it cannot be written without ${name}, which starts its line`), orphan.name);
    const extras = new Map(
      extraArguments(holder).flatMap(({ field, index, text }) => (field === name ? [[index, text] as const] : [])),
    );
    values.forEach((element, index) => {
      try {
        if (child) this.#subdocument(child, element);
        else this.#item(slot, slot.list ? { [name]: element } : holder, extras.get(index) ?? "");
      } catch (error) {
        const failure = asWriteError(error);
        if (!child && slot.list) failure.path.shift();
        throw slot.list ? inField(failure, name, index) : child ? inField(failure, name) : failure;
      }
    });
  }

  #item(slot: Slot, holder: Fields, extra: string): void {
    const out = new ItemText(slot.keywords, this.#verbatim);
    slot.line!.write(out, holder, extra);
    this.#text += out.toString();
  }

  #subdocument(schema: Schema, given: unknown): void {
    const document = schema.signed ? contentOf(given as object) : given;
    const original = schema.signed && !this.#canonical && originalIfUnchanged(schema.type, document as object);
    if (!original) return this.document(schema, document);
    this.#parts.push(utf8Bytes(this.#text), original);
    this.#text = "";
  }

  #sign(slot: Slot, makers: readonly SignatureMaker<unknown>[], hashes: HashAccumulator): void {
    const keyword = slot.keywords[0]!;
    for (const make of makers) {
      const takesArguments =
        (slot.item!.type as Partial<ItemClassType>).takesArguments ?? slot.item!.type.takes !== "object";
      const before = this.bytes();
      const signOver = (line: string): string => {
        const text = concatBytes(before, line);
        hashes.enter(text, before.length, before.length + keyword.length, text.length - 1);
        const out = new ItemText(slot.keywords, this.#verbatim);
        slot.line!.write(out, { [slot.name]: make(hashes) }, "");
        return out.toString();
      };
      let item = signOver(keyword + (takesArguments ? " " : "\n"));
      // The arguments are known only now, so a signature that covers them has to be made again.
      if (takesArguments && hashes.coversLine) {
        const line = item.slice(0, item.indexOf("\n") + 1);
        if (!(item = signOver(line)).startsWith(line))
          throw unencodable("the signature changes the line that it covers");
      }
      this.#text += item;
    }
  }

  #unknown(document: Fields, stage: number): void {
    for (const { keyword, arguments: text, object, section } of unknownItems(document)) {
      if (section !== stage) continue;
      const out = new ItemText([keyword], this.#verbatim);
      out.rest(text);
      if (object) out.object(object.label, object.data);
      // Reading drops one "opt", so an item that is called that needs another.
      this.#text += `${keyword === "opt" && text !== "" ? "opt " : ""}${out.toString()}`;
    }
  }
}

function withDefaults(type: Class, given: object): Fields {
  const defaults = new type() as Fields;
  const merged: Fields = { ...given };
  for (const name of Object.keys(defaults)) merged[name] ??= defaults[name];
  return merged;
}

function fromFields(type: Class, document: object, canonical: boolean, makers?: Fields): Uint8Array {
  const custom = customFormats.get(type);
  try {
    if (custom) return utf8Bytes(custom.encode(withDefaults(type, document)));
  } catch (error) {
    throw asWriteError(error);
  }
  const original = originOf(document)?.bytes;
  const encoder = new Encoder(original !== undefined && (original.includes(0x0d) || original.includes(0)), canonical);
  encoder.document(schemaOf(type), document, makers);
  return encoder.bytes();
}

/** The bytes that a document was parsed from, if it still says what they say. */
function originalIfUnchanged(type: Class, document: object): Uint8Array | undefined {
  const original = originOf(document)?.bytes;
  if (!original) return undefined;
  const [now, then] = [fromFields(type, document, true), fromFields(type, reparse(type, original), true)];
  return equalBytes(now, then) ? original : undefined;
}

/** What is written must be readable, so every rule of reading is a rule of writing. */
function checked(type: Class, bytes: Uint8Array): Uint8Array {
  try {
    reparse(type, bytes);
    return bytes;
  } catch (error) {
    if (!(error instanceof NetdocError)) throw error;
    throw inField(unencodable(error.reason, error), ...error.path);
  }
}

/**
 * Writes a document. One that was parsed and has not been changed gives its original bytes, so its signatures still
 * hold. A value that would read back as anything else, such as text with a newline, is refused.
 */
export function encodeNetdoc(document: object, options?: EncodeOptions): Uint8Array;
/** Writes a document of a declared class from a plain object. */
export function encodeNetdoc<T extends object>(type: new () => T, fields: NetdocFields<T>): Uint8Array;
export function encodeNetdoc(first: object, second: object = {}): Uint8Array {
  if (typeof first === "function") return checked(first as Class, fromFields(first as Class, second, false));
  const document = contentOf(first);
  const type = document?.constructor as Class | undefined;
  if (!type || type === Object)
    throw new NetdocError(
      "InvalidArgument",
      "expected a document; for a plain object, use encodeNetdoc(Class, fields)",
    );
  const canonical = (second as EncodeOptions).canonical ?? false;
  const original = canonical ? undefined : originalIfUnchanged(type, document);
  return original?.slice() ?? checked(type, fromFields(type, document, canonical));
}

/** Writes a document's body, and then each signature that `makers` makes for it. */
export function signNetdoc<T extends object>(
  type: new () => T,
  fields: NetdocFields<T>,
  makers: SignatureMakers<T>,
): Uint8Array {
  return checked(type, fromFields(type, fields, false, makers));
}
