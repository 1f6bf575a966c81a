import { be } from "@onionwire/bytes";
import { findInvalidSignatures } from "@onionwire/llcrypto";
import { must, type NetdocError } from "../error.js";
import {
  type Check,
  type Signed,
  startChecks,
  timeOf,
  type TimeOptions,
  Unverified,
  type VerifyOptionsOf,
} from "./verification.js";

/** The outcome for one document of a batch: the document, or why not. */
export type BatchVerdict<T> = { readonly checks: readonly Check[] } & (
  { readonly document: T; readonly error: undefined } | { readonly document: undefined; readonly error: NetdocError }
);

const isIterator = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value && "next" in value;

/** An iterator among the options would be used up by the first document, so it is read into an array. */
function reusable<Options extends TimeOptions>(options: Options): Options {
  const lists = new Map<string, unknown[]>();
  for (const [name, value] of Object.entries(options)) if (isIterator(value)) lists.set(name, [...value]);
  return lists.size === 0 ? options : { ...options, ...Object.fromEntries(lists) };
}

/**
 * Verifies many documents with all their Ed25519 signatures in one batch, which is two to three times as fast. A
 * batch applies the `"zip215"` rule: it accepts all that Tor does, and also some signatures that their own signer
 * built to be refused by Tor.
 */
export function verifyNetdocBatch<T extends Signed>(
  documents: readonly Unverified<T>[],
  options: VerifyOptionsOf<T>,
): BatchVerdict<T>[] {
  documents = must(documents, be.arrayOf(be.instanceOf(Unverified)), "documents");
  // Bad options are refused even if there are no documents.
  timeOf(options);
  options = reusable(options);
  const lists = documents.map((document) => startChecks(document.dangerouslyAssumeValid(), options));
  const pending = lists.flatMap((list) => list.pending);
  const invalid = new Set(findInvalidSignatures(pending));
  pending.forEach((entry, i) => entry.settle(!invalid.has(i)));
  return lists.map((list, i) => {
    const { error, checks } = list.verdict();
    return error
      ? { document: undefined, error, checks }
      : { document: documents[i]!.dangerouslyAssumeValid(), error, checks };
  });
}
