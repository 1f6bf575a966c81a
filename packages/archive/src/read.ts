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
import { isCacheName, reasonToSkipFile, type SkipReason } from "./data-directory.js";
import { ArchiveError, must } from "./error.js";
import { members } from "./formats/tar.js";
import type { Input } from "./input.js";
import { checkDepth, Layers } from "./layers.js";
import { type ArchiveLimits, checkedLimit, type Limits, limitsOf, UNPACKING_LIMITS } from "./limits.js";
import { type ArchiveSource, chunksIn, type ContentSource, filesIn, type Opened } from "./sources.js";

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

/** What some of a file's bytes were read as. */
interface Piecewise {
  readonly type: unknown;
  readonly bytes: Uint8Array;
  readonly error?: NetdocError | undefined;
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
  onFile?(path: string): boolean;
}

type Unpacked =
  { path: string; input: Input; error?: undefined; skipped?: undefined } | Exclude<Opened, { content: unknown }>;

/** Longer than the first line of any document. */
const HELD_LINE_BYTES = 1024;
/** The endings after which a document cannot go on. A consensus could always have another signature. */
const FINAL_SIGNATURE =
  /\n(?:router-signature|dir-key-certification|signature)\r?\n-----BEGIN SIGNATURE-----[^-]+-----END SIGNATURE-----\s*$/;

/**
 * One file's whole content, out of its compression and envelope. Anything else, tar included, is returned as it is.
 * @throws {ArchiveError} If it is unreadable, damaged or too large.
 */
export async function readContent(source: ContentSource, options: ContentOptions = {}): Promise<Uint8Array> {
  options = must(options, be.options({ ...UNPACKING_LIMITS, maxBytes: be.number }), "options");
  const maxBytes = checkedLimit("maxBytes", options.maxBytes ?? 256 << 20);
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

/** Yields a file's content, or that of each file in it. */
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

/** Ends at a failure instead of throwing it, and drops the unfinished line, which would spoil the document before it. */
async function* untilFailure(input: Input, outcome: { error?: ArchiveError }): AsyncGenerator<Uint8Array> {
  let held: Uint8Array = new Uint8Array(0);
  try {
    for (let chunk = await input.read(); chunk.length > 0; chunk = await input.read()) {
      const bytes = held.length > 0 ? joinBytes([held, chunk]) : chunk;
      const lineStart = bytes.lastIndexOf(0x0a) + 1;
      const end = bytes.length - lineStart > HELD_LINE_BYTES ? bytes.length : lineStart;
      held = bytes.subarray(end);
      if (end > 0) yield bytes.subarray(0, end);
    }
    if (held.length > 0) yield held;
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error;
    outcome.error = error;
  }
}

const isSurelyWhole = ({ type, bytes }: Piecewise): boolean =>
  type !== "error" && FINAL_SIGNATURE.test(String.fromCharCode(...bytes.subarray(-4096)));

/** The results of one file. A failure of its input is in `outcome` before the last of them comes. */
async function* withoutCutEnd<Result extends Piecewise>(
  results: AsyncIterable<Result>,
  outcome: { error?: ArchiveError },
): AsyncGenerator<Result> {
  // The last result before a failure may be a document that was cut, even if it parses.
  let last: Result | undefined;
  for await (const result of results) {
    if (last) yield last;
    if (outcome.error) last = result;
    else yield result;
  }
  if (last && isSurelyWhole(last)) yield last;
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
  const results = readEachFile(source, options, {
    read: (content) => readNetdocs(content, options) as AsyncIterable<Piecewise>,
  });
  yield* results as AsyncGenerator<ArchiveResult<DocumentTypes & Own>>;
}

/** Unpacks a source, and yields what `reader` makes of each file in it. */
export async function* readEachFile<Result extends Piecewise>(
  source: ArchiveSource,
  options: ArchiveLimits & Pick<ArchiveOptions, "onSkip">,
  reader: ContentReader<Result>,
): AsyncGenerator<(Result | ArchiveFailure) & Place> {
  const limits = limitsOf(options);
  // A failure inside a member is met again by each archive around it.
  const reported = new WeakSet<ArchiveError>();
  for await (const file of filesIn(source)) {
    if (reader.onFile?.(file.path) === false) continue;
    const isInDataDirectory = "content" in file && file.isInDataDirectory === true;
    for await (const found of "content" in file ? unpack(file.path, file.content, 0, limits) : [file]) {
      const { path } = found;
      const place: Place = isInDataDirectory ? { path, isInDataDirectory } : { path };
      const outcome = { error: found.error };
      let { skipped } = found;
      let isFirst = true;
      const results = "input" in found && reader.read(untilFailure(found.input, outcome), isInDataDirectory);
      for await (const result of results ? withoutCutEnd(results, outcome) : []) {
        if (isFirst && result.error) skipped = excuseFor(result.error, path, isInDataDirectory);
        if (skipped) break;
        isFirst = false;
        yield Object.assign(result, place);
      }
      if (skipped) options.onSkip?.(path, skipped);
      const { error } = outcome;
      if (!error || reported.has(error)) continue;
      if (error.code === "InvalidArgument") throw error;
      reported.add(error);
      yield { type: "error", error, path };
    }
  }
}
