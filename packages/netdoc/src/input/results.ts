import type { DocumentTypes } from "../documents/detect.js";
import type { NetdocError } from "../error.js";
import type { DocumentClass } from "../schema/declarations.js";
import type { NetdocLimits } from "../schema/lexer.js";
import type { Origin } from "../schema/origin.js";
import type { Parsed } from "../schema/verification.js";

/** A document that was read, under the name of its type. */
export interface NetdocSuccess<Name, T> extends Origin {
  readonly type: Name;
  readonly document: Parsed<T>;
  readonly error?: undefined;
}

/** Input that could not be read as a document. */
export interface NetdocFailure {
  readonly type: "error";
  readonly error: NetdocError;
  /** The input that was refused, as it came. Of an oversized document, only the start. */
  readonly bytes: Uint8Array;
  readonly line: number;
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
