import type { Call, Methods, Reply } from "./model.js";

/** A worker that holds one input. */
export class Engine {
  readonly #worker = new Worker(new URL("./worker/main.ts", import.meta.url), { type: "module" });
  readonly #waiting = new Map<number, (value: never) => void>();
  #lastId = 0;

  /** A call that fails is reported to `onFailure`, and never resolves. */
  constructor(onProgress: (text: string) => void, onFailure: (message: string) => void) {
    this.#worker.onerror = (event) => onFailure(event.message || "the worker could not be started");
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ("progress" in data) return onProgress(data.progress);
      if ("error" in data) onFailure(data.error);
      // The reply to a call has the type that its method returns.
      else this.#waiting.get(data.id)?.(data.value as never);
      this.#waiting.delete(data.id);
    };
  }

  /** Runs one of the worker's methods. */
  call<Name extends keyof Methods>(
    method: Name,
    ...args: Parameters<Methods[Name]>
  ): Promise<Awaited<ReturnType<Methods[Name]>>> {
    return new Promise((resolve) => {
      this.#lastId++;
      this.#waiting.set(this.#lastId, resolve);
      this.#worker.postMessage({ id: this.#lastId, method, args } satisfies Call);
    });
  }

  /** Abandons the work at once. Calls that are waiting never resolve. */
  stop(): void {
    this.#worker.onmessage = null;
    this.#worker.terminate();
  }
}
