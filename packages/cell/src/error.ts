/** Why a peer's certificates, or a hex dump, were refused. */
export type CellErrorCode =
  "MissingCertificate" | "BadCertificate" | "Expired" | "WrongIdentity" | "BadHex" | "InvalidArgument";

/** The error of `onionwire/cell`. Cells are Readables, so bytes that do not decode are a `BytesError` instead. */
export class CellError extends Error {
  override readonly name = "CellError";
  readonly code: CellErrorCode;

  constructor(code: CellErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
