import { checker, type Must } from "@onionwire/bytes";

/** Why an export stopped. */
export type ExportErrorCode = "Unwritable" | "Incompatible" | "InvalidArgument";

/** The error of `onionwire/tables`. Bad input is no error of the export: it goes to the table `errors`. */
export class ExportError extends Error {
  override readonly name = "ExportError";
  /** `Unwritable` is a full disk or a missing permission, and `Incompatible` a folder that other settings made. */
  readonly code: ExportErrorCode;

  constructor(code: ExportErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): ExportError => new ExportError("InvalidArgument", message);

export const must: Must = checker(misuse);
