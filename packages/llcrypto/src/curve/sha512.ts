import { createHasher } from "../hash.js";
import { BYTE, type BytesAddress } from "./address.js";
import { core, put, scratch } from "./core.js";

const BUFFER_BYTES = 1024;
const buffer = scratch(BYTE, BUFFER_BYTES);

/** Writes the 64-byte hash of the parts to `out`. */
export type WideHash = (out: BytesAddress, parts: readonly Uint8Array[]) => void;

/** Short inputs are hashed in the module, long ones by the platform. */
export const sha512: WideHash = (out, parts) => {
  let length = 0;
  for (const part of parts) length += part.length;
  // Padding is a one bit, zeros, and the length in bits as 128 bits.
  const padded = (length + 17 + 127) & ~127;
  if (length > BUFFER_BYTES - 17) {
    const hasher = createHasher("sha512");
    for (const part of parts) hasher.update(part);
    const digest = hasher.digest();
    put(out, digest);
    digest.fill(0);
    return;
  }
  let at: number = buffer;
  for (const part of parts) {
    core.memory.set(part, at);
    at += part.length;
  }
  core.memory.fill(0, at, buffer + padded);
  core.memory[at] = 0x80;
  core.memory[buffer + padded - 2] = length >> 5;
  core.memory[buffer + padded - 1] = length << 3;
  core.ops.sha512(out, buffer, padded >> 7);
};
