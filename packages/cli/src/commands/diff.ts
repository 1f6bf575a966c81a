import { readContent } from "@onionwire/archive";
import { applyConsensusDiff, makeConsensusDiff } from "@onionwire/netdoc";
import { about, type Output, UsageError } from "../output.js";

/** Applies the diff at `otherPath` to a consensus, or makes the diff to the consensus there, to standard output. */
export async function diff(action: "apply" | "make", basePath: string, otherPath: string, out: Output): Promise<void> {
  if (basePath === "-" && otherPath === "-") throw new UsageError("only one of the two files can be standard input");
  const base = await about(basePath, () => readContent(basePath));
  const run = action === "apply" ? applyConsensusDiff : makeConsensusDiff;
  const result = await about(otherPath, async () => run(base, await readContent(otherPath)));
  await out.bytes(result);
}
