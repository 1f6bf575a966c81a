import { once } from "node:events";
import { existsSync } from "node:fs";
import { escapeControls, looksLikeKey } from "@onionwire/bytes";
import { JsonWriter, TextSink } from "@onionwire/tables";

/** How much output is gathered for one write. */
const FLUSH_BYTES = 1 << 16;
const MIN_PROGRESS_INTERVAL_MS = 200;
const DEFAULT_COLUMNS = 80;
/** Goes to the start of the line, and erases it. */
const ERASE_LINE = "\r\x1b[K";

/** Bytes as text that a terminal does not act on. Tabs and line ends are kept. */
function forTerminal(bytes: Uint8Array): string {
  return Buffer.from(bytes)
    .toString()
    .replace(/[^\n\t]+/g, (text) => escapeControls(text.replace(/\r$/, "")));
}

/** Standard output and standard error. Every line is escaped, since most hold text from a document. */
export class Output {
  readonly #pending = new TextSink();
  readonly #json = new JsonWriter(this.#pending);
  #progressShown = false;
  #progressAt = Date.now();

  /** Writes text as one line. */
  line(text: string): void {
    this.#pending.text(`${escapeControls(text)}\n`);
  }

  /** Writes a value's JSON form as one line. */
  json(value: unknown): void {
    this.#json.line(value);
  }

  /** Writes a line of JSON for each record, with the members of `common` added. */
  jsonLines(records: readonly object[], common: object): void {
    this.#json.linesWith(records, common);
  }

  /** Writes bytes, exactly so to a pipe or a file, and waits for a slow reader. */
  async bytes(bytes: Uint8Array): Promise<void> {
    this.flush();
    process.stdout.write(process.stdout.isTTY ? forTerminal(bytes) : bytes);
    await this.drain();
  }

  /** Call between documents, so that a slow reader slows the command instead of filling its memory. */
  async drain(): Promise<void> {
    if (this.#pending.length >= FLUSH_BYTES || process.stdout.isTTY) this.flush();
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
  }

  /** Hands over the lines that have been gathered. */
  flush(): void {
    if (this.#pending.length === 0) return;
    this.clearProgress();
    process.stdout.write(this.#pending.take());
  }

  /** Writes a line to standard error, after all the output so far. */
  warn(text: string): void {
    this.flush();
    this.clearProgress();
    process.stderr.write(`${escapeControls(withoutKeys(text))}\n`);
  }

  /** Reports bad input, which sets the exit status to 1. */
  fail(text: string): void {
    this.warn(text);
    process.exitCode = 1;
  }

  /** Shown only on a terminal, and at most five times a second. */
  progress(describe: () => string): void {
    if (!process.stderr.isTTY || Date.now() - this.#progressAt < MIN_PROGRESS_INTERVAL_MS) return;
    this.#progressAt = Date.now();
    this.#progressShown = true;
    // A line that wrapped could not be erased.
    const width = (process.stderr.columns || DEFAULT_COLUMNS) - 1;
    process.stderr.write(ERASE_LINE + escapeControls(describe()).slice(0, width));
  }

  /** Erases the line of progress, if one is shown. */
  clearProgress(): void {
    if (this.#progressShown) process.stderr.write(ERASE_LINE);
    this.#progressShown = false;
  }
}

/** Takes out any argument that is a key where something else was wanted, since messages repeat what they refuse. */
export function withoutKeys(text: string): string {
  const values = process.argv.slice(2).map((argument) => argument.replace(/^--[a-z-]+=/, ""));
  const keys = values.filter((value) => text.includes(value) && looksLikeKey(value) && !existsSync(value));
  return keys.reduce((rest, key) => rest.replaceAll(key, "(a key, not shown)"), text);
}

/** A path as messages name it. */
export const displayName = (path: string): string => (path === "-" ? "standard input" : path);

/** Wrong usage that only a command can detect. It exits with status 2. */
export class UsageError extends Error {}

/** Puts a file's name before the message of any error in `work`. */
export async function about<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error) error.message = `${displayName(path)}: ${error.message}`;
    throw error;
  }
}
