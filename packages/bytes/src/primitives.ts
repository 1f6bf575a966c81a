// Bytes and text.
import type { Choices } from "./choices.js";
import { mismatch, requireCount } from "./error.js";
import { define, fixedPart } from "./part.js";
import type { Definition } from "./plan.js";
import type { Reader } from "./reader.js";
import { takesRest } from "./region.js";
import { utf8Bytes } from "./text.js";
import { byteCount, kindOf, viewOfBytes } from "./values.js";
import type { Codec, Writer } from "./writer.js";

/** How many characters are passed to one call. */
const MAX_ARGUMENTS = 4096;

function writeBytes(w: Writer, value: Uint8Array): void {
  w.writeBytes(value);
}

/** Exactly `length` bytes, as a view of the input. */
export function fixedBytes(length: number): Codec<Uint8Array> {
  requireCount(length);
  return fixedPart(length, (source, at) => source.subarray(at, at + length), {
    write(w, value) {
      if (viewOfBytes(value)?.length !== length)
        throw mismatch("BadLengthValue", byteCount(length), kindOf(value), w.end);
      writeBytes(w, value);
    },
    sample: (choices) => choices.bytes(length),
  });
}

/** A type that takes all remaining bytes. */
function rest<T>(
  readRegion: (r: Reader, length: number) => T,
  others: Pick<Definition<T>, "write" | "sample">,
): Codec<T> {
  return Object.freeze(define({ minLength: 0, readRegion, read: (r) => readRegion(r, takesRest(r)), ...others }));
}

/** All remaining bytes, as a view of the input. On a stream it belongs inside {@link prefixed}. */
export const restBytes: Codec<Uint8Array> = /* @__PURE__ */ rest(
  (r, length) => {
    const at = r.claim(length);
    return r.source.subarray(at, at + length);
  },
  { write: writeBytes, sample: (choices) => choices.bytes(choices.integer(0, 24)) },
);

const strictUtf8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
/** Up to this length a loop is quicker than a call to the platform's decoder or encoder. */
const SHORT_TEXT = 24;

/** One character for each byte, in groups, since a call takes only so many arguments. */
export function latin1Text(source: Uint8Array, start = 0, end = source.length): string {
  let text = "";
  for (let at = start; at < end; at += MAX_ARGUMENTS) {
    const codes = source.subarray(at, Math.min(end, at + MAX_ARGUMENTS));
    // `apply` takes any array-like, though its type does not say so, and is far quicker than spreading one.
    text += String.fromCharCode.apply(null, codes as unknown as number[]);
  }
  return text;
}

/** The text of a few bytes, or nothing unless they are all ASCII. */
function shortAscii(source: Uint8Array, start: number, end: number): string | undefined {
  let text = "";
  let seen = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    seen |= source[at]! | source[at + 1]! | source[at + 2]! | source[at + 3]!;
    text += String.fromCharCode(source[at]!, source[at + 1]!, source[at + 2]!, source[at + 3]!);
  }
  for (; at < end; at++) {
    seen |= source[at]!;
    text += String.fromCharCode(source[at]!);
  }
  return seen < 0x80 ? text : undefined;
}

function readUtf8(r: Reader, length: number): string {
  const at = r.claim(length);
  const ascii = length <= SHORT_TEXT ? shortAscii(r.source, at, at + length) : undefined;
  if (ascii !== undefined) return ascii;
  try {
    return strictUtf8.decode(r.source.subarray(at, at + length));
  } catch {
    throw mismatch("InvalidMessage", "UTF-8 text", "other bytes", r.place - length);
  }
}

/** Writes a byte for each character, unless one is above `highest`. */
function writeNarrow(w: Writer, text: string, highest: number): boolean {
  const at = w.claim(text.length);
  const { buffer } = w;
  let seen = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    seen |= code;
    buffer[at + i] = code;
  }
  if (seen > highest) w.end = at;
  return seen <= highest;
}

function requireText(w: Writer, value: string): void {
  if (typeof value !== "string") throw mismatch("InvalidArgument", "a string", kindOf(value), w.end);
}

const sampleText = (choices: Choices, alphabet: readonly string[]): string =>
  Array.from({ length: choices.integer(0, 12) }, () => choices.pick(alphabet)).join("");

/** All remaining bytes, as UTF-8 text. Other bytes are invalid, and a byte-order mark is kept. */
export const utf8: Codec<string> = /* @__PURE__ */ rest(readUtf8, {
  write(w, value) {
    requireText(w, value);
    if (value.length <= 4 * SHORT_TEXT && writeNarrow(w, value, 0x7f)) return;
    if (/\p{Surrogate}/u.test(value)) throw mismatch("OutOfRange", "well-formed text", "a lone surrogate", w.end);
    w.writeBytes(utf8Bytes(value));
  },
  sample: (choices) => sampleText(choices, ["a", "Z", "0", ".", " ", "é", "🧅"]),
});

/** All remaining bytes, as one character each (ISO 8859-1). Any bytes are valid, and none is lost. */
export const latin1: Codec<string> = /* @__PURE__ */ rest(
  (r, length) => latin1Text(r.source, r.claim(length), r.position),
  {
    write(w, value) {
      requireText(w, value);
      if (!writeNarrow(w, value, 0xff)) throw mismatch("OutOfRange", "Latin-1 text", "a character beyond it", w.end);
    },
    sample: (choices) => sampleText(choices, ["a", "Z", "0", ".", " ", "é", "\x80"]),
  },
);
