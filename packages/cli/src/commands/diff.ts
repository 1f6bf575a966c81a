import { readContent } from "@onionwire/archive";
import { applyConsensusDiff, makeConsensusDiff } from "@onionwire/netdoc";
import { about, type Output, UsageError } from "../output.js";

export async function diff(action: "apply" | "make", basePath: string, otherPath: string, out: Output): Promise<void> {
  if (basePath === "-" && otherPath === "-") throw new UsageError("only one of the two files can be standard input");
  const base = await about(basePath, () => readContent(basePath));
  const run = action === "apply" ? applyConsensusDiff : makeConsensusDiff;
  await out.bytes(await about(otherPath, async () => run(base, await readContent(otherPath))));
}
