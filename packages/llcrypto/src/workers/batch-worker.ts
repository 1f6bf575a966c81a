// The entry point of a BatchPool's workers, in Node and in browsers.
import { type Job, runJob } from "./job.js";

const port = globalThis.process?.getBuiltinModule?.("node:worker_threads").parentPort; // oxlint-disable-line no-restricted-globals
if (port) port.on("message", (job: Job) => port.postMessage(runJob(job)));
else self.onmessage = (event: MessageEvent<Job>) => self.postMessage(runJob(event.data));
