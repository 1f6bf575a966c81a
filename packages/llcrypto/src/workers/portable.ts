import type { Workers } from "./types.js";

export const workers: Workers = {
  coreCount: () => navigator.hardwareConcurrency,
  start(onMessage, onError) {
    const worker = new Worker(new URL("./batch-worker.js", import.meta.url), { type: "module" });
    worker.onmessage = (event: MessageEvent<number[]>) => onMessage(event.data);
    worker.onerror = (event) => onError(event.message);
    return {
      post: (message, transfer) => worker.postMessage(message, transfer),
      setBusy() {},
      terminate: () => worker.terminate(),
    };
  },
};
