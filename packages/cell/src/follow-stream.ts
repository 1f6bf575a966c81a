// Wireshark's and tshark's "Follow Stream", which show both directions of a connection.
import { fromBase64 } from "@onionwire/bytes";
import { CellError } from "./error.js";
import { parseHexLines } from "./hex-dump.js";

/** A run of lines from one peer. */
export interface Turn {
  /** 0 or 1. Which of them is the client differs between versions, so the order of speaking tells that. */
  readonly peer: number;
  readonly firstLine: number;
  readonly lines: string[];
}

const TSHARK_FRAME = /^(?:={20,}|(?:Follow|Filter|Node [01]): .*)$/;
const FIRST_ROW = /^(?: {4}|\t)?0{8} {2}[\da-f]{2}/i;

/** Groups lines by their peer. A line of no peer is left out. */
function turnsOf(lines: readonly string[], peerOf: (line: string) => number | undefined): Turn[] {
  const turns: Turn[] = [];
  for (const [index, line] of lines.entries()) {
    const peer = line.trim() === "" ? undefined : peerOf(line);
    if (peer === undefined) continue;
    const last = turns.at(-1);
    if (last?.peer === peer) last.lines.push(line);
    else turns.push({ peer, firstLine: index, lines: [line] });
  }
  return turns;
}

/** The second peer's lines are indented. */
function indentedTurns(lines: readonly string[]): Turn[] {
  return turnsOf(lines, (line) => (TSHARK_FRAME.test(line) ? undefined : Number(/^\s/.test(line))));
}

/** `char peer0_0[] = { ... };` */
function arrayTurns(lines: readonly string[]): Turn[] {
  let peer: number | undefined;
  return turnsOf(lines, (line) => {
    const opening = /^char peer([01])_\d+\[\]/.exec(line);
    if (opening) peer = Number(opening[1]);
    return peer;
  });
}

/** Packets with a `peer`, and their data in base64. */
function yamlSegments(lines: readonly string[]): Segment[] {
  const packets: { peer: number; base64: string[] }[] = [];
  let peer = 0;
  /** The lines of the packet whose data is being read. */
  let data: string[] | undefined;
  for (const line of lines) {
    const named = /^\s*(?:peer: |peer(?=[01]_))([01])/.exec(line);
    if (named) peer = Number(named[1]);
    if (line.endsWith("!!binary |")) {
      data = [];
      packets.push({ peer, base64: data });
    } else if (data && /^\s+[\w+/=]+$/.test(line)) {
      data.push(line.trim());
    } else {
      data = undefined;
    }
  }
  try {
    return packets.map(({ peer: from, base64 }) => ({ peer: from, bytes: fromBase64(base64.join("")) }));
  } catch {
    throw new CellError("BadHex", "a packet's data in this YAML is not base64");
  }
}

/** Bytes that one peer sent before the other spoke. */
export interface Segment {
  readonly peer: number;
  readonly bytes: Uint8Array;
}

/** What each peer sent, in order, or nothing if the text is not such a listing. */
export function parseFollowStream(lines: readonly string[]): Segment[] | undefined {
  const read = (turns: readonly Turn[]): Segment[] =>
    turns.map(({ peer, firstLine, lines: own }) => ({ peer, bytes: parseHexLines(own, firstLine) }));
  if (lines.some((line) => line.endsWith("!!binary |"))) return yamlSegments(lines);
  if (lines.some((line) => /^char peer[01]_\d+\[\]/.test(line))) return read(arrayTurns(lines));
  const mode = lines.slice(0, 8).find((line) => line.startsWith("Follow: "));
  if (mode && !/,(?:hex|raw)\s*$/.test(mode))
    throw new CellError(
      "BadHex",
      "this listing of tshark's has lost the bytes that are not text; ask for hex, as in -z follow,tls,hex,0",
    );
  // Indentation alone is what pasting does too, so each direction must start at offset 0.
  const starts = lines.filter((line) => FIRST_ROW.test(line));
  const isDump = starts.some((line) => /^\s/.test(line)) && starts.some((line) => /^\S/.test(line));
  const isRaw = lines.some((line) => line.startsWith("\t000007")) && lines.some((line) => line.startsWith("000007"));
  return mode || isDump || isRaw ? read(indentedTurns(lines)) : undefined;
}
