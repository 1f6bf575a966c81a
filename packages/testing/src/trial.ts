// One input under test, and the means that the laws share to read it and to complain.
import { BytesError, type ByteType, Reader } from "@onionwire/bytes";
import { type ReadableLaw, TestingError } from "./error.js";
import { type CheckOptions, hexOf } from "./run.js";
import { type Ignoring, same } from "./same.js";
import { show } from "./snapshot.js";

/** Settings of {@link checkReadable}. */
export interface ReadableOptions<T> extends CheckOptions {
  /**
   * Hand-written code takes whatever bytes remain, so the type cannot be read from a stream, and the laws of streams
   * do not apply. `restBytes`, `list`, `trailing` and the like are noticed without it.
   */
  takesRest?: boolean;
  /** By default, values are compared member by member and getter by getter, or with their own `equals`. */
  equals?: (a: T, b: T) => boolean;
  /** Each value must have only one encoding, as when it is signed or hashed. */
  canonical?: boolean;
  /** Rounding large integers, replacing bad UTF-8 and giving invalid Dates are meant, so `lossless` is not checked. */
  lossy?: boolean;
}

/** A value, and how many bytes it was read from. */
export interface Success<T> {
  readonly value: T;
  readonly consumed: number;
  readonly error?: undefined;
}

/** What reading an input gave. */
export type Outcome<T> = Success<T> | { readonly error: BytesError };

export function describeOutcome<T>(outcome: Outcome<T>): string {
  if (outcome.error) return `${outcome.error.code} (${outcome.error.message})`;
  return `${show(outcome.value)} from ${outcome.consumed} bytes`;
}

/** A type and one input, on which the laws are tried. */
export class Trial<T> {
  readonly type: ByteType<T>;
  readonly options: ReadableOptions<T>;
  readonly input: Uint8Array;
  /** The type has taken all there was of this input, so the input is no start of a stream. */
  takesRest: boolean;

  constructor(type: ByteType<T>, options: ReadableOptions<T>, input: Uint8Array) {
    this.type = type;
    this.options = options;
    this.input = input;
    this.takesRest = options.takesRest ?? false;
  }

  fail(law: ReadableLaw, reason: string, cause?: unknown): never {
    throw new TestingError(reason, { law, input: this.input, cause });
  }

  equal(a: T, b: T, ignores?: Ignoring): boolean {
    return this.options.equals ? this.options.equals(a, b) : same(a, b, ignores);
  }

  /** Reads bytes as the start of a stream, unless they are `complete` or the type turns out to take the rest. */
  read(bytes: Uint8Array, complete = this.takesRest): Outcome<T> {
    const r = complete ? Reader.from(bytes) : Reader.fromPossiblyIncomplete(bytes);
    let outcome: Success<T> | { error: unknown };
    try {
      outcome = { value: r.extract(this.type), consumed: r.consumed };
    } catch (error) {
      outcome = { error };
    }
    if (!complete && r.message.tookRest) {
      this.takesRest = true;
      return this.read(bytes, true);
    }
    return "value" in outcome ? outcome : { error: this.#lawful(outcome.error, bytes, complete) };
  }

  /** Gives back an error that a reader may throw, and fails for any other. */
  #lawful(error: unknown, bytes: Uint8Array, complete: boolean): BytesError {
    if (!(error instanceof BytesError) || error.code === "InvalidArgument")
      this.fail("only-bytes-errors", `reading ${hexOf(bytes)} threw ${String(error)}`, error);
    if (complete && error.code === "Incomplete")
      this.fail(
        "only-bytes-errors",
        "a complete reader gave Incomplete; use r.incompleteError, and a nested reader for inner bytes",
      );
    return error;
  }

  /** Fails unless two readings agree. `when` says how the second came about. */
  expect(law: ReadableLaw, expected: Outcome<T>, actual: Outcome<T>, when: string): void {
    const agree = expected.error
      ? expected.error.code === actual.error?.code && expected.error.deficit === actual.error.deficit
      : !actual.error && expected.consumed === actual.consumed && this.equal(expected.value, actual.value);
    if (!agree) this.fail(law, `it gave ${describeOutcome(expected)}, but ${when} ${describeOutcome(actual)}`);
  }
}
