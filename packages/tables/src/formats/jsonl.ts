import { JsonWriter } from "../text/json.js";
import { TextSink } from "../text/sink.js";
import type { TableEncoder } from "./encoder.js";

/** A line of JSON for each row, as `onionwire parse --json` writes it. */
export function jsonLinesEncoder(): TableEncoder {
  const sink = new TextSink();
  const writer = new JsonWriter(sink);
  return { add: (records, common) => writer.linesWith(records, common), finish: () => sink.take() };
}
