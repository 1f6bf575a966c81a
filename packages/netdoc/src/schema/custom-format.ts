import { be, type Choices, type Kind } from "@onionwire/bytes";
import { type Class, hasDeclarations, isClass } from "./declarations.js";
import type { Lines } from "./lines.js";

/** A directory document that is not made of items, such as a bandwidth file, and so cannot be declared. */
export interface CustomFormat<T extends object> {
  /** Its first keyword, or none if it starts with a number. */
  readonly start: string | undefined;
  /** Its first keyword occurs inside it too, so one input holds only one. */
  readonly isWholeInput?: boolean;
  /** Reads all the lines. There is at least one. */
  parse(lines: Lines): T;
  /** The text, with its last newline. It is read back afterwards, so this need refuse only what would read as another value. */
  encode(document: T): string;
  /** Makes an example. */
  sample(choices: Choices): T;
}

/** The classes that are not declared, each with its own reader and writer. */
export const customFormats = new WeakMap<Class, CustomFormat<object>>();

/** Whether a class of documents is made of declared items, and has no {@link CustomFormat}. */
export const isDeclaredNetdoc = (type: Class): boolean => !customFormats.has(type);

/** A class that can be parsed. */
export const aDocumentClass: Kind = /* @__PURE__ */ be.satisfying(
  "a class of documents",
  (type) => isClass(type) && (customFormats.has(type) || hasDeclarations(type)),
);
