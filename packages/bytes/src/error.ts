import { checker, type Must } from "./kinds.js";
import { type BytesLike, kindOf, viewOfBytes } from "./values.js";

/**
 * Why bytes could not be read or written.
 *
 * - `Incomplete`: more bytes may still come; see {@link BytesError.deficit}.
 * - `MissingData`: the input is all there is, and it is too short.
 * - `ExtraneousBytes`: bytes were left over.
 * - `InvalidMessage`: the bytes are there but mean nothing valid.
 * - `BadLengthValue`: a length does not fit its prefix or its buffer.
 * - `OutOfRange`: a value does not fit its field.
 * - `LimitExceeded`: see docs/limits.md.
 * - `InvalidArgument`: a fault in the calling program.
 */
export type BytesErrorCode =
  | "Incomplete"
  | "MissingData"
  | "ExtraneousBytes"
  | "InvalidMessage"
  | "BadLengthValue"
  | "OutOfRange"
  | "LimitExceeded"
  | "InvalidArgument";

/** What is known about a {@link BytesError} besides its code. */
export interface BytesErrorDetails {
  /** Where, in bytes from the start of the outermost input. */
  offset?: number;
  /** For `Incomplete`: at least this many more bytes are needed. */
  deficit?: number;
  /** What should have been there, in words for a person. */
  expected?: string;
  /** What was there instead, in words for a person. */
  found?: string;
  /** For `Incomplete`: nothing can change until a byte with this value arrives. */
  terminator?: number;
}

/** The one error that the byte layer throws. */
export class BytesError extends Error {
  override readonly name = "BytesError";
  /** Which kind of fault it is. Branch on this, not on the message. */
  readonly code: BytesErrorCode;
  /** What went wrong, without the place. */
  readonly reason: string;
  /** Where, in bytes from the start of the outermost input. */
  offset: number | undefined;
  /** For `Incomplete`: at least this many more bytes are needed. */
  deficit: number | undefined;
  /** For `Incomplete`: nothing can change until a byte with this value arrives. */
  readonly terminator: number | undefined;
  /** What should have been there, in words for a person. */
  readonly expected: string | undefined;
  /** What was there instead, in words for a person. */
  readonly found: string | undefined;
  /** Field names and list indexes, outermost first. */
  readonly path: (string | number)[] = [];

  constructor(code: BytesErrorCode, reason: string, details: BytesErrorDetails = {}) {
    super(describe(reason, [], details.offset));
    this.code = code;
    this.reason = reason;
    this.offset = details.offset;
    this.deficit = details.deficit;
    this.terminator = details.terminator;
    this.expected = details.expected;
    this.found = details.found;
  }
}

/** A path as it would be written in code: `certs[2].body`. */
export function formatPath(path: readonly (string | number)[]): string {
  const steps = path.map((step, index) => {
    if (typeof step === "number") return `[${step}]`;
    return index === 0 ? step : `.${step}`;
  });
  return steps.join("");
}

function describe(reason: string, path: readonly (string | number)[], offset: number | undefined): string {
  const field = path.length > 0 ? `${formatPath(path)}: ` : "";
  const place = offset === undefined ? "" : ` (at byte ${offset})`;
  return `${field}${reason}${place}`;
}

/** Adds an enclosing field, or the position of an enclosing buffer, to an error on its way out. */
export function within(error: unknown, step: string | number | undefined, shift = 0): unknown {
  if (!(error instanceof BytesError)) return error;
  if (step !== undefined) {
    // Only the new step is formatted, or a deep error would take quadratic time to get out.
    const inner = typeof error.path[0] === "string" ? "." : "";
    error.message = `${formatPath([step])}${error.path.length === 0 ? ": " : inner}${error.message}`;
    error.path.unshift(step);
  }
  if (shift !== 0 && error.offset !== undefined) {
    error.offset += shift;
    error.message = describe(error.reason, error.path, error.offset);
  }
  return error;
}

/** The error that reads "expected ..., found ...". */
export function mismatch(code: BytesErrorCode, expected: string, found: string, offset?: number): BytesError {
  return new BytesError(code, `expected ${expected}, found ${found}`, { expected, found, offset });
}

/**
 * Faults on which our own code acts, and which a code is too coarse to tell apart.
 *
 * - `NeedsBigint`: a type that writes only bigints refused a value.
 * - `Unwritable`: some part of a type has no way to be written.
 */
export type Fault = "NeedsBigint" | "Unwritable";

/** Beside the errors and not on them, since whatever users can see of an error is supported for good. */
const faults = /* @__PURE__ */ new WeakMap<BytesError, Fault>();

/** Marks an error for {@link hasFault}, and returns it. */
export function withFault(fault: Fault, error: BytesError): BytesError {
  faults.set(error, fault);
  return error;
}

export function hasFault(error: unknown, fault: Fault): error is BytesError {
  return error instanceof BytesError && faults.get(error) === fault;
}

/** The error for writing a value that is not a bigint in `range`, such as "0 to 2^64 - 1". */
export function needsBigint(range: string, value: unknown, offset: number): BytesError {
  return withFault("NeedsBigint", mismatch("OutOfRange", `a bigint from ${range}`, kindOf(value), offset));
}

/** The error for a value that has no way to be written. */
export function unwritable(expected: string, found: unknown): BytesError {
  const reason = `expected ${expected}, found ${kindOf(found)}`;
  return withFault("Unwritable", new BytesError("InvalidArgument", reason, { expected: "a way to be written" }));
}

/** Whether an error says only that some part of a type has no way to be written. */
export function isUnwritable(error: unknown): error is BytesError {
  return hasFault(error, "Unwritable");
}

/** Running short on a stream is routine, and a stack trace would be most of its cost. */
export function incomplete(reason: string, details: BytesErrorDetails): BytesError {
  const limit: unknown = Reflect.get(Error, "stackTraceLimit");
  Reflect.set(Error, "stackTraceLimit", 0);
  const error = new BytesError("Incomplete", reason, details);
  Reflect.set(Error, "stackTraceLimit", limit);
  return error;
}

/** A count and its noun: "1 cell", "1,024 cells". */
export function plural(count: number, noun: string): string {
  // toLocaleString would load ICU data, which takes longer than most commands do.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${count === 1 ? "" : "s"}`;
}

/** The error for a fault in the calling program. */
export function misuse(message: string): BytesError {
  return new BytesError("InvalidArgument", message);
}

export const must: Must = /* @__PURE__ */ checker(misuse);

/** A plain `Uint8Array` view of the argument `name`, which must hold bytes. */
export function plainBytes(value: BytesLike, name: string): Uint8Array {
  const bytes = viewOfBytes(value);
  if (!bytes) throw mismatch("InvalidArgument", `${name} to be a Uint8Array`, kindOf(value));
  return bytes;
}

export function requireCount(count: number): void {
  if (!Number.isInteger(count) || count < 0)
    throw mismatch("InvalidArgument", "a whole number of 0 or more", kindOf(count));
}

export function requireByte(value: number): void {
  if (typeof value !== "number" || value !== (value & 0xff))
    throw mismatch("InvalidArgument", "a byte value", kindOf(value));
}

export function requireName(name: string | number): void {
  if (typeof name !== "string" && typeof name !== "number")
    throw misuse(`name must be a string or a number, not ${kindOf(name)}`);
}

/** Adds what must follow a value to the deficit of an `Incomplete`, so that a stream waits once and not for each part. */
export function needingAlso(error: unknown, bytes: number): unknown {
  if (error instanceof BytesError && error.deficit !== undefined) error.deficit += bytes;
  return error;
}

/** Refuses the promise of a hook that would go on after its bytes had been passed. */
export function finished<T>(result: T, hook: string): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {});
  throw misuse(`${hook} returned a promise, but must finish before it returns`);
}
