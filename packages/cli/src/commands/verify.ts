import { readContent } from "@onionwire/archive";
import { plural } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";
import {
  AuthorityCert,
  contentOf,
  type NetdocLimits,
  parseNetdocs,
  type Signed,
  Unverified,
  type Verdict,
  verifyNetdocBatch,
} from "@onionwire/netdoc";
import { countOne, type Document, documentsIn, type Found, placeOf, summarize, tally } from "../documents.js";
import { about, type Output } from "../output.js";

export interface VerifyOptions extends NetdocLimits {
  certs?: string;
  authority?: RsaIdentity[];
  at?: Date | "published";
  batch?: boolean;
  json?: boolean;
}

/** Enough for a batch's full speed, and few enough to keep memory flat. */
const BATCH_DOCUMENTS = 512;

const UNSIGNED: Verdict = {
  error: undefined,
  checks: [{ name: "signature", status: "unchecked", detail: "this kind of document is not signed" }],
};

function hintFor({ error, checks }: Verdict, options: VerifyOptions): string {
  if (error?.code === "Expired" || error?.code === "NotYetValid")
    return options.at === "published" ? "" : "; to check it at its own time, use --at published";
  const has = (detail: string): boolean => checks.some((check) => check.detail?.includes(detail));
  if (has("no certificate")) return "; give the authorities' certificates with --certs FILE";
  return has("not a trusted authority")
    ? "; for a private network, name each authority with --authority FINGERPRINT"
    : "";
}

export async function verify(paths: string[], options: VerifyOptions, out: Output): Promise<void> {
  const { certs: certsPath } = options;
  const certs =
    certsPath === undefined
      ? []
      : await about(certsPath, async () => parseNetdocs(AuthorityCert, await readContent(certsPath)));
  const settings = { at: options.at ?? new Date(), certs, authorities: options.authority };
  const counts = new Map<string, number>();

  function report(found: Found, verdict: Verdict): void {
    const document = contentOf<Document>(found.document as Document);
    const { error, checks } = verdict;
    const status = verdict === UNSIGNED || error?.code === "Unverifiable" ? "unchecked" : error ? "bad" : "good";
    const signatures = checks.filter(({ subject }) => subject);
    const good = signatures.filter((check) => check.status === "good").length;
    const heading = `${placeOf(found)}: ${found.type} ${summarize(document)}`;
    countOne(counts, `${status} ${found.type === "server-descriptor" ? "descriptor" : found.type}`);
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
        relayCount,
        goodSignatures,
        error: failure,
        checks,
      });
    } else if (status === "good" && signatures.length > 0) {
      out.line(`${heading}, ${plural(good, "good signature")}`);
      for (const check of signatures)
        if (check.detail) out.line(`  ${check.subject}: ${check.status}: ${check.detail}`);
    }
    if (status === "bad") out.fail(`${heading}: ${error!.message}${hintFor(verdict, options)}`);
  }

  let batch: Found[] = [];
  function finishBatch(): void {
    const verdicts = verifyNetdocBatch(
      batch.map(({ document }) => document as Unverified<Signed>),
      settings as never,
    );
    batch.forEach((found, i) => report(found, verdicts[i]!));
    batch = [];
  }

  for await (const found of documentsIn(paths, options, out)) {
    const { document } = found;
    if (options.batch && found.type === "server-descriptor") {
      if (batch.push(found) >= BATCH_DOCUMENTS) finishBatch();
      continue;
    }
    finishBatch();
    report(
      found,
      document instanceof Unverified ? (document as Unverified<Signed>).check(settings as never) : UNSIGNED,
    );
  }
  finishBatch();
  if (!options.json && counts.size > 0) out.line(tally(counts));
}
