// Checks documents. It runs in any thread.
import { type AuthorityCert, type NetdocLimits, Unverified, type Verdict, verifyNetdocBatch } from "@onionwire/netdoc";
import { type DescriptorIndex, type IndexEntry, indexEntryOf } from "../descriptor-index.js";
import type { Found } from "../documents.js";
import { type Judged, type Report, reportOn, UNSIGNED, type VerdictFlags } from "./report.js";

/** What is the same for every document, as plain data. */
export interface JudgeSettings extends VerdictFlags {
  /** When the command started. */
  readonly now: Date;
  readonly authorities: readonly string[] | undefined;
  readonly batch?: boolean;
  readonly limits: NetdocLimits;
}

/** A server descriptor that was read. */
export type FoundDescriptor = Extract<Found, { type: "server-descriptor" }>;

/** What comes of one document, as plain data. */
export interface Judgement {
  readonly report: Report;
  /** For a good server descriptor. */
  readonly indexEntry: IndexEntry | undefined;
}

/** Checks documents against the certificates and descriptors that it is given. Both may grow. */
export class Judge {
  readonly #settings: JudgeSettings;
  readonly #certs: readonly Unverified<AuthorityCert>[];
  readonly #descriptors: DescriptorIndex | undefined;

  constructor(settings: JudgeSettings, certs: readonly Unverified<AuthorityCert>[], descriptors?: DescriptorIndex) {
    this.#settings = settings;
    this.#certs = certs;
    this.#descriptors = descriptors;
  }

  get #at(): Date | "published" {
    return this.#settings.at ?? this.#settings.now;
  }

  /** Makes every check on one document. */
  check(found: Found, at = this.#at): Verdict {
    if (!(found.document instanceof Unverified)) return UNSIGNED;
    const descriptor =
      found.type === "extra-info" ? this.#descriptors?.find(found.document.dangerouslyAssumeValid()) : undefined;
    const options = { at, certs: this.#certs, authorities: this.#settings.authorities, descriptor };
    return found.document.check(options);
  }

  /** Checks server descriptors, with their Ed25519 signatures in one batch. The verdicts are in the same order. */
  checkBatch(descriptors: readonly FoundDescriptor[]): Map<Found, Verdict> {
    const documents = descriptors.map(({ document }) => document);
    const verdicts = verifyNetdocBatch(documents, { at: this.#at });
    return new Map(verdicts.map((verdict, i) => [descriptors[i]!, verdict]));
  }

  /** What to make of a verdict. */
  conclude(found: Found, first: Verdict): Judgement {
    const { at, strict } = this.#settings;
    // tor keeps documents for a while after they expire, so that is no fault in its folder, unless a time was asked for.
    const mayHaveExpired = first.error?.code === "Expired" && found.isInDataDirectory && !at && !strict;
    const verdict: Judged = mayHaveExpired ? { ...this.check(found, "published"), hasExpired: true } : first;
    const isGoodDescriptor = found.type === "server-descriptor" && !verdict.error;
    return {
      report: reportOn(found, verdict, this.#settings),
      indexEntry: isGoodDescriptor ? indexEntryOf(found.document.dangerouslyAssumeValid()) : undefined,
    };
  }
}
