import { type Choices, toHex } from "@onionwire/bytes";
import { check, property } from "fast-check";
import { fromChoices } from "./choices.js";
import { TestingError } from "./error.js";

/** Settings that both checks take. */
export interface CheckOptions {
  /** How many inputs to try. Default 200. */
  numRuns?: number;
  /** Default fast-check's global seed, or else a random one, which a failure reports. */
  seed?: number;
  /** Valid inputs, to be checked and mutated. A type that cannot be sampled needs some. */
  examples?: readonly Uint8Array[];
}

/** The accidents of one run: what follows the input, how it is cut up, and where it sits in its buffer. */
export interface Setting {
  readonly suffix: Uint8Array;
  readonly chunkSizes: readonly number[];
  readonly byteOffset: number;
}

export function sampleSetting(choices: Choices): Setting {
  return {
    suffix: choices.bytes(choices.integer(1, 8)),
    chunkSizes: Array.from({ length: 3 }, () => choices.integer(1, 40)),
    byteOffset: choices.integer(1, 9),
  };
}

export function* chunks(bytes: Uint8Array, { chunkSizes }: Setting): Generator<Uint8Array> {
  for (let at = 0, i = 0; at < bytes.length; i++) yield bytes.slice(at, (at += chunkSizes[i % chunkSizes.length]!));
}

export function embedded(bytes: Uint8Array, { byteOffset }: Setting): Uint8Array {
  const buffer = new Uint8Array(byteOffset + bytes.length + 16).fill(0xa5);
  buffer.set(bytes, byteOffset);
  return buffer.subarray(byteOffset, byteOffset + bytes.length);
}

export const hexOf = (bytes: Uint8Array): string =>
  bytes.length === 0 ? "(no bytes)" : toHex(bytes.subarray(0, 300)) + (bytes.length > 300 ? "..." : "");

/** Runs `verify` on generated cases, and throws the failure of the smallest. */
export function runLaws<Case>(
  build: (choices: Choices) => Case,
  verify: (given: Case) => void,
  { numRuns = 200, seed }: CheckOptions,
  show: (input: Uint8Array) => string,
): void {
  const details = check(property(fromChoices(build), verify), seed === undefined ? { numRuns } : { numRuns, seed });
  if (!details.failed) return;
  const error = details.errorInstance;
  if (!(error instanceof TestingError) || !error.law || !error.input) throw error;
  const message = `the law "${error.law}" is broken: ${error.message}\n  input: ${show(error.input)}\n  seed: ${details.seed}`;
  throw new TestingError(message, { law: error.law, input: error.input, cause: error.cause });
}
