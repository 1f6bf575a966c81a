import { aByteType, be, type ByteType, codecOf, equalBytes } from "@onionwire/bytes";
import { misuse, must, TestingError } from "./error.js";
import { checkLossless } from "./lossless.js";
import { completed, everyPatch, mutateBytes } from "./mutate-bytes.js";
import type { Recorder } from "./recorder.js";
import {
  CHECK_OPTIONS,
  DEFAULT_RUNS,
  embedded,
  type Failure,
  hexOf,
  MAX_SHRINK_MS,
  reported,
  runLaws,
  sampleSetting,
  type Setting,
} from "./run.js";
import { encodedSample, type Sample } from "./samples.js";
import { shrinkBytes } from "./shrink.js";
import { shorten, snapshot } from "./snapshot.js";
import { checkStreamLaws } from "./stream-laws.js";
import { describeOutcome, type Outcome, type ReadableOptions, Trial } from "./trial.js";
import { checkDistinct, checkReadsBack, checkWriteLaws } from "./write-laws.js";

/** How many values are probed for rounding, among the generated cases and again in the sweep. */
const MAX_ROUNDING_PROBES = 40;
/** How many samples the sweep starts from, besides the examples. */
const MAX_SWEPT_SAMPLES = 3;
/** What the sweep may read for each of `numRuns`, counting each input as at least {@link MIN_COST} bytes. */
const SWEPT_BYTES_A_RUN = 256;
const MIN_COST = 48;

const OPTIONS = /* @__PURE__ */ be.options({
  ...CHECK_OPTIONS,
  takesRest: be.boolean,
  equals: /* @__PURE__ */ be.hook(be.boolean),
  canonical: be.boolean,
  lossy: be.boolean,
});
/** The bytes that an input is completed with. */
const FILLERS = [0x00, 0x61, 0x01, 0xff];

/** One input, and what is known about it. */
interface Case<T> {
  readonly bytes: Uint8Array;
  /** Without one, only the laws about values are checked. */
  readonly setting?: Setting | undefined;
  readonly isExample?: boolean;
  /** The sample that it is the encoding of. */
  readonly sample?: Sample<T> | undefined;
  /** The valid input that it was made from. */
  readonly origin?: Uint8Array;
}

/** Later calls, on other bytes, must leave an earlier result alone. */
function checkIsolation<T>(trial: Trial<T>, others: readonly Uint8Array[]): void {
  function change(): string | undefined {
    const outcome = trial.read(trial.input.slice());
    if (outcome.error) return undefined;
    // The first look fills whatever the value's getters cache.
    snapshot(outcome.value);
    const before = snapshot(outcome.value);
    for (const other of others) new Trial(trial.type, trial.options, other).read(other.slice());
    const after = snapshot(outcome.value);
    return after === before ? undefined : `it gave ${shorten(before)}, which later reads changed to ${shorten(after)}`;
  }
  // A getter that reads the clock changes now and then, and shared state every time.
  const reason = change() && change() && change() && change();
  if (reason) trial.fail("isolation", reason);
}

/** One call of {@link checkReadable}: generated cases, then a sweep of small changes, then shrinking. */
class Check<T> {
  readonly #type: ByteType<T>;
  readonly #options: ReadableOptions<T>;
  readonly #examples: readonly Uint8Array[];
  readonly #canSample: boolean;
  /** Samples that passed, for the sweep. */
  readonly #samples: Uint8Array[] = [];
  #probesLeft = MAX_ROUNDING_PROBES;

  constructor(type: ByteType<T>, options: ReadableOptions<T>) {
    this.#type = type;
    this.#options = options;
    this.#examples = (options.examples ?? []).map((example) => example.slice());
    this.#canSample = codecOf(type).sample !== undefined;
    if (!this.#canSample && this.#examples.length === 0)
      throw misuse(
        "random bytes rarely get far into a decoder: pass examples, or give the type a static sample(choices)",
      );
  }

  run(): void {
    const build = (choices: Recorder): Case<T> => ({ setting: sampleSetting(choices), ...this.#choose(choices) });
    const generated = runLaws(build, (given) => this.#verify(given), this.#options);
    const failure = generated ?? this.#sweep();
    if (failure) throw reported({ ...failure, error: this.#smallest(failure) }, hexOf);
  }

  #errorOf(given: Case<T>): unknown {
    try {
      this.#verify(given);
      return undefined;
    } catch (error) {
      return error;
    }
  }

  /** The error of the smallest input that breaks the same law. */
  #smallest({ error, given }: Failure<Case<T>>): unknown {
    if (!(error instanceof TestingError) || !error.input) return error;
    let smallest = error;
    const stillFails = (bytes: Uint8Array): boolean => {
      const next = this.#errorOf({ bytes, setting: given?.setting });
      if (!(next instanceof TestingError) || next.law !== error.law) return false;
      smallest = next;
      return true;
    };
    shrinkBytes(error.input, stillFails, MAX_SHRINK_MS);
    return smallest;
  }

  #choose(choices: Recorder): Case<T> {
    const kind = choices.pick(["valid", "valid", "changed", "changed", "completed", "completed", "random"]);
    if (kind === "random") return { bytes: choices.bytes(choices.integer(0, 48)) };
    const usesSample = this.#canSample && (this.#examples.length === 0 || choices.integer(0, 1) === 1);
    const sample = usesSample ? encodedSample(this.#type, choices) : undefined;
    const origin = sample?.bytes ?? choices.pick(this.#examples);
    if (kind === "valid") return { bytes: origin, sample, isExample: !sample };
    const bytes = mutateBytes(this.#type, origin, choices);
    if (kind === "changed") return { bytes, origin };
    const twice = choices.integer(0, 1) === 1 ? mutateBytes(this.#type, bytes, choices) : bytes;
    return { bytes: completed(this.#type, twice, choices.pick(FILLERS)), origin };
  }

  /** Each small change to the examples and to a few samples, against the laws that are quick to check. */
  #sweep(): Failure<Case<T>> | undefined {
    for (const given of this.#sweptCases()) {
      const error = this.#errorOf(given);
      if (error !== undefined) return { error, given };
    }
    return undefined;
  }

  *#sweptCases(): Generator<Case<T>> {
    for (const bytes of this.#examples) yield { bytes, isExample: true };
    const longest = this.#samples.sort((a, b) => b.length - a.length).slice(0, MAX_SWEPT_SAMPLES);
    let left = (this.#options.numRuns ?? DEFAULT_RUNS) * SWEPT_BYTES_A_RUN;
    this.#probesLeft = MAX_ROUNDING_PROBES;
    for (const patch of everyPatch([...this.#examples, ...longest])) {
      const bytes = completed(this.#type, patch.bytes, 0x61);
      yield { bytes, origin: patch.origin };
      left -= Math.max(bytes.length / 4, MIN_COST);
      if (left < 0) return;
    }
  }

  #verify(given: Case<T>): void {
    const { bytes, isExample, sample, setting } = given;
    const trial: Trial<T> = new Trial(this.#type, this.#options, bytes);
    const copy = bytes.slice();
    const outcome = trial.read(copy);
    if (!equalBytes(copy, bytes)) trial.fail("determinism", "reading changed the input");
    if (setting) this.#checkReadings(trial, outcome, setting, given.origin);
    if (sample) {
      checkReadsBack(trial, sample.value, bytes, sample);
      if (bytes.length <= 2 * MIN_COST) this.#samples.push(bytes);
    }
    if (outcome.error) {
      if (isExample) trial.fail("round-trip", `this example gave ${describeOutcome(outcome)}`);
      return;
    }
    if (isExample && outcome.consumed < bytes.length)
      trial.fail("whole-example", `this example has ${bytes.length} bytes, but it gave ${describeOutcome(outcome)}`);
    try {
      this.#checkValue(trial, given);
    } catch (error) {
      // Shrinking needs to see the same failure again.
      this.#probesLeft = Infinity;
      throw error;
    }
  }

  #checkReadings(trial: Trial<T>, outcome: Outcome<T>, setting: Setting, origin: Uint8Array | undefined): void {
    const { input } = trial;
    trial.expect("determinism", outcome, trial.read(input.slice()), "the next time");
    trial.expect("byte-offset", outcome, trial.read(embedded(input, setting)), `at byteOffset ${setting.byteOffset}`);
    if (!trial.takesRest) checkStreamLaws(trial, outcome, setting);
    if (outcome.error) return;
    const last = outcome.consumed - 1;
    const lastChanged = input.map((byte, at) => (at === last ? byte ^ 1 : byte));
    checkIsolation(trial, [input.map((byte) => byte ^ 1), ...this.#examples.slice(0, 2), origin ?? lastChanged]);
  }

  #checkValue(trial: Trial<T>, { origin }: Case<T>): void {
    // Read again, since a value that later reads have changed would break every law below as well.
    const outcome = trial.read(trial.input.slice());
    if (outcome.error) trial.fail("determinism", `it gave a value, but later ${describeOutcome(outcome)}`);
    if (!this.#options.lossy) checkLossless(trial, outcome, () => this.#probesLeft-- > 0);
    checkWriteLaws(trial, outcome);
    if (this.#options.canonical && origin) checkDistinct(trial, outcome, origin);
  }
}

/**
 * Checks a Readable against its laws on valid, nearly valid and random bytes, and throws a `TestingError` that names
 * the broken law, its smallest input and what to do. It works in any test runner. docs/testing.md lists the laws.
 */
export function checkReadable<T>(type: ByteType<T>, options: ReadableOptions<T> = {}): void {
  new Check(must(type, aByteType, "type"), must(options, OPTIONS, "options")).run();
}
