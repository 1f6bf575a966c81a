// The WebAssembly instance and its memory. Values are passed by address; every operation runs to its end without
// calling user code, so the addresses can all be fixed.
import { lazyModule } from "@onionwire/bytes";
import { platform } from "#platform";
import { CryptoError } from "../error.js";
import { BINARY, CONSTANTS_END, type Operations, SCRATCH_BYTES } from "./binary.js";

export const FE = 36;
/** Every form of point takes this much. Its elements are at 0, FE, 2 FE and 3 FE. */
export const POINT = 4 * FE;
export const X = 0;
export const Y = FE;
export const Z = 2 * FE;
export const T = 3 * FE;

/** Pages that are never touched cost nothing, and a memory that never grows keeps its views valid. */
const PAGES = 96;

interface Core {
  ops: Operations;
  memory: Uint8Array;
  /** The same memory, as 32-bit words. */
  words: Int32Array;
}

/** The instance's functions and memory. It is empty until {@link loadCore} has run. */
export const core = {} as Core;

const compiled = /* @__PURE__ */ lazyModule(
  "curve arithmetic",
  () => platform.fromBase64(BINARY),
  (message, options) => new CryptoError("NoWebAssembly", message, options),
);

/** Instantiates the module if that has not been done. Each entry into the curve code calls this first. */
export function loadCore(): void {
  if (core.ops) return;
  const module = compiled();
  const shared = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
  const { exports } = new WebAssembly.Instance(module, { host: { memory: shared } });
  core.ops = { ...exports } as unknown as Operations;
  core.memory = new Uint8Array(shared.buffer);
  core.words = new Int32Array(shared.buffer);
}

/** Whether the core can be loaded. Parsing asks, and does without it if not. */
export function hasCore(): boolean {
  try {
    loadCore();
    return true;
  } catch {
    return false;
  }
}

function allocator(start: number, end: number): (bytes: number) => number {
  let free = start;
  return (bytes) => {
    const at = free;
    free += (bytes + 7) & ~7;
    if (free > end) throw new RangeError("the curve core's memory is too small");
    return at;
  };
}

/** Reserves memory that may hold secrets. The first kilobyte holds the module's own temporaries. */
export const scratch = /* @__PURE__ */ allocator(1024, SCRATCH_BYTES);
/** Reserves memory for public values. */
export const reserve = /* @__PURE__ */ allocator((CONSTANTS_END + 63) & ~63, PAGES * 65_536);

/** Runs work on secrets, and leaves none of them in the module's memory. */
export function secretly<Result>(work: () => Result): Result {
  loadCore();
  try {
    return work();
  } finally {
    core.memory.fill(0, 0, SCRATCH_BYTES);
  }
}

/** Copies bytes into the memory, and returns `at`. */
export function put(at: number, bytes: Uint8Array): number {
  core.memory.set(bytes, at);
  return at;
}

/** A copy of bytes in the memory. */
export function get(at: number, length = 32): Uint8Array {
  return core.memory.slice(at, at + length);
}

/** Copies `length` bytes, a multiple of 4, within the memory. */
export function copy(out: number, from: number, length = FE): void {
  for (let i = 0; i < length >> 2; i++) core.words[(out >> 2) + i] = core.words[(from >> 2) + i]!;
}

/** 1 if 32 bytes at each address are the same, else 0, without a branch. */
export function sameBytes(a: number, b: number): number {
  let difference = 0;
  for (let i = 0; i < 8; i++) difference |= core.words[(a >> 2) + i]! ^ core.words[(b >> 2) + i]!;
  return ((difference | -difference) >>> 31) ^ 1;
}

/** A point kept outside the module's memory. A plain array is cheaper to allocate than a typed one of this size. */
export type StoredPoint = readonly number[];

/** Copies a point out of the memory. */
export function savePoint(at: number): StoredPoint {
  const limbs = new Array<number>(POINT / 4);
  for (let i = 0; i < POINT / 4; i++) limbs[i] = core.words[(at >> 2) + i]!;
  return limbs;
}

/** Copies a point into the memory, and returns `at`. */
export function loadPoint(at: number, limbs: StoredPoint): number {
  for (let i = 0; i < POINT / 4; i++) core.words[(at >> 2) + i] = limbs[i]!;
  return at;
}
