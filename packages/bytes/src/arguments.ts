// The kinds of the arguments that are this package's own types. kinds.ts has JavaScript's.
import * as be from "./kinds.js";
import { isDeclared } from "./declared.js";
import type { Kind } from "./kinds.js";
import { Reader } from "./reader.js";
import { propertyOf } from "./values.js";
import { Writer } from "./writer.js";

/** Anything that {@link readableOf} takes. */
export const aByteType: Kind = /* @__PURE__ */ be.satisfying(
  "Readable: give it a static takeFrom, or @field declarations",
  (type) => typeof propertyOf(type, "takeFrom") === "function" || isDeclared(type),
);

export const aReader: Kind = (value, name, complain) =>
  value instanceof Reader ? value : complain(name, "a Reader", value);

export const aWriter: Kind = (value, name, complain) =>
  value instanceof Writer ? value : complain(name, "a Writer", value);
