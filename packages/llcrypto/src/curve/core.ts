// The WebAssembly instance and its memory. Values are passed by address; every operation runs to its end without
// calling user code, so the addresses can all be fixed.
import { lazyModule } from "@onionwire/bytes";
import { platform } from "#platform";
import { CryptoError } from "../error.js";
import {
  type BytesAddress,
  FE,
  type FieldAddress,
  POINT,
  type PointAddress,
  type ScalarAddress,
  type SizeOf,
} from "./address.js";
import { BINARY, CONSTANTS_END, type Operations, SCRATCH_BYTES } from "./binary.js";

/** What is stored as it is encoded, unlike an element or a point, and so may be copied and compared as bytes. */
type ByteString = BytesAddress | ScalarAddress;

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
  // An instance's exports are untyped. The generator writes `Operations` from the functions that it assembles.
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

/** Sets aside a row of `count` values for good, and gives the address of the first. */
type Allocator = <Address extends number>(size: SizeOf<Address>, count?: number) => Address;

function allocator(start: number, end: number): Allocator {
  let free = start;
  return <Address extends number>(size: SizeOf<Address>, count = 1) => {
    const at = free;
    free += (size * count + 7) & ~7;
    if (free > end) throw new RangeError("the curve core's memory is too small");
    // The memory is fresh, and so holds whatever it is set aside for.
    return at as Address;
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
export function put<Address extends ByteString>(at: Address, bytes: Uint8Array): Address {
  core.memory.set(bytes, at);
  return at;
}

/** A copy of bytes in the memory. */
export function get(at: ByteString, length = 32): Uint8Array {
  return core.memory.slice(at, at + length);
}

/** Copies a field element. */
export function copy(out: FieldAddress, from: FieldAddress): void {
  for (let i = 0; i < FE / 4; i++) core.words[(out >> 2) + i] = core.words[(from >> 2) + i]!;
}

/** 1 if 32 bytes at each address are the same, else 0, without a branch. */
export function sameBytes(a: ByteString, b: ByteString): number {
  let difference = 0;
  for (let i = 0; i < 8; i++) difference |= core.words[(a >> 2) + i]! ^ core.words[(b >> 2) + i]!;
  return ((difference | -difference) >>> 31) ^ 1;
}

/** A point kept outside the module's memory. A plain array is cheaper to allocate than a typed one of this size. */
export type StoredPoint = readonly number[];

/** Copies a point out of the memory. */
export function savePoint(at: PointAddress): StoredPoint {
  const limbs = new Array<number>(POINT / 4);
  for (let i = 0; i < POINT / 4; i++) limbs[i] = core.words[(at >> 2) + i]!;
  return limbs;
}

/** Copies a point into the memory, and returns `at`. */
export function loadPoint(at: PointAddress, limbs: StoredPoint): PointAddress {
  for (let i = 0; i < POINT / 4; i++) core.words[(at >> 2) + i] = limbs[i]!;
  return at;
}
