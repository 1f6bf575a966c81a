import { checker, type Must } from "@onionwire/bytes";

/**
 * Why no tunnel, directory or connection could be had.
 *
 * - `RequestFailed`: every attempt failed; see {@link CircmgrError.causes}.
 * - `Timeout`: the deadline passed; `causes` has what went wrong until then.
 * - `Retired`: the tunnel was retired while it was being built.
 * - `NoPath`: the directory has no relays that fit.
 * - `DirectoryFailed`: a directory request failed, or its answer did not verify.
 * - `OnionNotFound`: no directory has the onion service's descriptor, so it is probably not running.
 * - `OnionFailed`: an onion service could not be reached.
 * - `NotAuthorized`: the onion service needs a client key, or another one.
 * - `LocalAddress`: the destination is on a local network, which no exit should be asked for.
 * - `StorageFailed`: stored state could not be read or written. It is given to `onError`, and the client carries on.
 * - `Closed`: the manager or client was closed.
 * - `LimitExceeded`: see docs/limits.md.
 * - `InvalidArgument`: a fault in the calling program.
 */
export type CircmgrErrorCode =
  | "RequestFailed"
  | "Timeout"
  | "Retired"
  | "NoPath"
  | "DirectoryFailed"
  | "OnionNotFound"
  | "OnionFailed"
  | "NotAuthorized"
  | "LocalAddress"
  | "StorageFailed"
  | "Closed"
  | "LimitExceeded"
  | "InvalidArgument";

/** The error of `onionwire/circmgr`. An aborted wait rejects with its signal's reason instead. */
export class CircmgrError extends Error {
  override readonly name = "CircmgrError";
  /** What kind of failure it is. Codes are stable, and messages are not. */
  readonly code: CircmgrErrorCode;
  /** What went wrong in each attempt, oldest first. The message names them too. */
  readonly causes: readonly unknown[];
  /**
   * `WrongAuthorities` if the network is not run by the authorities that are trusted. `NoSource` if there is nobody to
   * ask for a directory, and `NoReachableSource` if none of those named has one of `reachablePorts`.
   */
  readonly reason: "WrongAuthorities" | "NoSource" | "NoReachableSource" | undefined;

  /** The reason defaults to that of the last cause. */
  constructor(
    code: CircmgrErrorCode,
    message: string,
    causes: readonly unknown[] = [],
    reason?: CircmgrError["reason"],
  ) {
    const texts = new Set(causes.map((cause) => (cause instanceof Error ? cause.message : String(cause))));
    super(
      texts.size > 0 ? `${message}: ${[...texts].join("; ")}` : message,
      causes.length > 0 ? { cause: causes.at(-1) } : undefined,
    );
    this.code = code;
    this.causes = causes;
    this.reason = reason ?? (this.cause instanceof CircmgrError ? this.cause.reason : undefined);
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): CircmgrError => new CircmgrError("InvalidArgument", message);

export const must: Must = /* @__PURE__ */ checker(misuse);
