import type { Workers } from "./types.js";

export const workers: Workers = {
  coreCount: () => process.getBuiltinModule("node:os").availableParallelism(),
  start(onMessage, onError) {
    const { Worker } = process.getBuiltinModule("node:worker_threads");
    // Some of the parent's flags, such as --input-type, would stop a worker from starting.
    const worker = new Worker(new URL("./batch-worker.js", import.meta.url), { execArgv: [] })
      .on("message", onMessage)
      .on("error", onError)
      .on("exit", (status) => onError(`it exited with status ${status}`));
    return {
      post: (message, transfer) => worker.postMessage(message, transfer),
      setBusy: (busy) => (busy ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  },
};
