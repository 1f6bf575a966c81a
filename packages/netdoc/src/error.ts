import { checker, formatPath, type Must } from "@onionwire/bytes";

/** Why a document could not be read, written or trusted. docs/errors.md explains each. */
export type NetdocErrorCode =
  | "EmptyInput"
  | "NotADocument"
  | "Truncated"
  | "MultipleDocuments"
  | "WrongDocumentType"
  | "BadSyntax"
  | "MissingItem"
  | "ItemRepeated"
  | "ItemMisplaced"
  | "MissingArgument"
  | "UnexpectedArgument"
  | "InvalidValue"
  | "MissingObject"
  | "UnexpectedObject"
  | "Inconsistent"
  | "LimitExceeded"
  | "BadSignature"
  | "InsufficientSignatures"
  | "Untrusted"
  | "Unverifiable"
  | "Expired"
  | "NotYetValid"
  | "DigestMismatch"
  | "WrongAddress"
  | "WrongTimePeriod"
  | "ClientKeyRequired"
  | "WrongClientKey"
  | "DecryptionFailed"
  | "Unencodable"
  | "InvalidDeclaration"
  | "InvalidArgument";

/** What is known about a {@link NetdocError} besides its code. */
export interface NetdocErrorDetails {
  /** Counted from 1, from the start of the input. */
  line?: number;
  /** Counted from 1, in bytes. */
  column?: number;
  /** What should have stood there, in words. */
  expected?: string;
  /** The text that stood there, with nothing escaped. */
  found?: string;
  /** The name of the verification check that failed. */
  check?: string;
  /** The error that led to this one. */
  cause?: unknown;
}

/** The error of `onionwire/netdoc`. Text from the document appears in its message only with control characters escaped. */
export class NetdocError extends Error {
  override readonly name = "NetdocError";
  /** The kind of failure. Branch on this, and not on the message. */
  readonly code: NetdocErrorCode;
  /** What went wrong, without the place. */
  readonly reason: string;
  /** Counted from 1, from the start of the input. */
  readonly line: number | undefined;
  /** Counted from 1, in bytes. */
  readonly column: number | undefined;
  /** What should have stood at that place, in words, if that is known. */
  readonly expected: string | undefined;
  /** The text that stood there. Nothing in it is escaped. Absent where it might be a secret. */
  readonly found: string | undefined;
  /** The name of the verification check that failed. */
  readonly check: string | undefined;
  /** Field names and list indexes, outermost first. */
  readonly path: (string | number)[] = [];

  constructor(code: NetdocErrorCode, reason: string, details: NetdocErrorDetails = {}) {
    super(reason, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.reason = reason;
    this.line = details.line;
    this.column = details.column;
    this.expected = details.expected;
    this.found = details.found;
    this.check = details.check;
    describe(this);
  }
}

function placeOf({ line, column }: NetdocError): string {
  if (line === undefined) return "";
  return column === undefined ? `line ${line}: ` : `line ${line}, column ${column}: `;
}

/** Sets the message from the place, the path and the reason. */
function describe(error: NetdocError): void {
  const field = error.path.length > 0 ? `${formatPath(error.path)}: ` : "";
  error.message = `${placeOf(error)}${field}${error.reason}`;
}

/** Adds enclosing fields to an error on its way out. */
export function inField<E>(error: E, ...steps: (string | number)[]): E {
  if (error instanceof NetdocError) {
    error.path.unshift(...steps);
    describe(error);
  }
  return error;
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): NetdocError => new NetdocError("InvalidArgument", message);

/** Checks an argument and returns it, or throws `InvalidArgument` with its name. */
export const must: Must = /* @__PURE__ */ checker(misuse);

/** The error for a class or a value type that cannot be declared so. */
export const invalidDeclaration = (message: string): NetdocError => new NetdocError("InvalidDeclaration", message);

/** Checks part of a declaration, as {@link must} checks an argument. */
export const declared: Must = /* @__PURE__ */ checker(invalidDeclaration);

/** The error for a value that would not read back as itself. */
export const unencodable = (reason: string, cause?: unknown): NetdocError =>
  new NetdocError("Unencodable", reason, cause === undefined ? {} : { cause });

/** Whether an error is about the program or its limits, and so must not be reported as one bad value. */
export const isFatal = (error: NetdocError): boolean =>
  error.code === "LimitExceeded" || error.code === "InvalidDeclaration";

/** The text of whatever was thrown, which need not be an Error. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
