import { latin1Text } from "@onionwire/bytes";

// Whole documents go through this one, since a fatal decoder is several times slower.
const utf8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true });
const strictUtf8 = /* @__PURE__ */ new TextDecoder("utf-8", { ignoreBOM: true, fatal: true });
const NEWLINE = 0x0a;
/** Stands in for each non-ASCII byte, so that string indexes are byte offsets. */
const SUBSTITUTE = 0x1a;

function tryUtf8(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** UTF-8 if it is that, and else Latin-1, which keeps every byte. */
export function decodeText(bytes: Uint8Array): string {
  return tryUtf8(bytes) ?? latin1Text(bytes);
}

/** A document's bytes, which end with a newline, beside a string of the same length for fast searching and slicing. */
export class Source {
  readonly bytes: Uint8Array;
  readonly text: string;
  readonly #ascii: boolean;
  readonly #firstLine: number;
  // Each position that is asked for is mostly near the last, so counting resumes from there.
  #countedTo = 0;
  #counted = 0;

  constructor(bytes: Uint8Array, firstLine: number) {
    const text = utf8.decode(bytes);
    this.bytes = bytes;
    this.#ascii = text.length === bytes.length && !text.includes("\ufffd");
    this.#firstLine = firstLine;
    if (this.#ascii) {
      this.text = text;
    } else {
      const masked = bytes.slice();
      for (let i = 0; i < masked.length; i++) if (masked[i]! > 0x7f) masked[i] = SUBSTITUTE;
      this.text = utf8.decode(masked);
    }
  }

  /** The text between two byte offsets, decoded as by {@link decodeText}. */
  slice(start: number, end: number): string {
    const text = this.text.slice(start, end);
    return this.#ascii || !text.includes("\x1a") ? text : decodeText(this.bytes.subarray(start, end));
  }

  /** The line of the whole input and the column in bytes, both counted from 1. */
  position(offset: number): { line: number; column: number } {
    const lineStart = offset === 0 ? 0 : this.text.lastIndexOf("\n", offset - 1) + 1;
    while (this.#countedTo > lineStart) {
      this.#countedTo--;
      if (this.bytes[this.#countedTo] === NEWLINE) this.#counted--;
    }
    while (this.#countedTo < lineStart) {
      this.#countedTo = this.text.indexOf("\n", this.#countedTo) + 1;
      this.#counted++;
    }
    return { line: this.#firstLine + this.#counted, column: offset - lineStart + 1 };
  }
}
