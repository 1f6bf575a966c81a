import { checker, type Must } from "@onionwire/bytes";

/** Why a file could not be opened or unpacked. */
export type ArchiveErrorCode = "Unreadable" | "Corrupt" | "Truncated" | "LimitExceeded" | "InvalidArgument";

/** The error of `onionwire/archive`. A bad document inside a good file is a `NetdocError` instead. */
export class ArchiveError extends Error {
  override readonly name = "ArchiveError";
  /** What kind of failure it is. Codes are stable, and messages are not. */
  readonly code: ArchiveErrorCode;

  constructor(code: ArchiveErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The error for data that ends too soon. */
export const truncated = (format: string): ArchiveError =>
  new ArchiveError("Truncated", `the ${format} data is truncated; was the download cut short?`);

/** The error for data that breaks its format's rules. */
export const corrupt = (format: string, reason: string, cause?: unknown): ArchiveError =>
  new ArchiveError("Corrupt", `the ${format} data is corrupt: ${reason}`, { cause });

/** The error for a fault in the calling program. */
export const misuse = (message: string): ArchiveError => new ArchiveError("InvalidArgument", message);

export const must: Must = checker(misuse);

/** Throws `Unreadable` in a process that has no WebAssembly, such as one run with `--jitless`. */
export function requireWebAssembly(format: string): void {
  if (typeof WebAssembly !== "undefined") return;
  throw new ArchiveError("Unreadable", `${format} data needs WebAssembly, which this process has not; unpack it first`);
}
