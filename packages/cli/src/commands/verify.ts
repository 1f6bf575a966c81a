import { plural } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";
import {
  contentOf,
  type NetdocLimits,
  NOT_COUNTED,
  type Signed,
  Unverified,
  type Verdict,
  verifyNetdocBatch,
} from "@onionwire/netdoc";
import { certificatesIn } from "../certificates.js";
import { DescriptorIndex } from "../descriptor-index.js";
import { type Document, documentsIn, type Found, placeOf } from "../documents.js";
import type { Output } from "../output.js";
import { countOne, summarize, tally } from "../summary.js";

export interface VerifyOptions extends NetdocLimits {
  certs?: string[];
  authority?: RsaIdentity[];
  at?: Date | "published";
  batch?: boolean;
  strict?: boolean;
  json?: boolean;
}

/** Enough for a batch's full speed, and few enough to keep memory flat. */
const BATCH_DOCUMENTS = 256;
/** How much input may wait for a descriptor or certificates that come later. */
const MAX_WAITING_BYTES = 8 * 1024 * 1024;
const MAX_CERTS = 4096;

const UNSIGNED: Verdict = {
  error: undefined,
  checks: [{ name: "signature", status: "unchecked", detail: "this kind of document is not signed" }],
};

const mentions = ({ checks }: Verdict, detail: string): boolean => checks.some((check) => check.detail === detail);

/** A verdict, and whether it is at the document's own time because that has passed. */
type Judged = Verdict & { readonly hasExpired?: true };

function hintFor(verdict: Verdict, options: VerifyOptions): string {
  const code = verdict.error?.code;
  if (code === "Expired" || code === "NotYetValid")
    return options.at === "published" ? "" : "; to check it at its own time, use --at published";
  if (mentions(verdict, NOT_COUNTED.noCertificate)) return "; give the authorities' certificates with --certs FILE";
  return mentions(verdict, NOT_COUNTED.untrusted)
    ? "; for a private network, name each authority with --authority FINGERPRINT"
    : "";
}

/** Prints a verdict, and returns the words under which it is counted. */
function report(found: Found, verdict: Judged, options: VerifyOptions, out: Output): string {
  const document = contentOf<Document>(found.document as Document);
  const { error, checks } = verdict;
  const status = verdict === UNSIGNED || error?.code === "Unverifiable" ? "unchecked" : error ? "bad" : "good";
  const signatures = checks.filter(({ name }) => name === "directory-signature" || name === "additional-signature");
  const good = signatures.filter((check) => check.status === "good").length;
  const heading = (): string => `${placeOf(found)}: ${found.type} ${summarize(document)}`;
  if (options.json) {
    const fingerprint = "fingerprint" in document ? document.fingerprint : undefined;
    const relayCount = "relays" in document ? document.relays.length : undefined;
    const failure = error && { code: error.code, check: error.check, message: error.message };
    const goodSignatures = signatures.length > 0 ? good : undefined;
    out.json({
      type: found.type,
      fingerprint,
      path: found.path,
      line: found.line,
      status,
      expired: verdict.hasExpired,
      relayCount,
      goodSignatures,
      error: failure,
      checks,
    });
  } else if (status === "good" && signatures.length > 0) {
    out.line(`${heading()}, ${plural(good, "good signature")}`);
    for (const check of signatures) if (check.detail) out.line(`  ${check.subject}: ${check.status}: ${check.detail}`);
  }
  if (status === "bad") out.fail(`${heading()}: ${error!.message}${hintFor(verdict, options)}`);
  const doubt = options.strict && status !== "bad" ? checks.find((check) => check.status !== "good") : undefined;
  if (doubt)
    out.fail(`${heading()}: ${[doubt.name, doubt.subject, doubt.status, doubt.detail].filter(Boolean).join(": ")}`);
  let why = verdict.hasExpired ? " (since expired)" : "";
  if (status === "unchecked")
    why = found.type === "extra-info" ? " (no matching server descriptor given)" : " (not signed)";
  return `${status} ${found.type === "server-descriptor" ? "descriptor" : found.type}${why}`;
}

export async function verify(paths: string[], options: VerifyOptions, out: Output): Promise<void> {
  const certs = await certificatesIn(options.certs ?? []);
  const settings = { at: options.at ?? new Date(), certs, authorities: options.authority };
  const descriptors = new DescriptorIndex();
  const counts = new Map<string, number>();
  const waiting: Found[] = [];
  let waitingBytes = 0;
  let batch: Found[] = [];

  /** tor keeps documents for a while after they expire, so that is no fault in its folder, unless a time was asked for. */
  function allowingExpiry(found: Found, verdict: Verdict): Judged {
    if (verdict.error?.code !== "Expired" || !found.isInDataDirectory || options.at || options.strict) return verdict;
    return { ...check(found, "published"), hasExpired: true };
  }
  function check(found: Found, at = settings.at): Verdict {
    if (!(found.document instanceof Unverified)) return UNSIGNED;
    const descriptor =
      found.type === "extra-info" ? descriptors.find(found.document.dangerouslyAssumeValid()) : undefined;
    return (found.document as Unverified<Signed>).check({ ...settings, at, descriptor } as never);
  }

  function finish(found: Found, first: Verdict): void {
    const verdict = allowingExpiry(found, first);
    if (found.type === "server-descriptor" && !verdict.error) descriptors.add(found.document.dangerouslyAssumeValid());
    countOne(counts, report(found, verdict, options, out));
  }

  function finishBatch(): void {
    const verdicts = verifyNetdocBatch(
      batch.map(({ document }) => document as Unverified<Signed>),
      settings as never,
    );
    batch.forEach((found, i) => finish(found, verdicts[i]!));
    batch = [];
  }

  for await (const found of documentsIn(paths, options, out)) {
    if (options.batch && found.type === "server-descriptor") {
      if (batch.push(found) >= BATCH_DOCUMENTS) finishBatch();
      continue;
    }
    finishBatch();
    if (found.type === "authority-cert" && certs.length < MAX_CERTS) certs.push(found.document);
    const verdict = check(found);
    const mayImprove =
      verdict.error?.code === "Unverifiable" ||
      (verdict.error && !options.certs && mentions(verdict, NOT_COUNTED.noCertificate));
    if (mayImprove && (waitingBytes += found.bytes.length) <= MAX_WAITING_BYTES) waiting.push(found);
    else finish(found, verdict);
  }
  finishBatch();
  for (const found of waiting) finish(found, check(found));
  if (!options.json && counts.size > 0) out.line(tally(counts));
}
