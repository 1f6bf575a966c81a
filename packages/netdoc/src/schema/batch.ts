import { findInvalidSignatures } from "@onionwire/llcrypto";
import type { NetdocError } from "../error.js";
import { type Check, type Signed, startChecks, type Unverified, type VerifyOptionsOf } from "./verification.js";

/** The outcome for one document of a batch: the document, or why not. */
export type BatchVerdict<T> = { readonly checks: readonly Check[] } & (
  { readonly document: T; readonly error: undefined } | { readonly document: undefined; readonly error: NetdocError }
);

/**
 * Verifies many documents with all their Ed25519 signatures in one batch, which is two to three times as fast. A
 * batch applies the `"zip215"` rule: it accepts all that Tor does, and also some signatures that their own signer
 * built to be refused by Tor.
 */
export function verifyNetdocBatch<T extends Signed>(
  documents: readonly Unverified<T>[],
  options: VerifyOptionsOf<T>,
): BatchVerdict<T>[] {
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
