import type { DocumentTypes } from "../documents/detect.js";
import type { NetdocError } from "../error.js";
import type { DocumentClass } from "../schema/declarations.js";
import type { NetdocLimits } from "../schema/limits.js";
import type { Origin } from "../schema/origin.js";
import type { Parsed } from "../schema/verification.js";

/** A document that was read, under the name of its type. */
export interface NetdocSuccess<Name, T> extends Origin {
  /** The name of its type, such as `"consensus"`, or your own from the option `types`. */
  readonly type: Name;
  /** The document, inside an `Unverified` if it is signed. */
  readonly document: Parsed<T>;
  /** Never set, so that testing it tells a success from a failure. */
  readonly error?: undefined;
}

/** Input that could not be read as a document. */
export interface NetdocFailure {
  /** Tells a failure from every type of document. */
  readonly type: "error";
  /** Why the input was refused, and where. */
  readonly error: NetdocError;
  /** The input that was refused, as it came. Of an oversized document, only the start. */
  readonly bytes: Uint8Array;
  /** The line of the input on which {@link bytes} start, counted from 1. */
  readonly line: number;
  /** Never set, so that testing it tells a failure from a success. */
  readonly document?: undefined;
}

/** What {@link readNetdocs} yields; `switch` on its `type`. */
export type NetdocResult<Types = DocumentTypes> =
  { [Name in keyof Types]: NetdocSuccess<Name, Types[Name]> }[keyof Types] | NetdocFailure;

/** Settings of {@link readNetdocs}. */
export interface ReadOptions<Own> extends NetdocLimits {
  /** Your own document classes, by the name that results should have. Each is recognized by its first keyword. */
  types?: { [Name in keyof Own]: DocumentClass<Own[Name]> };
}
