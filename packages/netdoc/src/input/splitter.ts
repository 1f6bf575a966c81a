// Finds where documents begin, without parsing them, so that a bad one does not take its neighbours with it.
import { joinBytes } from "@onionwire/bytes";
import type { Class } from "../schema/declarations.js";
import { startsWithBom } from "../schema/prepare.js";
import { type DocumentKind, type Landmark, type Landmarks, UNKNOWN_KIND } from "./landmarks.js";
import type { Stage } from "./stage.js";

/** Authorities take no upload near this size, so beyond it another document's keyword is what it seems. */
const MAX_DOUBTFUL_BYTES = 128 * 1024;
/** How much of an oversized piece is passed on, to show what it was. */
const MAX_OVERSIZED_HEAD_BYTES = 4096;
/** Parts of a piece that are together no longer than this are joined. */
const MAX_JOINED_PART_BYTES = 64;
/** Enough of a line to hold any keyword. */
const LOOKAHEAD_BYTES = 260;
/** Beyond this many bytes, the call into `indexOf` pays for itself. */
const SHORT_LINE_BYTES = 80;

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

/** Tests four bytes at a time for a newline. */
function nextNewline(bytes: Uint8Array, view: DataView, from: number): number {
  let i = from;
  for (const last = Math.min(from + SHORT_LINE_BYTES, bytes.length - 4); i <= last; i += 4) {
    // Each newline becomes a zero byte. The lowest bit set in `found` is then the top bit of the first of those.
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
        if (newline < 0 && !final && bytes.length - at < LOOKAHEAD_BYTES) break;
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
    if (last && last.length + part.length <= MAX_JOINED_PART_BYTES)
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
    while (end < bytes.length && end - start < LOOKAHEAD_BYTES && bytes[end]! > SPACE) end++;
    const mark = this.#landmarks.table.find(bytes, start, end);
    if (current) {
      if (!mark || !this.#endsAt(mark, current, lineStart - pieceStart)) return false;
    } else if (end === start && isBlankLine(bytes, start)) {
      return false;
    }
    this.#kind = mark?.starts ?? (isUnixTime(bytes, start, end) ? this.#landmarks.numeric : UNKNOWN_KIND);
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
