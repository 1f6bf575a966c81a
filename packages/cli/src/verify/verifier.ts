// The part of `onionwire verify` that depends on the order of documents: certificates and descriptors that one
// document brings, and another needs.
import { type ArchivePiece, certificateText, MAX_CERTIFICATES, parsePiece } from "@onionwire/archive";
import { type AuthorityCert, originOf, PieceReader, type Unverified, type Verdict } from "@onionwire/netdoc";
import { DescriptorIndex } from "../descriptor-index.js";
import { faultText, type Found, warningsOn } from "../documents.js";
import type { Output } from "../output.js";
import { Tally } from "../tally.js";
import { type FoundDescriptor, Judge, type Judgement, type JudgeSettings } from "./judge.js";
import { lacksCertificate, print } from "./report.js";
import type { Outcome } from "./task.js";

/** Enough for a batch's full speed, and few enough to keep memory flat. */
const BATCH_DOCUMENTS = 256;
/** How much input may wait for a descriptor or certificates that come later. */
const MAX_WAITING_BYTES = 8 * 1024 * 1024;

/** Takes pieces in the order of the input, and prints what comes of them. */
export class Verifier {
  /** Parses pieces as the threads do. */
  readonly reader: PieceReader;
  /** The certificates so far, in the form that threads take. */
  readonly certificates: string[];
  readonly #certs: Unverified<AuthorityCert>[];
  readonly #wereCertsGiven: boolean;
  readonly #settings: JudgeSettings;
  readonly #out: Output;
  readonly #descriptors = new DescriptorIndex();
  readonly #judge: Judge;
  readonly #tally = new Tally();
  /** Documents that are checked again at the end, since what they lack may yet come. */
  readonly #waiting: Found[] = [];
  #waitingBytes = 0;
  #batch: FoundDescriptor[] = [];

  constructor(settings: JudgeSettings, certs: readonly Unverified<AuthorityCert>[], out: Output) {
    this.reader = new PieceReader(settings.limits);
    // Each was parsed, and so has an origin.
    this.certificates = certs.map((cert) => certificateText(originOf(cert)!.bytes));
    this.#certs = [...certs];
    this.#wereCertsGiven = certs.length > 0;
    this.#settings = settings;
    this.#out = out;
    this.#judge = new Judge(settings, this.#certs, this.#descriptors);
  }

  /** Checks a piece in this thread. */
  take(piece: ArchivePiece): void {
    for (const found of parsePiece(piece, this.reader)) {
      // What is said about it must come after the verdicts on all before it, as it does with threads.
      if (found.type === "error" || found.warnings.length > 0) this.#finishBatch();
      if (found.type === "error") this.#out.fail(faultText(found));
      else this.#takeDocument(found);
    }
  }

  /** Takes what another thread made of a piece, when it knew the first `knownCertificates`. */
  takeOutcomes(piece: ArchivePiece, outcomes: readonly Outcome[], knownCertificates: number): void {
    if (outcomes.some((outcome) => this.#couldDifferHere(outcome, knownCertificates))) return this.take(piece);
    this.#finishBatch();
    for (const outcome of outcomes) {
      if (outcome.fault !== undefined) {
        this.#out.fail(outcome.fault);
      } else {
        for (const warning of outcome.warnings) this.#out.warn(warning);
        this.#record(outcome);
      }
    }
  }

  /** Checks what was put off, and prints the totals. */
  finish(): void {
    this.#finishBatch();
    for (const found of this.#waiting) this.#record(this.#judge.conclude(found, this.#judge.check(found)));
    if (!this.#settings.json && this.#tally.total > 0) this.#out.line(this.#tally.toString());
  }

  /** Whether this thread, which knows what came before, might conclude otherwise or must keep the document. */
  #couldDifferHere(outcome: Outcome, knownCertificates: number): boolean {
    if (outcome.fault !== undefined) return false;
    const mayWait = this.#waitingBytes <= MAX_WAITING_BYTES;
    if (outcome.descriptorKeys) return mayWait || this.#descriptors.has(outcome.descriptorKeys);
    if (outcome.lacksCertificate) return (mayWait && !this.#wereCertsGiven) || this.#certs.length > knownCertificates;
    return outcome.isCertificate;
  }

  #takeDocument(found: Found): void {
    for (const warning of warningsOn(found)) this.#out.warn(warning);
    if (this.#settings.batch && found.type === "server-descriptor") {
      this.#batch.push(found);
      if (this.#batch.length >= BATCH_DOCUMENTS) this.#finishBatch();
      return;
    }
    this.#finishBatch();
    if (found.type === "authority-cert" && this.#certs.length < MAX_CERTIFICATES) {
      this.#certs.push(found.document);
      this.certificates.push(certificateText(found.bytes));
    }
    const verdict = this.#judge.check(found);
    const mayImprove = this.#mayImprove(verdict);
    if (mayImprove) this.#waitingBytes += found.bytes.length;
    if (mayImprove && this.#waitingBytes <= MAX_WAITING_BYTES) this.#waiting.push(found);
    else this.#record(this.#judge.conclude(found, verdict));
  }

  /** Whether a descriptor or a certificate later in the input could change a verdict. */
  #mayImprove(verdict: Verdict): boolean {
    if (!verdict.error) return false;
    return verdict.error.code === "Unverifiable" || (!this.#wereCertsGiven && lacksCertificate(verdict));
  }

  #finishBatch(): void {
    const batch = this.#batch;
    if (batch.length === 0) return;
    this.#batch = [];
    for (const [found, verdict] of this.#judge.checkBatch(batch)) this.#record(this.#judge.conclude(found, verdict));
  }

  #record({ report, indexEntry }: Judgement): void {
    if (indexEntry) this.#descriptors.add(indexEntry);
    print(report, this.#out);
    this.#tally.add(report.countedAs);
  }
}
