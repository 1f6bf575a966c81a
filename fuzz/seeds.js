// Starting inputs: the project's samples, and what `onionwire/testing` generates.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { workerData } from "node:worker_threads";
import { validBytes, validNetdoc } from "@onionwire/testing";
import fc from "fast-check";

export const sample = (name) => new Uint8Array(readFileSync(join(workerData.root, "samples", name)));
export const utf8 = (bytes) => Buffer.from(bytes).toString();
export const facts = JSON.parse(utf8(sample("facts.json")));
export const generatedBytes = (type, numRuns = 8) => fc.sample(validBytes(type), { seed: 1, numRuns });
export const generatedDocuments = (type, numRuns = 4) => fc.sample(validNetdoc(type), { seed: 1, numRuns });

/** Pieces whose sizes depend only on the input, so that a finding repeats. */
export function chunksOf(bytes) {
  const size = [1, 3, 31, 257, 1000][bytes.length % 5] + (bytes.length >> 8);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) => bytes.slice(i * size, (i + 1) * size));
}
