import { be, type Choices, toHex } from "@onionwire/bytes";
import { check, property } from "fast-check";
import { ADVICE } from "./advice.js";
import { fromChoices } from "./choices.js";
import { TestingError } from "./error.js";
import type { Recorder } from "./recorder.js";

/** Shrinking settles for what it has by then, so that a failure is reported promptly on any machine. */
export const MAX_SHRINK_MS = 500;
export const DEFAULT_RUNS = 200;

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

/** Copies of the pieces that a setting cuts the bytes into. */
export function* chunks(bytes: Uint8Array, { chunkSizes }: Setting): Generator<Uint8Array> {
  // A long input would take thousands of attempts in small chunks.
  const scale = Math.ceil(bytes.length / 512);
  let at = 0;
  for (let i = 0; at < bytes.length; i++) {
    const size = chunkSizes[i % chunkSizes.length]!;
    const end = at + (i < chunkSizes.length ? size : size * scale);
    yield bytes.slice(at, end);
    at = end;
  }
}

/** The same bytes, as a view into the middle of a larger buffer. */
export function embedded(bytes: Uint8Array, { byteOffset }: Setting): Uint8Array {
  const buffer = new Uint8Array(byteOffset + bytes.length + 16).fill(0xa5);
  buffer.set(bytes, byteOffset);
  return buffer.subarray(byteOffset, byteOffset + bytes.length);
}

/** The start of an input, in hex, for a report. */
export const hexOf = (bytes: Uint8Array): string =>
  bytes.length === 0 ? "(no bytes)" : toHex(bytes.subarray(0, 300)) + (bytes.length > 300 ? "..." : "");

/** The kinds of the members of {@link CheckOptions}. */
export const CHECK_OPTIONS = {
  numRuns: /* @__PURE__ */ be.integer(1),
  seed: be.number,
  examples: /* @__PURE__ */ be.arrayOf(be.bytes),
};

/** What went wrong with a case. A case that no seed led to has none. */
export interface Failure<Case> {
  readonly error: unknown;
  readonly given: Case | undefined;
  readonly seed?: number | undefined;
}

/** A broken law, with its input and what to do next. Any other error is left as it is. */
export function reported({ error, seed }: Failure<unknown>, showInput: (input: Uint8Array) => string): unknown {
  if (!(error instanceof TestingError) || !error.law || !error.input) return error;
  const { law, input, cause } = error;
  const lines = [`the law "${law}" is broken: ${error.message}`, `input: ${showInput(input)}`];
  if (seed !== undefined) lines.push(`seed: ${seed}`);
  lines.push(`next: ${ADVICE[law]}`);
  return new TestingError(lines.join("\n  "), { law, input, cause });
}

/** Runs `verify` on generated cases, and returns the failure of the smallest. */
export function runLaws<Case>(
  build: (choices: Recorder) => Case,
  verify: (given: Case) => void,
  { numRuns = DEFAULT_RUNS, seed }: CheckOptions,
): Failure<Case> | undefined {
  const parameters = seed === undefined ? { numRuns } : { numRuns, seed };
  const details = check(property(fromChoices(build, MAX_SHRINK_MS), verify), parameters);
  if (!details.failed) return undefined;
  return { error: details.errorInstance, given: details.counterexample?.[0], seed: details.seed };
}
