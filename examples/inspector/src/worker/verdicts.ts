// Checking documents against the time, authorities and certificates that the user chose.
import {
  type AuthorityCert,
  type Check,
  type ServerDescriptor,
  type Signed,
  Unverified,
  type Verdict,
} from "onionwire/netdoc";
import { count, messageOf } from "../format.js";
import type { Judgement, Status, Trust } from "../model.js";
import { contentIn, type Entry, type Progress, readEntries } from "./documents.js";
import { contentOf } from "./input.js";

/** A document's status, and the library's verdict if it is signed. */
export interface Judged {
  status: Status;
  verdict?: Verdict;
}

/** Whether it has too few good signatures only because the others could not be checked. */
function lacksMeansToCheck({ error, checks }: Verdict): boolean {
  const outcomes = checks.filter(({ subject }) => subject).map(({ status }) => status);
  return error?.code === "InsufficientSignatures" && outcomes.includes("unchecked") && !outcomes.includes("bad");
}

function statusOf(verdict: Verdict): Status {
  if (!verdict.error) return "valid";
  return verdict.error.code === "Unverifiable" || lacksMeansToCheck(verdict) ? "unchecked" : "invalid";
}

/** The checks to show. Without a quorum there are no certificates whose dates could be good. */
function shownChecks(verdict: Verdict): readonly Check[] {
  if (verdict.error?.code !== "InsufficientSignatures") return verdict.checks;
  const quorum = lacksMeansToCheck(verdict) ? "unchecked" : "bad";
  return verdict.checks
    .filter(({ name }) => name !== "signing certificates")
    .map((check) => (check.name === "quorum" ? { name: check.name, status: quorum } : check));
}

async function readSupport(file: File, progress: Progress): Promise<{ entries: Entry[]; summary: string }> {
  const entries: Entry[] = [];
  try {
    await readEntries(await contentOf(file), file.name, entries, progress);
  } catch (error) {
    return { entries, summary: messageOf(error) };
  }
  const tally = (type: string, noun: string): string | false => {
    const found = entries.filter((entry) => entry.type === type).length;
    return found > 0 && count(found, noun);
  };
  const parts = [
    tally("authority-cert", "certificate"),
    tally("server-descriptor", "descriptor"),
    entries.find(({ error }) => error)?.error?.message,
  ];
  return { entries, summary: `${file.name}: ${parts.filter(Boolean).join(", ") || "no certificates or descriptors"}` };
}

/** Makes the judge of documents. Certificates and descriptors count in the input and in the trust's files. */
export async function prepareChecks(
  entries: readonly Entry[],
  { at, authorities, files }: Trust,
  progress: Progress,
): Promise<{ judge: (entry: Entry) => Judged; support: string[] }> {
  const support = await Promise.all(files.map((file) => readSupport(file, progress)));
  const certs: AuthorityCert[] = [];
  const byExtraInfo = new Map<string, Entry[]>();
  // A relay publishes its descriptor and its extra-info with the same time.
  const keyOf = ({ fingerprint, published }: Pick<ServerDescriptor, "fingerprint" | "published">): string =>
    `${fingerprint.toHex()} ${published.getTime()}`;
  for (const entry of [...entries, ...support.flatMap((file) => file.entries)]) {
    const document = contentIn(entry);
    if (document?.type === "authority-cert") certs.push(document);
    if (document?.type !== "server-descriptor") continue;
    if (!byExtraInfo.get(keyOf(document))?.push(entry)) byExtraInfo.set(keyOf(document), [entry]);
  }

  const known = new Map<Entry, Judged>();
  function judge(entry: Entry): Judged {
    if (!(entry.document instanceof Unverified)) return { status: entry.error ? "malformed" : "unsigned" };
    if (known.has(entry)) return known.get(entry)!;
    const document = contentIn(entry)!;
    const voucher =
      document.type === "extra-info" &&
      byExtraInfo.get(keyOf(document))?.find((other) => judge(other).status === "valid");
    const options = { at, authorities, certs, descriptor: voucher ? contentIn(voucher) : undefined };
    const verdict = (entry.document as Unverified<Signed<typeof options>>).check(options);
    const status = statusOf(verdict);
    known.set(entry, { status, verdict });
    return { status, verdict };
  }
  return { judge, support: support.map(({ summary }) => summary) };
}

function hintFor(verdict: Verdict): string | undefined {
  const { error } = verdict;
  if (!error) return undefined;
  if (error.code === "Expired" || error.code === "NotYetValid")
    return "For an archived document, check it at its own time.";
  if (error.code === "Unverifiable") return "Add the server descriptor that was published with it.";
  if (!lacksMeansToCheck(verdict)) return undefined;
  return "Do not rely on it yet. Add the authorities’ certificates, and for a private network list its authorities.";
}

/** A verdict in words. */
export function judgementOf(entry: Entry, { status, verdict }: Judged): Judgement {
  if (!verdict) return { status, summary: "This kind of document has no signature to check.", checks: [] };
  const document = contentIn(entry)!;
  const sources = document.type === "consensus" ? document.authorities : [];
  const nicknames = new Map(sources.map(({ fingerprint, nickname }) => [fingerprint.toHex(), nickname]));
  const isGood = ({ status: outcome }: Check): boolean => outcome === "good";
  const signatures = verdict.checks.filter(({ subject }) => subject);
  const success =
    signatures.length > 0
      ? `${signatures.filter(isGood).length} of ${count(signatures.length, "signature")} good`
      : `${count(verdict.checks.filter(isGood).length, "check")} passed`;
  return {
    status,
    summary: verdict.error?.message ?? success,
    hint: hintFor(verdict),
    checks: shownChecks(verdict).map((check) => ({ ...check, nickname: nicknames.get(check.subject ?? "") })),
  };
}
