// The one time budget that all asynchronous jobs on this thread share, so that timers and I/O wait no longer for a
// hundred jobs than for one.
import { platform } from "#platform";

/** How long one step should take. It is well under the 10 ms that timers may be held up, since a collection can strike. */
export const STEP_MS = 2;
/** A turn of the event loop starts no further step after this long. */
const TURN_MS = 1.5;

/** Work that pauses at each `yield`. */
export type Steps<Result> = Generator<void, Result, void>;

interface Job {
  /** Does one step, and says whether there are more. */
  step(): boolean;
  readonly signals: readonly AbortSignal[];
  reject(reason: unknown): void;
}

/** In turn order. */
const jobs = new Set<Job>();
let isRunning = false;

/** Signals are polled, since Node warns of a leak when one has many listeners. */
function dropAborted(): void {
  for (const job of jobs) {
    const aborted = job.signals.find((signal) => signal.aborted);
    if (!aborted) continue;
    jobs.delete(job);
    job.reject(aborted.reason);
  }
}

function takeTurn(): void {
  dropAborted();
  const end = performance.now() + TURN_MS;
  // A job that is added again goes to the back, where this iterator meets it once more.
  for (const job of jobs) {
    jobs.delete(job);
    try {
      if (job.step()) jobs.add(job);
    } catch (error) {
      job.reject(error);
    }
    if (performance.now() >= end) return;
  }
}

async function run(): Promise<void> {
  isRunning = true;
  while (jobs.size > 0) {
    await platform.yieldToEventLoop();
    takeTurn();
  }
  isRunning = false;
}

/** Runs the steps in turn with those of all other jobs. It rejects with the reason of whichever signal aborts. */
export function paced<Result>(steps: Steps<Result>, signals: readonly AbortSignal[]): Promise<Result> {
  return new Promise((resolve, reject) => {
    for (const signal of signals) signal.throwIfAborted();
    const step = (): boolean => {
      const next = steps.next();
      if (next.done) resolve(next.value);
      return !next.done;
    };
    jobs.add({ step, signals, reject });
    if (!isRunning) void run();
  });
}
