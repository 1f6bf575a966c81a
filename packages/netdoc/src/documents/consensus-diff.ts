// Consensus diffs: a subset of ed, between two digests (dir-spec appendix E, proposal 140).
import { fromHex } from "@onionwire/bytes";
import { unencodable } from "../error.js";
import { customFormats } from "../schema/custom-format.js";
import type { Lines } from "../schema/lines.js";
import { upperHex } from "../values/bytes.js";

/** One command of a diff. Lines are numbered from 1, in the base. */
export interface DiffEdit {
  /** The command of ed: `a`, `c` or `d`. */
  action: "append" | "change" | "delete";
  /** The first line to change or delete. For `append`, the line after which to insert; 0 is before the first. */
  first: number;
  /** The last line to change or delete, which is included; `"end"` is ed's `$`. For `append`, it equals `first`. */
  last: number | "end";
  /** The lines to insert, each with its newline. */
  text: string;
}

/** The changes from one consensus to another. See {@link applyConsensusDiff}. */
export class ConsensusDiff {
  readonly type = "consensus-diff";
  /** The SHA3-256 of the base's signed part. */
  fromDigest!: Uint8Array;
  /** The SHA3-256 of the whole result. */
  toDigest!: Uint8Array;
  /** From the end of the document to its start. */
  edits: DiffEdit[] = [];
}

const INTRO = "network-status-diff-version";
const ACTIONS = { a: "append", c: "change", d: "delete" } as const;

/** A command without its text. Its `last` is Infinity for `$`. */
interface Command {
  readonly action: DiffEdit["action"];
  readonly first: number;
  readonly last: number;
}

/** Nothing if the line is not one of the commands that a diff may have. */
function parseCommand(line: string): Command | undefined {
  const [, firstText, lastText = firstText, letter] = /^(\d{1,9})(?:,(\d{1,9}|\$))?([acd])$/.exec(line) ?? [];
  if (letter !== "a" && letter !== "c" && letter !== "d") return undefined;
  const action = ACTIONS[letter];
  const first = Number(firstText);
  const last = lastText === "$" ? Infinity : Number(lastText);
  const isRange = first >= 1 && last >= first && (last < Infinity || action === "delete");
  const isWellFormed = action === "append" ? !line.includes(",") : isRange;
  return isWellFormed ? { action, first, last } : undefined;
}

/** Moves past a block of new lines, and the lone dot that ends it. */
function skipBlock(lines: Lines): void {
  for (let line = lines.next(); line !== "."; line = lines.next()) {
    if (line === undefined)
      throw lines.error("Truncated", "the diff ends inside a block of new lines; was it cut short?");
  }
}

/** `onEdit` is told where each edit's exact bytes are, since `text` has been decoded. */
export function parseDiff(
  lines: Lines,
  onEdit?: (edit: DiffEdit, bytes: Uint8Array, lines: Lines) => void,
): ConsensusDiff {
  const { source } = lines;
  const diff = new ConsensusDiff();
  const intro = lines.first();
  if (intro !== `${INTRO} 1`) throw lines.wrongType(`${INTRO} 1`);
  const hashes = lines.next() ?? "";
  const [, from, to] = /^hash ([\da-f]{64}) ([\da-f]{64})$/i.exec(hashes) ?? [];
  if (!from || !to) throw lines.invalid("hash and two SHA3-256 digests in hex", hashes);
  diff.fromDigest = fromHex(from);
  diff.toDigest = fromHex(to);
  // The last line of the base that no command has reached yet.
  let untouched = Infinity;
  for (let line = lines.next(); line !== undefined; line = lines.next()) {
    if (line.trim() === "") continue;
    const command = parseCommand(line);
    if (!command) throw lines.invalid("an ed command such as 5a, 5,7c or 5,$d", line);
    const { action, first, last } = command;
    if (last > untouched)
      throw lines.error(
        "ItemMisplaced",
        "commands must run from the end of the document to its start, without overlapping",
      );
    untouched = action === "append" ? first : first - 1;
    const blockStart = lines.end;
    if (action !== "delete") skipBlock(lines);
    const blockEnd = Math.max(blockStart, lines.start);
    const edit: DiffEdit = {
      action,
      first,
      last: last === Infinity ? "end" : last,
      text: source.slice(blockStart, blockEnd),
    };
    diff.edits.push(edit);
    onEdit?.(edit, source.bytes.subarray(blockStart, blockEnd), lines);
  }
  return diff;
}

/** The two lines that start a diff. */
export const diffHeader = (from: Uint8Array, to: Uint8Array): string =>
  `${INTRO} 1\nhash ${upperHex(from)} ${upperHex(to)}\n`;

/** The line of ed that starts an edit. */
export function commandOf({ action, first, last }: Omit<DiffEdit, "text">): string {
  const end = last === "end" ? "$" : last;
  const range = last === first ? `${first}` : `${first},${end}`;
  return `${range}${action[0]}\n`;
}

function encodeEdit(edit: DiffEdit): string {
  if (edit.action === "delete") return commandOf(edit);
  if (`\n${edit.text}`.includes("\n.\n") || !`\n${edit.text}`.endsWith("\n"))
    throw unencodable("an edit's text must be whole lines, none of them a lone dot");
  return `${commandOf(edit)}${edit.text}.\n`;
}

customFormats.set(ConsensusDiff, {
  start: INTRO,
  parse: parseDiff,
  encode: ({ fromDigest, toDigest, edits }: ConsensusDiff) =>
    diffHeader(fromDigest, toDigest) + edits.map(encodeEdit).join(""),
  sample(choices) {
    const edits = [30, 20, 10].slice(choices.integer(0, 3)).map((first): DiffEdit => {
      const action = choices.pick(Object.values(ACTIONS));
      return {
        action,
        first,
        last: action === "append" ? first : first + choices.integer(0, 5),
        text: action === "delete" ? "" : "s Fast\n",
      };
    });
    return Object.assign(new ConsensusDiff(), { fromDigest: choices.bytes(32), toDigest: choices.bytes(32), edits });
  },
});
