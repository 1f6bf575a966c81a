// Batches that share the thread with timers and I/O.
import { platform } from "#platform";
import { type BatchEntry, requireEntries, statementOf } from "./batch.js";
import { invalidAmong, type Statement } from "./curve/batch.js";
import { createHasher } from "./hash.js";

/** Settings of a job that takes a while. */
export interface JobOptions {
  /** Rejects the job with the signal's reason. */
  signal?: AbortSignal;
}

/** Well under the 10 ms that timers may be held up, since a slice can overrun and a collection can strike. */
const SLICE_MS = 3;
/** Longer messages are hashed ahead, a piece at a time. */
const LONG_MESSAGE = 2048;
const PIECE_BYTES = 32_768;

/** Gives the event loop a turn whenever a slice of time has been used. */
class Pacer {
  readonly #signal: AbortSignal | undefined;
  #since = performance.now();

  constructor(signal: AbortSignal | undefined) {
    this.#signal = signal;
    signal?.throwIfAborted();
  }

  get due(): boolean {
    return performance.now() - this.#since >= SLICE_MS / 2;
  }

  async rest(): Promise<void> {
    await platform.yieldToEventLoop();
    this.#signal?.throwIfAborted();
    this.#since = performance.now();
  }
}

export async function prepareStatements(entries: readonly BatchEntry[], { signal }: JobOptions): Promise<Statement[]> {
  const pacer = new Pacer(signal);
  const statements: Statement[] = [];
  for (const entry of requireEntries(entries)) {
    let statement = statementOf(entry, statements.length);
    if (statement.message.length > LONG_MESSAGE) {
      const hasher = createHasher("sha512").update(statement.signature.subarray(0, 32)).update(statement.key);
      for (let at = 0; at < statement.message.length; at += PIECE_BYTES) {
        hasher.update(statement.message.subarray(at, at + PIECE_BYTES));
        if (pacer.due) await pacer.rest();
      }
      statement = { ...statement, message: hasher.digest(), hashed: true };
    }
    if (statements.push(statement) % 256 === 0 && pacer.due) await pacer.rest();
  }
  return statements;
}

export async function invalidAmongAsync(
  statements: readonly Statement[],
  locate: boolean,
  { signal }: JobOptions,
): Promise<number[]> {
  const pacer = new Pacer(signal);
  const invalid: number[] = [];
  // The size follows the measured speed, which is low at first and rises as the engine optimizes.
  for (let start = 0, size = 2; start < statements.length;) {
    if (start > 0) await pacer.rest();
    const slice = statements.slice(start, start + size);
    const began = performance.now();
    const holds = invalidAmong(slice, false).length === 0;
    const fitting = (slice.length * SLICE_MS) / Math.max(performance.now() - began, 0.1);
    if (!holds && !locate) return [start];
    for (let i = 0; !holds && i < slice.length; i++) {
      if (pacer.due) await pacer.rest();
      if (invalidAmong([slice[i]!], false).length > 0) invalid.push(start + i);
    }
    start += slice.length;
    size = Math.max(2, Math.min(2 * size, Math.floor(fitting), 256));
  }
  return invalid;
}

/** `verifyBatch` in slices of about 3 ms, between which timers and I/O run. Leave the entries unchanged meanwhile. */
export async function verifyBatchAsync(entries: readonly BatchEntry[], options: JobOptions = {}): Promise<boolean> {
  return (await invalidAmongAsync(await prepareStatements(entries, options), false, options)).length === 0;
}

/** `findInvalidSignatures`, paced like {@link verifyBatchAsync}. */
export async function findInvalidSignaturesAsync(
  entries: readonly BatchEntry[],
  options: JobOptions = {},
): Promise<number[]> {
  return invalidAmongAsync(await prepareStatements(entries, options), true, options);
}
