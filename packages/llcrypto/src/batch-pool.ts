/// <reference lib="esnext.disposable" preserve="true" />
import { be } from "@onionwire/bytes";
import { workers } from "#workers";
import { findInvalidInSteps, hashLongMessages, type JobOptions, signalsOf, snapshotOf } from "./batch-async.js";
import type { BatchEntry } from "./batch.js";
import { CryptoError, must } from "./error.js";
import { paced } from "./pacing.js";
import { type Job, packJob } from "./workers/job.js";
import type { WorkerPort } from "./workers/types.js";

/** Fewer signatures than this are done before a worker could start. */
const MIN_SIGNATURES_FOR_WORKERS = 256;
const MAX_SLICE_SIGNATURES = 2048;

interface Task {
  /** Returns nothing if the job that it belongs to is over. */
  pack(): Job | undefined;
  resolve(invalid: number[]): void;
  reject(error: unknown): void;
}

interface Member {
  readonly port: WorkerPort;
  task: Task | undefined;
}

/** Verifies large batches on worker threads, which start when first needed. Idle ones do not keep a process alive. */
export class BatchPool {
  readonly #size: number;
  readonly #members = new Set<Member>();
  readonly #queue: Task[] = [];
  readonly #closing = new AbortController();

  /** By default there is a worker for each core. */
  constructor(options: { workers?: number } = {}) {
    this.#size = must(options, be.options({ workers: be.integer(1) }), "options").workers ?? workers.coreCount();
  }

  /** The same answer as `verifyBatch`. */
  async verifyBatch(entries: readonly BatchEntry[], options: JobOptions = {}): Promise<boolean> {
    return (await this.#run(entries, false, options)).length === 0;
  }

  /** The same answer as `findInvalidSignatures`. */
  findInvalidSignatures(entries: readonly BatchEntry[], options: JobOptions = {}): Promise<number[]> {
    return this.#run(entries, true, options);
  }

  /** Stops the workers, and rejects the jobs that are not finished. */
  close(): void {
    this.#closing.abort(closedError());
    for (const member of this.#members) this.#drop(member, closedError());
    for (const task of this.#queue.splice(0)) task.reject(closedError());
  }

  /** Calls {@link close}. */
  [Symbol.dispose](): void {
    this.close();
  }

  async #run(entries: readonly BatchEntry[], locate: boolean, options: JobOptions): Promise<number[]> {
    const statements = snapshotOf(entries);
    const [signal] = signalsOf(options);
    const signals = signal ? [this.#closing.signal, signal] : [this.#closing.signal];
    if (statements.length < MIN_SIGNATURES_FOR_WORKERS) return paced(findInvalidInSteps(statements, locate), signals);
    await paced(hashLongMessages(statements), signals);
    for (const each of signals) each.throwIfAborted();
    // A multiple of the pool's size, so that the workers finish together.
    const slices = this.#size * Math.ceil(statements.length / (this.#size * MAX_SLICE_SIGNATURES));
    const length = Math.max(MIN_SIGNATURES_FOR_WORKERS / 2, Math.ceil(statements.length / slices));
    const invalid: number[] = [];
    let left = 0;
    let abort = (): void => {};
    try {
      await new Promise<void>((resolve, reject) => {
        abort = () => reject(signal?.reason);
        signal?.addEventListener("abort", abort);
        for (let start = 0; start < statements.length; start += length, left++) {
          this.#queue.push({
            pack: () => (left > 0 ? packJob(statements.slice(start, start + length), locate) : undefined),
            resolve(indexes) {
              invalid.push(...indexes.map((index) => start + index));
              left--;
              if (left <= 0 || (!locate && invalid.length > 0)) resolve();
            },
            reject,
          });
        }
        this.#dispatch();
      });
    } finally {
      left = 0;
      signal?.removeEventListener("abort", abort);
    }
    return invalid.sort((a, b) => a - b);
  }

  #dispatch(): void {
    for (let task = this.#queue[0]; task; task = this.#queue[0]) {
      const idle = [...this.#members].find(({ task }) => !task);
      if (!idle && this.#members.size >= this.#size) return;
      this.#queue.shift();
      try {
        const job = task.pack();
        if (!job) continue;
        const member = idle ?? this.#start();
        member.task = task;
        member.port.setBusy(true);
        member.port.post(job, [job.packed.buffer]);
      } catch (cause) {
        task.reject(new CryptoError("WorkerFailed", "a worker could not be started", { cause }));
      }
    }
  }

  #start(): Member {
    const onMessage = (invalid: number[]): void => {
      member.task?.resolve(invalid);
      member.task = undefined;
      member.port.setBusy(false);
      this.#dispatch();
    };
    const onError = (cause: unknown): void => {
      this.#drop(member, new CryptoError("WorkerFailed", "a worker failed", { cause }));
      this.#dispatch();
    };
    const member: Member = { port: workers.start(onMessage, onError), task: undefined };
    this.#members.add(member);
    return member;
  }

  #drop(member: Member, error: CryptoError): void {
    this.#members.delete(member);
    member.port.terminate();
    member.task?.reject(error);
    member.task = undefined;
  }
}

const closedError = (): CryptoError => new CryptoError("WorkerFailed", "the pool is closed");
