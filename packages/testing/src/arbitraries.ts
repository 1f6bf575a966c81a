import { aByteType, type ByteType } from "@onionwire/bytes";
import { aDocumentClass, contentOf, parseNetdoc } from "@onionwire/netdoc";
import type { Arbitrary } from "fast-check";
import { fromChoices } from "./choices.js";
import { must } from "./error.js";
import { readNoting } from "./filled-in.js";
import { mutateBytes } from "./mutate-bytes.js";
import { mutateDocument } from "./mutate-document.js";
import { encodedDocument, encodedSample, type Sample } from "./samples.js";

/** The sample itself, so that a fault in the type cannot hide in it, unless it lacks members that writing fills in. */
function wholeValue<T>(type: ByteType<T>, { value, bytes }: Sample<T>): T {
  const filledIn = new Map<object, Set<PropertyKey>>();
  try {
    const read = readNoting(type, bytes, filledIn);
    return filledIn.size > 0 ? read : value;
  } catch {
    return value;
  }
}

/** Values of a type that is a `struct`, is declared with `@field`, is made of combinators, or has a static `sample`. */
export function arbitrary<T>(type: ByteType<T>): Arbitrary<T> {
  must(type, aByteType, "type");
  return fromChoices((choices) => wholeValue(type, encodedSample(type, choices)));
}

/** Encodings of such values. */
export function validBytes(type: ByteType<unknown>): Arbitrary<Uint8Array> {
  must(type, aByteType, "type");
  return fromChoices((choices) => encodedSample(type, choices).bytes);
}

/** Encodings with one field changed. They reach much further into a decoder than random bytes do. */
export function nearlyValidBytes(type: ByteType<unknown>): Arbitrary<Uint8Array> {
  must(type, aByteType, "type");
  return fromChoices((choices) => mutateBytes(type, encodedSample(type, choices).bytes, choices));
}

/** Documents of a declared class, as parsing gives them. Their signatures are well-formed but wrong. */
export function arbitraryNetdoc<T extends object>(type: new () => T): Arbitrary<T> {
  must(type, aDocumentClass, "type");
  return fromChoices((choices) => {
    const parsed = parseNetdoc(type, encodedDocument(type, choices).bytes);
    // `Parsed<T>` is a `T` or an `Unverified<T>`, which the compiler cannot see while `T` is open.
    return contentOf(parsed as T);
  });
}

/** The bytes of such documents. */
export function validNetdoc(type: new () => object): Arbitrary<Uint8Array> {
  must(type, aDocumentClass, "type");
  return fromChoices((choices) => encodedDocument(type, choices).bytes);
}

/** Documents with one item dropped, repeated, moved or changed. */
export function nearlyValidNetdoc(type: new () => object): Arbitrary<Uint8Array> {
  must(type, aDocumentClass, "type");
  return fromChoices((choices) => mutateDocument(encodedDocument(type, choices).bytes, choices));
}
