import { be, BytesError, type BytesLike, utf8Bytes } from "@onionwire/bytes";
import { CellError, must } from "../error.js";
import type { TraceEvent } from "./events.js";
import { TRACE_FORMAT, TRACE_VERSION } from "./format.js";
import { eventOf, Fields } from "./line.js";

/** The longest cell takes two thirds of this in base64. */
const MAX_TRACE_LINE_BYTES = 128 * 1024;
/** How far {@link isTrace} looks. */
const MAX_SNIFFED_BYTES = 256;
const NEWLINE = 0x0a;

/** A trace that has been opened with {@link readTrace}. */
export interface Trace {
  /** The version of the format that it was written in. */
  readonly version: number;
  /** When it was begun. */
  readonly started: Date;
  /** Whether it holds what the streams carried. */
  readonly streamData: boolean;
  /** Whether it ends in the middle of a line, which {@link events} then leaves out. */
  readonly isCut: boolean;
  /** Decodes the events one by one, anew on each call. At a bad line it throws `BadTrace`, with the line's number. */
  events(): Generator<TraceEvent, void, undefined>;
}

const bytesOf = (input: string | BytesLike): Uint8Array =>
  typeof input === "string" ? utf8Bytes(input) : must(input, be.bytes, "input");

/** Whether text or bytes start as a trace does, of any version. */
export function isTrace(input: string | BytesLike): boolean {
  const start = bytesOf(typeof input === "string" ? input.slice(0, MAX_SNIFFED_BYTES) : input);
  const text = new TextDecoder().decode(start.subarray(0, MAX_SNIFFED_BYTES));
  return new RegExp(`^\\{[^\\n]*"format": ?"${TRACE_FORMAT}"`).test(text);
}

/** Each line that is not blank, with its number. */
function* linesOf(bytes: Uint8Array): Generator<{ number: number; text: string }, void, undefined> {
  const decoder = new TextDecoder();
  for (let start = 0, number = 1; start < bytes.length; number++) {
    const newline = bytes.indexOf(NEWLINE, start);
    const end = newline < 0 ? bytes.length : newline;
    if (end - start > MAX_TRACE_LINE_BYTES)
      throw new CellError("BadTrace", `line ${number}: it is longer than ${MAX_TRACE_LINE_BYTES} bytes`);
    const text = decoder.decode(bytes.subarray(start, end));
    if (text.trim() !== "") yield { number, text };
    start = end + 1;
  }
}

/** Reads a line's fields, and names the line in any error. */
function atLine<T>({ number, text }: { number: number; text: string }, read: (fields: Fields) => T): T {
  try {
    return read(new Fields(text));
  } catch (cause) {
    if (cause instanceof SyntaxError) throw new CellError("BadTrace", `line ${number}: it is not JSON`);
    if (!(cause instanceof CellError || cause instanceof BytesError)) throw cause;
    const code = cause.code === "UnsupportedVersion" ? cause.code : "BadTrace";
    throw new CellError(code, `line ${number}: ${cause.message}`, { cause });
  }
}

function headerOf(fields: Fields): Pick<Trace, "version" | "started" | "streamData"> {
  const version = fields.integer("version");
  if (version < 1 || version > TRACE_VERSION)
    throw new CellError(
      "UnsupportedVersion",
      `the trace is of version ${version}, and this release of onionwire reads version ${TRACE_VERSION}`,
    );
  const started = new Date(fields.text("started"));
  if (Number.isNaN(started.getTime())) throw new CellError("BadTrace", 'expected "started" to be a time');
  return { version, started, streamData: fields.flag("streamData") };
}

/** Whether what follows the last newline is the start of a line that was never finished. */
function isUnfinished(tail: Uint8Array): boolean {
  if (tail.length > MAX_TRACE_LINE_BYTES) return false;
  const text = new TextDecoder().decode(tail);
  try {
    JSON.parse(text);
    return false;
  } catch {
    return text.trim() !== "";
  }
}

/**
 * Opens a trace, as `--trace` or `traceWriter` made it. It throws `BadTrace` if the input is none, and
 * `UnsupportedVersion` if it is of a later version. Bytes are not copied, so leave them unchanged while you read.
 */
export function readTrace(input: string | BytesLike): Trace {
  const all = bytesOf(input);
  const hasUtf16Mark = (all[0] === 0xff && all[1] === 0xfe) || (all[0] === 0xfe && all[1] === 0xff);
  if (hasUtf16Mark)
    throw new CellError("BadTrace", "line 1: expected UTF-8, found UTF-16; decode it to a string first");
  if (!isTrace(all)) throw new CellError("BadTrace", `line 1: expected a header with "format":"${TRACE_FORMAT}"`);
  const tailStart = all.lastIndexOf(NEWLINE) + 1;
  const isCut = isUnfinished(all.subarray(tailStart));
  const whole = isCut ? all.subarray(0, tailStart) : all;
  const [first] = linesOf(whole);
  if (!first) throw new CellError("BadTrace", "line 1: the header is cut short");
  return {
    ...atLine(first, headerOf),
    isCut,
    *events() {
      for (const line of linesOf(whole)) {
        const event = line.number === first.number ? undefined : atLine(line, eventOf);
        if (event) yield event;
      }
    },
  };
}
