import { isBytes } from "@onionwire/bytes";
import { badArgument } from "./error.js";

/** Draws a number strictly between 0 and 1, so that its logarithm is always finite. */
export type Uniform = () => number;

const BLOCK_BYTES = 512;

/** Bytes from the platform's secure generator. */
export function systemRandom(length: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(length));
}

/** Turns a source of bytes, which it calls a block at a time, into one of uniform numbers. */
export function uniformFrom(random: (length: number) => Uint8Array): Uniform {
  const block = new Uint8Array(BLOCK_BYTES);
  const view = new DataView(block.buffer);
  let used = BLOCK_BYTES;
  return () => {
    if (used === BLOCK_BYTES) {
      const bytes = random(BLOCK_BYTES);
      if (!isBytes(bytes) || bytes.length !== BLOCK_BYTES)
        throw badArgument(["random"], `it to return ${BLOCK_BYTES} bytes`, bytes);
      block.set(bytes);
      used = 0;
    }
    // 52 bits, so that the half step still fits a double.
    const steps = view.getUint32(used) * 2 ** 20 + (view.getUint32(used + 4) >>> 12);
    used += 8;
    return (steps + 0.5) / 2 ** 52;
  };
}
