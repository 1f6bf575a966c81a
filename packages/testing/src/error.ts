import { checker, type Must } from "@onionwire/bytes";

/** A law of Readables, as checked by `checkReadable`. */
export type ReadableLaw =
  | "only-bytes-errors"
  | "determinism"
  | "suffix"
  | "prefix"
  | "stable-failure"
  | "chunking"
  | "byte-offset"
  | "round-trip"
  | "whole-example"
  | "isolation"
  | "lossless"
  | "canonical";

/** A law of document classes, as checked by `checkNetdoc`. */
export type NetdocLaw =
  "only-netdoc-errors" | "determinism" | "round-trip" | "unknown-items" | "line-ends" | "chunking" | "byte-offset";

/** The error of `onionwire/testing`: a broken law with its smallest known input, or a check that cannot be run. */
export class TestingError extends Error {
  override readonly name = "TestingError";
  /** `InvalidArgument` means that the check could not be run. */
  readonly code: "LawBroken" | "InvalidArgument";
  /** The law that is broken. */
  readonly law: ReadableLaw | NetdocLaw | undefined;
  /** The smallest input that was found to break it. */
  readonly input: Uint8Array | undefined;

  constructor(message: string, details?: { law: ReadableLaw | NetdocLaw; input: Uint8Array; cause?: unknown }) {
    super(message, details?.cause === undefined ? undefined : { cause: details.cause });
    this.code = details ? "LawBroken" : "InvalidArgument";
    this.law = details?.law;
    this.input = details?.input;
  }
}

/** The error for a fault in the calling program. */
export const misuse = (message: string): TestingError => new TestingError(message);

export const must: Must = /* @__PURE__ */ checker(misuse);
