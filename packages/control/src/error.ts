import { checker, type Must } from "@onionwire/bytes";

/**
 * Why the control port could not do something. A document that it gave, and that is malformed, is a `NetdocError`.
 *
 * - `ConnectFailed`: the socket could not be opened.
 * - `AuthenticationFailed`: no method could be used, or tor refused ours.
 * - `Refused`: tor answered with an error; see {@link ControlError.status}.
 * - `Closed`: the connection ended, or was closed.
 * - `ProtocolViolation`: the peer does not speak the control protocol.
 * - `Timeout`: tor took too long.
 * - `LimitExceeded`: see docs/limits.md.
 * - `InvalidArgument`: a fault in the calling program.
 */
export type ControlErrorCode =
  | "ConnectFailed"
  | "AuthenticationFailed"
  | "Refused"
  | "Closed"
  | "ProtocolViolation"
  | "Timeout"
  | "LimitExceeded"
  | "InvalidArgument";

/** The error of `onionwire/control`. It names a command but never its arguments. An aborted wait rejects with its signal's reason instead. */
export class ControlError extends Error {
  override readonly name = "ControlError";
  /** What kind of failure it is. */
  readonly code: ControlErrorCode;
  /** tor's own code, such as 552 for something that it does not know. */
  readonly status: number | undefined;

  constructor(code: ControlErrorCode, message: string, details: { status?: number | undefined; cause?: unknown } = {}) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.status = details.status;
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): ControlError => new ControlError("InvalidArgument", message);

export const must: Must = checker(misuse);

/** Whether tor answered a command with an error. */
export function isRefusal(error: unknown): error is ControlError & { code: "Refused" } {
  return error instanceof ControlError && error.code === "Refused";
}
