import { be } from "@onionwire/bytes";
import { copyOf, must } from "./error.js";

/** Returns `length` random bytes. */
export type RandomSource = (length: number) => Uint8Array;

/** The host's cryptographic generator, which is the default wherever a {@link RandomSource} is taken. */
export const randomBytes: RandomSource = (length) => {
  const bytes = new Uint8Array(must(length, be.integer(0, 2 ** 32 - 1), "length"));
  // getRandomValues takes at most 64 KiB a call.
  for (let at = 0; at < length; at += 65_536) crypto.getRandomValues(bytes.subarray(at, at + 65_536));
  return bytes;
};

/** Builds a value from fresh secret bytes, and wipes them. */
export function withRandom<T>(random: RandomSource, length: number, build: (bytes: Uint8Array) => T): T {
  const bytes = copyOf(must(random, be.hook(), "random")(length), "the result of random()", length);
  try {
    return build(bytes);
  } finally {
    bytes.fill(0);
  }
}
