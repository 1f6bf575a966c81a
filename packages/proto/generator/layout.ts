// The memory of the relay ciphers' module. No function of it branches on data, or indexes memory by it.
import { dataSegment, fold, load } from "../../llcrypto/generator/wat.js";

/** Addresses in the module's memory. The bytes from KEYS to STATE_END are one CGO layer's state. */
export const LAYOUT = {
  CELL: 0,
  KEYS: 576,
  NONCE: 640,
  ET_SCHEDULE: 656,
  PRF_SCHEDULE: 832,
  PREVIOUS_TAG: 1008,
  STATE_END: 1024,
  TAG: 1024,
  HASH: 1056,
  KEYSTREAM: 1088,
  SHA_STATE: 1664,
  SHA_INPUT: 1728,
  SHIFTED_KEY: 2560,
  MULTIPLES: 2816,
  SLICED_KEYS: 3392,
} as const;

const FIRST_CONSTANT = 4672;
const constants: number[] = [];

/** An expression that loads these 16 bytes. V8 would rebuild a `v128.const` from halves at each use. */
export function vector(byteAt: (index: number) => number): string {
  constants.push(...Array.from({ length: 16 }, (_, i) => byteAt(i)));
  return load(FIRST_CONSTANT + constants.length - 16);
}

export const xor = fold("v128.xor");

/** The module's memory, with every constant that {@link vector} has been asked for so far. */
export function memoryFields(): string[] {
  return ['(memory (export "memory") 1 1)', dataSegment(FIRST_CONSTANT, constants)];
}
