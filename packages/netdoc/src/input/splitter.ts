// Finds where documents begin, without parsing them, so that a bad one does not take its neighbours with it.
import { joinBytes } from "@onionwire/bytes";
import { type CustomFormat, customFormats } from "../schema/custom-format.js";
import type { Class } from "../schema/declarations.js";
import { KeywordTable } from "../schema/keywords.js";
import { startsWithBom } from "../schema/parse.js";
import { keywordsOf, type Schema, schemaOf } from "../schema/schema.js";
import type { Stage } from "./stage.js";

/** Authorities take no upload near this size, so beyond it another document's keyword is what it seems. */
const MAX_DOUBTFUL_BYTES = 128 * 1024;
/** How much of an oversized piece is passed on, to show what it was. */
const MAX_OVERSIZED_HEAD_BYTES = 4096;

const TAB = 0x09;
const NEWLINE = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const AT = 0x40;

/** One document's bytes, with the annotations and blank lines around it. */
export interface Piece {
  /** Only the start of it, if it is oversized. */
  readonly bytes: Uint8Array;
  readonly line: number;
  readonly oversized: boolean;
  /** The classes that start as it does. */
  readonly candidates: readonly Class[];
  /** Whether it has a line that starts another kind of document, which was taken for one of its own unknown items. */
  readonly isDoubtful: boolean;
}

/** The documents that start with one keyword. */
interface DocumentKind {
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
interface Landmark {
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
const UNKNOWN = newKind();
/** Enough of a line to hold any keyword. */
const LOOKAHEAD = 260;
/** The first byte of UTF-8's byte-order mark. */
const BOM_START = "\xef";
/** Parts of a piece that are together no longer than this are joined. */
const SMALL_PART_BYTES = 64;

/** Beyond this many bytes, the call into `indexOf` pays for itself. */
const SHORT_LINE_BYTES = 80;

/** Tests four bytes at a time for a newline. */
function nextNewline(bytes: Uint8Array, view: DataView, from: number): number {
  let i = from;
  for (const last = Math.min(from + SHORT_LINE_BYTES, bytes.length - 4); i <= last; i += 4) {
    const zeroed = view.getInt32(i, true) ^ 0x0a0a0a0a;
    const found = (zeroed - 0x01010101) & ~zeroed & 0x80808080;
    if (found !== 0) return i + ((31 - Math.clz32(found & -found)) >> 3);
  }
  return bytes.indexOf(NEWLINE, i);
}

function isBlankLine(bytes: Uint8Array, start: number): boolean {
  let i = start;
  while (bytes[i] === SPACE || bytes[i] === TAB || bytes[i] === CR) i++;
  return (bytes[i] ?? NEWLINE) === NEWLINE;
}

/** Whether a word is nine digits or more, as the first line of a bandwidth file is. */
function isUnixTime(bytes: Uint8Array, start: number, end: number): boolean {
  return end - start >= 9 && bytes.subarray(start, end).every((byte) => byte >= 0x30 && byte <= 0x39);
}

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

/** Cuts a stream into pieces of one document each. Of a piece over its limit, it keeps only the start. */
export class Splitter implements Stage {
  readonly #landmarks: Landmarks;
  readonly #limit: number;
  readonly #emit: (piece: Piece) => void;
  /** Copies of the current piece's bytes from earlier chunks. */
  #parts: Uint8Array[] = [];
  /** How many bytes of the current piece were in earlier chunks, kept or not. */
  #size = 0;
  /** The start of a line that is too short yet to be recognized. */
  #carry: Uint8Array = new Uint8Array(0);
  #midLine = false;
  #line: number;
  #pieceLine: number;
  /** What the current piece is. Absent until its first keyword. */
  #kind: DocumentKind | undefined;
  /** Whether any annotation has been seen, so that input which ends after one is still a piece. */
  #annotated = false;
  /** Whether the current piece has reached a signature. */
  #signed = false;
  #isDoubtful = false;
  readonly #isEager: boolean;

  /** An eager splitter cuts at every line that can start a document. It takes apart a doubtful piece that was none. */
  constructor(landmarks: Landmarks, limit: number, emit: (piece: Piece) => void, eagerFromLine?: number) {
    this.#isEager = eagerFromLine !== undefined;
    this.#line = eagerFromLine ?? 1;
    this.#pieceLine = this.#line;
    this.#landmarks = landmarks;
    this.#limit = limit;
    this.#emit = emit;
  }

  push(chunk: Uint8Array): void {
    this.#scan(this.#carry.length > 0 ? joinBytes([this.#carry, chunk]) : chunk, false);
  }

  /** With `last`, a final chunk is given that need not be copied. */
  end(last?: Uint8Array): void {
    if (last && this.#carry.length === 0) this.#scan(last, true);
    else this.#scan(joinBytes([this.#carry, last ?? new Uint8Array(0)]), true);
  }

  /** Goes through a chunk line by line, emits each piece that ends in it, and keeps the rest. */
  #scan(bytes: Uint8Array, final: boolean): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const { firstBytes } = this.#landmarks;
    let pieceStart = 0;
    let at = 0;
    while (at < bytes.length) {
      const newline = nextNewline(bytes, view, at);
      if (!this.#midLine) {
        if (newline < 0 && !final && bytes.length - at < LOOKAHEAD) break;
        const kind = this.#kind;
        const mayMatter = kind === undefined || firstBytes[bytes[at]!] === 1;
        if (mayMatter && this.#startsDocument(bytes, at, pieceStart)) {
          this.#cut(bytes.subarray(pieceStart, at), kind);
          pieceStart = at;
        }
      }
      this.#midLine = newline < 0;
      at = newline < 0 ? bytes.length : newline + 1;
      if (newline >= 0) this.#line++;
    }
    this.#carry = bytes.slice(at);
    if (final) {
      if (this.#kind || this.#annotated) this.#cut(bytes.subarray(pieceStart), this.#kind);
    } else if (at > pieceStart) {
      if (this.#size <= this.#limit) this.#keep(bytes.slice(pieceStart, Math.min(at, pieceStart + this.#limit + 1)));
      this.#size += at - pieceStart;
    }
  }

  /** An array costs a hundred bytes or so, so small neighbours are joined. */
  #keep(part: Uint8Array): void {
    const last = this.#parts.at(-1);
    if (last && last.length + part.length <= SMALL_PART_BYTES)
      this.#parts[this.#parts.length - 1] = joinBytes([last, part]);
    else this.#parts.push(part);
  }

  /** Takes note of the line at `lineStart`, and tells whether it ends the current document. */
  #startsDocument(bytes: Uint8Array, lineStart: number, pieceStart: number): boolean {
    const start = startsWithBom(bytes, lineStart) ? lineStart + 3 : lineStart;

    const current = this.#kind;
    if (bytes[start] === AT) {
      this.#kind = undefined;
      this.#annotated = true;
      return current !== undefined;
    }

    let end = start;
    while (end < bytes.length && end - start < LOOKAHEAD && bytes[end]! > SPACE) end++;
    const mark = this.#landmarks.table.find(bytes, start, end);
    if (current) {
      if (!mark || !this.#endsAt(mark, current, lineStart - pieceStart)) return false;
    } else if (end === start && isBlankLine(bytes, start)) {
      return false;
    }
    this.#kind = mark?.starts ?? (isUnixTime(bytes, start, end) ? this.#landmarks.numeric : UNKNOWN);
    this.#signed = false;
    return current !== undefined;
  }

  /** Takes note of a landmark, `offset` bytes into this chunk's part of a document, and tells whether that ends there. */
  #endsAt({ keyword, starts, decisive }: Landmark, current: DocumentKind, offset: number): boolean {
    this.#signed ||= current.signatures.has(keyword);
    if (!starts) return false;
    if (keyword === current.intro) return true;
    if (current.quotes) return false;
    const finished = this.#signed || current === this.#landmarks.numeric;
    const outside = !current.inner.has(keyword);
    const isForeign = decisive ? finished || outside : finished && outside;
    if (!isForeign) return false;
    const mayBeOwn = current.isOpenToAll && !finished && !this.#isEager;
    if (mayBeOwn && this.#size + offset < MAX_DOUBTFUL_BYTES) {
      this.#isDoubtful = true;
      return false;
    }
    return true;
  }

  /** The current piece, whose last part is `tail`. It is not copied if that is all of it. */
  #pieceBytes(tail: Uint8Array, oversized: boolean): Uint8Array {
    if (oversized) return (this.#parts[0] ?? tail).slice(0, MAX_OVERSIZED_HEAD_BYTES);
    return this.#parts.length === 0 ? tail : joinBytes([...this.#parts, tail]);
  }

  /** Emits the current piece, and starts the next. */
  #cut(tail: Uint8Array, kind: DocumentKind | undefined): void {
    const oversized = this.#size + tail.length > this.#limit;
    const bytes = this.#pieceBytes(tail, oversized);
    const line = this.#pieceLine;
    this.#parts = [];
    this.#size = 0;
    this.#pieceLine = this.#line;
    const isDoubtful = this.#isDoubtful && !oversized;
    this.#isDoubtful = false;
    this.#emit({ bytes, line, oversized, candidates: kind?.candidates ?? [], isDoubtful });
  }
}
