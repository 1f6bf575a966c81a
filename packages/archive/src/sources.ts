// Turns what the caller names into streams of bytes.
import { type FileHandle, open, readdir, stat } from "node:fs/promises";
import { sep } from "node:path";
import { fileURLToPath } from "node:url";
import { aSource, be, type BytesLike, chunksOf, looksLikeKey, viewOfBytes } from "@onionwire/bytes";
import { isDataDirectory, reasonToSkipFile, reasonToSkipFolder, type SkipReason } from "./data-directory.js";
import { ArchiveError, misuse, must } from "./error.js";
import { STEP_BYTES } from "./input.js";
import { asError, systemReason } from "./system-error.js";

/** A path, `-` for standard input, a file URL, bytes, or a stream of bytes. */
export type ContentSource =
  string | URL | BytesLike | Blob | Iterable<BytesLike> | AsyncIterable<BytesLike> | ReadableStream<Uint8Array>;

/** What `readContent` takes, a folder, or a list of paths and file URLs. */
export type ArchiveSource = ContentSource | readonly (string | URL)[];

/** A file that could not be opened, or that is passed over. */
export type Unopened =
  { path: string; error: ArchiveError; skipped?: undefined } | { path: string; skipped: SkipReason; error?: undefined };

/** A file's bytes, or why there are none. */
type Opened = { path: string; content: AsyncIterator<Uint8Array>; isInDataDirectory?: boolean } | Unopened;

/** What is known of the folders around a path. */
interface Surroundings {
  /** The folders that have been entered. */
  readonly visited: Set<string>;
  readonly isInDataDirectory: boolean;
  /** Why everything here is passed over. */
  readonly skipped: SkipReason | undefined;
}

const isName = (source: unknown): source is string | URL => typeof source === "string" || source instanceof URL;

/** The error for a file or stream that fails. It leaves out the path, which the caller has already. */
function unreadable(cause: unknown): ArchiveError {
  if (cause instanceof ArchiveError) return cause;
  const error = asError(cause);
  // This one gets no cause, which would repeat the key.
  if (looksLikeKey(error.path ?? ""))
    return new ArchiveError("Unreadable", "no such file; this looks like a key, where a path is needed");
  const message = error.code === "EISDIR" ? "this is a folder, not a file" : systemReason(error);
  return new ArchiveError("Unreadable", message, { cause });
}

function pathOf(name: string | URL): string {
  // Node's own complaint would quote it.
  if (String(name).includes("\0")) throw misuse("a path cannot hold a NUL; give content as bytes");
  try {
    return typeof name === "string" ? name : fileURLToPath(name);
  } catch {
    throw misuse("expected the URL of a local file; to read a download, pass its stream");
  }
}

/**
 * Closes the files of generators that were dropped before their end, as one is after a lone `next()`. If a handle is
 * left to the garbage collector, Node warns, and from version 25 throws.
 */
const abandonedFiles = new FinalizationRegistry<FileHandle>((file) => void file.close().catch(() => {}));

async function* fileChunks(path: string): AsyncGenerator<Uint8Array> {
  // Only this generator holds the buffer, so the two are collected together.
  const buffer = new Uint8Array(STEP_BYTES);
  try {
    const file = await open(path);
    abandonedFiles.register(buffer, file, file);
    try {
      for (let read = await file.read(buffer); read.bytesRead > 0; read = await file.read(buffer))
        yield buffer.slice(0, read.bytesRead);
    } finally {
      abandonedFiles.unregister(file);
      await file.close();
    }
  } catch (cause) {
    throw unreadable(cause);
  }
}

async function* streamChunks(
  stream: Iterable<unknown> | AsyncIterable<unknown> | ReadableStream,
): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of chunksOf(stream)) {
      const bytes = must(chunk, be.bytesOrText, "each chunk of the stream");
      // Copied, since a stream may use its buffer again.
      for (let at = 0; at < bytes.length; at += STEP_BYTES) yield new Uint8Array(bytes.subarray(at, at + STEP_BYTES));
    }
  } catch (cause) {
    throw unreadable(cause);
  }
}

/** The bytes of one file or stream. Nothing is opened until they are asked for. */
export function chunksIn(source: ArchiveSource): AsyncGenerator<Uint8Array> {
  if (isName(source)) return source === "-" ? streamChunks(process.stdin) : fileChunks(pathOf(source));
  if (viewOfBytes(source)) return streamChunks([source]);
  // `must` is what refuses any source that is left and is no stream.
  const stream = source instanceof Blob ? source.stream() : (source as Iterable<unknown>);
  return streamChunks(must(stream, aSource, "a source that is no path or file URL"));
}

/** Follows links, but enters each folder once. A path that the caller gave has no `name`, and is never skipped. */
async function* walk(path: string, name: string | undefined, around: Surroundings): AsyncGenerator<Opened> {
  const { visited, isInDataDirectory } = around;
  let skipped = around.skipped;
  let names: string[];
  try {
    const status = await stat(path, { bigint: true });
    if (!status.isDirectory()) {
      if (name !== undefined) skipped ??= reasonToSkipFile(name);
      // A pipe or a device is read only if the caller names it, since it might never end.
      if (name === undefined || status.isFile())
        yield skipped ? { path, skipped } : { path, content: fileChunks(path), isInDataDirectory };
      return;
    }
    const identity = `${status.dev}:${status.ino}`;
    if (visited.has(identity)) return;
    visited.add(identity);
    if (name !== undefined && isInDataDirectory) skipped ??= reasonToSkipFolder(name);
    names = (await readdir(path)).toSorted();
  } catch (cause) {
    const isLoopInFolder = name !== undefined && asError(cause).code === "ELOOP";
    // What would have been skipped need not be readable.
    if (skipped) yield { path, skipped };
    else if (!isLoopInFolder) yield { path, error: unreadable(cause) };
    return;
  }
  // Not path.join, which would resolve ".." without regard to links.
  const prefix = path.endsWith(sep) || path.endsWith("/") ? path : path + sep;
  const inside = { visited, skipped, isInDataDirectory: isInDataDirectory || isDataDirectory(names) };
  for (const entry of names) yield* walk(prefix + entry, entry, inside);
}

/** Every file in a source, in order. */
export async function* filesIn(source: ArchiveSource): AsyncGenerator<Opened, void, void> {
  const names: unknown = isName(source) ? [source] : source;
  // A list with no name in it is one of chunks.
  const isListOfNames = Array.isArray(names) && (names.length === 0 || names.some(isName));
  if (!isListOfNames) return yield { path: "", content: chunksIn(source) };
  if (!names.every(isName)) throw misuse("expected a list of paths and file URLs, but it holds something else");
  for (const path of names.map(pathOf)) {
    if (path === "-") yield { path, content: chunksIn(path) };
    else yield* walk(path, undefined, { visited: new Set(), isInDataDirectory: false, skipped: undefined });
  }
}
