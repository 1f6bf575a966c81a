import * as be from "./kinds.js";
import { hasFault, must } from "./error.js";
import type { Cursor } from "./message.js";
import { AdaptivePart, partOf } from "./part.js";
import type { Part } from "./plan.js";
import type { Reader } from "./reader.js";
import { kindOf } from "./values.js";
import type { Codec, Writer } from "./writer.js";

/** What a length or a count can be stored as: any integer, float or varint, or a type that is `mapped` to one. */
export type LengthType = Codec<number> | Codec<bigint>;

/** A number that was read as a length or a count. */
export function asLength(r: Reader, value: unknown, place: Cursor): number {
  const length = typeof value === "bigint" ? Number(value) : value;
  if (typeof length === "number" && Number.isSafeInteger(length) && length >= 0) return length + 0; // Makes 0 of a float's -0.
  throw r.invalid("a length or count from 0 to 2^53 - 1", kindOf(value), place);
}

/**
 * Of the errors from writing a length as a number and then as a bigint, the one to throw. That is the first, unless it
 * only says that the type takes no numbers, as the `TypeError` of a hand-written one does.
 */
export function moreTelling(asNumber: unknown, asBigint: unknown): unknown {
  const isOfWrongType = asNumber instanceof TypeError && !(asBigint instanceof TypeError);
  return isOfWrongType || hasFault(asNumber, "NeedsBigint") ? asBigint : asNumber;
}

/** Writes a length as a number, or else as a bigint. A hand-written type does not say which it takes. */
function writeEitherWay(w: Writer, part: Part<number | bigint>, length: number): void {
  const { end } = w;
  try {
    part.write(w, length);
  } catch (asNumber) {
    w.rewind(end);
    try {
      part.write(w, BigInt(length));
    } catch (asBigint) {
      throw moreTelling(asNumber, asBigint);
    }
  }
}

const aLengthType = /* @__PURE__ */ be.having(
  { takeFrom: be.synchronous, writeTo: be.synchronous },
  { min: be.number, max: be.number },
);

/** A length type, as a part whose values are always whole numbers of 0 or more. */
export function lengthPart(type: LengthType, name: string): Part<number> {
  const part = partOf<number | bigint>(must(type, aLengthType, name));
  const { plan } = part.definition;
  // Only integers of up to 4 bytes have such a plan, and they read as numbers.
  if (plan?.kind === "integer" && !plan.isSigned) return part as Part<number>;
  return new AdaptivePart<number>({
    minLength: part.minLength,
    read(r) {
      const { place } = r;
      return asLength(r, part.read(r), place);
    },
    write: (w, length) => writeEitherWay(w, part, length),
    sample: () => 0,
  });
}

/** The greatest length that a type is known to hold. */
export function greatestOf(type: LengthType & { readonly max?: number }): number {
  return type.max ?? Infinity;
}
