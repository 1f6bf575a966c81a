import { once } from "node:events";
import { existsSync } from "node:fs";
import { escapeControls, looksLikeKey } from "@onionwire/bytes";
import { JsonWriter, TextSink } from "@onionwire/tables";

const FLUSH_BYTES = 1 << 16;

/** Standard output and standard error. Every line is escaped, since most hold text from a document. */
export class Output {
  readonly #pending = new TextSink();
  readonly #json = new JsonWriter(this.#pending);
  #progressShown = false;
  #progressAt = Date.now();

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

  async bytes(bytes: Uint8Array): Promise<void> {
    this.flush();
    // A pipe or a file gets the exact bytes. A terminal would act on any control characters in them.
    process.stdout.write(
      process.stdout.isTTY
        ? Buffer.from(bytes)
            .toString()
            .replace(/[^\n\t]+/g, (text) => escapeControls(text.replace(/\r$/, "")))
        : bytes,
    );
    await this.drain();
  }

  /** Call between documents, so that a slow reader slows the command instead of filling its memory. */
  async drain(): Promise<void> {
    if (this.#pending.length >= FLUSH_BYTES || process.stdout.isTTY) this.flush();
    if (process.stdout.writableNeedDrain) await once(process.stdout, "drain");
  }

  flush(): void {
    if (this.#pending.length === 0) return;
    this.clearProgress();
    process.stdout.write(this.#pending.take());
  }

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
    if (!process.stderr.isTTY || Date.now() - this.#progressAt < 200) return;
    this.#progressAt = Date.now();
    this.#progressShown = true;
    process.stderr.write(`\r\x1b[K${escapeControls(describe()).slice(0, (process.stderr.columns || 80) - 1)}`);
  }

  clearProgress(): void {
    if (this.#progressShown) process.stderr.write("\r\x1b[K");
    this.#progressShown = false;
  }
}

/** Takes out any argument that is a key where something else was wanted, since messages repeat what they refuse. */
export function withoutKeys(text: string): string {
  const values = process.argv.slice(2).map((argument) => argument.replace(/^--[a-z-]+=/, ""));
  const keys = values.filter((value) => text.includes(value) && looksLikeKey(value) && !existsSync(value));
  return keys.reduce((rest, key) => rest.replaceAll(key, "(a key, not shown)"), text);
}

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
