import { be } from "@onionwire/bytes";
import { hash, type HashAlgorithm } from "@onionwire/llcrypto";
import { must } from "../error.js";

/**
 * How much of a document a signature covers. Each starts at the document's first byte, and runs through:
 *
 * - `body`: the newline before the first signature item.
 * - `first-keyword`: the first signature item's keyword and one separator. All signatures then cover the same text.
 * - `keyword`: this item's keyword and one separator.
 * - `line`: this item's line and its newline.
 */
export type Extent = "body" | "first-keyword" | "keyword" | "line";

const anExtent = /* @__PURE__ */ be.oneOf("body", "first-keyword", "keyword", "line");

/** The text under a signature. */
export interface SignedText {
  /** A view of the document's bytes. */
  bytes(through: Extent): Uint8Array;
  /** The hash of `prefix` and the text. Signatures that ask for the same hash share one computation. */
  hash(algorithm: HashAlgorithm, through: Extent, prefix?: string): Uint8Array;
}

/** The hashes of one document, as its signature items are met. */
export class HashAccumulator implements SignedText {
  readonly #hashes = new Map<string, Uint8Array>();
  #document: Uint8Array = new Uint8Array(0);
  /** Where each extent ends, for the present item. */
  readonly #ends: Record<Extent, number> = { body: 0, "first-keyword": 0, keyword: 0, line: 0 };
  #isFirst = true;

  /** Whether the present item has asked for text through its own line. */
  coversLine = false;

  /** Moves on to a signature item. Offsets are in `document`. */
  enter(document: Uint8Array, itemStart: number, keywordEnd: number, lineEnd: number): void {
    this.#document = document;
    this.coversLine = false;
    this.#ends.keyword = keywordEnd + 1;
    this.#ends.line = lineEnd + 1;
    if (!this.#isFirst) return;
    this.#isFirst = false;
    this.#ends.body = itemStart;
    this.#ends["first-keyword"] = keywordEnd + 1;
  }

  bytes(through: Extent): Uint8Array {
    must(through, anExtent, "through");
    this.coversLine ||= through === "line";
    return this.#document.subarray(0, this.#ends[through]);
  }

  hash(algorithm: HashAlgorithm, through: Extent, prefix = ""): Uint8Array {
    // Even a hash that is known must note whether the line was asked for.
    const text = this.bytes(through);
    const key = `${algorithm} ${text.length} ${prefix}`;
    const known = this.#hashes.get(key);
    if (known) return known;
    const digest = prefix ? hash(algorithm, prefix, text) : hash(algorithm, text);
    this.#hashes.set(key, digest);
    return digest;
  }
}
