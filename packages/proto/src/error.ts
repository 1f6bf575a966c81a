import { checker, type Must } from "@onionwire/bytes";
import type { DestroyReason, EndReason } from "@onionwire/cell";

/**
 * Why a channel, circuit or stream failed or ended.
 *
 * - `ConnectFailed`: the transport could not be opened.
 * - `HandshakeFailed`: the peer did not prove what it had to, or shares no version with us.
 * - `WrongIdentity`: the peer proved to be some other relay.
 * - `ProtocolViolation`: the peer broke the rules.
 * - `ChannelClosed`: the transport ended, or the channel was closed.
 * - `Destroyed`: a relay tore the circuit down; see {@link ProtoError.reason}.
 * - `Closed`: this side ended it.
 * - `StreamEnded`: the other end refused or broke off a stream; see {@link ProtoError.reason}.
 * - `ResolveFailed`: the exit could not look the name up.
 * - `Timeout`: the peer took too long.
 * - `LimitExceeded`: see docs/limits.md.
 * - `Unsupported`: the relay or circuit cannot do what was asked.
 * - `InvalidArgument`: a fault in the calling program.
 */
export type ProtoErrorCode =
  | "ConnectFailed"
  | "HandshakeFailed"
  | "WrongIdentity"
  | "ProtocolViolation"
  | "ChannelClosed"
  | "Destroyed"
  | "Closed"
  | "StreamEnded"
  | "ResolveFailed"
  | "Timeout"
  | "LimitExceeded"
  | "Unsupported"
  | "InvalidArgument";

/** The one error that `onionwire/proto` throws. An aborted wait rejects with its signal's reason instead. */
export class ProtoError extends Error {
  override readonly name = "ProtoError";
  /** The kind of failure. Branch on this, never on the message. */
  readonly code: ProtoErrorCode;
  /** The reason in the DESTROY cell or END message, if there was one. */
  readonly reason: DestroyReason | EndReason | undefined;

  constructor(
    code: ProtoErrorCode,
    message: string,
    details: { reason?: DestroyReason | EndReason; cause?: unknown } = {},
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.reason = details.reason;
  }
}

/** The error for a peer that broke the rules. */
export const violation = (message: string): ProtoError => new ProtoError("ProtocolViolation", message);
/** The error for a fault in the calling program. */
export const misuse = (message: string): ProtoError => new ProtoError("InvalidArgument", message);

/** Checks an argument, and throws `InvalidArgument` if it is not of its kind. */
export const must: Must = /* @__PURE__ */ checker(misuse);
/** The text of anything that was thrown. */
export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Any failure as a `ProtoError`: a decoder's complaint about the peer's bytes, say. */
export function asProtoError(error: unknown, code: ProtoErrorCode, context?: string): ProtoError {
  if (error instanceof ProtoError) return error;
  return new ProtoError(code, context ? `${context}: ${messageOf(error)}` : messageOf(error), { cause: error });
}
