// Threads that each run one task at a time.
import type { Worker } from "node:worker_threads";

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
    if (this.#waiting.length === 0) return;
    const [idle] = [...this.#workers].find(([, job]) => !job) ?? [];
    const worker = idle ?? (this.#workers.size < this.#size ? this.#start() : undefined);
    if (!worker) return;
    const job = this.#waiting.shift()!;
    this.#workers.set(worker, job);
    worker.postMessage(job.task, [job.buffer]);
  }

  #start(): Worker {
    // Some of the parent's flags, such as --input-type, would stop a worker from starting.
    const worker = new (threads().Worker)(this.#script, { workerData: this.#settings, execArgv: [] });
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
export function serveTasks<Result>(prepare: (settings: never) => (task: never) => Result | Promise<Result>): void {
  const { parentPort } = threads();
  const handle = prepare(threads().workerData as never);
  async function replyTo(task: never): Promise<Reply<Result>> {
    try {
      return { result: await handle(task) };
    } catch (error) {
      const { message, code, stack } = error as NodeJS.ErrnoException;
      return { failure: { message, code, stack } };
    }
  }
  parentPort!.on("message", (task: unknown) => {
    void replyTo(task as never).then((reply) => parentPort!.postMessage(reply));
  });
}
