// From a capture in any form to what each side sent.
import { be, type BytesLike, isBytes, joinBytes, toHex } from "@onionwire/bytes";
import { CellError, must } from "./error.js";
import { parseFollowStream, type Segment } from "./follow-stream.js";
import { MAX_HEX_LENGTH, parseHexLines } from "./hex-dump.js";
import { parsePrinted } from "./printed.js";

/** A classic header in either byte order and either unit of time, or pcapng's. */
const PCAP = /^(?:(?:d4c3|4d3c)b2a10200|a1b2(?:c3d4|3c4d)0002|0a0d0d0a.{8}(?:4d3c2b1a|1a2b3c4d))/;
const PCAP_ADVICE =
  "this is a pcap file, in which the cells are still under TLS. With the connection's TLS keys in KEYS, and its ORPort, " +
  "this gives input: tshark -r FILE -o tls.keylog_file:KEYS -d tcp.port==ORPORT,tls -q -z follow,tls,hex,0";

function encodingOf([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : "utf-8";
}

function textIn(bytes: Uint8Array): string | undefined {
  const encoding = encodingOf(bytes);
  // A cell's command or length puts a control character in its first bytes.
  if (/[\0-\x08\x0e-\x1f\ufffd]/.test(new TextDecoder(encoding).decode(bytes.subarray(0, 600), { stream: true })))
    return undefined;
  // No character has more than four bytes, so whatever is cut off here is too long anyway.
  return new TextDecoder(encoding).decode(bytes.subarray(0, 4 * MAX_HEX_LENGTH + 8));
}

function segmentsInText(text: string): Segment[] {
  if (text.length > MAX_HEX_LENGTH)
    throw new CellError("BadHex", `the hex is longer than ${MAX_HEX_LENGTH} characters; pass the raw bytes instead`);
  const printed = parsePrinted(text, (hex) => parseHexLines([hex]));
  if (printed) return [{ peer: 0, bytes: printed }];
  const lines = text.split(/\r?\n|\r/);
  return parseFollowStream(lines) ?? [{ peer: 0, bytes: parseHexLines(lines) }];
}

/** One segment, unless the capture has both directions. */
export function segmentsOf(capture: BytesLike | string): Segment[] {
  if (typeof capture === "string") return segmentsInText(capture);
  const bytes = isBytes(capture) ? capture : must(capture, be.bytes, "capture");
  if (PCAP.test(toHex(bytes.subarray(0, 12)))) throw new CellError("BadHex", PCAP_ADVICE);
  const text = textIn(bytes);
  return text === undefined ? [{ peer: 0, bytes }] : segmentsInText(text);
}

export function joinSegments(segments: readonly Segment[]): Uint8Array {
  return segments.length === 1 ? segments[0]!.bytes : joinBytes(segments.map(({ bytes }) => bytes));
}

/**
 * The bytes of a capture of one direction: raw; hex that is plain or has spaces, colons, `0x` or `\x`; a dump from xxd,
 * hexdump, od, tcpdump or Wireshark; or what Node or Python prints. Raw bytes are returned as they are.
 */
export function captureBytes(capture: BytesLike | string): Uint8Array {
  const segments = segmentsOf(capture);
  if (new Set(segments.map(({ peer }) => peer)).size < 2) return joinSegments(segments);
  throw new CellError("BadHex", "this capture has both directions; read it with Capture.from");
}
