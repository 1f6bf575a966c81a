// Threads that each run one task at a time.
import { Worker } from "node:worker_threads";
import { misuse } from "../error.js";
import { asError } from "../system-error.js";

/** A thread's answer to a task. An error goes as its members, since its class and `code` would be lost on the way. */
type Reply<Result> =
  { readonly result: Result } | { readonly failure: { message: string; code: unknown; stack?: string } };

interface Job<Task, Result> {
  readonly task: Task;
  readonly buffer: ArrayBuffer;
  resolve(result: Result): void;
  reject(error: Error): void;
}

// Loaded on first use, since most runs start no thread.
const threads = (): typeof import("node:worker_threads") => process.getBuiltinModule("node:worker_threads");

/** How many threads this process can keep busy. */
export const coreCount = (): number => process.getBuiltinModule("node:os").availableParallelism();

/** Up to `size` threads that run a script which calls {@link serveTasks}. Each starts when it is first needed. */
export class WorkerPool<Task, Result> {
  readonly #script: URL;
  readonly #settings: unknown;
  readonly #size: number;
  readonly #waiting: Job<Task, Result>[] = [];
  /** Every thread, with the job that it is running. */
  readonly #workers = new Map<Worker, Job<Task, Result> | undefined>();

  constructor(script: URL, settings: unknown, size: number) {
    this.#script = script;
    this.#settings = settings;
    this.#size = size;
  }

  /** Runs a task on the next free thread. `buffer` is moved there with it. */
  run(task: Task, buffer: ArrayBuffer): Promise<Result> {
    const result = new Promise<Result>((resolve, reject) => this.#waiting.push({ task, buffer, resolve, reject }));
    // The caller awaits results in order, so it may come to a failure late, or never.
    result.catch(() => {});
    this.#dispatch();
    return result;
  }

  /** Starts a thread ahead of the first task, so that it has loaded its code by then. */
  warmUp(): void {
    if (this.#workers.size === 0) this.#workers.set(this.#start(), undefined);
  }

  /** Stops every thread. Tasks that have not finished never will. */
  async close(): Promise<void> {
    const workers = [...this.#workers.keys()];
    this.#waiting.length = 0;
    this.#workers.clear();
    await Promise.all(workers.map((worker) => worker.terminate()));
  }

  #dispatch(): void {
    const [job] = this.#waiting;
    const worker = job && this.#freeWorker();
    if (!worker) return;
    this.#waiting.shift();
    this.#workers.set(worker, job);
    worker.postMessage(job.task, [job.buffer]);
  }

  /** A thread that has no job, started now if need be and the pool has room. */
  #freeWorker(): Worker | undefined {
    for (const [worker, job] of this.#workers) if (!job) return worker;
    return this.#workers.size < this.#size ? this.#start() : undefined;
  }

  #start(): Worker {
    const { Worker } = threads();
    // Some of the parent's flags, such as --input-type, would stop a worker from starting.
    const worker = new Worker(this.#script, { workerData: this.#settings, execArgv: [] });
    const onDeath = (error: Error): void => {
      this.#workers.get(worker)?.reject(error);
      this.#workers.delete(worker);
      this.#dispatch();
    };
    return worker
      .on("message", (reply: Reply<Result>) => this.#settle(worker, reply))
      .on("error", onDeath)
      .on("exit", (status) => onDeath(new Error(`a thread exited with status ${status}`)));
  }

  #settle(worker: Worker, reply: Reply<Result>): void {
    const job = this.#workers.get(worker);
    if (!job) return;
    if ("result" in reply) job.resolve(reply.result);
    else job.reject(Object.assign(new Error(), reply.failure));
    this.#workers.set(worker, undefined);
    this.#dispatch();
  }
}

/** In a pool's thread: makes a handler from the pool's settings, and answers each task with it. */
export function serveTasks<Settings, Task, Result>(
  prepare: (settings: Settings) => (task: Task) => Result | Promise<Result>,
): void {
  const { parentPort } = threads();
  if (!parentPort) throw misuse("this script is for a thread of onionwire's, and cannot be run by itself");
  // What crosses between threads has no type.
  const handle = prepare(threads().workerData as Settings);
  async function replyTo(task: Task): Promise<Reply<Result>> {
    try {
      return { result: await handle(task) };
    } catch (error) {
      const { message, code, stack } = asError(error);
      return { failure: { message, code, stack } };
    }
  }
  parentPort.on("message", (task: Task) => {
    void replyTo(task).then((reply) => parentPort.postMessage(reply));
  });
}
