import { be } from "@onionwire/bytes";
import { must, type NetdocError } from "../error.js";
import { decodeText } from "./source.js";

/** An `@name value` line before a document. It is not part of the document, and no signature covers it. */
export interface Annotation {
  /** The word after the `@`, such as `type` or `downloaded-at`. */
  readonly name: string;
  /** The rest of the line, trimmed. It may be empty. */
  readonly value: string;
}

/** Where a parsed document came from. */
export interface Origin {
  /**
   * The document's exact bytes, which digests and signatures cover. They are a view of the input, unless that needed
   * converting (CRLF, UTF-16, a missing last newline) or came in pieces.
   */
  readonly bytes: Uint8Array;
  /** The line of the input on which it starts. */
  readonly line: number;
  /** The `@` lines before the document, in order. */
  readonly annotations: readonly Annotation[];
  /** The lenient items that could not be read. */
  readonly warnings: readonly NetdocError[];
}

const NO_WARNINGS: readonly NetdocError[] = Object.freeze([]);

function parseAnnotation(line: string): Annotation {
  const nameEnd = line.search(/\s|$/);
  return { name: line.slice(1, nameEnd), value: line.slice(nameEnd).trim() };
}

/** An origin that builds its parts only when they are asked for. What precedes `start` is annotations. */
export class Extract implements Origin {
  readonly line: number;
  readonly warnings: readonly NetdocError[];
  // Offsets in a buffer, since a view for each document would cost the garbage collector more than all the rest here.
  readonly #buffer: ArrayBufferLike;
  readonly #annotationsStart: number;
  readonly #start: number;
  readonly #end: number;

  constructor(input: Uint8Array, start: number, end: number, line: number, warnings = NO_WARNINGS) {
    this.line = line;
    this.warnings = warnings.length > 0 ? warnings : NO_WARNINGS;
    this.#buffer = input.buffer;
    this.#annotationsStart = input.byteOffset;
    this.#start = input.byteOffset + start;
    this.#end = input.byteOffset + end;
  }

  get bytes(): Uint8Array {
    return new Uint8Array(this.#buffer, this.#start, this.#end - this.#start);
  }

  get annotations(): Annotation[] {
    const length = this.#start - this.#annotationsStart;
    if (length === 0) return [];
    const text = decodeText(new Uint8Array(this.#buffer, this.#annotationsStart, length));
    const lines = text.match(/(?<=^|\n)@[^\n]*/g) ?? [];
    return lines.map(parseAnnotation);
  }
}

// A private field can be added to any object that a base constructor returns. It is invisible to equality, JSON
// and spreading, like a WeakMap entry, at a fraction of the cost to the garbage collector.
// oxlint-disable-next-line no-extraneous-class
class Passthrough {
  constructor(target: object) {
    return target;
  }
}

class WithOrigin extends Passthrough {
  readonly #origin: Origin;

  constructor(target: object, origin: Origin) {
    super(target);
    this.#origin = origin;
  }

  static find(target: object): Origin | undefined {
    return #origin in target ? target.#origin : undefined;
  }
}

/** Attaches an origin, which can be done only once for each object. */
export function setOrigin(document: object, origin: Origin): void {
  new WithOrigin(document, origin);
}

/** The bytes, annotations and warnings of a document that was parsed, verified or not. A copy of one has none. */
export function originOf(document: object): Origin | undefined {
  return WithOrigin.find(must(document, be.object, "document"));
}
