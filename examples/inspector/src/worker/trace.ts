// A trace as rows and circuits. Only the bytes of each row are kept, and decoded again when it is chosen.
import { concatBytes } from "onionwire/bytes";
import {
  type CaptureOptions,
  CellError,
  type CellEvent,
  readTrace,
  type RelayMessageEvent,
  type TraceEvent,
} from "onionwire/cell";
import { count } from "../format.js";
import { LIMITS, type Methods, type Problem, type TraceCircuit, type TraceRow } from "../model.js";
import { detailOfCell } from "./cell-detail.js";
import type { Progress } from "./documents.js";
import { limitProblem } from "./problems.js";

/** A row's bytes, and how to read them as a cell. */
interface Kept extends Pick<CellEvent, "bytes" | "redacted"> {
  readonly options: CaptureOptions;
  /** A message is shown in its cell, after this circuit id. */
  readonly circuitId: number | undefined;
}

const RELAY_COMMAND = 3;

/** What comes before the body of a RELAY cell, in link version 4 or 5. */
function cellHeader(circuitId: number): Uint8Array {
  const header = Uint8Array.of(0, 0, 0, 0, RELAY_COMMAND);
  new DataView(header.buffer).setUint32(0, circuitId);
  return header;
}

/** The events of a trace, as far as it can be read. */
export class TraceIndex {
  readonly rows: TraceRow[] = [];
  readonly circuits: TraceCircuit[] = [];
  problem: Problem | undefined;
  readonly #kept: Kept[] = [];
  /** The index of each circuit that is open, by its channel and id. */
  readonly #places = new Map<string, number>();
  #circuitCount = 0;

  constructor(input: Uint8Array, progress: Progress) {
    try {
      const trace = readTrace(input);
      if (trace.isCut)
        this.problem = { code: "Truncated", message: "the last line is cut short, and left out", excerpt: [] };
      for (const event of trace.events()) {
        if (this.rows.length === LIMITS.traceRows) {
          this.problem = limitProblem(count(LIMITS.traceRows, "message"));
          break;
        }
        this.#take(event);
        progress(() => `Read ${count(this.rows.length, "message")}…`);
      }
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
      this.problem = { code: error.code, message: error.message, excerpt: [] };
    }
  }

  /** The fields and bytes of a row. */
  detail(index: number): ReturnType<Methods["traced"]> {
    const { bytes, redacted, options, circuitId } = this.#kept[index]!;
    const header = circuitId === undefined ? new Uint8Array(0) : cellHeader(circuitId);
    const cell = concatBytes(header, bytes);
    const detail = detailOfCell(cell, { start: 0, end: cell.length }, [], options);
    return { ...detail, redacted: redacted.map(([start, end]) => [start + header.length, end + header.length]) };
  }

  #take(event: TraceEvent): void {
    const place = this.#placeOf(event);
    const circuit = this.circuits[place]!;
    if (event.type === "message") this.#addMessage(event, place);
    else if (event.type === "cell") this.#addCell(event, place);
    else if (event.type === "leg") circuit.set = event.set;
    else if (event.type === "window") circuit.windows.push({ time: event.time, hop: event.hop, cells: event.window });
    else if (event.type === "channel") circuit.hops[0] = event.fingerprint?.slice(0, 8) ?? "peer";
    else if (event.type === "hop") circuit.hops[event.hop] = event.virtual ? "onion service" : nameOf(event);
  }

  /** The index of an event's circuit, which is added if it is new. Circuit id 0 stands for the channel itself. */
  #placeOf({ channel, circuit }: TraceEvent): number {
    const key = `${channel} ${circuit}`;
    const known = this.#places.get(key);
    if (known !== undefined) return known;
    if (circuit !== 0) this.#circuitCount++;
    const name = circuit === 0 ? `channel ${channel}` : `circuit ${this.#circuitCount}`;
    const tint = circuit === 0 ? "tint-none" : `tint-${(this.#circuitCount - 1) % 4}`;
    const place = this.circuits.length;
    this.circuits.push({ name, tint, hops: [], set: undefined, windows: [] });
    this.#places.set(key, place);
    return place;
  }

  #addMessage(event: RelayMessageEvent, circuit: number): void {
    const { time, hop, direction, message, bytes, redacted, format } = event;
    const dataBytes = message.command === "DATA" ? message.data.length : 0;
    const { command, streamId: stream } = message;
    this.rows.push({ time, circuit, hop, isSent: direction === "sent", command, stream, dataBytes });
    this.#kept.push({ bytes, redacted, options: { linkVersion: 5, relayFormat: format }, circuitId: event.circuit });
  }

  #addCell({ time, direction, cell, bytes, redacted, linkVersion }: CellEvent, circuit: number): void {
    const { command } = cell;
    // The message in it has a row of its own.
    if (command === "RELAY" || command === "RELAY_EARLY") return;
    this.rows.push({ time, circuit, hop: 0, isSent: direction === "sent", command, stream: 0, dataBytes: 0 });
    this.#kept.push({ bytes, redacted, options: { linkVersion }, circuitId: undefined });
  }
}

function nameOf({ nickname, fingerprint }: { nickname: string | undefined; fingerprint: string | undefined }): string {
  return nickname ?? fingerprint?.slice(0, 8) ?? "";
}
