// A capture as rows. Only where each cell lies is kept.
import { BytesError } from "onionwire/bytes";
import { Capture, type CapturedCell, type CaptureOptions, CellError, type Sender } from "onionwire/cell";
import { count } from "../format.js";
import { type CellDetail, type CellRow, LIMITS, type Problem } from "../model.js";
import { detailOfCell } from "./cell-detail.js";
import { byteProblem, hexProblem, limitProblem } from "./problems.js";

const NOTHING = new Uint8Array(0);

function rowOf({ sender, cell, start, end, message }: CapturedCell): CellRow {
  const malformed = message instanceof BytesError;
  const command = message && !malformed ? `${cell.command} ${message.command}` : String(cell.command);
  return { sender, command, circId: cell.circId, start, end, malformed };
}

/** The cells of a capture, as far as it can be read. */
export class CaptureIndex {
  readonly rows: CellRow[] = [];
  /** Why the rest could not be read. */
  readonly problem: Problem | undefined;
  #options: CaptureOptions;
  #directions: readonly Uint8Array[] = [];

  constructor(input: Uint8Array, options: CaptureOptions) {
    this.#options = options;
    try {
      this.problem = this.#read(Capture.from(input));
    } catch (error) {
      if (error instanceof BytesError) this.problem = this.#problemOf(error);
      else if (error instanceof CellError) this.problem = hexProblem(error, input);
      else throw error;
    }
  }

  /** The fields and bytes of a row. */
  detail(index: number): CellDetail {
    const row = this.rows[index]!;
    const earlier = this.rows.slice(0, index).filter(({ sender }) => sender === row.sender);
    const versions = earlier.findIndex(({ command }) => command === "VERSIONS");
    // The framing is settled by the first cell, by VERSIONS, and by how the cell after that starts.
    const opening = earlier.filter((_, place) => place === 0 || place === versions || place === versions + 1);
    return detailOfCell(this.#sentBy(row.sender), row, opening, this.#options);
  }

  #read(capture: Capture): Problem | undefined {
    this.#directions = capture.directions;
    if (capture.directions.every(({ length }) => length === 0))
      return { code: "EmptyInput", message: "the input is empty", excerpt: [] };
    // A cell is explained again from its own direction alone, which does not show what the two sides agreed on.
    if (capture.directions.length > 1)
      this.#options = { ...this.#options, linkVersion: this.#options.linkVersion ?? capture.linkVersion };
    for (const cell of capture.cells(this.#options)) {
      if (this.rows.length === LIMITS.cells) return limitProblem(count(LIMITS.cells, "cell"));
      this.rows.push(rowOf(cell));
    }
    return undefined;
  }

  #sentBy(sender: Sender | undefined): Uint8Array {
    return this.#directions[sender === "responder" ? 1 : 0] ?? NOTHING;
  }

  #problemOf(error: BytesError): Problem {
    // With two directions, an error's path starts with its sender.
    const bytes = this.#sentBy(error.path[0] === "responder" ? "responder" : undefined);
    return byteProblem(error, bytes, this.rows.length === 0 ? this.#hintFor(bytes) : undefined);
  }

  /** What may be why not even the first cell decodes. */
  #hintFor(bytes: Uint8Array): string | undefined {
    if (bytes[0] === 0x16 && bytes[1] === 3) return "This looks like TLS. The bytes inside TLS are needed.";
    return this.#options.linkVersion ? undefined : "If the capture starts after the handshake, choose a link version.";
  }
}
