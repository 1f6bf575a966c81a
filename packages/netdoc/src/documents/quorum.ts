// The rule that counts the signatures on a consensus (dir-spec §3.4.1).
import { be, type BytesLike, isoTime, type Kind, plural, viewOfBytes } from "@onionwire/bytes";
import { misuse, must } from "../error.js";
import { parseNetdocs } from "../input/parse-netdoc.js";
import { type Checker, contentOf, type Unverified } from "../schema/verification.js";
import { type AuthorityOptions, type Electorate, electorateOf } from "./authorities.js";
import { AuthorityCert, checkCertification } from "./authority-cert.js";
import type { AuthoritySignature } from "./directory-signature.js";

/** The details of the signatures that are not counted. */
const NOT_COUNTED = {
  untrusted: "not a trusted authority",
  ofAnotherTime: "not an authority at that time",
  repeated: "authority already counted",
  noCertificate: "no certificate for its signing key",
} as const;

/** What checking a consensus needs. */
export interface ConsensusOptions extends AuthorityOptions {
  /** The authorities' certificates, parsed or as a file's content. They are checked here, so need not be beforehand. */
  certs: Iterable<AuthorityCert | Unverified<AuthorityCert>> | BytesLike | string;
}

/** The option `certs` as a list of certificates, parsed if need be. None of them is checked yet. */
export function certsOf({ certs }: ConsensusOptions): AuthorityCert[] {
  if (certs === undefined) throw misuse("a consensus needs the option certs: the authorities' certificates");
  const content = typeof certs === "string" ? certs : viewOfBytes(certs);
  const parsed = content === undefined ? certs : parseNetdocs(AuthorityCert, content);
  // The check gives an array, with each certificate unwrapped.
  return must(parsed as AuthorityCert[], be.listOf(aCertificate), "options.certs");
}

/** An authority's certificate, verified or not. It comes back unwrapped. */
export const aCertificate: Kind = (value, name, complain) => {
  const certificate = contentOf(value);
  return certificate instanceof AuthorityCert ? certificate : complain(name, "of type AuthorityCert", certificate);
};

/** Whether both of a certificate's signatures are good. */
function isGenuine(cert: AuthorityCert): boolean {
  let genuine = true;
  checkCertification(cert, {
    require(_, holds) {
      genuine &&= holds;
    },
  });
  return genuine;
}

/** A signature, with what it signs if its algorithm is known. */
type SignatureOnDigest = AuthoritySignature & { digest: Uint8Array | undefined };

/** Why a signature does not count. */
interface Objection {
  readonly status: "bad" | "unchecked";
  readonly detail: string;
  readonly notCounted?: keyof typeof NOT_COUNTED;
}

function notCounted(why: keyof typeof NOT_COUNTED): Objection {
  return { status: "unchecked", detail: NOT_COUNTED[why], notCounted: why };
}

/** The certificate under which a signature counts, or why it does not. */
type Judgement = AuthorityCert | Objection;

/** The latest-expiring genuine certificate for a signature's key, or why there is none. */
function certificateFor(entry: SignatureOnDigest, certs: readonly AuthorityCert[]): Judgement {
  const matching = certs.filter(
    (cert) =>
      cert.identityKey.identity.equals(entry.fingerprint) && cert.signingKey.identity.equals(entry.signingKeyDigest),
  );
  if (matching.length === 0) return notCounted("noCertificate");
  const cert = matching.toSorted((a, b) => b.expires.getTime() - a.expires.getTime()).find(isGenuine);
  return cert ?? { status: "bad", detail: "its certificate has a wrong signature" };
}

/** The certificate under which the signature is good. With `known`, no certificate is checked twice. */
function judge(entry: SignatureOnDigest, certs: readonly AuthorityCert[], known: Map<string, Judgement>): Judgement {
  if (!entry.digest) return { status: "unchecked", detail: "unknown digest algorithm" };
  const key = entry.fingerprint.toHex() + entry.signingKeyDigest.toHex();
  const cert = known.get(key) ?? certificateFor(entry, certs);
  known.set(key, cert);
  if (!(cert instanceof AuthorityCert)) return cert;
  return cert.signingKey.verify(entry.digest, entry.signature) ? cert : { status: "bad", detail: "wrong signature" };
}

/** What a quorum is checked against. */
export interface Ballot {
  readonly certs: readonly AuthorityCert[];
  readonly electorate: Electorate;
  readonly at: Date;
}

/** The certificates and authorities for a document that expires at `validUntil`, and is checked at `at`. */
export function ballotFor(options: ConsensusOptions, validUntil: Date, at: Date): Ballot {
  return { certs: certsOf(options), electorate: electorateOf(options, validUntil), at };
}

/**
 * More than half of the trusted authorities must have signed, each counted once. Like tor, this refuses an expired
 * certificate but not one dated later than `at`. Returns the check of those dates, to be made after the document's own.
 */
export function checkQuorum(
  check: Checker,
  name: string,
  signatures: readonly SignatureOnDigest[],
  { certs, electorate, at }: Ballot,
): () => void {
  const needed = Math.floor(electorate.size / 2) + 1;
  /** For each authority that is counted, when its certificate expires. */
  const signers = new Map<string, Date>();
  const known = new Map<string, Judgement>();
  /** How many signatures were not counted, for each reason. */
  const problems = new Map<string, number>();
  function leaveOut(subject: string, objection: Objection): void {
    problems.set(objection.detail, (problems.get(objection.detail) ?? 0) + 1);
    check.note({ name, subject, ...objection });
  }
  function count(subject: string, seat: string, { expires }: AuthorityCert): void {
    signers.set(seat, expires);
    const remark = expires < at ? { detail: `its certificate expired at ${isoTime(expires)}` } : {};
    check.note({ name, subject, status: "good", ...remark });
  }
  for (const entry of signatures) {
    const subject = entry.fingerprint.toHex();
    const seat = electorate.seats.get(subject);
    if (seat === undefined) {
      leaveOut(subject, notCounted(electorate.ofOtherTimes.has(subject) ? "ofAnotherTime" : "untrusted"));
    } else if ((signers.get(seat) ?? -Infinity) >= at) {
      leaveOut(subject, notCounted("repeated"));
    } else {
      const result = judge(entry, certs, known);
      if (result instanceof AuthorityCert) count(subject, seat, result);
      else leaveOut(subject, result);
    }
  }
  const why = [...problems].map(([detail, times]) => `; ${times}: ${detail}`).join("");
  const shortfall = `${plural(signers.size, "good signature")}, but ${needed} of the ${electorate.size} trusted authorities must sign${why}`;
  check.require("quorum", signers.size >= needed, shortfall, "InsufficientSignatures");
  const quorumExpires = [...signers.values()].sort((a, b) => b.getTime() - a.getTime())[needed - 1];
  // Without a quorum there is no date to check.
  if (!quorumExpires) return () => check.note({ name: "signing certificates", status: "good", notCounted: "noQuorum" });
  return () => check.period("signing certificates", at, undefined, quorumExpires);
}
