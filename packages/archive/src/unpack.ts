// From the files of a source to the content of each, and of each file inside them.
import { basename } from "node:path";
import { reasonToSkipFile } from "./data-directory.js";
import { ArchiveError } from "./error.js";
import { members } from "./formats/tar.js";
import type { Input } from "./input.js";
import { Layers } from "./layers.js";
import { checkDepth, type Limits } from "./limits.js";
import { type ArchiveSource, filesIn, type Unopened } from "./sources.js";

/** A file's content, which can be read until the next file is asked for, or why there is none. */
type Unpacked = { path: string; input: Input; error?: undefined; skipped?: undefined } | Unopened;

/** Yields a file's content, or that of each file in it. `depth` counts the layers that lie around it. */
async function* unpack(
  path: string,
  content: AsyncIterator<Uint8Array>,
  depth: number,
  limits: Limits,
): AsyncGenerator<Unpacked, void, void> {
  const layers = new Layers(content, depth);
  try {
    if ((await layers.peel(limits)) === "content") return yield { path, input: layers.input };
    checkDepth(layers.depth + 1, limits);
    for await (const member of members(layers.input)) {
      const memberPath = path ? `${path}/${member.name}` : member.name;
      const skipped = reasonToSkipFile(basename(member.name));
      if (skipped) yield { path: memberPath, skipped };
      else yield* unpack(memberPath, member.content, layers.depth + 1, limits);
    }
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    yield { path, error };
  } finally {
    await layers.close();
  }
}

/** Unpacks each file of a source, but for those of which `onFile` says false. */
export async function* unpackAll(
  source: ArchiveSource,
  limits: Limits,
  onFile: ((path: string) => boolean) | undefined,
): AsyncGenerator<Unpacked & { isInDataDirectory: boolean }> {
  for await (const file of filesIn(source)) {
    if (onFile?.(file.path) === false) continue;
    if ("content" in file) {
      const { path, content, isInDataDirectory = false } = file;
      for await (const found of unpack(path, content, 0, limits)) yield { ...found, isInDataDirectory };
    } else {
      yield { ...file, isInDataDirectory: false };
    }
  }
}
