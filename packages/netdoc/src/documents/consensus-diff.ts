// Consensus diffs: a subset of ed, between two digests (dir-spec appendix E, proposal 140).
import { type BytesLike, concatBytes, equalBytes, fromHex, joinBytes } from "@onionwire/bytes";
import { hash } from "@onionwire/llcrypto";
import { NetdocError, unencodable } from "../error.js";
import { cleanBytes, parseNetdoc } from "../input/parse-netdoc.js";
import { customFormats } from "../schema/custom-format.js";
import type { NetdocLimits } from "../schema/lexer.js";
import { Lines } from "../schema/lines.js";
import { checkLimits, prepare } from "../schema/parse.js";
import { Source } from "../schema/source.js";
import { upperHex } from "../values/basic.js";
import { type Change, changesBetween } from "./line-changes.js";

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
function parseDiff(lines: Lines, onEdit?: (edit: DiffEdit, bytes: Uint8Array, lines: Lines) => void): ConsensusDiff {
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
const diffHeader = (from: Uint8Array, to: Uint8Array): string => `${INTRO} 1\nhash ${upperHex(from)} ${upperHex(to)}\n`;

/** The line of ed that starts an edit. */
function commandOf({ action, first, last }: Omit<DiffEdit, "text">): string {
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

/** A consensus as the lines that a diff counts. */
interface ConsensusText {
  /** Its exact bytes, without annotations or blank lines at the end. */
  readonly source: Source;
  /** The offset of each line, and then that of the end. */
  readonly starts: readonly number[];
  /** How many lines come before the first signature. */
  readonly bodyLines: number;
  /** What its signatures cover. */
  readonly signed: Uint8Array;
}

/** Throws `WrongDocumentType`, with the argument's `name`, if the input is no consensus. */
function linesOf(input: BytesLike | string, name: string, limits: NetdocLimits): ConsensusText {
  const prepared = prepare(cleanBytes(input), 1, limits);
  let end = prepared.source.bytes.length;
  while (prepared.source.bytes[end - 2] === 0x0a) end--;
  const source = new Source(prepared.source.bytes.subarray(prepared.start, end), 1);
  if (!source.text.startsWith("network-status-version "))
    throw new NetdocError("WrongDocumentType", `the ${name} is not a consensus`);
  const starts = [0];
  for (const lines = new Lines(source, 0, limits); lines.next() !== undefined;) starts.push(lines.end);
  const marker = "\ndirectory-signature ";
  const at = source.text.indexOf(marker);
  return {
    source,
    starts,
    bodyLines: at < 0 ? starts.length - 1 : starts.indexOf(at + 1),
    signed: at < 0 ? source.bytes : source.bytes.subarray(0, at + marker.length),
  };
}

/** The digest by which a diff, or a request for one, names this consensus as its base. */
export function consensusDiffDigest(consensus: BytesLike | string, limits: NetdocLimits = {}): Uint8Array {
  return hash("sha3-256", linesOf(consensus, "base", checkLimits(limits)).signed);
}

function requireDigest(what: string, actual: Uint8Array, expected: Uint8Array): void {
  if (equalBytes(actual, expected)) return;
  const details = { expected: upperHex(expected), found: upperHex(actual) };
  throw new NetdocError("DigestMismatch", `${what}: its digest is ${details.found}, not ${details.expected}`, details);
}

/** The consensus that a diff makes of `base`. Both digests are checked, but the result still has to be verified. */
export function applyConsensusDiff(
  base: BytesLike | string,
  diff: BytesLike | string,
  limits: NetdocLimits = {},
): Uint8Array {
  limits = checkLimits(limits);
  const parsed = parseNetdoc(ConsensusDiff, diff, limits);
  const { source, starts, signed } = linesOf(base, "base", limits);
  requireDigest("the base is not the consensus that this diff applies to", hash("sha3-256", signed), parsed.fromDigest);
  // The edits' text has been decoded, so the diff is gone through again for their exact bytes.
  const text = prepare(cleanBytes(diff), 1, limits);
  const backwards: Uint8Array[] = [];
  let kept = starts.length - 1;
  parseDiff(new Lines(text.source, text.start, limits), ({ action, first, last }, bytes, lines) => {
    const end = last === "end" ? kept : last;
    if (Math.max(first, end) > kept) throw lines.error("Inconsistent", `the base has only ${starts.length - 1} lines`);
    backwards.push(source.bytes.subarray(starts[end], starts[kept]), bytes);
    kept = action === "append" ? first : first - 1;
  });
  backwards.push(source.bytes.subarray(0, starts[kept]));
  const result = joinBytes(backwards.reverse());
  requireDigest(
    "the result is not the one that the diff promises, so the diff is damaged or cut short",
    hash("sha3-256", result),
    parsed.toDigest,
  );
  return result;
}

/** The first `count` lines, as strings that are equal only if the lines are. */
function comparableLines({ source, starts }: ConsensusText, count: number): string[] {
  return Array.from({ length: count }, (_, i) => {
    const text = source.text.slice(starts[i], starts[i + 1]);
    // The masked text cannot tell one non-ASCII byte from another, so lines that have any are keyed by their bytes.
    return text.includes("\x1a") ? source.bytes.subarray(starts[i], starts[i + 1]).join() : text;
  });
}

/** The command that makes one change, with the lines that it takes from the target. */
function encodeChange({ start, end, newStart, newEnd }: Change, target: ConsensusText): Uint8Array {
  if (newStart === newEnd) return concatBytes(commandOf({ action: "delete", first: start + 1, last: end }));
  const command =
    start === end
      ? commandOf({ action: "append", first: start, last: end })
      : commandOf({ action: "change", first: start + 1, last: end });
  return concatBytes(command, target.source.bytes.subarray(target.starts[newStart], target.starts[newEnd]), ".\n");
}

/** A diff that turns `base` into `target`, in time linear in their size. */
export function makeConsensusDiff(
  base: BytesLike | string,
  target: BytesLike | string,
  limits: NetdocLimits = {},
): Uint8Array {
  limits = checkLimits(limits);
  const from = linesOf(base, "base", limits);
  const to = linesOf(target, "target", limits);
  if (to.source.text.includes("\n.\n"))
    throw unencodable("the target has a line that is a lone dot, which a diff cannot insert");
  const parts = [concatBytes(diffHeader(hash("sha3-256", from.signed), hash("sha3-256", to.source.bytes)))];
  // The holder's copy of the base may have other signatures than ours, so they all go.
  if (from.bodyLines < from.starts.length - 1)
    parts.push(concatBytes(commandOf({ action: "delete", first: from.bodyLines + 1, last: "end" })));
  const changes = changesBetween(comparableLines(from, from.bodyLines), comparableLines(to, to.starts.length - 1));
  for (const change of changes.reverse()) parts.push(encodeChange(change, to));
  return joinBytes(parts);
}
