// Fields of a struct that depend on the fields before them.
import * as be from "./kinds.js";
import { readElements, requireArray, writeElements } from "./elements.js";
import { finished, mismatch, misuse, must } from "./error.js";
import { asLength } from "./lengths.js";
import { partOf } from "./part.js";
import type { Dependence, Fields } from "./plan.js";
import { restBytes } from "./primitives.js";
import { toHex } from "./radix.js";
import type { ByteType, Reader } from "./reader.js";
import { readRegion, writeRegion } from "./region.js";
import { sampleAll, sampleLength, sampleOf } from "./sampling.js";
import { isBytes, kindOf, propertyOf } from "./values.js";
import { type Codec, codecOf } from "./writer.js";

/**
 * A field that only a `struct` or a declared class can hold, since it depends on the fields before it. `Holder` is the
 * path of a field that writing fills in for it.
 */
export class DependentField<T, Holder extends string = never> {
  /** @hidden Only for the compiler. */
  declare readonly types: { readonly value: T; readonly holder: Holder };
  /** @internal */
  readonly dependence: Dependence<T>;

  /** @internal */
  constructor(dependence: Dependence<T>) {
    this.dependence = dependence;
  }
}

/** Calls a user's function with the fields so far. It takes `never`, so that its author can say what those are. */
function askOf<Answer>(hook: (earlier: never) => Answer, earlier: Fields, name: string): Answer {
  return finished(hook(earlier as never), name);
}

/** A field whose type is chosen from the earlier ones, each time. */
export function chosen<T>(choose: (earlier: never) => ByteType<T>): DependentField<T> {
  must(choose, be.synchronous, "choose");
  const codecFor = (earlier: Fields): Codec<T> => codecOf(askOf(choose, earlier, "choose"));
  return new DependentField({
    minLength: 0,
    read: (r, earlier) => finished(codecFor(earlier).takeFrom(r), "takeFrom"),
    // Through the writer, which counts how deep a recursion is.
    write: (w, value, earlier) => void w.write<T>(codecFor(earlier), value),
    sample: (choices, earlier) => sampleOf(codecFor(earlier), choices),
  });
}

/** A field that is there only if `condition` holds for the earlier ones. Otherwise it is `undefined`. */
export function when<T>(condition: (earlier: never) => boolean, type: ByteType<T>): DependentField<T | undefined> {
  must(condition, be.synchronous, "condition");
  // A value that is wrongly absent goes to the part, which refuses it in its own words.
  const part = partOf<T | undefined>(type);
  const holds = (earlier: Fields): boolean => askOf(condition, earlier, "condition");
  return new DependentField({
    minLength: 0,
    read: (r, earlier) => (holds(earlier) ? part.read(r) : undefined),
    write(w, value, earlier) {
      if (holds(earlier)) part.write(w, value);
      else if (value !== undefined)
        throw mismatch("OutOfRange", "no value, since the field's condition does not hold", kindOf(value), w.end);
    },
    sample: (choices, earlier) => (holds(earlier) ? sampleOf(part.codec, choices) : undefined),
  });
}

function lengthAt(r: Reader, earlier: Fields, path: readonly string[]): number {
  let value: unknown = earlier;
  for (const name of path) value = propertyOf(value, name);
  if (value === undefined) throw misuse(`no earlier field ${path.join(".")} holds a length`);
  return asLength(r, value, r.place);
}

/** Bytes whose length is in an earlier field. */
export function sizedBy<const Holder extends string>(holder: Holder): DependentField<Uint8Array, Holder>;
/**
 * A value whose length in bytes is in the earlier field `holder`, such as `"size"` or `"header.size"`. Writing fills
 * that field in, whatever it was given.
 */
export function sizedBy<const Holder extends string, T>(holder: Holder, type: ByteType<T>): DependentField<T, Holder>;
export function sizedBy(holder: string, type?: ByteType<unknown>): DependentField<unknown, string> {
  const path = must(holder, be.string, "holder").split(".");
  const body = partOf(type ?? restBytes);
  return new DependentField({
    minLength: 0,
    holder: { path, isCount: false },
    read: (r, earlier) => readRegion(r, lengthAt(r, earlier, path), body),
    write: (w, value) => void writeRegion(w, body, value),
    sample: (choices) => sampleOf(body.codec, choices),
  });
}

/** Values whose number is in the earlier field `holder`. Writing fills that field in, whatever it was given. */
export function countedBy<const Holder extends string, T>(
  holder: Holder,
  type: ByteType<T>,
): DependentField<T[], Holder> {
  const path = must(holder, be.string, "holder").split(".");
  const element = partOf(type);
  return new DependentField({
    minLength: 0,
    holder: { path, isCount: true },
    read: (r, earlier) => readElements(r, element, lengthAt(r, earlier, path)),
    write(w, values) {
      requireArray(w, values, 0, Infinity);
      writeElements(w, element, values, false);
    },
    sample: (choices) => sampleAll(element.codec, choices, sampleLength(choices)),
  });
}

const showSum = (sum: unknown): string => (isBytes(sum) ? toHex(sum) : String(sum));

/**
 * A checksum of the struct's bytes before it, or of those from the field `from` on. Reading refuses a wrong one, and
 * writing fills it in, whatever it was given.
 */
export function checksum<T extends number | bigint | Uint8Array>(
  type: ByteType<T>,
  compute: (bytes: Uint8Array) => NoInfer<T>,
  options?: { from?: string },
): DependentField<T | undefined> {
  const part = partOf(type);
  const sumOf = must(compute, be.hook(), "compute");
  const from = must(options, be.options({ from: be.string }), "options")?.from;

  return new DependentField<T | undefined>({
    minLength: part.minLength,
    covers: { from },
    read(r, _earlier, covered) {
      const { place } = r;
      const found = part.read(r);
      const expected = showSum(sumOf(covered));
      if (showSum(found) !== expected) throw r.invalid(`the checksum ${expected}`, showSum(found), place);
      return found;
    },
    write: (w, _value, _earlier, covered) => part.write(w, sumOf(covered)),
    sample: () => undefined,
  });
}
