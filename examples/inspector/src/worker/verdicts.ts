// Checking documents against the time, authorities and certificates that the user chose.
import {
  type AuthorityCert,
  type Check,
  type ServerDescriptor,
  type ExtraInfo,
  Unverified,
  type Verdict,
} from "onionwire/netdoc";
import { count, messageOf } from "../format.js";
import type { Judgement, Status, Trust } from "../model.js";
import { contentIn, type DocumentEntry, type Entry, type Progress, readEntries } from "./documents.js";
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

/** Whether a check is of the dates of a quorum that there is not. The library's published types leave the field out. */
const isVacuous = (check: Check): boolean => "notCounted" in check && check.notCounted === "noQuorum";

/** The checks to show. The quorum that was missed loses its detail, which the summary has. */
function shownChecks(verdict: Verdict): readonly Check[] {
  const { error, checks } = verdict;
  if (error?.code !== "InsufficientSignatures") return checks;
  const status = lacksMeansToCheck(verdict) ? "unchecked" : "bad";
  const isMissedQuorum = (check: Check): boolean => check.name === error.check && check.status !== "good";
  return checks
    .filter((check) => !isVacuous(check))
    .map((check) => (isMissedQuorum(check) ? { name: check.name, status } : check));
}

/** Reads one of the trust's files, and says what it held or why it could not be read. */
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

/** A relay publishes its descriptor and its extra-info with the same time. */
const keyOf = ({ fingerprint, published }: ServerDescriptor | ExtraInfo): string =>
  `${fingerprint.toHex()} ${published.getTime()}`;

type DescriptorEntry = Extract<Entry, { type: "server-descriptor" }>;

/** Checks documents against the certificates and descriptors among some entries. None is checked twice. */
export class Judge {
  readonly #trust: Trust;
  readonly #certs: Unverified<AuthorityCert>[] = [];
  readonly #descriptors = new Map<string, DescriptorEntry[]>();
  readonly #known = new Map<Entry, Judged>();

  constructor(entries: readonly Entry[], trust: Trust) {
    this.#trust = trust;
    for (const entry of entries) {
      if (entry.type === "authority-cert") this.#certs.push(entry.document);
      else if (entry.type === "server-descriptor") this.#addDescriptor(entry);
    }
  }

  /** The status of a document, or of input that was none. */
  judge(entry: Entry): Judged {
    if (entry.type === "error") return { status: "malformed" };
    const judged = this.#known.get(entry) ?? this.#check(entry);
    this.#known.set(entry, judged);
    return judged;
  }

  #addDescriptor(entry: DescriptorEntry): void {
    const key = keyOf(entry.document.dangerouslyAssumeValid());
    const sameKey = this.#descriptors.get(key) ?? [];
    sameKey.push(entry);
    this.#descriptors.set(key, sameKey);
  }

  #check(entry: DocumentEntry): Judged {
    if (!(entry.document instanceof Unverified)) return { status: "unsigned" };
    const document = contentIn(entry);
    const descriptor = document.type === "extra-info" ? this.#voucherFor(document) : undefined;
    const { at, authorities } = this.#trust;
    const options = { at, authorities, certs: this.#certs, descriptor };
    const verdict = entry.document.check(options);
    return { status: statusOf(verdict), verdict };
  }

  /** The valid descriptor that was published with an extra-info. */
  #voucherFor(extraInfo: ExtraInfo): ServerDescriptor | undefined {
    const valid = this.#descriptors.get(keyOf(extraInfo))?.find((entry) => this.judge(entry).status === "valid");
    return valid?.document.dangerouslyAssumeValid();
  }
}

/** Makes the judge of documents. Certificates and descriptors count in the input and in the trust's files. */
export async function prepareChecks(
  entries: readonly Entry[],
  trust: Trust,
  progress: Progress,
): Promise<{ judge: Judge; support: string[] }> {
  const support = await Promise.all(trust.files.map((file) => readSupport(file, progress)));
  const judge = new Judge([...entries, ...support.flatMap((file) => file.entries)], trust);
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
  if (!verdict || entry.type === "error")
    return { status, summary: "This kind of document has no signature to check.", checks: [] };
  const document = contentIn(entry);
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
