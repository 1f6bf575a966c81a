import { coreCount, piecesIn, sizeOf } from "@onionwire/archive";
import { plural } from "@onionwire/bytes";
import type { RsaIdentity } from "@onionwire/llcrypto";
import { certificatesIn } from "../certificates.js";
import { SkippedFiles, sourceOf } from "../documents.js";
import { displayName, type Output } from "../output.js";
import type { JudgeSettings } from "../verify/judge.js";
import type { VerdictFlags } from "../verify/report.js";
import { Threads } from "../verify/threads.js";
import { Verifier } from "../verify/verifier.js";

/** The options of `onionwire verify`. */
export interface VerifyFlags extends VerdictFlags {
  certs?: string[];
  authority?: RsaIdentity[];
  batch?: boolean;
  jobs?: number;
  maxDocumentBytes?: number;
}

/** Starting threads takes longer than checking this much: a consensus, or a few hundred descriptors. */
const WORK_BEFORE_THREADS = { bytes: 4 << 20, pieces: 600 };

/** Checks the documents in some paths, in other threads too once there are enough of them. */
export async function verify(paths: string[], flags: VerifyFlags, out: Output): Promise<void> {
  const { at, strict, json, batch, maxDocumentBytes } = flags;
  const authorities = flags.authority?.map((fingerprint) => fingerprint.toHex());
  const settings: JudgeSettings = {
    at,
    strict,
    json,
    batch,
    authorities,
    now: new Date(),
    limits: { maxDocumentBytes },
  };
  const verifier = new Verifier(settings, await certificatesIn(flags.certs ?? []), out);
  const skipped = new SkippedFiles();
  let threads: Threads | undefined;
  let count = 0;
  let bytes = 0;
  try {
    for await (const piece of piecesIn(sourceOf(paths), verifier.reader, { onSkip: skipped.onSkip })) {
      count++;
      bytes += sizeOf(piece);
      out.progress(() => `${plural(count, "document")}; reading ${displayName(piece.path)}`);
      const isLarge = bytes > WORK_BEFORE_THREADS.bytes || count > WORK_BEFORE_THREADS.pieces;
      if (isLarge && flags.jobs !== 1) threads ??= new Threads(flags.jobs ?? coreCount(), settings, verifier);
      if (threads) await threads.take(piece);
      else verifier.take(piece);
      await out.drain();
    }
    await threads?.finish();
  } finally {
    await threads?.close();
  }
  skipped.report(out);
  verifier.finish();
}
