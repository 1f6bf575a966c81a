// A signed consensus, and diffs between two. Both are written here as text, since 8,000 entries change little in an hour.
import { createHash } from "node:crypto";
import type { Entry } from "./relay.js";

const ENTRY_LINES = 6;
const SIGNATURE_KEYWORD = "directory-signature ";

export class SignedConsensus {
  readonly bytes: Buffer;
  /** The SHA3-256 of its signed part, by which a client names it. */
  readonly digest: string;
  readonly #wholeDigest: string;
  readonly #tail: string;

  /** `sign` gives the signatures for a SHA-256 digest. Every `head` has the same number of lines. */
  constructor(
    private readonly head: readonly string[],
    private readonly entries: readonly Entry[],
    footer: string,
    sign: (digest: Uint8Array) => string,
  ) {
    const body = Buffer.from([head.join("\n"), "\n", ...entries.map(({ text }) => text), footer].join(""), "latin1");
    const signatures = sign(createHash("sha256").update(body).update(SIGNATURE_KEYWORD).digest());
    const ofBody = createHash("sha3-256").update(body);
    this.bytes = Buffer.concat([body, Buffer.from(signatures)]);
    this.digest = ofBody.copy().update(SIGNATURE_KEYWORD).digest("hex");
    this.#wholeDigest = ofBody.update(signatures).digest("hex");
    this.#tail = footer + signatures;
  }

  /** The ed commands that make this of an earlier one, from the end backward (dir-spec appendix E). */
  diffFrom(base: SignedConsensus): Buffer {
    const linesBefore = (index: number): number => base.head.length + ENTRY_LINES * index;
    const end = linesBefore(base.entries.length);
    const parts = [
      `network-status-diff-version 1\nhash ${base.digest.toUpperCase()} ${this.#wholeDigest.toUpperCase()}\n`,
      `${end + 2},$d\n${end + 1}c\n${this.#tail}.\n`,
    ];
    let from = base.entries.length - 1;
    let to = this.entries.length - 1;
    while (from >= 0 || to >= 0) {
      const old = base.entries[from]?.fingerprint ?? "";
      const added = this.entries[to]?.fingerprint ?? "";
      if (old === added) {
        parts.push(changes(base.entries[from], this.entries[to], linesBefore(from)));
        from--;
        to--;
      } else if (old > added) {
        parts.push(`${linesBefore(from) + 1},${linesBefore(from + 1)}d\n`);
        from--;
      } else {
        parts.push(`${linesBefore(from + 1)}a\n${this.entries[to].text}.\n`);
        to--;
      }
    }
    parts.push(`1,${base.head.length}c\n${this.head.join("\n")}\n.\n`);
    return Buffer.from(parts.join(""), "latin1");
  }
}

function changes(old: Entry, current: Entry, linesBefore: number): string {
  if (old === current) return "";
  const oldLines = old.text.split("\n");
  return current.text
    .split("\n")
    .map((line, i) => (line === oldLines[i] ? "" : `${linesBefore + i + 1}c\n${line}\n.\n`))
    .reverse()
    .join("");
}
