/** Why a file could not be opened or unpacked. */
export type ArchiveErrorCode = "Unreadable" | "Corrupt" | "Truncated" | "LimitExceeded" | "InvalidArgument";

/** The error of `onionwire/archive`. A bad document inside a good file is a `NetdocError` instead. */
export class ArchiveError extends Error {
  override readonly name = "ArchiveError";
  readonly code: ArchiveErrorCode;

  constructor(code: ArchiveErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
