import { checker, type Must } from "@onionwire/bytes";

/** Why subprotocol versions were refused, or `InvalidArgument` for a fault in the calling program. */
export type LinkspecErrorCode = "InvalidProtocols" | "InvalidArgument";

/** The error of `onionwire/linkspec`. Malformed link specifiers are a `BytesError`, like any other Readable's. */
export class LinkspecError extends Error {
  override readonly name = "LinkspecError";
  /** Which kind of fault it is. */
  readonly code: LinkspecErrorCode;

  constructor(message?: string, options?: ErrorOptions & { code?: LinkspecErrorCode }) {
    super(message, options);
    this.code = options?.code ?? "InvalidProtocols";
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): LinkspecError => new LinkspecError(message, { code: "InvalidArgument" });

export const must: Must = /* @__PURE__ */ checker(misuse);
