// The laws that tie writing to reading.
import { encode, equalBytes, isUnwritable } from "@onionwire/bytes";
import { readNoting } from "./filled-in.js";
import { hexOf } from "./run.js";
import { same } from "./same.js";
import type { Sample } from "./samples.js";
import { show } from "./snapshot.js";
import { describeOutcome, type Success, type Trial } from "./trial.js";

/** Whether two encodings differ only in what writing fills in. A `sample` stands for the first one's value. */
function agreesButForFilledIn<T>(trial: Trial<T>, first: Uint8Array, second: Uint8Array, sample?: Sample<T>): boolean {
  const filledIn = new Map<object, Set<PropertyKey>>();
  const original = sample ? sample.value : readNoting(trial.type, first, filledIn);
  const again = readNoting(trial.type, second, filledIn);
  return filledIn.size > 0 && same(original, again, (owner, key) => filledIn.get(owner)?.has(key) ?? false);
}

/** `value` must be what `bytes`, which it was written as, read as. */
export function checkReadsBack<T>(trial: Trial<T>, value: T, bytes: Uint8Array, sample?: Sample<T>): void {
  const outcome = trial.read(bytes.slice());
  const isWhole = !outcome.error && outcome.consumed === bytes.length;
  if (isWhole && (trial.equal(value, outcome.value) || agreesButForFilledIn(trial, trial.input, bytes, sample))) return;
  trial.fail("round-trip", `${show(value)} is written as ${hexOf(bytes)}, which reads as ${describeOutcome(outcome)}`);
}

/** What the value is written as, or nothing if the type only reads. */
function written<T>(trial: Trial<T>, value: T): Uint8Array | undefined {
  try {
    return encode<T>(trial.type, value);
  } catch (error) {
    const writesItself = typeof trial.type === "function" && "writeTo" in Object(trial.type.prototype);
    const isOwnFault = writesItself && !("writeTo" in Object(value));
    if (isUnwritable(error) && !isOwnFault) return undefined;
    trial.fail("round-trip", `it gave ${show(value)}, which cannot be written: ${String(error)}`, error);
  }
}

/** The laws `isolation`, `round-trip` and `canonical`, for a value that was read. */
export function checkWriteLaws<T>(trial: Trial<T>, { value, consumed }: Success<T>): void {
  const bytes = written(trial, value);
  if (!bytes) return;
  const fresh = trial.read(trial.input.slice());
  if (!fresh.error && !trial.equal(value, fresh.value))
    trial.fail("isolation", `writing changed the value from ${show(fresh.value)} to ${show(value)}`);
  checkReadsBack(trial, value, bytes);

  if (trial.options.canonical && !equalBytes(bytes, trial.input.subarray(0, consumed)))
    trial.fail("canonical", `it gave ${show(value)}, which is written as ${hexOf(bytes)}`);
}

/** For a type that only reads: an input that was made from `origin` may not mean the same. */
export function checkDistinct<T>(trial: Trial<T>, { value, consumed }: Success<T>, origin: Uint8Array): void {
  if (equalBytes(origin, trial.input.subarray(0, consumed))) return;
  const other = trial.read(origin.slice());
  if (!other.error && trial.equal(value, other.value))
    trial.fail("canonical", `it gave ${show(value)}, as ${hexOf(origin)} does`);
}
