// A batch of pieces, checked without knowing what came before it. What that could change is marked, and done again.
import { type ArchivePiece, CertificateCache, parsePiece } from "@onionwire/archive";
import { PieceReader, type Verdict } from "@onionwire/netdoc";
import { keysToFind } from "../descriptor-index.js";
import { faultText, type Found, warningsOn } from "../documents.js";
import { Judge, type Judgement, type JudgeSettings } from "./judge.js";
import { lacksCertificate } from "./report.js";

/** Pieces, with the certificates that were known when they were sent. */
export interface VerifyTask {
  readonly pieces: readonly ArchivePiece[];
  readonly certificates: readonly string[];
}

/** What came of one document. */
export interface DocumentOutcome extends Judgement {
  readonly fault?: undefined;
  readonly warnings: readonly string[];
  readonly isCertificate: boolean;
  readonly lacksCertificate: boolean;
  /** For an extra-info, where its descriptor would be in the index. */
  readonly descriptorKeys: readonly string[] | undefined;
}

/** What came of one document, or of input that was none. */
export type Outcome = DocumentOutcome | { readonly fault: string };

function outcomeOf(found: Found, verdict: Verdict, judge: Judge): DocumentOutcome {
  return {
    ...judge.conclude(found, verdict),
    warnings: warningsOn(found),
    isCertificate: found.type === "authority-cert",
    lacksCertificate: lacksCertificate(verdict),
    descriptorKeys: found.type === "extra-info" ? keysToFind(found.document.dangerouslyAssumeValid()) : undefined,
  };
}

/** Makes the function that gives the outcomes of each piece in a task. */
export function taskRunner(settings: JudgeSettings): (task: VerifyTask) => Outcome[][] {
  const reader = new PieceReader(settings.limits);
  const certificates = new CertificateCache();
  return (task) => {
    const judge = new Judge(settings, certificates.of(task.certificates));
    const parsed = task.pieces.map((piece) => parsePiece(piece, reader));
    const batch = settings.batch ? parsed.flat().filter((found) => found.type === "server-descriptor") : [];
    const verdicts = judge.checkBatch(batch);
    return parsed.map((results) =>
      results.map((found) => {
        if (found.type === "error") return { fault: faultText(found) };
        return outcomeOf(found, verdicts.get(found) ?? judge.check(found), judge);
      }),
    );
  };
}
