import { basename, dirname } from "node:path";
import { be, joinBytes, type Kind } from "@onionwire/bytes";
import {
  type DocumentTypes,
  LIMITS,
  type NetdocError,
  type NetdocResult,
  readNetdocs,
  type ReadOptions,
} from "@onionwire/netdoc";
import { type Ending, type Piecewise, untilFailure, withoutCutEnd } from "./cut-end.js";
import { isCacheName, type SkipReason } from "./data-directory.js";
import { ArchiveError, must } from "./error.js";
import { Layers } from "./layers.js";
import { type ArchiveLimits, checkedLimit, limitsOf, UNPACKING_LIMITS } from "./limits.js";
import { type ArchiveSource, chunksIn, type ContentSource } from "./sources.js";
import { unpackAll } from "./unpack.js";

const DEFAULT_MAX_CONTENT_BYTES = 256 << 20;

/** Input that could not be opened or unpacked. */
export interface ArchiveFailure {
  readonly type: "error";
  /** Why. Whatever came before it in the same file has been given already. */
  readonly error: ArchiveError;
  /** Never set, so that any result can be destructured. */
  readonly document?: undefined;
}

/** What {@link readArchive} yields: a result of `readNetdocs` or a failure, with the file that it came from. */
export type ArchiveResult<Types = DocumentTypes> = (NetdocResult<Types> | ArchiveFailure) & {
  /** A tar member's path is `archive.tar/member`. Bytes and streams have the empty path. */
  readonly path: string;
  /** Present if the file is in one of tor's DataDirectories, where documents stay for a while after they expire. */
  readonly isInDataDirectory?: true;
};

/** Settings of {@link readArchive}. */
export interface ArchiveOptions<Own = object> extends ReadOptions<Own>, ArchiveLimits {
  /** Told of each file in a folder or a tar that is passed over: tor's keys, its other files, and its empty caches. */
  onSkip?: (path: string, reason: SkipReason) => void;
}

/** Settings of {@link readContent}. */
export interface ContentOptions extends ArchiveLimits {
  /** The most content to return. Default 256 MiB. */
  maxBytes?: number;
}

/** Where a result was found. */
export interface Place {
  readonly path: string;
  readonly isInDataDirectory?: true;
}

/** How to read the content of each file, which may have been unpacked from one that is named to `onFile` first. */
export interface ContentReader<Result> {
  read(content: AsyncIterable<Uint8Array>, isInDataDirectory: boolean): AsyncIterable<Result>;
  /** Returns whether to read it. */
  readonly onFile?: (path: string) => boolean;
}

/**
 * One file's whole content, out of its compression and envelope. Anything else, tar included, is returned as it is.
 * @throws {ArchiveError} If it is unreadable, damaged or too large.
 */
export async function readContent(source: ContentSource, options: ContentOptions = {}): Promise<Uint8Array> {
  options = must(options, be.options({ ...UNPACKING_LIMITS, maxBytes: be.number }), "options");
  const maxBytes = checkedLimit("maxBytes", options.maxBytes ?? DEFAULT_MAX_CONTENT_BYTES);
  const limits = limitsOf(options);
  const layers = new Layers(chunksIn(source), 0);
  try {
    await layers.peel(limits, true);
    const chunks: Uint8Array[] = [];
    let length = 0;
    for (let chunk = await layers.input.read(); chunk.length > 0; chunk = await layers.input.read()) {
      length += chunk.length;
      if (length > maxBytes)
        throw new ArchiveError("LimitExceeded", `the content is larger than maxBytes (${maxBytes})`);
      chunks.push(chunk);
    }
    return joinBytes(chunks);
  } finally {
    await layers.close();
  }
}

/** Why a file whose first result is this error is no fault: an empty cache, or a log or a torrc beside tor's caches. */
function excuseFor(error: NetdocError, path: string, isInDataDirectory: boolean): SkipReason | undefined {
  const isCache = isCacheName(basename(path));
  if (error.code === "EmptyInput" && (isCache || isInDataDirectory)) return "empty";
  const holdsDocuments = isCache || basename(dirname(path)) === "diff-cache";
  const isNoDocument = error.code === "NotADocument" || error.code === "WrongDocumentType";
  return isInDataDirectory && !holdsDocuments && isNoDocument ? "other" : undefined;
}

/** What the options of {@link readArchive} must be. */
export const ARCHIVE_OPTIONS: Readonly<Record<keyof ArchiveOptions, Kind>> = {
  ...UNPACKING_LIMITS,
  ...LIMITS,
  types: be.record,
  onSkip: be.callable,
};

/**
 * Reads every document in files, folders, standard input or bytes, through any compression and tar. A file that is
 * unreadable or damaged yields the documents before the damage, then a failure, and reading goes on with the next.
 * A checksum follows the data that it covers, so documents are yielded before it is checked.
 * @throws {ArchiveError} Only for an invalid argument.
 */
export async function* readArchive<Own extends object = object>(
  source: ArchiveSource,
  options: ArchiveOptions<Own> = {},
): AsyncGenerator<ArchiveResult<DocumentTypes & Own>> {
  options = must(options, be.options(ARCHIVE_OPTIONS), "options");
  const results = readEachFile(source, options, { read: (content) => readNetdocs(content, options) });
  // The same type, which the compiler cannot see while `Own` is open.
  yield* results as AsyncGenerator<ArchiveResult<DocumentTypes & Own>>;
}

/** Unpacks a source, and yields what `reader` makes of each file in it. */
export async function* readEachFile<Result extends Piecewise>(
  source: ArchiveSource,
  options: ArchiveLimits & Pick<ArchiveOptions, "onSkip">,
  reader: ContentReader<Result>,
): AsyncGenerator<(Result | ArchiveFailure) & Place> {
  // A failure inside a member is met again by each archive around it.
  const reported = new WeakSet<ArchiveError>();
  for await (const file of unpackAll(source, limitsOf(options), reader.onFile)) {
    const { path, isInDataDirectory } = file;
    const ending: Ending = { error: file.error };
    let { skipped } = file;
    if ("input" in file) {
      const place: Place = isInDataDirectory ? { path, isInDataDirectory } : { path };
      const results = reader.read(untilFailure(file.input, ending), isInDataDirectory);
      let isFirst = true;
      for await (const result of withoutCutEnd(results, ending)) {
        if (isFirst && result.error) skipped = excuseFor(result.error, path, isInDataDirectory);
        if (skipped) break;
        isFirst = false;
        yield Object.assign(result, place);
      }
    }
    if (skipped) options.onSkip?.(path, skipped);

    const { error } = ending;
    if (!error || reported.has(error)) continue;
    if (error.code === "InvalidArgument") throw error;
    reported.add(error);
    yield { type: "error", error, path };
  }
}
