// Batches that share the thread with timers and I/O.
import { be } from "@onionwire/bytes";
import { type BatchEntry, refuseSignatureOptions, statementsOf } from "./batch.js";
import { invalidAmong, type Statement } from "./curve/batch.js";
import { must } from "./error.js";
import { createHasher } from "./hash.js";
import { paced, STEP_MS, type Steps } from "./pacing.js";

/** Settings of a job that takes a while. */
export interface JobOptions {
  /** Rejects the job with the signal's reason. */
  signal?: AbortSignal;
}

/** Longer messages are hashed ahead, a piece at a time. */
const MAX_SHORT_MESSAGE_BYTES = 2048;
const PIECE_BYTES = 32_768;
const MAX_SIGNATURES_IN_A_STEP = 256;
const JOB_OPTIONS = /* @__PURE__ */ be.options({ signal: be.signal });

/** How many signatures fit a step. It follows the measured speed, which rises as the engine optimizes. */
let stepSize = 2;

/** Checks a job's options, and gives its signal, if any, as a list. */
export function signalsOf(options: JobOptions): AbortSignal[] {
  const { signal } = must(options, JOB_OPTIONS, "options");
  refuseSignatureOptions(options, "options");
  return signal ? [signal] : [];
}

/** The entries as they are at the call, in memory of our own. A long message that several share is copied once. */
export function snapshotOf(entries: readonly BatchEntry[]): Statement[] {
  const statements = statementsOf(entries);
  const shortLength = ({ message }: Statement): number =>
    message.length > MAX_SHORT_MESSAGE_BYTES ? 0 : message.length;
  const slab = new Uint8Array(statements.reduce((sum, statement) => sum + 32 + 64 + shortLength(statement), 0));
  const longCopies = new Map<Uint8Array, Uint8Array>();
  let used = 0;
  function copy(bytes: Uint8Array): Uint8Array {
    if (bytes.length > MAX_SHORT_MESSAGE_BYTES) {
      const own = longCopies.get(bytes) ?? new Uint8Array(bytes);
      longCopies.set(bytes, own);
      return own;
    }
    slab.set(bytes, used);
    used += bytes.length;
    return slab.subarray(used - bytes.length, used);
  }
  return statements.map(({ key, point, signature, message }) => ({
    key: copy(key),
    point,
    signature: copy(signature),
    message: copy(message),
    hashed: false,
  }));
}

/** Replaces each long message by the hash that verifying needs. */
export function* hashLongMessages(statements: Statement[]): Steps<void> {
  for (const [index, statement] of statements.entries()) {
    const { key, signature, message } = statement;
    if (message.length <= MAX_SHORT_MESSAGE_BYTES) continue;
    const hasher = createHasher("sha512").update(signature.subarray(0, 32)).update(key);
    for (let at = 0; at < message.length; at += PIECE_BYTES) {
      hasher.update(message.subarray(at, at + PIECE_BYTES));
      yield;
    }
    statements[index] = { ...statement, message: hasher.digest(), hashed: true };
  }
}

/** Checks some signatures together, and learns from the time it took how many to take next. */
function holdInOneStep(slice: readonly Statement[]): boolean {
  const began = performance.now();
  const holds = invalidAmong(slice, false).length === 0;
  const fitting = (slice.length * STEP_MS) / Math.max(performance.now() - began, 0.01);
  // A batch that fails may stop early, and so tells nothing of the speed.
  if (holds) stepSize = Math.max(2, Math.min(2 * stepSize, Math.floor(fitting), MAX_SIGNATURES_IN_A_STEP));
  return holds;
}

/** `invalidAmong`, a step at a time. */
export function* findInvalidInSteps(statements: Statement[], locate: boolean): Steps<number[]> {
  yield* hashLongMessages(statements);
  const invalid: number[] = [];
  for (let start = 0; start < statements.length;) {
    if (start > 0) yield;
    const slice = statements.slice(start, start + stepSize);
    if (!holdInOneStep(slice)) {
      if (!locate) return [start];
      for (const [offset, statement] of slice.entries()) {
        yield;
        if (invalidAmong([statement], false).length > 0) invalid.push(start + offset);
      }
    }
    start += slice.length;
  }
  return invalid;
}

/**
 * `verifyBatch` in steps of about 2 ms, between which timers and I/O run. All such jobs share that budget. The entries
 * and their bytes are copied at the call, so you may change them at once.
 */
export async function verifyBatchAsync(entries: readonly BatchEntry[], options: JobOptions = {}): Promise<boolean> {
  const invalid = await paced(findInvalidInSteps(snapshotOf(entries), false), signalsOf(options));
  return invalid.length === 0;
}

/** `findInvalidSignatures`, paced like {@link verifyBatchAsync}. */
export async function findInvalidSignaturesAsync(
  entries: readonly BatchEntry[],
  options: JobOptions = {},
): Promise<number[]> {
  return paced(findInvalidInSteps(snapshotOf(entries), true), signalsOf(options));
}
