// What the `sample` methods of the built-in types share. A sample that cannot be made is an `OutOfRange` error, on
// which the test kit tries other choices.
import type { Choices } from "./choices.js";
import { BytesError } from "./error.js";
import { type Readable, Reader } from "./reader.js";
import type { Codec } from "./writer.js";

/** How many samples are being made inside one another. */
let depth = 0;
const MAX_DEPTH = 40;
/** A list that a sampled count makes longer than this would only slow a check down. */
const MAX_ELEMENTS = 1 << 16;

/** The error for choices from which no sample can be made. */
export const unsuitable = (reason: string): BytesError => new BytesError("OutOfRange", reason);

/** What some random bytes read as. Half of them are small, since lengths, counts and tags mostly are. */
export function sampleByReading<T>(type: Readable<T>, choices: Choices, length: number): T {
  const mask = choices.pick([0x03, 0x7f, 0xff]);
  const bytes = choices.bytes(length).map((byte) => byte & mask);
  try {
    return Reader.from(bytes).extract(type);
  } catch (error) {
    throw unsuitable(`a hand-written type has no sample(choices), and random bytes gave: ${String(error)}`);
  }
}

/** An example of a type: by its own `sample`, or else by reading random bytes. */
export function sampleOf<T>(codec: Codec<T>, choices: Choices): T {
  if (depth >= MAX_DEPTH) throw unsuitable("the sample is nested too deeply");
  depth++;
  try {
    return codec.sample ? codec.sample(choices) : sampleByReading(codec, choices, (codec.minLength ?? 0) + 32);
  } finally {
    depth--;
  }
}

/** Lists get shorter the deeper they are, so that a recursive type has small samples. */
export function sampleLength(choices: Choices): number {
  return choices.integer(0, Math.max(0, 4 - Math.floor(depth / 4)));
}

/** A list of `length` examples. */
export function sampleAll<T>(codec: Codec<T>, choices: Choices, length: number): T[] {
  if (length > MAX_ELEMENTS) throw unsuitable("the sample has too many elements");
  return Array.from({ length }, () => sampleOf(codec, choices));
}
