// One cell's fields. They are worked out when it is chosen, since keeping them for every cell would cost far more than the input.
import { BytesError, concatBytes, type FieldSpan, toJson } from "onionwire/bytes";
import { type CaptureOptions, explainCells } from "onionwire/cell";
import { clip } from "../format.js";
import { type CellDetail, type CellField, LIMITS, type Problem } from "../model.js";
import { byteProblem } from "./problems.js";

/** In characters. */
const MAX_VALUE_LENGTH = 256;

/** Where a cell lies in the bytes that were sent in its direction. */
export interface Extent {
  readonly start: number;
  readonly end: number;
}

function valueOf({ value, children }: FieldSpan): string {
  if (children.length > 0 || value === undefined) return "";
  const json = toJson(value);
  return clip(typeof json === "string" ? json : JSON.stringify(json), MAX_VALUE_LENGTH);
}

/** Each field before those inside it, with its offsets moved by `shift`. */
function flatten(spans: readonly FieldSpan[], shift: number, depth = 0): CellField[] {
  return spans.flatMap((span) => {
    const name = typeof span.name === "number" ? `[${span.name}]` : span.name;
    const field = { name, depth, start: span.start + shift, end: span.end + shift, value: valueOf(span) };
    return [field, ...flatten(span.children, shift, depth + 1)];
  });
}

function bodyProblem({ code, reason, path }: BytesError, offset: number, direction: Uint8Array): Problem {
  const placed = new BytesError(code, [...path, reason].join(": "), { offset });
  return byteProblem(placed, direction, "The relay body is malformed, or is still encrypted.");
}

/** Explains a cell that has been decoded before. `opening` has the earlier cells that settle how it is framed. */
export function detailOfCell(
  direction: Uint8Array,
  cell: Extent,
  opening: readonly Extent[],
  options: CaptureOptions,
): CellDetail {
  const excerpt = concatBytes(...[...opening, cell].map(({ start, end }) => direction.subarray(start, end)));
  const explained = [...explainCells(excerpt, options)][opening.length]!;
  const shift = cell.start - explained.start;
  const fields = flatten(explained.fields, shift);
  const omittedFields = fields.splice(LIMITS.fieldsInCell).length;
  const { message } = explained;
  const problem =
    message instanceof BytesError
      ? bodyProblem(message, (message.offset ?? explained.start) + shift, direction)
      : undefined;
  return { start: cell.start, bytes: direction.slice(cell.start, cell.end), fields, omittedFields, problem };
}
