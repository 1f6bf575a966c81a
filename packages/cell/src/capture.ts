// Cells as a person looks at them: from a capture in any form, with each field's bytes.
import {
  be,
  BytesError,
  type BytesLike,
  explain,
  type FieldSpan,
  isBytes,
  type Readable,
  StreamDecoder,
  within,
} from "@onionwire/bytes";
import { aLinkVersion, channelCell, type ChannelCell, channelStream, type LinkVersion } from "./channel/codec.js";
import { must } from "./error.js";
import { MAX_HEX_LENGTH, parseHex } from "./hex-dump.js";
import { relayCell, type RelayFormat, type RelayMessage } from "./relay/codec.js";

/**
 * The bytes of a capture that is raw, or is hex: plain, with spaces, colons, `0x` or `\x`, or a dump from xxd,
 * `hexdump -C`, tcpdump or Wireshark. Raw bytes are returned as they are.
 */
export function captureBytes(capture: BytesLike | string): Uint8Array {
  if (typeof capture === "string") return parseHex(capture);
  const bytes = isBytes(capture) ? capture : must(capture, be.bytes, "capture");
  const encoding =
    bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-8";
  // A cell's command or length puts a control character in its first bytes.
  const isText = !/[\0-\x08\x0e-\x1f\ufffd]/.test(
    new TextDecoder(encoding).decode(bytes.subarray(0, 600), { stream: true }),
  );
  // No character has more than four bytes, so whatever is cut off here is too long anyway.
  return isText ? parseHex(new TextDecoder(encoding).decode(bytes.subarray(0, 4 * MAX_HEX_LENGTH + 8))) : bytes;
}

/** Settings of {@link explainCells}. */
export interface CaptureOptions {
  /** Without it, the capture must start with VERSIONS. With it, it may. */
  linkVersion?: LinkVersion | undefined;
  /** Decode the bodies of relay cells, which must be plaintext, in this format. */
  relayFormat?: RelayFormat | undefined;
}

/** A cell, and where it and its fields are in the capture. */
export interface ExplainedCell {
  readonly cell: ChannelCell;
  readonly start: number;
  readonly end: number;
  readonly fields: FieldSpan[];
  /** The relay message in it, if that was asked for, or why there is none. */
  readonly message?: RelayMessage | BytesError;
}

const shifted = (spans: readonly FieldSpan[], by: number): FieldSpan[] =>
  spans.map((span) => ({ ...span, start: span.start + by, end: span.end + by, children: shifted(span.children, by) }));

function withMessage(explained: ExplainedCell, format: RelayFormat): ExplainedCell {
  const { cell, fields } = explained;
  if (cell.command !== "RELAY" && cell.command !== "RELAY_EARLY") return explained;
  const body = fields.at(-1)!;
  try {
    const inner = explain(relayCell({ format }), cell.body);
    body.children = shifted(inner.fields, body.start);
    return { ...explained, message: inner.value };
  } catch (error) {
    if (!(error instanceof BytesError)) throw error;
    return { ...explained, message: within(error, undefined, body.start) as BytesError };
  }
}

/** Yields each cell of one direction of a channel, and then throws if the capture is malformed or cut short. */
export function* explainCells(bytes: BytesLike, options: CaptureOptions = {}): Generator<ExplainedCell> {
  bytes = must(bytes, be.bytes, "capture");
  const settings = be.options({ linkVersion: aLinkVersion, relayFormat: be.oneOf(0, 1) });
  const { linkVersion, relayFormat } = must(options, settings, "options");
  const opensChannel = bytes[0] === 0 && bytes[1] === 0 && bytes[2] === 7;
  const open = (): Readable<ChannelCell> =>
    linkVersion && !opensChannel ? channelCell({ linkVersion }) : channelStream({ linkVersion });
  // One pass frames the cells, and another, which is in the same state, records their fields.
  const [decoder, observed] = [new StreamDecoder(open()), open()];
  const ends: number[] = [];
  let start = 0;
  for (let at = 0; at < bytes.length; at += 65_536) {
    let failure: { error: unknown } | undefined;
    try {
      decoder.feed(bytes.subarray(at, at + 65_536), () => ends.push(decoder.offset));
    } catch (error) {
      failure = { error };
    }
    for (const end of ends.splice(0)) {
      const { value, fields } = explain(observed, bytes.subarray(start, end));
      const explained = { cell: value, start, end, fields: shifted(fields, start) };
      start = end;
      yield relayFormat === undefined ? explained : withMessage(explained, relayFormat);
    }
    if (failure) throw failure.error;
  }
  decoder.end();
}
