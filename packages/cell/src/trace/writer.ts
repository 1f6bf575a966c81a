import { be, toBase64 } from "@onionwire/bytes";
import { must } from "../error.js";
import type { CellEvent, RelayMessageEvent, Observer, TraceEvent } from "./events.js";
import { MAX_TRIMMED_BYTES, TRACE_FORMAT, TRACE_VERSION } from "./format.js";
import { type Range, secretsOfCell, secretsOfMessage } from "./redact.js";

/** Settings of {@link traceWriter}. */
export interface TraceOptions {
  /** Keeps what streams carry. By default only its length is kept. */
  streamData?: boolean | undefined;
}

const toMicrosecond = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1000;

function bytesFields({ bytes }: CellEvent | RelayMessageEvent, redacted: readonly Range[]): object {
  const kept = new Uint8Array(bytes);
  for (const [start, end] of redacted) kept.fill(0, start, end);
  let end = kept.length;
  if (end <= MAX_TRIMMED_BYTES) while (end > 0 && kept[end - 1] === 0) end--;
  return { length: kept.length, bytes: toBase64(kept.subarray(0, end), { padded: true }), redacted };
}

/** An event's line. `command` and `stream` repeat what is in the bytes, for tools such as grep and jq. */
function fieldsOf(event: TraceEvent, streamData: boolean): object {
  if (event.type === "cell") {
    const { cell, ...rest } = event;
    return { ...rest, command: cell.command, ...bytesFields(event, secretsOfCell(event)) };
  }
  if (event.type === "message") {
    const { message, ...rest } = event;
    const bytes = bytesFields(event, secretsOfMessage(event, streamData));
    return { ...rest, command: message.command, stream: message.streamId, ...bytes };
  }
  if ("roundTrip" in event && event.roundTrip !== undefined)
    return { ...event, roundTrip: toMicrosecond(event.roundTrip) };
  return event;
}

/**
 * An observer that makes a trace, without keys or anything that they follow from. `write` is given the header at once
 * and then a line for each event, each with its newline.
 */
export function traceWriter(write: (line: string) => unknown, options: TraceOptions = {}): Observer {
  must(write, be.callable, "write");
  const { streamData = false } = must(options, be.options({ streamData: be.boolean }), "options");
  const header = { format: TRACE_FORMAT, version: TRACE_VERSION, started: new Date().toISOString(), streamData };
  write(`${JSON.stringify(header)}\n`);
  let origin: number | undefined;
  return (event) => {
    must(event, be.having({ type: be.string, time: be.number }), "event");
    origin ??= event.time;
    const time = toMicrosecond(event.time - origin);
    return write(`${JSON.stringify({ ...fieldsOf(event, streamData), time })}\n`);
  };
}
