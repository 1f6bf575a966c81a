// The worker, which does all decompressing, parsing and verifying.

import { count, messageOf, number } from "../format.js";
import type { Call, Methods, Reply } from "../model.js";
import { CaptureIndex } from "./capture.js";
import { describe, detailOf, type Entry, readEntries, relayFields } from "./documents.js";
import { contentOf, isCapture, traceIn } from "./input.js";
import { TraceIndex } from "./trace.js";
import { type Judged, judgementOf, prepareChecks } from "./verdicts.js";

/** Checking pauses this often, so that documents can be browsed meanwhile. */
const TURN_MS = 50;
const MIN_PROGRESS_INTERVAL_MS = 100;

// A worker holds one input, which is documents, a capture or a trace.
const entries: Entry[] = [];
let capture: CaptureIndex | undefined;
let trace: TraceIndex | undefined;
/** Counts the calls of `verify`, each of which cancels the one before. */
let latestRun = 0;
let verdicts: Judged[] = [];
let lastProgress = performance.now();

const send = (reply: Reply): void => self.postMessage(reply);

function progress(text: () => string): void {
  if (performance.now() - lastProgress < MIN_PROGRESS_INTERVAL_MS) return;
  lastProgress = performance.now();
  send({ progress: text() });
}

const methods: Methods = {
  async open(files, settings) {
    const budget = { used: 0 };
    let problem;
    for (const file of files) {
      const bytes = await contentOf(file, budget);
      const traceBytes = traceIn(bytes);
      if (traceBytes) {
        if (files.length > 1) throw new Error(`${file.name} is a trace, so open it by itself`);
        trace = new TraceIndex(traceBytes, progress);
        return { kind: "trace", rows: trace.rows, circuits: trace.circuits, problem: trace.problem };
      }
      if (settings.readAs === "cells" || (settings.readAs === "auto" && (await isCapture(bytes)))) {
        if (files.length > 1) throw new Error(`${file.name} is read as a capture of cells, so open it by itself`);
        capture = new CaptureIndex(bytes, settings);
        return { kind: "cells", rows: capture.rows, problem: capture.problem };
      }
      problem ??= await readEntries(bytes, files.length > 1 ? file.name : "", entries, progress);
    }
    return { kind: "documents", rows: entries.map(describe), problem };
  },
  async verify(trust) {
    latestRun++;
    const run = latestRun;
    const { judge, support } = await prepareChecks(entries, trust, progress);
    const judged: Judged[] = [];
    let paused = performance.now();
    for (const entry of entries) {
      if (run !== latestRun) return undefined;
      judged.push(judge.judge(entry));
      if (performance.now() - paused < TURN_MS) continue;
      progress(() => `Checked ${number(judged.length)} of ${count(entries.length, "document")}…`);
      await new Promise((resolve) => setTimeout(resolve));
      paused = performance.now();
    }
    if (run !== latestRun) return undefined;
    verdicts = judged;
    return { statuses: judged.map(({ status }) => status), support };
  },
  // The page asks only about rows that `open` gave it, and about verdicts only after `verify`.
  judgement: (index) => judgementOf(entries[index]!, verdicts[index]!),
  document: (index) => detailOf(entries[index]!),
  relay: (index, relay) => relayFields(entries[index]!, relay),
  cell: (index) => capture!.detail(index),
  traced: (index) => trace!.detail(index),
};

self.onmessage = async ({ data: { id, method, args } }: MessageEvent<Call>) => {
  try {
    // `Engine.call` has seen to it that the arguments are the method's.
    const run = methods[method] as (...args: unknown[]) => unknown;
    send({ id, value: await run(...args) });
  } catch (error) {
    send({ id, error: messageOf(error) });
  }
};
