import { be, type Done, isoTime, tagOf } from "@onionwire/bytes";
import { Signature, type VerifyingKey } from "@onionwire/llcrypto";
import { misuse, must, NetdocError, type NetdocErrorCode } from "../error.js";
import { requireSettled } from "./declarations.js";
import { originOf, setOrigin } from "./origin.js";

/** The time at which a document must be valid. `"published"` is the document's own, which suits archives. */
export interface TimeOptions {
  /** The moment to check lifetimes against. There is no default: pass `new Date()` for now. */
  at: Date | "published";
}

/** The outcome of one check. */
export interface Check {
  /** What was checked: a keyword such as `router-signature`, or a rule such as `quorum`. */
  readonly name: string;
  /** Whose signature it is, where a document has several. */
  readonly subject?: string;
  /** `unchecked` means that it could not be judged or did not count, as when a key is missing. */
  readonly status: "good" | "bad" | "unchecked";
  /** Why it failed or was not made, or a remark on a good one. It is meant for people. */
  readonly detail?: string;
  /** @internal Why it does not count, for the command and the inspector, which pick their advice by it. */
  readonly notCounted?: "untrusted" | "ofAnotherTime" | "repeated" | "noCertificate" | "noQuorum";
}

/** Every check made on a document. */
export interface Verdict {
  /** The first failure, a bad signature before a bad time. Absent if the document is valid. */
  readonly error: NetdocError | undefined;
  /** Every outcome, good or not, in the order in which the checks were made. */
  readonly checks: readonly Check[];
}

/** What a document's `checkSignatures` reports to. A failed check does not throw, so every check is made. */
export interface Checker {
  /** The time to check at, given the document's own. */
  time(published: Date): Date;
  /** The document is invalid unless `holds`. The code defaults to `BadSignature`. */
  require(name: string, holds: boolean, failure: string, code?: NetdocErrorCode): void;
  /** The document is invalid unless the signature is good. It may be checked later, in a batch. */
  ed25519(name: string, key: VerifyingKey | undefined, message: Uint8Array, signature: Signature): void;
  /** The document is invalid unless `at` lies within the bounds that are given, both included. */
  period(name: string, at: Date, from: Date | undefined, until: Date | undefined): void;
  /** Records an outcome that does not decide validity by itself. */
  note(check: Check): void;
}

/** A document class with this method parses to an {@link Unverified}. */
export interface Signed<Options = never> {
  /**
   * Makes every check on the document. It is called by `Unverified.verify`, not by users. It cannot be `async`: look
   * keys up first, and pass them in the options.
   */
  checkSignatures(check: Checker, options: Options): Done;
}

/** The options that `verify` takes for a document. */
export type VerifyOptionsOf<T extends Signed> = TimeOptions &
  (Parameters<T["checkSignatures"]> extends [Checker, infer Options, ...unknown[]] ? Options : unknown);

/** An Ed25519 signature that counts as bad until `settle` is told otherwise. */
export interface PendingSignature {
  readonly key: VerifyingKey;
  readonly message: Uint8Array;
  readonly signature: Signature;
  settle(good: boolean): void;
}

const aCode = be.satisfying("an error code", (code) => typeof code === "string" && code !== "");
const aCheck = be.shape(
  { name: be.string, status: be.oneOf("good", "bad", "unchecked") },
  { subject: be.string, detail: be.string, notCounted: be.string },
);
const aBound = be.optional(be.date);
const aKey = be.optional(be.withMethods("verify", "isWeak"));
const aSignature = be.instanceOf(Signature);

/** The option `at`, checked and copied. */
export function timeOf(options: TimeOptions): TimeOptions["at"] {
  const at = tagOf(options) === "Object" ? options.at : undefined;
  if (at === "published") return at;
  if (tagOf(at) === "Date" && Number.isFinite(Number(at))) return new Date(Number(at));
  throw misuse('verification needs the option at: a valid Date, or "published"');
}

/** A check that was made. It has a code if it makes the document invalid. */
interface Outcome {
  check: Check;
  code?: NetdocErrorCode;
}

const isUntimely = ({ code }: Outcome): boolean => code === "Expired" || code === "NotYetValid";

/** Gathers the checks on one document. Its Ed25519 signatures wait in `pending`, so that they can go in a batch. */
export class Checklist implements Checker {
  readonly pending: PendingSignature[] = [];
  readonly #outcomes: Outcome[] = [];
  readonly #at: TimeOptions["at"];
  #required = 0;
  #isClosed = false;

  constructor(options: TimeOptions) {
    this.#at = timeOf(options);
  }

  /** A check that came later could no longer change the verdict, so it is an error. */
  close(): void {
    this.#isClosed = true;
  }

  #record(outcome: Outcome): void {
    if (this.#isClosed) throw misuse("a check was made after checkSignatures had returned, and so was not counted");
    must(outcome.check.name, be.string, "name");
    this.#outcomes.push(outcome);
  }

  time(published: Date): Date {
    const own = must(published, be.date, "published");
    return this.#at === "published" ? own : new Date(this.#at);
  }

  require(name: string, holds: boolean, failure: string, code: NetdocErrorCode = "BadSignature"): void {
    must(holds, be.boolean, "holds");
    must(failure, be.string, "failure");
    // An empty code would leave the failure out of the verdict.
    must(code, aCode, "code");
    this.#required++;
    const status = code === "Unverifiable" ? "unchecked" : "bad";
    this.#record(holds ? { check: { name, status: "good" } } : { check: { name, status, detail: failure }, code });
  }

  ed25519(name: string, key: VerifyingKey | undefined, signed: Uint8Array, signature: Signature): void {
    must(key, aKey, "key");
    must(signature, aSignature, "signature");
    signed = must(signed, be.bytes, "message");
    // It is recorded as a failure, and stays one unless it is settled as good.
    this.require(name, false, key ? "the Ed25519 signature is wrong" : "the signer's key is not a point on the curve");
    const index = this.#outcomes.length - 1;
    const settle = (good: boolean): void => {
      if (good) this.#outcomes[index] = { check: { name, status: "good" } };
    };
    if (key) this.pending.push({ key, message: signed, signature, settle });
  }

  period(name: string, at: Date, from: Date | undefined, until: Date | undefined): void {
    // Every comparison with an invalid date is false, which would count as good.
    must(at, be.date, "at");
    must(from, aBound, "from");
    must(until, aBound, "until");
    if (from && at < from)
      this.require(name, false, `not valid until ${isoTime(from)} (checked at ${isoTime(at)})`, "NotYetValid");
    else if (until && at > until)
      this.require(name, false, `expired at ${isoTime(until)} (checked at ${isoTime(at)})`, "Expired");
    else this.#record({ check: { name, status: "good" } });
  }

  note(check: Check): void {
    this.#record({ check: must(check, aCheck, "check") });
  }

  /** The outcome of all the checks. A document on which nothing was required is not valid. */
  verdict(): Verdict {
    if (this.#required === 0) {
      const check = { name: "signatures", status: "unchecked", detail: "checkSignatures checked nothing" } as const;
      this.#outcomes.push({ check, code: "Unverifiable" });
    }
    const checks = this.#outcomes.map(({ check }) => check);
    const failures = this.#outcomes.filter(({ code }) => code);
    const bad = failures.filter(({ check }) => check.status === "bad");
    const gravest = bad.find((outcome) => !isUntimely(outcome)) ?? bad[0] ?? failures[0];
    if (!gravest?.code) return { error: undefined, checks };
    const { check, code } = gravest;
    const remark = failures.every(isUntimely) ? "; the signatures are good" : "";
    return { error: new NetdocError(code, `${check.name}: ${check.detail}${remark}`, { check: check.name }), checks };
  }
}

/** Verifies each signature alone, by the rule that tor applies. */
export function settleOneByOne(pending: readonly PendingSignature[]): void {
  for (const entry of pending) entry.settle(entry.key.verify(entry.message, entry.signature));
}

/** Runs a document's `checkSignatures`. The pending signatures must be settled before the verdict is asked for. */
export function startChecks(document: Signed, options: TimeOptions): Checklist {
  const list = new Checklist(options);
  try {
    // `VerifyOptionsOf` has held the caller to the options that this document's method takes.
    requireSettled(document.checkSignatures(list, options as never), "checkSignatures");
  } finally {
    list.close();
  }
  return list;
}

/** A signed document that has been parsed but not checked. Its content is out of reach until it is. */
export class Unverified<T extends Signed> {
  readonly #document: T;

  /** @hidden */
  constructor(document: T) {
    this.#document = must(document, be.withMethods("checkSignatures"), "document");
    const origin = originOf(document);
    if (origin) setOrigin(this, origin);
  }

  /** Checks signatures and validity times, and returns the document. Throws a `NetdocError` that names the failed check. */
  verify(options: VerifyOptionsOf<T>): T {
    const { error } = this.check(options);
    if (error) throw error;
    return this.#document;
  }

  /** Makes the checks of {@link verify} and reports on each, without throwing or giving up the document. */
  check(options: VerifyOptionsOf<T>): Verdict {
    const list = startChecks(this.#document, options);
    settleOneByOne(list.pending);
    return list.verdict();
  }

  /** The document, with nothing checked. Anyone could have written it. */
  dangerouslyAssumeValid(): T {
    return this.#document;
  }
}

/** What parsing gives for a class: an {@link Unverified} if it is signed, and else the document itself. */
export type Parsed<T> = T extends Signed ? Unverified<T> : T;

/** The document itself, whether or not it is inside an {@link Unverified}. Nothing is checked. */
export function contentOf<T>(value: T | Unverified<T & Signed>): T {
  return value instanceof Unverified ? value.dangerouslyAssumeValid() : value;
}
