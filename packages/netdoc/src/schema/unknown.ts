import { be, JSON_EXTRAS } from "@onionwire/bytes";
import { must } from "../error.js";
import type { NetdocObject } from "./item-reader.js";

/** An item that no field declares, or whose value a lenient field could not read. */
export interface UnknownItem {
  /** The first word of its line, not counting `opt`. */
  readonly keyword: string;
  /** The rest of its line, which may be empty. */
  readonly arguments: string;
  /** The object that follows its line, if one does. */
  readonly object?: NetdocObject;
  /** Which run of items it stood in: 0 before any sub-document. */
  readonly section: number;
}

/** Arguments beyond those that a line declares. */
export interface ExtraArguments {
  /** The name of the first field that the line fills. */
  readonly field: string;
  /** Which element of the field, if it is a list. */
  readonly index: number;
  /** The arguments, with the separators between them. */
  readonly text: string;
}

interface Extras {
  unknownItems?: UnknownItem[];
  extraArguments?: ExtraArguments[];
}

// Under a symbol, so that it clashes with no field and still survives spreading.
type Holder = { [JSON_EXTRAS]?: Extras };

function extrasOf(holder: Holder): Extras {
  holder[JSON_EXTRAS] ??= {};
  return holder[JSON_EXTRAS];
}

/** Adds to what {@link unknownItems} gives. */
export function keepUnknownItem(holder: Holder, item: UnknownItem): void {
  const extras = extrasOf(holder);
  extras.unknownItems ??= [];
  extras.unknownItems.push(item);
}

/** Adds to what {@link extraArguments} gives. */
export function keepExtraArguments(holder: Holder, extra: ExtraArguments): void {
  const extras = extrasOf(holder);
  extras.extraArguments ??= [];
  extras.extraArguments.push(extra);
}

/** The items of a document or sub-document that its class does not declare. They are written back by `encodeNetdoc`. */
export function unknownItems(document: object): readonly UnknownItem[] {
  const holder: Holder = must(document, be.object, "document");
  return holder[JSON_EXTRAS]?.unknownItems ?? [];
}

/** The arguments in a document, sub-document or item that its class does not declare. They too are written back. */
export function extraArguments(value: object): readonly ExtraArguments[] {
  const holder: Holder = must(value, be.object, "value");
  return holder[JSON_EXTRAS]?.extraArguments ?? [];
}
