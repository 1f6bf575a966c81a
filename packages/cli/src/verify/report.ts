// A verdict in the words that the command prints.
import { type Json, plural, toJson } from "@onionwire/bytes";
import { type Check, contentOf, type Verdict } from "@onionwire/netdoc";
import { type Document, type Found, placeOf } from "../documents.js";
import type { Output } from "../output.js";
import { summarize } from "../summary.js";
import type { Heading } from "../tally.js";

/** The options that decide a verdict and its wording, as plain data. */
export interface VerdictFlags {
  readonly at?: Date | "published";
  readonly strict?: boolean;
  readonly json?: boolean;
}

/** A verdict, and whether it is at the document's own time because that has passed. */
export type Judged = Verdict & { readonly hasExpired?: true };

/** What is printed about one document, as plain data. */
export interface Report {
  readonly json: Json | undefined;
  readonly lines: readonly string[];
  readonly failure: string | undefined;
  /** The words under which it is counted. */
  readonly countedAs: Heading;
}

/** The verdict on every document of a kind that has no signature. */
export const UNSIGNED: Verdict = {
  error: undefined,
  checks: [{ name: "signature", status: "unchecked", detail: "this kind of document is not signed" }],
};

/** The end of a message about signatures that could not be checked. */
export const CERTS_HINT = "; give the authorities' certificates with --certs FILE";

const leftUncounted = ({ checks }: Verdict, why: Check["notCounted"]): boolean =>
  checks.some(({ notCounted }) => notCounted === why);

/** Whether a signature could not be checked for want of its authority's certificate. */
export const lacksCertificate = (verdict: Verdict): boolean => leftUncounted(verdict, "noCertificate");

/** The option that would have helped, as the end of a message. */
function hintFor(verdict: Verdict, flags: VerdictFlags): string {
  const code = verdict.error?.code;
  if (code === "Expired" || code === "NotYetValid")
    return flags.at === "published" ? "" : "; to check it at its own time, use --at published";
  if (lacksCertificate(verdict)) return CERTS_HINT;
  if (leftUncounted(verdict, "untrusted"))
    return "; for a private network, name each authority with --authority FINGERPRINT";
  return "";
}

function statusOf(verdict: Verdict): Check["status"] {
  if (verdict === UNSIGNED || verdict.error?.code === "Unverifiable") return "unchecked";
  return verdict.error ? "bad" : "good";
}

/** The checks of authorities' signatures, which are named by their items' keywords. */
const signaturesIn = ({ checks }: Verdict): Check[] =>
  checks.filter(({ name }) => name === "directory-signature" || name === "additional-signature");

const countGood = (checks: readonly Check[]): number => checks.filter(({ status }) => status === "good").length;

function jsonOf(found: Found, document: Document, verdict: Judged): Json {
  const { error, checks } = verdict;
  const signatures = signaturesIn(verdict);
  return toJson({
    type: found.type,
    fingerprint: "fingerprint" in document ? document.fingerprint : undefined,
    path: found.path,
    line: found.line,
    status: statusOf(verdict),
    expired: verdict.hasExpired,
    relayCount: "relays" in document ? document.relays.length : undefined,
    goodSignatures: signatures.length > 0 ? countGood(signatures) : undefined,
    error: error && { code: error.code, check: error.check, message: error.message },
    checks: checks.map(({ name, status, subject, detail }) => ({ name, status, subject, detail })),
  });
}

/** Only a good document with several signers gets lines of its own. */
function linesOf(heading: () => string, verdict: Verdict): string[] {
  const signatures = signaturesIn(verdict);
  if (statusOf(verdict) !== "good" || signatures.length === 0) return [];
  const remarks = signatures
    .filter(({ detail }) => detail)
    .map((check) => `  ${check.subject}: ${check.status}: ${check.detail}`);
  return [`${heading()}, ${plural(countGood(signatures), "good signature")}`, ...remarks];
}

/** Why a document fails the command, if it does. With `--strict`, any check that is not good is a reason. */
function reasonToFail(verdict: Verdict, flags: VerdictFlags): string | undefined {
  if (verdict.error && statusOf(verdict) === "bad") return `${verdict.error.message}${hintFor(verdict, flags)}`;
  const doubt = flags.strict ? verdict.checks.find((check) => check.status !== "good") : undefined;
  return doubt && [doubt.name, doubt.subject, doubt.status, doubt.detail].filter(Boolean).join(": ");
}

function countedAs({ type }: Found, verdict: Judged): Heading {
  const status = statusOf(verdict);
  const noun = `${status} ${type === "server-descriptor" ? "descriptor" : type}`;
  if (status === "unchecked")
    return { noun, remark: type === "extra-info" ? "no matching server descriptor given" : "not signed" };
  return { noun, remark: verdict.hasExpired && "since expired" };
}

/** What to say about a document. */
export function reportOn(found: Found, verdict: Judged, flags: VerdictFlags): Report {
  const document = contentOf<Document>(found.document);
  const heading = (): string => `${placeOf(found)}: ${found.type} ${summarize(document)}`;
  const reason = reasonToFail(verdict, flags);
  return {
    json: flags.json ? jsonOf(found, document, verdict) : undefined,
    lines: flags.json ? [] : linesOf(heading, verdict),
    failure: reason === undefined ? undefined : `${heading()}: ${reason}`,
    countedAs: countedAs(found, verdict),
  };
}

/** Prints a report. */
export function print({ json, lines, failure }: Report, out: Output): void {
  if (json !== undefined) out.json(json);
  for (const line of lines) out.line(line);
  if (failure !== undefined) out.fail(failure);
}
