import { readContent } from "@onionwire/archive";
import { BytesError, utf8Bytes } from "@onionwire/bytes";
import { Capture, type CapturedCell, isTrace, type LinkVersion, readTrace, type RelayFormat } from "@onionwire/cell";
import { printCertificates, printFields, printSpans, spansJson } from "../cell-printing.js";
import { about, displayName, type Output, UsageError } from "../output.js";
import { printTrace, type TraceView } from "../trace-printing.js";

/** Enough of a trace's first line to know it by, at two bytes to a character. */
const HEAD_BYTES = 512;

/** The options of `cells`. */
export interface CellsOptions extends TraceView {
  /** For a capture that starts after the handshake. */
  linkVersion?: LinkVersion;
  /** Decode relay bodies, which must be plaintext. `true` means format 0. */
  relay?: RelayFormat | true;
}

function print(captured: CapturedCell, options: CellsOptions, out: Output): void {
  const { cell, start, fields, sender } = captured;
  const message = captured.message instanceof BytesError ? undefined : captured.message;
  const { command, circId, ...rest } = cell;
  if (options.json) {
    const spans = options.bytes ? spansJson(fields) : undefined;
    return out.json({ command, circId, sender, offset: start, ...rest, message, fields: spans });
  }
  const from = sender ? `${sender}: ` : "";
  const carried = message ? ` ${message.command} streamId=${message.streamId}` : "";
  out.line(`${from}${command} circId=${circId}${carried}`);
  if (options.bytes) printSpans(fields, captured.direction, out);
  else if (cell.command === "CERTS") printCertificates(cell.certs, out);
  else printFields(message ? { ...message, command: undefined, streamId: undefined } : rest, out);
}

/** Why the cells may be framed wrongly, if they may. `given` is `--link-version`. */
function doubtAboutVersion(
  { linkVersion, isLinkVersionGuessed }: Capture,
  given: LinkVersion | undefined,
): string | undefined {
  if (isLinkVersionGuessed) {
    if (given) return undefined;
    return `link version ${linkVersion} is a guess, and if it is wrong so are the cells; give --link-version, or both directions`;
  }
  // Versions 4 and 5 frame cells alike.
  if (!given || !linkVersion || (given === 3) === (linkVersion === 3)) return undefined;
  return `the handshake shows link version ${linkVersion}, but --link-version says ${given}`;
}

/** What may be why not even the first cell decodes, as the end of a message. */
function hintFor(error: BytesError, bytes: Uint8Array, { linkVersion }: CellsOptions): string {
  const startsAsTlsHandshake = bytes[0] === 0x16 && bytes[1] === 3;
  if (startsAsTlsHandshake) return "; this looks like TLS records, but the bytes inside TLS are needed";
  if (!linkVersion && error.code === "InvalidMessage")
    return "; if the capture starts after the handshake, give --link-version";
  return "";
}

async function showCapture(capture: Capture, name: string, options: CellsOptions, out: Output): Promise<void> {
  const [first = new Uint8Array(0)] = capture.directions;
  if (first.length === 0) return out.fail(`${name}: the input is empty`);
  const doubt = doubtAboutVersion(capture, options.linkVersion);
  if (doubt) out.warn(`${name}: warning: ${doubt}`);
  const relayFormat = options.relay === true ? 0 : options.relay;
  let count = 0;
  try {
    for (const explained of capture.cells({ linkVersion: options.linkVersion, relayFormat })) {
      count++;
      print(explained, options, out);
      if (explained.message instanceof BytesError)
        out.fail(`${name}: the relay body is malformed, or still encrypted: ${explained.message.message}`);
      await out.drain();
    }
  } catch (error) {
    if (count === 0 && error instanceof BytesError) error.message += hintFor(error, first, options);
    throw error;
  }
}

async function showTrace(content: Uint8Array, name: string, options: CellsOptions, out: Output): Promise<void> {
  if (options.linkVersion !== undefined || options.relay !== undefined)
    throw new UsageError("a trace says how its cells are framed, so it takes neither --link-version nor --relay");
  const trace = readTrace(content);
  await printTrace(trace, options, out);
  if (trace.isCut) out.warn(`${name}: warning: the last line is cut short, and was left out`);
}

/** The content in UTF-8, if it is a trace. PowerShell's `>` saves one as UTF-16. */
function traceIn(content: Uint8Array): Uint8Array | undefined {
  if (isTrace(content)) return content;
  const head = content.subarray(0, HEAD_BYTES);
  const decoder = ["utf-16le", "utf-16be"]
    .map((encoding) => new TextDecoder(encoding))
    .find((each) => isTrace(each.decode(head)));
  return decoder && utf8Bytes(decoder.decode(content));
}

/** Decodes a trace, or a capture of a channel. */
export async function cells(path: string, options: CellsOptions, out: Output): Promise<void> {
  await about(path, async () => {
    const content = await readContent(path);
    const trace = traceIn(content);
    if (trace) await showTrace(trace, displayName(path), options, out);
    else await showCapture(Capture.from(content), displayName(path), options, out);
  });
}
