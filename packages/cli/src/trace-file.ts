// The file of `--trace`.
import { appendFileSync, fchmodSync, fstatSync, openSync } from "node:fs";
import { type Observer, traceWriter } from "@onionwire/cell";
import { messageOf } from "@onionwire/proto";
import { about, type Output, UsageError } from "./output.js";

/** The options that ask for a trace. */
export interface TraceFlags {
  /** The file to write. */
  trace?: string;
  /** Keep what the streams carry. */
  traceData?: boolean;
}

const OWNER_ONLY = 0o600;

/**
 * The observer that writes the trace, if one is asked for. Nothing is buffered, so the file is complete however the
 * process ends. If a write fails, the command carries on without a trace, and ends with status 1.
 */
export async function traceFile({ trace, traceData }: TraceFlags, out: Output): Promise<Observer | undefined> {
  if (trace === undefined) {
    if (traceData) throw new UsageError("--trace-data needs --trace");
    return undefined;
  }
  if (trace === "" || trace === "-") throw new UsageError("--trace needs the name of a file");
  const file = await about("--trace", () => {
    const opened = openSync(trace, "w", OWNER_ONLY);
    // A file that was there already has kept its mode.
    if (fstatSync(opened).isFile()) fchmodSync(opened, OWNER_ONLY);
    return opened;
  });
  let hasFailed = false;
  const write = (line: string): void => {
    if (hasFailed) return;
    try {
      appendFileSync(file, line);
    } catch (error) {
      hasFailed = true;
      out.fail(`--trace: the trace is incomplete: ${messageOf(error)}`);
    }
  };
  return traceWriter(write, { streamData: traceData });
}
