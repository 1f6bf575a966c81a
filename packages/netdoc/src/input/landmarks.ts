// The keywords by which the splitter tells where documents begin.
import { type CustomFormat, customFormats } from "../schema/custom-format.js";
import type { Class } from "../schema/declarations.js";
import { KeywordTable } from "../schema/keywords.js";
import { keywordsOf, type Schema, schemaOf } from "../schema/schema.js";

/** The first byte of UTF-8's byte-order mark. */
const BOM_START = "\xef";

/** The documents that start with one keyword. */
export interface DocumentKind {
  readonly candidates: Class[];
  /** Keywords that occur inside them, and so do not start the next document. */
  readonly inner: Set<string>;
  /** The keywords of their signatures, after which they are over. */
  readonly signatures: Set<string>;
  /** The keyword that starts the next of the same kind. */
  intro: string | undefined;
  /** A diff quotes other documents' lines. */
  quotes: boolean;
  /** Anyone can publish one, and put any keyword before its signature. */
  isOpenToAll: boolean;
}

/** A keyword that starts a document or a signature. */
export interface Landmark {
  readonly keyword: string;
  starts: DocumentKind | undefined;
  /** Whether it starts a document even in the middle of another kind. */
  decisive: boolean;
}

const newKind = (): DocumentKind => ({
  candidates: [],
  inner: new Set(),
  signatures: new Set(),
  intro: undefined,
  quotes: false,
  isOpenToAll: false,
});

/** The kind of a piece that starts as no known document does. */
export const UNKNOWN_KIND = newKind();

/** How to recognize a set of document classes. */
export class Landmarks {
  /** The keywords that start a document or a signature. */
  readonly table: KeywordTable<Landmark>;
  /** Marks the bytes with which a line that matters can start. */
  readonly firstBytes = new Uint8Array(256);
  /** The documents that start with a Unix time instead of a keyword. */
  readonly numeric = newKind();

  readonly #byKeyword = new Map<string, Landmark>();

  constructor(types: readonly Class[]) {
    for (const type of types) {
      const custom = customFormats.get(type);
      if (custom) this.#addCustom(type, custom);
      else this.#addDeclared(schemaOf(type));
    }
    this.table = new KeywordTable(this.#byKeyword);
    for (const start of [...this.#byKeyword.keys(), "@", BOM_START]) this.firstBytes[start.charCodeAt(0)] = 1;
  }

  /** The landmark for a keyword, which is added if it is new. */
  #landmark(keyword: string): Landmark {
    const mark = this.#byKeyword.get(keyword) ?? { keyword, starts: undefined, decisive: false };
    this.#byKeyword.set(keyword, mark);
    return mark;
  }

  /** Notes that documents of a class may start with a keyword, and gives the kind of all that do. */
  #addStart(type: Class, keyword: string, isDecisive: boolean): DocumentKind {
    const mark = this.#landmark(keyword);
    mark.decisive ||= isDecisive;
    mark.starts ??= newKind();
    mark.starts.candidates.push(type);
    return mark.starts;
  }

  #addCustom(type: Class, { start, isWholeInput }: CustomFormat<object>): void {
    if (start === undefined) {
      this.numeric.candidates.push(type);
      return;
    }
    const kind = this.#addStart(type, start, !isWholeInput);
    kind.quotes = true;
    if (!isWholeInput) kind.intro = start;
  }

  #addDeclared(schema: Schema): void {
    const first = schema.slots[0]!;
    const signatures = schema.slots.filter((slot) => slot.signature).map((slot) => slot.keywords[0]!);
    for (const keyword of schema.starts) {
      // A class without a required first item can start with keywords that are too common to be decisive.
      const kind = this.#addStart(schema.type, keyword, first.intro);
      // A list of sub-documents has no first item of its own, and goes on at each of theirs.
      if (!first.child) kind.intro = first.keywords[0];
      kind.isOpenToAll ||= schema.hasLenientSyntax;
      for (const inner of keywordsOf(schema)) kind.inner.add(inner);
      for (const signature of signatures) kind.signatures.add(signature);
    }
    for (const signature of signatures) this.#landmark(signature);
  }
}
