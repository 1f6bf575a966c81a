/** A law of Readables, as checked by `checkReadable`. */
export type ReadableLaw =
  | "only-bytes-errors"
  | "determinism"
  | "suffix"
  | "prefix"
  | "stable-failure"
  | "chunking"
  | "byte-offset"
  | "round-trip";

/** A law of document classes, as checked by `checkNetdoc`. */
export type NetdocLaw =
  "only-netdoc-errors" | "determinism" | "round-trip" | "unknown-items" | "line-ends" | "chunking" | "byte-offset";

/** The error of `onionwire/testing`: a broken law with its smallest known input, or a check that cannot be run. */
export class TestingError extends Error {
  override readonly name = "TestingError";
  readonly code: "LawBroken" | "InvalidArgument";
  readonly law: ReadableLaw | NetdocLaw | undefined;
  readonly input: Uint8Array | undefined;

  constructor(message: string, details?: { law: ReadableLaw | NetdocLaw; input: Uint8Array; cause?: unknown }) {
    super(message, details?.cause === undefined ? undefined : { cause: details.cause });
    this.code = details ? "LawBroken" : "InvalidArgument";
    this.law = details?.law;
    this.input = details?.input;
  }
}
