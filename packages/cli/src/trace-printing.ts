// How `cells` shows a trace.
import { explain, type FieldSpan, toHex } from "@onionwire/bytes";
import {
  type CellEvent,
  channelCell,
  relayCell,
  type RelayMessageEvent,
  type Trace,
  type TraceBytes,
  type TraceEvent,
} from "@onionwire/cell";
import { printCertificates, printFields, printSpans, spansJson } from "./cell-printing.js";
import type { Output } from "./output.js";

type BytesEvent = CellEvent | RelayMessageEvent;

/** The options of `cells` that apply to a trace. */
export interface TraceView {
  /** Show which bytes belong to which field. */
  bytes?: boolean;
  /** Write a line of JSON for each cell or event. */
  json?: boolean;
}

const isRedacted = ({ redacted }: TraceBytes, start: number, end: number): boolean =>
  redacted.some(([from, to]) => from < end && start < to);

function spansOf(event: BytesEvent): readonly FieldSpan[] {
  if (event.type === "cell") return explain(channelCell({ linkVersion: event.linkVersion }), event.bytes).fields;
  return explain(relayCell({ format: event.format }), event.bytes).fields;
}

/** Says so in place of the zeros that redacted fields read as. */
function markedSpans(spans: readonly FieldSpan[], event: BytesEvent): FieldSpan[] {
  return spans.map((span) => ({
    ...span,
    value: isRedacted(event, span.start, span.end) ? "redacted" : span.value,
    children: markedSpans(span.children, event),
  }));
}

/** The same for the fields of a cell or message, which are views of the event's bytes. */
function markedFields(fields: object, event: BytesEvent): object {
  const mark = (value: unknown): unknown => {
    if (!(value instanceof Uint8Array) || value.buffer !== event.bytes.buffer) return value;
    const start = value.byteOffset - event.bytes.byteOffset;
    return isRedacted(event, start, start + value.length) ? `redacted (${value.length} bytes)` : value;
  };
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, mark(value)]));
}

function printBytesEvent(event: BytesEvent, place: string, view: TraceView, out: Output): void {
  if (event.type === "cell") {
    out.line(`${place} ${event.direction} cell ${event.cell.command}`);
  } else {
    const { command, streamId } = event.message;
    out.line(`${place} ${event.direction} message ${command} hop=${event.hop} streamId=${streamId}`);
  }
  const decoded = event.type === "cell" ? event.cell : event.message;
  const inHeading = { command: undefined, circId: undefined, streamId: undefined };
  if (view.bytes) printSpans(markedSpans(spansOf(event), event), event.bytes, out);
  else if (decoded.command === "CERTS") printCertificates(decoded.certs, out);
  else printFields(markedFields({ ...decoded, ...inHeading }, event), out);
}

function printEvent(event: TraceEvent, view: TraceView, out: Output): void {
  const { type, time, channel, circuit, ...details } = event;
  const hasBytes = event.type === "cell" || event.type === "message";
  if (view.json) {
    const withBytes = hasBytes && view.bytes;
    const bytes = withBytes ? toHex(event.bytes) : undefined;
    return out.json({ ...event, bytes, fields: withBytes ? spansJson(spansOf(event)) : undefined });
  }
  const place = `${time.toFixed(3)} ms channel=${channel} circId=${circuit}`;
  if (hasBytes) return printBytesEvent(event, place, view, out);
  out.line(`${place} ${type}`);
  printFields(details, out);
}

/** Prints each event, up to any line that is bad. */
export async function printTrace(trace: Trace, view: TraceView, out: Output): Promise<void> {
  for (const event of trace.events()) {
    printEvent(event, view, out);
    await out.drain();
  }
}
