import { basename } from "node:path";
import { readContent } from "@onionwire/archive";
import { type GivenFile, serveInspector } from "../inspector-server.js";
import { about, displayName, type Output, UsageError } from "../output.js";

/** The page gets the files as one script, whose text must fit a string. */
const MAX_INSPECTED_BYTES = 256 << 20;

/** Serves the inspector with some files, out of their compression, and prints its address. */
export async function inspect(paths: string[], { port = 0 }: { port?: number }, out: Output): Promise<void> {
  const files: GivenFile[] = [];
  let total = 0;
  for (const path of paths) {
    const content = await about(path, () => readContent(path));
    total += content.length;
    if (total > MAX_INSPECTED_BYTES)
      throw new UsageError(`the files are over ${MAX_INSPECTED_BYTES >> 20} MiB together; open fewer`);
    files.push({ name: basename(displayName(path)), content });
  }
  out.line(await serveInspector(files, port));
  out.warn("Open that address in a browser on this machine. Ctrl-C ends this.");
}
