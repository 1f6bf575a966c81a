import * as be from "./kinds.js";
import type { Kind } from "./kinds.js";

/** Told about each named field as it is read; see {@link explain}. */
export interface FieldObserver {
  /** A field begins at this offset of the message. */
  enter(name: string | number, offset: number): void;
  /** The field that began last is over. The offset is absent if reading it failed. */
  leave(value: unknown, offset?: number): void;
  /** @internal The member at `path` of a struct's value is one that writing fills in. */
  filledIn?(value: object, path: readonly string[]): void;
}

/** Settings of a {@link Reader}. */
export interface ReaderOptions {
  /** How deeply types may nest. Default 200. */
  maxDepth?: number;
  /** How many bytes one message may have read again by {@link Reader.readAt}. Default 16 MiB. */
  maxRereadBytes?: number;
  /** Told about each named field. */
  observer?: FieldObserver;
}

/** The kind of {@link ReaderOptions}. */
export const READER_OPTIONS: Kind = /* @__PURE__ */ be.options({
  maxDepth: be.limit,
  maxRereadBytes: be.limit,
  observer: /* @__PURE__ */ be.withMethods("enter", "leave"),
});
