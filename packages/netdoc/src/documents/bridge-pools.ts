// Which distributor hands out each bridge. Its lines start with fingerprints, so it cannot be declared.
import type { Choices } from "@onionwire/bytes";
import { RsaIdentity } from "@onionwire/llcrypto";
import { unencodable } from "../error.js";
import { customFormats } from "../schema/custom-format.js";
import { keptLines, type Lines } from "../schema/lines.js";
import { joinChecked, splitWords } from "../values/lists.js";
import { parseTime, sampleTime } from "../values/time.js";

/** One bridge's distributor. */
export interface PoolAssignment {
  /** The SHA-1 of the bridge's fingerprint, as in sanitized descriptors. */
  fingerprint: RsaIdentity;
  /** Such as `https`, `email`, `moat` or `unallocated`. */
  pool: string;
  /** The other words of the line, such as `ring=3` or `transport=obfs4`. A key may be repeated. */
  details: string[];
}

/** A sanitized bridge pool assignment. It is not signed. */
export class BridgePoolAssignment {
  readonly type = "bridge-pool-assignment";
  /** When the list of assignments was written. */
  published!: Date;
  /** The bridges, in the file's order. */
  relays: PoolAssignment[] = [];
}

const START = "bridge-pool-assignment";

function parseAssignment(line: string, lines: Lines): PoolAssignment {
  const [hex = "", pool, ...details] = splitWords(line);
  lines.spend(details.length + 2);
  if (pool === undefined || !/^[\da-f]{40}$/i.test(hex)) throw lines.invalid("a fingerprint and a pool", line);
  return { fingerprint: RsaIdentity.parse(hex), pool, details };
}

function parse(lines: Lines): BridgePoolAssignment {
  const document = new BridgePoolAssignment();
  const first = lines.first();
  const [keyword, date, clock] = splitWords(first);
  if (keyword !== START) throw lines.wrongType(START);
  const published = parseTime(`${date}T${clock}`);
  if (!published) throw lines.invalid("a time as YYYY-MM-DD HH:MM:SS", first);
  document.published = published;
  for (const line of lines)
    if (line.trim() !== "")
      lines.leniently(document, line, 0, () => document.relays.push(parseAssignment(line, lines)));
  return document;
}

function encode(document: BridgePoolAssignment): string {
  const published = document.published.toISOString().slice(0, 19).replace("T", " ");
  const relays = document.relays.map(({ fingerprint, pool, details }) => {
    const words = [fingerprint.toHex().toLowerCase(), pool, ...details];
    if (words.some((text) => text.includes("\n"))) throw unencodable("a pool or a detail holds a newline");
    return joinChecked(words, " ");
  });
  return `${[`${START} ${published}`, ...relays, ...keptLines(document, 0)].join("\n")}\n`;
}

function sample(choices: Choices): BridgePoolAssignment {
  const relays = Array.from({ length: choices.integer(0, 3) }, () => ({
    fingerprint: RsaIdentity.sample(choices),
    pool: choices.pick(["https", "moat"]),
    details: ["ring=1", "flag=stable"].slice(choices.integer(0, 2)),
  }));
  return Object.assign(new BridgePoolAssignment(), { published: sampleTime(choices), relays });
}

customFormats.set(BridgePoolAssignment, { start: START, parse, encode, sample });
