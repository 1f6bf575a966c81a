import { checker, formatPath, type Must, quoteUnlessSecret } from "@onionwire/bytes";

/**
 * - `UnsupportedVersion`: a machine string that is not of version 2.
 * - `InvalidEncoding`: damaged base64, zlib or bincode.
 * - `InvalidMachine`: a machine that breaks a rule of the framework.
 * - `LimitExceeded`: a machine that is too large.
 * - `InvalidArgument`: a wrong option, event or time.
 */
export type MaybenotErrorCode =
  "UnsupportedVersion" | "InvalidEncoding" | "InvalidMachine" | "LimitExceeded" | "InvalidArgument";

/** Field names and list indexes, outermost first. */
export type Path = readonly (string | number)[];

/** The error of `onionwire/maybenot`. Read as bytes, a bad machine is a `BytesError`, like any other Readable's. */
export class MaybenotError extends Error {
  override readonly name = "MaybenotError";
  /** Which kind of fault it is. Branch on this, not on the message. */
  readonly code: MaybenotErrorCode;
  /** What went wrong, without the path. */
  readonly reason: string;
  /** Field names and list indexes, outermost first. */
  readonly path: readonly (string | number)[];

  constructor(
    code: MaybenotErrorCode,
    reason: string,
    path: readonly (string | number)[] = [],
    options?: ErrorOptions,
  ) {
    super(path.length > 0 ? `${formatPath(path)}: ${reason}` : reason, options);
    this.code = code;
    this.reason = reason;
    this.path = path;
  }
}

/** The error that reads "expected ..., found ...", for the member at `path`. */
export function mismatch(code: MaybenotErrorCode, path: Path, expected: string, found: unknown): MaybenotError {
  return new MaybenotError(code, `expected ${expected}, found ${quoteUnlessSecret(found)}`, path);
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): MaybenotError => new MaybenotError("InvalidArgument", message);

export const must: Must = /* @__PURE__ */ checker(misuse);

/** A {@link mismatch} that is the calling program's fault. */
export function badArgument(path: Path, expected: string, found: unknown): MaybenotError {
  return mismatch("InvalidArgument", path, expected, found);
}
