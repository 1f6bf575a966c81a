import * as be from "./kinds.js";
import { BytesError, must } from "./error.js";
import type { Kind } from "./kinds.js";
import type { Reader } from "./reader.js";
import { kindOf } from "./values.js";
import type { Writer } from "./writer.js";

/** Something that can be taken from a {@link Reader}. A class with a static `takeFrom` is one. */
export interface Readable<T> {
  /** Consumes one value. The result must depend only on the bytes consumed. */
  takeFrom(r: Reader): T;
  /** No value is shorter than this. It lets a counted list report a useful deficit. */
  readonly minLength?: number;
  /**
   * A lower bound on the length of the value at `offset`, from whatever bytes are there. It lets a stream decoder
   * wait for the rest without the cost of an exception.
   */
  frameLength?(bytes: Uint8Array, offset: number): number;
}

/** A source of decisions from which a type builds an example of itself. `onionwire/testing` supplies and shrinks it. */
export interface Choices {
  /** A whole number from `min` to `max` inclusive. Shrinks towards `min`. */
  integer(min: number, max: number): number;
  bytes(length: number): Uint8Array;
  /** One of the options. Shrinks towards the first. */
  pick<T>(options: readonly T[]): T;
}

/** A {@link Readable} that also writes its values, and can make examples of them. */
export interface Codec<T> extends Readable<T> {
  writeTo(w: Writer, value: T): void;
  sample?(choices: Choices): T;
}

/** A value that writes itself: the usual companion of a static `takeFrom`. */
export interface Writable {
  writeTo(w: Writer): void;
}

/** A {@link Readable}, or a class declared with `@field`. */
export type ByteType<T> = Readable<T> | (new () => T);

/** What can be written as a `T`: the same, with arrays that may be readonly at any depth. */
export type Encodable<T> =
  | T
  | (T extends readonly (infer Element)[]
      ? readonly Encodable<Element>[]
      : T extends ArrayBufferView | Date | ReadonlySet<unknown> | Writable | ((...args: never[]) => unknown)
        ? never
        : T extends object
          ? { readonly [Key in keyof T]: Encodable<T[Key]> }
          : never);

type Compiler = (type: new () => object) => Codec<object> | undefined;
let compileDeclared: Compiler | undefined;

/** The first `@field` installs the compiler, so that a program that only uses Reader does not bundle it. */
export function installCompiler(compiler: Compiler): void {
  compileDeclared = compiler;
}

export function readableOf<T>(type: ByteType<T>): Readable<T> {
  if (typeof (type as Partial<Readable<T>> | undefined)?.takeFrom === "function") return type as Readable<T>;
  const declared = typeof type === "function" ? compileDeclared?.(type as new () => object) : undefined;
  if (declared) return declared as Codec<T>;
  const name = typeof type === "function" ? type.name : kindOf(type);
  throw new BytesError("InvalidArgument", `${name} is not Readable: give it a static takeFrom, or @field declarations`);
}

/** Whether a function is a class with `@field` declarations. */
export function isDeclared(type: unknown): boolean {
  return typeof type === "function" && compileDeclared?.(type as new () => object) !== undefined;
}

/** Anything that {@link readableOf} takes. */
export const aByteType: Kind = /* @__PURE__ */ be.satisfying(
  "Readable: give it a static takeFrom, or @field declarations",
  (type) => typeof (type as Partial<Readable<unknown>> | undefined)?.takeFrom === "function" || isDeclared(type),
);

/**
 * Whether a value that writes itself can stand for a class. Its own method decides what is written, so a scalar
 * given for a public key would otherwise go out in the key's place. Keys of one length share their method.
 */
function isWrittenLike(type: ByteType<unknown>, value: Partial<Writable>): boolean {
  const own = typeof type === "function" ? (type.prototype as Partial<Writable> | undefined)?.writeTo : undefined;
  const valueType = value.constructor as Partial<Readable<unknown>> | undefined;
  if (!own || valueType === Object || value instanceof (type as new () => unknown)) return true;
  return value.writeTo === own && valueType?.minLength === (type as Readable<unknown>).minLength;
}

/** Resolves any {@link ByteType} to an object with `takeFrom` and `writeTo`. */
export function codecOf<T>(type: ByteType<T>): Codec<T> {
  const readable: Readable<T> & Partial<Codec<T>> = readableOf(type);
  if (readable.writeTo) return readable as Codec<T>;
  return {
    minLength: readable.minLength,
    frameLength: readable.frameLength?.bind(readable),
    takeFrom: (r) => readable.takeFrom(r),
    sample: readable.sample?.bind(readable),
    writeTo(w, value) {
      const writable = value as Partial<Writable> | undefined;
      if (typeof writable?.writeTo !== "function" || !isWrittenLike(type, writable)) {
        throw unwritable(`${typeof type === "function" ? type.name : "a value"} with a writeTo method`, value);
      }
      must(writable.writeTo(w), be.settled, "the result of writeTo");
    },
  };
}

const WRITABLE = "a way to be written";

export const unwritable = (expected: string, found: unknown): BytesError =>
  new BytesError("InvalidArgument", `expected ${expected}, found ${kindOf(found)}`, { expected: WRITABLE });

/** Whether an error says only that some part of a type has no way to be written. */
export function isUnwritable(error: unknown): boolean {
  return error instanceof BytesError && error.expected === WRITABLE;
}
