import { BytesError, concatBytes, type FieldSpan, toJson } from "onionwire/bytes";
import { captureBytes, type CaptureOptions, CellError, type ExplainedCell, explainCells } from "onionwire/cell";
import { clip, count } from "../format.js";
import { type CellDetail, type CellField, type CellRow, LIMITS, type Problem } from "../model.js";
import { byteProblem, limitProblem, lineExcerpt } from "./problems.js";

function valueOf({ value, children }: FieldSpan): string {
  if (children.length > 0 || value === undefined) return "";
  const json = toJson(value);
  return clip(typeof json === "string" ? json : JSON.stringify(json), 256);
}

const flatten = (spans: readonly FieldSpan[], depth: number): CellField[] =>
  spans.flatMap((span) => {
    const { name, start, end, children } = span;
    const field = { name: typeof name === "number" ? `[${name}]` : name, depth, start, end, value: valueOf(span) };
    return [field, ...flatten(children, depth + 1)];
  });

/** The cells of a capture, as far as it can be read. */
export class Capture {
  readonly rows: CellRow[] = [];
  readonly problem: Problem | undefined;
  readonly #options: CaptureOptions;
  #bytes: Uint8Array = new Uint8Array(0);

  constructor(input: Uint8Array, options: CaptureOptions) {
    this.#options = options;
    try {
      this.#bytes = captureBytes(input);
      if (this.#bytes.length === 0) this.problem = { code: "EmptyInput", message: "the input is empty", excerpt: [] };
      for (const { cell, start, end, message } of explainCells(this.#bytes, options)) {
        if (this.rows.length === LIMITS.cells) {
          this.problem = limitProblem(count(LIMITS.cells, "cell"));
          break;
        }
        const malformed = message instanceof BytesError;
        const command = message && !malformed ? `${cell.command} ${message.command}` : String(cell.command);
        this.rows.push({ command, circId: cell.circId, start, end, malformed });
      }
    } catch (error) {
      if (error instanceof BytesError) this.problem = byteProblem(error, this.#bytes, this.#hint());
      else if (error instanceof CellError) {
        const line = Number(/^line (\d+):/.exec(error.message)?.[1] ?? 1);
        this.problem = { code: error.code, message: error.message, excerpt: lineExcerpt(input, 1, line) };
      } else throw error;
    }
  }

  detail(index: number): CellDetail {
    const { start, end } = this.rows[index]!;
    const { explained, shift } = this.#explainAgain(index);
    const fields = flatten(explained.fields, 0).map((field) => ({
      ...field,
      start: field.start + shift,
      end: field.end + shift,
    }));
    let problem;
    if (explained.message instanceof BytesError) {
      const { code, reason, offset = explained.start, path } = explained.message;
      const placed = new BytesError(code, [...path, reason].join(": "), { offset: offset + shift });
      problem = byteProblem(placed, this.#bytes, "The relay body is malformed, or is still encrypted.");
    }
    const omittedFields = fields.splice(LIMITS.fieldsInCell).length;
    return { start, bytes: this.#bytes.slice(start, end), fields, omittedFields, problem };
  }

  /** Keeping every cell's fields would cost far more than the capture. The first cell and VERSIONS settle the framing. */
  #explainAgain(index: number): { explained: ExplainedCell; shift: number } {
    const versions = this.rows.findIndex(({ command }) => command === "VERSIONS");
    const needed = [...new Set([0, versions, index])].filter((i) => i >= 0 && i <= index).map((i) => this.rows[i]!);
    const bytes = concatBytes(...needed.map(({ start, end }) => this.#bytes.subarray(start, end)));
    const explained = [...explainCells(bytes, this.#options)].at(-1)!;
    return { explained, shift: this.rows[index]!.start - explained.start };
  }

  #hint(): string | undefined {
    if (this.rows.length > 0) return undefined;
    if (this.#bytes[0] === 0x16 && this.#bytes[1] === 3) return "This looks like TLS. The bytes inside TLS are needed.";
    return this.#options.linkVersion ? undefined : "If the capture starts after the handshake, choose a link version.";
  }
}
