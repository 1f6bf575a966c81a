import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { unzipSync } from "node:zlib";
import { detectCompression, type NetdocResult, readNetdocs, type ReadOptions } from "@onionwire/netdoc";
import { ArchiveError } from "./error.js";

/** Input that could not be opened or unpacked. */
export interface ArchiveFailure {
  readonly type: "error";
  readonly error: ArchiveError;
  readonly document?: undefined;
}

/** What {@link readArchive} yields: a result of `readNetdocs` or a failure, with the file that it came from. */
export type ArchiveResult = (NetdocResult | ArchiveFailure) & { readonly path: string };

/** A file's content, decompressed. `-` is standard input. */
export async function readContent(path: string): Promise<Uint8Array> {
  try {
    const bytes = await (path === "-" ? buffer(process.stdin) : readFile(path));
    return detectCompression(bytes) ? unzipSync(bytes, { maxOutputLength: 1 << 28 }) : bytes;
  } catch (cause) {
    throw new ArchiveError("Unreadable", (cause as Error).message, { cause });
  }
}

/** Reads every document in some files. */
export async function* readArchive(
  paths: string | readonly string[],
  options?: ReadOptions<object>,
): AsyncGenerator<ArchiveResult> {
  for (const path of [paths].flat()) {
    try {
      for await (const result of readNetdocs(await readContent(path), options)) yield { ...result, path };
    } catch (error) {
      if (!(error instanceof ArchiveError)) throw error;
      yield { type: "error", error, path };
    }
  }
}
