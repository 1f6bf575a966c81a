// What the page and its worker say to each other. All of it is plain data.
import type { Json } from "onionwire/bytes";
import type { CaptureOptions, Sender } from "onionwire/cell";
import type { Check } from "onionwire/netdoc";

/** Bounds on what is read, which keep the tab alive. */
export const LIMITS = {
  inputBytes: 256 * 2 ** 20,
  documents: 200_000,
  cells: 100_000,
  traceRows: 500_000,
  fieldsInCell: 2000,
};

/** How to read an input. */
export interface ReadSettings extends CaptureOptions {
  readAs: "auto" | "documents" | "cells";
}

/** What documents are checked against. */
export interface Trust {
  at: Date | "published";
  /** Absent for the public network's. */
  authorities: string[] | undefined;
  /** Authority certificates, and the server descriptors that vouch for extra-infos. */
  files: File[];
}

/** A line near an error. `fault` is the part that is pointed at, on the error's own line. */
export interface ExcerptLine {
  label: string;
  before: string;
  fault?: string;
  after?: string;
}

/** An error, with the input around it. */
export interface Problem {
  code: string;
  message: string;
  hint?: string | undefined;
  excerpt: ExcerptLine[];
}

/** The outcome for a whole document. */
export type Status = "valid" | "invalid" | "unchecked" | "unsigned" | "malformed";

/** A document in a list. */
export interface DocumentRow {
  type: string;
  title: string;
  place: string;
}

/** A relay in a table. */
export interface RelayRow {
  index: number;
  nickname: string;
  fingerprint: string;
  address: string;
  /** The address as a number, to sort by. */
  addressOrder: number;
  flags: string[];
  version: string;
  /** Such as `0.4.8`. Absent if the version is not one of tor's. */
  series: string | undefined;
  /** Grows with the version. */
  versionOrder: number;
  bandwidth: number | undefined;
}

/** A document's content, which does not depend on what is trusted. */
export interface DocumentDetail {
  fields?: Json;
  relays?: RelayRow[] | undefined;
  problems: Problem[];
}

/** A document's verdict. */
export interface Judgement {
  status: Status;
  summary: string;
  hint?: string | undefined;
  checks: (Check & { nickname?: string | undefined })[];
}

/** A cell in a list. Its offsets count in its own direction's bytes. */
export interface CellRow {
  /** Absent if the capture has one direction. */
  sender: Sender | undefined;
  command: string;
  circId: number;
  start: number;
  end: number;
  malformed: boolean;
}

/** A field of a cell. Offsets count from the start of its direction, and a field comes before those inside it. */
export interface CellField {
  name: string;
  depth: number;
  start: number;
  end: number;
  value: string;
}

/** A cell's bytes and fields. */
export interface CellDetail {
  start: number;
  bytes: Uint8Array;
  fields: CellField[];
  omittedFields: number;
  problem: Problem | undefined;
}

/** An arrow in a trace's diagram: a relay message, or a cell that carries none. */
export interface TraceRow {
  /** Milliseconds since the trace began. */
  time: number;
  /** An index into {@link TraceModel.circuits}. */
  circuit: number;
  hop: number;
  isSent: boolean;
  command: string;
  /** 0 if it belongs to none. */
  stream: number;
  /** What a DATA message carries. */
  dataBytes: number;
}

/** A circuit in a trace, or a channel's own cells. */
export interface TraceCircuit {
  name: string;
  /** The class that colours it. */
  tint: string;
  /** What to call each hop. */
  hops: string[];
  /** The conflux set of which it is a leg. */
  set: number | undefined;
  /** How many cells it might have unacknowledged towards its last hop, over time. */
  windows: { time: number; hop: number; cells: number }[];
}

/** All that the page needs to draw a trace. */
export interface TraceModel {
  rows: TraceRow[];
  circuits: TraceCircuit[];
}

/** What an input turned out to be. */
export type Opened =
  | { kind: "documents"; rows: DocumentRow[]; problem?: Problem | undefined }
  | { kind: "cells"; rows: CellRow[]; problem?: Problem | undefined }
  | ({ kind: "trace"; problem?: Problem | undefined } & TraceModel);

/** The worker's methods. Indexes are those of the rows that `open` gave. */
export interface Methods {
  open(files: File[], settings: ReadSettings): Promise<Opened>;
  /** Checks every document. `support` says what each of the trust's files held. A later call cancels it. */
  verify(trust: Trust): Promise<{ statuses: Status[]; support: string[] } | undefined>;
  judgement(index: number): Judgement;
  document(index: number): DocumentDetail;
  relay(index: number, relay: number): Json;
  cell(index: number): CellDetail;
  /** The cell of a trace's row, and the ranges of its bytes that the trace left out. */
  traced(index: number): CellDetail & { redacted: (readonly [number, number])[] };
}

/** A call to the worker. */
export interface Call {
  id: number;
  method: keyof Methods;
  args: unknown[];
}

/** An answer from the worker, or news of its progress. */
export type Reply = { id: number; value: unknown } | { id: number; error: string } | { progress: string };
