// From the pieces that the splitter cuts to results.
import { quote } from "@onionwire/bytes";
import { type AnyDocument, chooseType, DOCUMENT_CLASSES } from "../documents/detect.js";
import { NetdocError } from "../error.js";
import { type Class, isDeclaredKeyword } from "../schema/declarations.js";
import { documentLimit, type NetdocLimits, tooLarge } from "../schema/limits.js";
import { parsePrepared } from "../schema/parse.js";
import { describePasting } from "../schema/pasting.js";
import { prepare, type Prepared } from "../schema/prepare.js";
import { contentOf, Unverified } from "../schema/verification.js";
import { describeForeign } from "./encoding.js";
import { Landmarks } from "./landmarks.js";
import type { NetdocFailure, NetdocSuccess, ReadOptions } from "./results.js";
import { type Piece, Splitter } from "./splitter.js";

/** What one piece, or a part of one, reads as. */
export type PieceResult = NetdocSuccess<string, object> | NetdocFailure;

/** A piece that has yet to be parsed, as plain data that can be sent to another thread. */
export interface UnparsedPiece {
  readonly type: "unparsed";
  readonly bytes: Uint8Array;
  readonly line: number;
  /** The classes that start as it does, by their place among the reader's. */
  readonly candidates: readonly number[];
  readonly isDoubtful: boolean;
  readonly error?: undefined;
}

let builtIn: Landmarks | undefined;

/** Made on first use, since it compiles every class. */
function builtInLandmarks(): Landmarks {
  builtIn ??= new Landmarks(DOCUMENT_CLASSES);
  return builtIn;
}

/** The error for text that starts as no known document does. */
function unrecognized({ source, start }: Prepared): NetdocError {
  // A line is quoted only if it is part of some document. Otherwise it may be a key or a password.
  const first = source.slice(start, Math.min(start + 200, source.text.indexOf("\n", start)));
  const [keyword = ""] = first.split(/[ \t]/, 1);
  const found = isDeclaredKeyword(keyword) ? first : undefined;
  const pasted = describePasting(source.bytes.subarray(start));
  const reason = pasted ?? `no known document starts ${found ? `with ${quote(found)}` : "here"}`;
  return new NetdocError("NotADocument", reason, { ...source.position(start), found });
}

/** `own` has the caller's classes with their names. They win over Tor's. */
function readPiece(piece: Piece, own: ReadonlyMap<Class, string>, limits: NetdocLimits): PieceResult {
  const { bytes, line, candidates } = piece;
  try {
    if (piece.oversized) throw tooLarge(documentLimit(limits), line);
    const foreign = candidates.length === 0 && describeForeign(bytes);
    if (foreign) throw new NetdocError("NotADocument", foreign, { line });
    const prepared = prepare(bytes, line, limits);
    const type = candidates.find((candidate) => own.has(candidate)) ?? chooseType(candidates, prepared);
    if (!type) throw unrecognized(prepared);
    const { document, origin } = parsePrepared(type, prepared, limits);
    // A class that is not the caller's is one of Tor's.
    const name = own.get(type) ?? (contentOf(document) as AnyDocument).type;
    return {
      type: name,
      document,
      bytes: origin.bytes,
      line: origin.line,
      annotations: origin.annotations,
      warnings: origin.warnings,
    };
  } catch (error) {
    if (!(error instanceof NetdocError) || error.code === "InvalidDeclaration") throw error;
    return { type: "error", error, bytes, line };
  }
}

/** Parses pieces as Tor's documents and the caller's own. */
export class PieceReader {
  /** How the splitter recognizes these documents. */
  readonly landmarks: Landmarks;
  /** The bounds on each document. */
  readonly limits: NetdocLimits;
  readonly #ownNames: ReadonlyMap<Class, string>;
  readonly #classes: readonly Class[];

  constructor(options: ReadOptions<object>) {
    // `ReadOptions` maps each name to a class, and `Landmarks` refuses anything else.
    const own = Object.entries((options.types ?? {}) as Record<string, Class>);
    this.#ownNames = new Map(own.map(([name, type]) => [type, name]));
    this.#classes = [...this.#ownNames.keys(), ...DOCUMENT_CLASSES];
    this.landmarks = own.length > 0 ? new Landmarks(this.#classes) : builtInLandmarks();
    this.limits = options;
  }

  /** A doubtful piece is one document if it reads as a signed one, and otherwise as many as it seems to be. */
  read(piece: Piece): PieceResult[] {
    const whole = readPiece(piece, this.#ownNames, this.limits);
    if (!piece.isDoubtful || whole.document instanceof Unverified) return [whole];
    const parts: Piece[] = [];
    new Splitter(this.landmarks, Infinity, (part) => parts.push(part), piece.line).end(piece.bytes);
    return parts.map((part) => readPiece(part, this.#ownNames, this.limits));
  }

  /** Puts a piece aside, for {@link readUnparsed} of a reader with the same options. */
  leaveUnparsed({ bytes, line, candidates, isDoubtful }: Piece): UnparsedPiece {
    const places = candidates.map((type) => this.#classes.indexOf(type));
    return { type: "unparsed", bytes, line, candidates: places, isDoubtful };
  }

  /** Gives what {@link read} would have. */
  readUnparsed({ bytes, line, candidates, isDoubtful }: UnparsedPiece): PieceResult[] {
    const classes = candidates.map((place) => this.#classes[place]!);
    return this.read({ bytes, line, oversized: false, candidates: classes, isDoubtful });
  }

  /** Whether a piece starts as documents of this class do. */
  mayBe(type: Class, piece: UnparsedPiece): boolean {
    return piece.candidates.some((place) => this.#classes[place] === type);
  }
}
