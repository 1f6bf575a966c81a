import { BytesError, checker, type Must } from "@onionwire/bytes";

/** Why a peer's certificates, a hex dump or a trace were refused. */
export type CellErrorCode =
  | "MissingCertificate"
  | "BadCertificate"
  | "Expired"
  | "WrongIdentity"
  | "BadHex"
  | "BadTrace"
  | "UnsupportedVersion"
  | "InvalidArgument";

/** The error of `onionwire/cell`. Cells are Readables, so bytes that do not decode are a `BytesError` instead. */
export class CellError extends Error {
  override readonly name = "CellError";
  /** Which kind of fault it is. Branch on this, not on the message. */
  readonly code: CellErrorCode;
  /** @internal The line of a hex dump that is at fault, counted from 1. */
  declare readonly line?: number;

  constructor(code: CellErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): CellError => new CellError("InvalidArgument", message);

export const must: Must = /* @__PURE__ */ checker(misuse);

/** For the arguments of Readables, whose every error is a `BytesError`. */
export const mustForCodec: Must = /* @__PURE__ */ checker((message) => new BytesError("InvalidArgument", message));
