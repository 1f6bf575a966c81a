import {
  BytesError,
  type ByteType,
  type Choices,
  codecOf,
  encode,
  explain,
  type FieldSpan,
  joinBytes,
  sampleOf,
} from "@onionwire/bytes";
import { contentOf, encodeNetdoc, NetdocError, parseNetdoc, sampleDocument } from "@onionwire/netdoc";
import type { Arbitrary } from "fast-check";
import { fromChoices, Unsuitable } from "./choices.js";

/** A sample may not fit a length prefix or a rule that spans fields. Any other error is a fault. */
function fitting<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    const unfit =
      error instanceof BytesError
        ? error.code === "OutOfRange" || error.code === "BadLengthValue"
        : error instanceof NetdocError && error.code === "Unencodable";
    throw unfit ? new Unsuitable((error as Error).message) : error;
  }
}

export function encodedSample<T>(type: ByteType<T>, choices: Choices): { value: T; bytes: Uint8Array } {
  return fitting(() => {
    const value = sampleOf(codecOf(type), choices);
    return { value, bytes: encode(type, value) };
  });
}

export function encodedDocument(type: new () => object, choices: Choices): { value: object; bytes: Uint8Array } {
  return fitting(() => {
    const value = sampleDocument(type, choices);
    return { value, bytes: encodeNetdoc(value) };
  });
}

const flatten = (spans: readonly FieldSpan[]): FieldSpan[] =>
  spans.flatMap((span) => [span, ...flatten(span.children)]);

/** Changes one field, or one byte if the type names no fields. Lengths, counts and tags are at the starts of fields. */
export function mutateBytes(type: ByteType<unknown>, bytes: Uint8Array, choices: Choices): Uint8Array {
  let spans: { start: number; end: number }[] = [];
  try {
    spans = flatten(explain(type, bytes).fields);
  } catch {
    // Already invalid, so any byte will do.
  }
  const anywhere = choices.integer(0, Math.max(0, bytes.length - 1));
  const { start, end } =
    spans.length > 0 && choices.integer(0, 3) > 0 ? choices.pick(spans) : { start: anywhere, end: anywhere + 1 };
  const piece = bytes.slice(start, end);
  const at = choices.integer(0, Math.max(0, Math.min(piece.length - 1, 3)));
  const edit = (change: (byte: number) => number): Uint8Array =>
    piece.map((byte, i) => (i === at ? change(byte) : byte));
  const replacement = choices.pick<() => Uint8Array>([
    () => edit((byte) => byte + 1),
    () => edit((byte) => byte - 1),
    () => edit(() => choices.integer(0, 255)),
    () => piece.fill(0),
    () => piece.fill(0xff),
    () => piece.subarray(0, 0),
    () => joinBytes([piece, piece]),
  ])();
  return joinBytes([
    bytes.subarray(0, start),
    replacement,
    choices.integer(0, 9) < 9 ? bytes.subarray(end) : piece.subarray(0, 0),
  ]);
}

const ODD_WORDS = [
  "",
  "0",
  "-1",
  "65536",
  "99999999999999999999",
  "__proto__",
  "=",
  "a=",
  ",",
  "\xff",
  "\r",
  "opt",
  "-----END X-----",
  "2024-02-30",
];

/** Drops, repeats or moves an item, or changes one of its arguments or bytes. */
export function mutateDocument(bytes: Uint8Array, choices: Choices): Uint8Array {
  const items: string[] = Array.from(bytes, (byte) => String.fromCharCode(byte))
    .join("")
    .match(/[^\n]*\n?(?:-----BEGIN[^]*?\n-----END.*\n)?/g)!
    .filter(Boolean);
  const at = choices.integer(0, Math.max(0, items.length - 1));
  const item = items[at] ?? "";
  const words = item.split(/(?=[ \n=,])|(?<=[ \n=,])/);
  const cut = choices.integer(0, item.length);
  choices.pick<() => unknown>([
    () => items.splice(at, 1),
    () => items.splice(at, 0, item),
    () => items.splice(choices.integer(0, items.length), 0, ...items.splice(at, 1)),
    () => (items[at] = words.with(choices.integer(0, words.length - 1), choices.pick(ODD_WORDS)).join("")),
    () => (items[at] = words.with(choices.integer(0, words.length - 1), choices.pick(ODD_WORDS)).join("")),
    () => (items[at] = item.replace("\n", ` ${choices.pick(ODD_WORDS)}\n`)),
    () => (items[at] = item.slice(0, cut) + String.fromCharCode(choices.integer(0, 255)) + item.slice(cut + 1)),
    () => items.splice(at, items.length, item.slice(0, cut)),
  ])();
  return Uint8Array.from(items.join(""), (character) => character.charCodeAt(0));
}

/** Values of a type that is declared with `@field`, made of combinators, or has a static `sample`. */
export function arbitrary<T>(type: ByteType<T>): Arbitrary<T> {
  return fromChoices((choices) => encodedSample(type, choices).value);
}

/** Encodings of such values. */
export function validBytes(type: ByteType<unknown>): Arbitrary<Uint8Array> {
  return fromChoices((choices) => encodedSample(type, choices).bytes);
}

/** Encodings with one field changed. They reach much further into a decoder than random bytes do. */
export function nearlyValidBytes(type: ByteType<unknown>): Arbitrary<Uint8Array> {
  return fromChoices((choices) => mutateBytes(type, encodedSample(type, choices).bytes, choices));
}

/** Documents of a declared class, as parsing gives them. Their signatures are well-formed but wrong. */
export function arbitraryNetdoc<T extends object>(type: new () => T): Arbitrary<T> {
  return fromChoices((choices) => contentOf(parseNetdoc(type, encodedDocument(type, choices).bytes) as T));
}

/** The bytes of such documents. */
export function validNetdoc(type: new () => object): Arbitrary<Uint8Array> {
  return fromChoices((choices) => encodedDocument(type, choices).bytes);
}

/** Documents with one item dropped, repeated, moved or changed. */
export function nearlyValidNetdoc(type: new () => object): Arbitrary<Uint8Array> {
  return fromChoices((choices) => mutateDocument(encodedDocument(type, choices).bytes, choices));
}
