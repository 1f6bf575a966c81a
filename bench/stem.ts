import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { stemPython } from "../test/support/needs.js";

export const STEM_PEER = join(import.meta.dirname, "stem_peer.py");

/** The ways to run stem. Its default is lazy: it checks nothing, and parses a field when that is first read. */
export const STEM_MODES = {
  "stem, strict": { validate: true, readFields: true },
  "stem, lazy, every field read": { validate: false, readFields: true },
  "stem, lazy, no field read": { validate: false, readFields: false },
};

/** A warm Python process. `contender` times one job in it, and checks how many entries it found. */
export function startStem() {
  const child = spawn(stemPython(), [STEM_PEER], { stdio: ["pipe", "pipe", "inherit"] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    contender:
      (kind, path, expected, mode = STEM_MODES["stem, strict"]) =>
      async () => {
        child.stdin.write(`${JSON.stringify({ kind, path, ...mode })}\n`);
        const { seconds, count } = JSON.parse((await replies.next()).value);
        if (count !== expected) throw new Error(`stem found ${count} entries, not ${expected}`);
        return seconds;
      },
    stop: () => child.stdin.end(),
  };
}
