import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { stemPython } from "../test/support/needs.js";

export const STEM_PEER = join(import.meta.dirname, "stem_peer.py");

/** A warm Python process. `contender` times one job in it, and checks how many entries it found. */
export function startStem() {
  const child = spawn(stemPython(), [STEM_PEER], { stdio: ["pipe", "pipe", "inherit"] });
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    contender: (kind, path, expected) => async () => {
      child.stdin.write(`${JSON.stringify({ kind, path })}\n`);
      const { seconds, count } = JSON.parse((await replies.next()).value);
      if (count !== expected) throw new Error(`stem found ${count} entries, not ${expected}`);
      return seconds;
    },
    stop: () => child.stdin.end(),
  };
}
