// Cuts the input into the same units of work in every run, and leaves out those that are done.
//
// A segment is a stretch of one file. Its id is a hash of the file's name and of its content up to the segment's end,
// so it depends neither on other files nor on where this one lies. A part is a run of segments.
import { createHash, type Hash } from "node:crypto";
import { basename } from "node:path";
import { type ArchivePiece, sizeOf } from "@onionwire/archive";
import type { Ledger, SegmentRecord } from "./ledger.js";

/**
 * Large enough that a relay repeats within a file, and small enough to spread a day's consensuses over threads.
 * A run that carries on must cut where the last one did, so a change needs a new TABLES_VERSION.
 */
export const PART_BYTES = 16 << 20;

/** A stretch of one file. */
export interface Segment {
  readonly id: string;
  /** How much of the file's content reaches to its end. */
  readonly end: number;
  readonly pieceCount: number;
}

/** What one thread turns into a file in each table. */
export interface Part {
  readonly id: string;
  readonly segments: readonly Segment[];
  /** The pieces of each segment in turn. */
  readonly pieces: readonly ArchivePiece[];
  readonly bytes: number;
}

/** A part that is still being filled. */
interface OpenPart {
  readonly segments: Segment[];
  readonly pieces: ArchivePiece[];
  bytes: number;
}

/** The first 16 bytes of a hash so far, in hex. The hash can go on. */
const digestOf = (hash: Hash): string => hash.copy().digest().toString("hex", 0, 16);

/** Takes pieces in the order of the input, and gives parts. */
export class PartCutter {
  readonly #done: ReadonlyMap<string, SegmentRecord>;
  readonly #onDone: (segment: SegmentRecord, bytes: number) => void;
  /** Where earlier runs' segments end, and their ids. A file that has grown since must be cut at the same places. */
  readonly #cutOffsets: ReadonlySet<number>;
  readonly #cutIds: ReadonlySet<string>;
  /** How often each hash has ended a segment in this run. */
  readonly #uses = new Map<string, number>();
  readonly #ready: Part[] = [];
  /** The latest piece, which waits until it is known whether it is its file's last. */
  #held: ArchivePiece | undefined;
  #file = "";
  #hash = createHash("sha256");
  #offset = 0;
  #segmentStart = 0;
  #segmentPieces: ArchivePiece[] = [];
  #part: OpenPart = { segments: [], pieces: [], bytes: 0 };

  /** `onDone` is told of each segment that is left out. */
  constructor({ segments, cuts }: Ledger, onDone: (segment: SegmentRecord, bytes: number) => void) {
    this.#done = segments;
    this.#onDone = onDone;
    this.#cutOffsets = new Set(cuts.map(({ end }) => end));
    this.#cutIds = new Set(cuts.map(({ id }) => id));
  }

  /** Says that the pieces from here on are those of another file. */
  startFile(path: string): void {
    this.#endFile();
    this.#file = path;
    this.#hash = createHash("sha256").update(basename(path));
    this.#offset = 0;
    this.#segmentStart = 0;
  }

  /** Takes the next piece. */
  add(piece: ArchivePiece): void {
    if (this.#held) {
      this.#append(this.#held);
      if (this.#isAtCut()) {
        this.#endSegment();
        this.#endPartIfFull();
      }
    }
    this.#held = piece;
  }

  /** How much of the input has been taken and is in no part yet. */
  get waitingBytes(): number {
    return this.#part.bytes + this.#offset - this.#segmentStart;
  }

  /** Says that the input has ended. */
  end(): void {
    this.#endFile();
    this.#endPart();
  }

  /** The parts that have been completed since this was last called. */
  takeParts(): Part[] {
    return this.#ready.splice(0);
  }

  #append(piece: ArchivePiece): void {
    const size = sizeOf(piece);
    const pathInFile = piece.path.slice(this.#file.length);
    this.#hash.update(`\0${pathInFile}\0${size}\0`);
    this.#hash.update(piece.type === "error" ? piece.code : piece.bytes);
    this.#segmentPieces.push(piece);
    this.#offset += size;
  }

  /** Whether the segment is full, or ends where one of an earlier run did. */
  #isAtCut(): boolean {
    if (this.#offset - this.#segmentStart >= PART_BYTES) return true;
    return this.#cutOffsets.has(this.#offset) && this.#cutIds.has(this.#idFor(digestOf(this.#hash)));
  }

  /**
   * A file's last piece is a segment of its own. If a download broke off, that piece is the damage, and all before it
   * is known again in the whole file. Both go in one part, so that the ledger never has the later cut alone.
   */
  #endFile(): void {
    if (!this.#held) return;
    this.#endSegment();
    this.#append(this.#held);
    this.#held = undefined;
    this.#endSegment();
    this.#endPartIfFull();
  }

  /** The same name and content can come twice in one run, from two folders. Both are exported. */
  #idFor(digest: string): string {
    const uses = this.#uses.get(digest);
    return uses ? `${digest}-${uses}` : digest;
  }

  #endSegment(): void {
    const pieces = this.#segmentPieces;
    if (pieces.length === 0) return;
    const digest = digestOf(this.#hash);
    const id = this.#idFor(digest);
    const bytes = this.#offset - this.#segmentStart;
    this.#uses.set(digest, (this.#uses.get(digest) ?? 0) + 1);
    this.#segmentPieces = [];
    this.#segmentStart = this.#offset;
    const done = this.#done.get(id);
    if (done) return this.#onDone(done, bytes);
    const part = this.#part;
    part.segments.push({ id, end: this.#offset, pieceCount: pieces.length });
    for (const piece of pieces) part.pieces.push(piece);
    part.bytes += bytes;
  }

  #endPartIfFull(): void {
    if (this.#part.bytes >= PART_BYTES) this.#endPart();
  }

  #endPart(): void {
    const part = this.#part;
    if (part.segments.length === 0) return;
    const segmentIds = part.segments.map((segment) => segment.id).join();
    const id = digestOf(createHash("sha256").update(segmentIds));
    this.#ready.push({ id, ...part });
    this.#part = { segments: [], pieces: [], bytes: 0 };
  }
}
