// Cells as a person looks at them: from a capture in any form, with each field's bytes.
import {
  be,
  BytesError,
  type BytesLike,
  explain,
  type FieldSpan,
  type Readable,
  StreamDecoder,
  within,
} from "@onionwire/bytes";
import { joinSegments, segmentsOf } from "./capture-forms.js";
import { aLinkVersion, channelCell, type ChannelCell, channelStream, type LinkVersion } from "./channel/codec.js";
import { must } from "./error.js";
import type { Segment } from "./follow-stream.js";
import { findLinkVersion, opensChannel } from "./link-version.js";
import { relayCell, type RelayFormat, type RelayMessage } from "./relay/codec.js";

/** Settings of {@link explainCells}. */
export interface CaptureOptions {
  /** Without it, the capture must start with VERSIONS. With it, it may. */
  linkVersion?: LinkVersion | undefined;
  /** Decode the bodies of relay cells, which must be plaintext, in this format. */
  relayFormat?: RelayFormat | undefined;
}

/** A cell, and where it and its fields are in the capture. */
export interface ExplainedCell {
  /** The decoded cell. Its byte fields are views of the capture. */
  readonly cell: ChannelCell;
  /** The offset of its first byte in the capture. */
  readonly start: number;
  /** One past its last byte. */
  readonly end: number;
  /** Its fields, with offsets that count from the start of the capture. */
  readonly fields: FieldSpan[];
  /** The relay message in it, if that was asked for, or why there is none. */
  readonly message?: RelayMessage | BytesError;
}

/** How much of a capture is framed before its cells are yielded. */
const CHUNK_BYTES = 65_536;

const OPTIONS = /* @__PURE__ */ be.options({ linkVersion: aLinkVersion, relayFormat: /* @__PURE__ */ be.oneOf(0, 1) });

const shifted = (spans: readonly FieldSpan[], by: number): FieldSpan[] =>
  spans.map((span) => ({ ...span, start: span.start + by, end: span.end + by, children: shifted(span.children, by) }));

function withMessage(explained: ExplainedCell, format: RelayFormat): ExplainedCell {
  const { cell, fields } = explained;
  if (cell.command !== "RELAY" && cell.command !== "RELAY_EARLY") return explained;
  // A relay cell's body fills it, so no padding follows.
  const body = fields.at(-1)!;
  try {
    const inner = explain(relayCell({ format }), cell.body);
    body.children = shifted(inner.fields, body.start);
    return { ...explained, message: inner.value };
  } catch (error) {
    if (!(error instanceof BytesError)) throw error;
    within(error, undefined, body.start);
    return { ...explained, message: error };
  }
}

/** Yields each cell of one direction of a channel, and then throws if the capture is malformed or cut short. */
export function* explainCells(bytes: BytesLike, options: CaptureOptions = {}): Generator<ExplainedCell> {
  bytes = must(bytes, be.bytes, "capture");
  const { linkVersion: given, relayFormat } = must(options, OPTIONS, "options");
  const linkVersion = given ?? findLinkVersion([bytes]).version;
  const open = (): Readable<ChannelCell> =>
    given && !opensChannel(bytes) ? channelCell({ linkVersion: given }) : channelStream({ linkVersion });
  // One pass frames the cells, and another, which is in the same state, records their fields.
  const decoder = new StreamDecoder(open());
  const observed = open();
  const ends: number[] = [];
  let start = 0;
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    let failure: { error: unknown } | undefined;
    try {
      decoder.feed(bytes.subarray(at, at + CHUNK_BYTES), () => ends.push(decoder.offset));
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

/** Who sent a cell: the side that opened the channel, or the one that accepted it. */
export type Sender = "initiator" | "responder";

/** A cell of a {@link Capture}. Its positions are in its own direction's bytes. */
export interface CapturedCell extends ExplainedCell {
  /** Absent if the capture has one direction. */
  readonly sender: Sender | undefined;
  /** All that was sent in its direction. */
  readonly direction: Uint8Array;
}

/** A capture of one direction of a channel, or of both, as Wireshark's and tshark's "Follow Stream" give it. */
export class Capture {
  /** What each side sent, the first to speak first. There are one or two. */
  readonly directions: readonly Uint8Array[];
  /** The link version that its VERSIONS cells and the handshake show, if it has those. */
  readonly linkVersion: LinkVersion | undefined;
  /** Whether {@link linkVersion} is only the highest that one side offered. If that is wrong, so are the cells. */
  readonly isLinkVersionGuessed: boolean;
  readonly #turns: readonly { readonly side: number; readonly length: number }[];

  private constructor(segments: readonly Segment[]) {
    const sideOf = ({ peer }: Segment): number => Number(peer !== segments[0]?.peer);
    const sides = [0, 1].map((side) => segments.filter((segment) => sideOf(segment) === side));
    this.directions = sides.filter((own, side) => side === 0 || own.length > 0).map(joinSegments);
    this.#turns = segments.map((segment) => ({ side: sideOf(segment), length: segment.bytes.length }));
    const { version, isGuess } = findLinkVersion(this.directions);
    this.linkVersion = version;
    this.isLinkVersionGuessed = isGuess;
  }

  /** Reads any form that `captureBytes` does, and "Follow Stream" as a hex dump, raw hex, C arrays or YAML. */
  static from(capture: BytesLike | string): Capture {
    return new Capture(segmentsOf(capture));
  }

  /** Yields the cells in the order in which they were completed, and then throws if the capture is malformed or cut short. */
  *cells(options?: CaptureOptions): Generator<CapturedCell> {
    const { linkVersion, relayFormat } = must(options ?? {}, OPTIONS, "options");
    const isTwoWay = this.directions.length === 2;
    const sides = this.directions.map((direction, side) => {
      const settings = { linkVersion: linkVersion ?? (isTwoWay ? this.linkVersion : undefined), relayFormat };
      const sender = isTwoWay ? SENDERS[side] : undefined;
      return new Side(explainCells(direction, settings), { sender, direction });
    });
    for (const { side, length } of this.#turns) yield* sides[side]!.advance(length);
    for (const side of sides) side.finish();
  }
}

const SENDERS = ["initiator", "responder"] as const;

/** One direction's cells, given out as their bytes come. A failure waits until the other direction is done. */
class Side {
  readonly #cells: Iterator<ExplainedCell>;
  readonly #label: Pick<CapturedCell, "sender" | "direction">;
  #next: ExplainedCell | undefined;
  #arrived = 0;
  #failure: BytesError | undefined;

  constructor(cells: Iterator<ExplainedCell>, label: Pick<CapturedCell, "sender" | "direction">) {
    this.#cells = cells;
    this.#label = label;
    this.#pull();
  }

  #pull(): void {
    this.#next = undefined;
    try {
      const result = this.#cells.next();
      if (!result.done) this.#next = result.value;
    } catch (error) {
      if (!(error instanceof BytesError)) throw error;
      this.#failure = error;
    }
  }

  *advance(length: number): Generator<CapturedCell> {
    this.#arrived += length;
    while (this.#next && this.#next.end <= this.#arrived) {
      yield { ...this.#next, ...this.#label };
      this.#pull();
    }
  }

  finish(): void {
    if (this.#failure) throw within(this.#failure, this.#label.sender);
  }
}
