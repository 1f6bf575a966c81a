// Makes consensus diffs, and applies them (dir-spec §4.5).
import { type BytesLike, concatBytes, equalBytes, joinBytes } from "@onionwire/bytes";
import { hash } from "@onionwire/llcrypto";
import { NetdocError, unencodable } from "../error.js";
import { cleanBytes, parseNetdoc } from "../input/parse-netdoc.js";
import { checkLimits, type NetdocLimits } from "../schema/limits.js";
import { Lines } from "../schema/lines.js";
import { prepare } from "../schema/prepare.js";
import { Source } from "../schema/source.js";
import { upperHex } from "../values/bytes.js";
import { commandOf, ConsensusDiff, diffHeader, parseDiff } from "./consensus-diff.js";
import { type Change, changesBetween } from "./line-changes.js";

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
