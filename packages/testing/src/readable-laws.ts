import {
  BytesError,
  type ByteType,
  type Choices,
  type Codec,
  codecOf,
  encode,
  equalBytes,
  joinBytes,
  Reader,
  StreamDecoder,
} from "@onionwire/bytes";
import { encodedSample, mutateBytes } from "./arbitraries.js";
import { type ReadableLaw, TestingError } from "./error.js";
import { type CheckOptions, chunks, embedded, hexOf, runLaws, sampleSetting, type Setting } from "./run.js";
import { same, show } from "./same.js";

/** Settings of {@link checkReadable}. */
export interface ReadableOptions<T> extends CheckOptions {
  /** The type takes whatever bytes remain, so it cannot be read from a stream, and the laws of streams do not apply. */
  takesRest?: boolean;
  /** By default, values are compared member by member, or with their own `equals`. */
  equals?: (a: T, b: T) => boolean;
}

type Outcome<T> =
  { readonly value: T; readonly consumed: number; readonly error?: undefined } | { readonly error: BytesError };

/** Checking every prefix is quadratic, so a long input has only this many checked. */
const MAX_PREFIXES = 128;

const describe = <T>(outcome: Outcome<T>): string =>
  outcome.error
    ? `${outcome.error.code} (${outcome.error.message})`
    : `${show(outcome.value)} from ${outcome.consumed} bytes`;

class Trial<T> {
  readonly #type: ByteType<T>;
  readonly #options: ReadableOptions<T>;
  readonly #input: Uint8Array;

  constructor(type: ByteType<T>, options: ReadableOptions<T>, input: Uint8Array) {
    this.#type = type;
    this.#options = options;
    this.#input = input;
  }

  fail(law: ReadableLaw, reason: string, cause?: unknown): never {
    throw new TestingError(reason, { law, input: this.#input, cause });
  }

  equal(a: T, b: T): boolean {
    return (this.#options.equals ?? same)(a, b);
  }

  read(bytes: Uint8Array, complete = this.#options.takesRest): Outcome<T> {
    const r = complete ? Reader.from(bytes) : Reader.fromPossiblyIncomplete(bytes);
    try {
      return { value: r.extract(this.#type), consumed: r.consumed };
    } catch (error) {
      if (!(error instanceof BytesError) || error.code === "InvalidArgument")
        this.fail("only-bytes-errors", `reading ${hexOf(bytes)} threw ${String(error)}`, error);
      if (complete && error.code === "Incomplete")
        this.fail(
          "only-bytes-errors",
          "a complete reader gave Incomplete; use r.incompleteError, and a nested reader for inner bytes",
        );
      return { error };
    }
  }

  expect(law: ReadableLaw, expected: Outcome<T>, actual: Outcome<T>, when: string): void {
    const agree = expected.error
      ? expected.error.code === actual.error?.code && expected.error.deficit === actual.error.deficit
      : !actual.error && expected.consumed === actual.consumed && this.equal(expected.value, actual.value);
    if (!agree) this.fail(law, `it gave ${describe(expected)}, but ${when} ${describe(actual)}`);
  }

  check(setting: Setting): Outcome<T> {
    const input = this.#input;
    const copy = input.slice();
    const outcome = this.read(copy);
    if (!equalBytes(copy, input)) this.fail("determinism", "reading changed the input");
    this.expect("determinism", outcome, this.read(input.slice()), "the next time");
    this.expect("byte-offset", outcome, this.read(embedded(input, setting)), `at byteOffset ${setting.byteOffset}`);
    if (this.#options.takesRest) return outcome;
    if (outcome.error) {
      if (outcome.error.code !== "Incomplete")
        this.expect(
          "stable-failure",
          outcome,
          this.read(joinBytes([input, setting.suffix])),
          `with ${hexOf(setting.suffix)} after it`,
        );
      if (!this.read(input.slice(), true).error)
        this.fail("determinism", "it failed as the start of a stream, but not as a complete input");
      return outcome;
    }
    const exact = input.slice(0, outcome.consumed);
    this.expect("suffix", outcome, this.read(exact), "from only the bytes that it consumed");
    this.expect(
      "suffix",
      outcome,
      this.read(joinBytes([exact, setting.suffix])),
      `with ${hexOf(setting.suffix)} after it`,
    );
    this.#checkPrefixes(exact, setting);
    if (exact.length > 0) this.#checkChunking(exact, outcome.value, setting);
    return outcome;
  }

  #checkPrefixes(exact: Uint8Array, { byteOffset }: Setting): void {
    const stride = Math.ceil(exact.length / MAX_PREFIXES);
    for (
      let length = 0;
      length < exact.length;
      length += length < 32 || length >= exact.length - 32 ? 1 : 1 + ((byteOffset + length) % (2 * stride))
    ) {
      const outcome = this.read(exact.slice(0, length));
      const deficit = outcome.error?.code === "Incomplete" ? outcome.error.deficit : undefined;
      if (deficit === undefined)
        this.fail("prefix", `its first ${length} bytes should give Incomplete, but gave ${describe(outcome)}`);
      if (!(deficit >= 1 && length + deficit <= exact.length))
        this.fail(
          "prefix",
          `its first ${length} bytes gave a deficit of ${deficit}, but only ${exact.length - length} more are needed`,
        );
    }
  }

  #checkChunking(exact: Uint8Array, value: T, setting: Setting): void {
    const decoder = new StreamDecoder(this.#type, { maxMessageBytes: Infinity });
    const seen: T[] = [];
    const when = `sent twice in chunks of ${setting.chunkSizes.join(", ")}`;
    try {
      for (const chunk of chunks(joinBytes([exact, exact]), setting))
        decoder.feed(chunk, (message) => seen.push(message));
      decoder.end();
    } catch (error) {
      this.fail("chunking", `${when}, it threw ${String(error)}`, error);
    }
    if (seen.length !== 2 || !seen.every((message) => this.equal(message, value)))
      this.fail("chunking", `it gave ${show(value)}, but ${when} ${show(seen)}`);
  }

  checkRoundTrip(value: T, given?: Uint8Array): void {
    let bytes: Uint8Array;
    try {
      bytes = given ?? encode(this.#type, value);
    } catch (error) {
      this.fail("round-trip", `it gave ${show(value)}, which cannot be written: ${String(error)}`, error);
    }
    const outcome = this.read(bytes);
    if (outcome.error || outcome.consumed !== bytes.length || !this.equal(value, outcome.value)) {
      this.fail("round-trip", `${show(value)} is written as ${hexOf(bytes)}, which reads as ${describe(outcome)}`);
    }
  }
}

/**
 * Checks a Readable against its laws on valid, nearly valid and random bytes, and throws a `TestingError` that names
 * the broken law and its smallest input. It works in any test runner. docs/testing.md lists the laws.
 */
export function checkReadable<T>(type: ByteType<T>, options: ReadableOptions<T> = {}): void {
  const { examples = [] } = options;
  const declared = !("takeFrom" in type);
  const writable = (value: T): boolean =>
    declared || "writeTo" in type || typeof (value as Partial<Codec<T>> | undefined)?.writeTo === "function";
  const samplable = codecOf(type).sample !== undefined;
  if (!samplable && examples.length === 0)
    throw new TestingError(
      "random bytes rarely get far into a decoder: pass examples, or give the type a static sample(choices)",
    );

  function build(choices: Choices): { bytes: Uint8Array; valid: boolean; sample?: { value: T }; setting: Setting } {
    const kind = choices.pick(["valid", "valid", "mutated", "mutated", "mutated", "random"]);
    const setting = sampleSetting(choices);
    if (kind === "random") return { bytes: choices.bytes(choices.integer(0, 64)), valid: false, setting };
    const sample =
      samplable && (examples.length === 0 || choices.integer(0, 1)) ? encodedSample(type, choices) : undefined;
    const bytes = sample?.bytes ?? new Uint8Array(choices.pick(examples));
    return kind === "valid"
      ? { bytes, valid: true, sample, setting }
      : { bytes: mutateBytes(type, bytes, choices), valid: false, setting };
  }

  function verify({ bytes, valid, sample, setting }: ReturnType<typeof build>): void {
    const trial: Trial<T> = new Trial(type, options, bytes);
    const outcome = trial.check(setting);
    if (sample) trial.checkRoundTrip(sample.value, bytes);
    else if (!outcome.error && writable(outcome.value)) trial.checkRoundTrip(outcome.value);
    else if (outcome.error && valid) trial.fail("round-trip", `this example gave ${describe(outcome)}`);
  }

  runLaws(build, verify, options, hexOf);
}
