import type { NetdocLaw, ReadableLaw } from "./error.js";

/** What to do about each broken law: its usual cause, and the cure. */
export const ADVICE: Readonly<Record<ReadableLaw | NetdocLaw, string>> = {
  "only-bytes-errors":
    "Check the value before you use it, and throw r.invalid(expected, found). The error's cause has the stack.",
  "only-netdoc-errors":
    "Have the custom parser return undefined for text that it refuses. The error's cause has the stack.",
  determinism: "Keep no state between calls, and copy the input before you change it: r.take gives a view.",
  suffix:
    "Do not look at r.remaining or beyond what you consume. If the type is meant to take all that is left, pass { takesRest: true }.",
  prefix:
    "Let the reader's own error through, or throw r.incompleteError(n) with no more than is missing. Read inner bytes with r.readNested.",
  "stable-failure": "Bytes that have not arrived are not malformed: take them, and let the reader say Incomplete.",
  chunking:
    "minLength and frameLength must never be more than a value's length, and no keyword inside a document may be its first.",
  "byte-offset":
    "A Uint8Array may start anywhere in its buffer: write new DataView(bytes.buffer, bytes.byteOffset, bytes.length).",
  "round-trip":
    "Compare the writer with the reader, field by field; lengths count bytes, not characters. If the two values mean the same, pass { equals }.",
  "whole-example": "Consume the rest in takeFrom, or take it out of the example.",
  isolation: "Make a new object or array for each result, and leave a value unchanged when you write it.",
  lossless: "Keep all that the bytes say, or refuse them with r.invalid. If the loss is meant, pass { lossy: true }.",
  canonical: "Refuse every spelling but the one that you write, with r.invalid.",
  "unknown-items": "Do not refuse or drop an item for being unknown: tomorrow's documents will have some.",
  "line-ends": "Take text from the item's arguments, and not from the document's raw bytes.",
};
