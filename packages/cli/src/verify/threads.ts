import { type ArchivePiece, packed, sizeOf, WorkerPool } from "@onionwire/archive";
import type { JudgeSettings } from "./judge.js";
import type { Outcome, VerifyTask } from "./task.js";
import type { Verifier } from "./verifier.js";

/** About 256 server descriptors. */
const TASK_BYTES = 1 << 19;

/** A task that a thread has, or will have. */
interface Sent {
  readonly pieces: readonly ArchivePiece[];
  readonly knownCertificates: number;
  readonly outcomes: Promise<Outcome[][]>;
}

/** Has threads check pieces, and gives their outcomes to a verifier in the order of the input. */
export class Threads {
  readonly #pool: WorkerPool<VerifyTask, Outcome[][]>;
  readonly #verifier: Verifier;
  readonly #maxSent: number;
  readonly #sent: Sent[] = [];
  #pieces: ArchivePiece[] = [];
  #bytes = 0;

  constructor(jobs: number, settings: JudgeSettings, verifier: Verifier) {
    this.#pool = new WorkerPool(new URL("./verify-worker.js", import.meta.url), settings, jobs);
    this.#verifier = verifier;
    this.#maxSent = 2 * jobs;
  }

  /** Takes the next piece. It waits while the threads have enough to do. */
  async take(piece: ArchivePiece): Promise<void> {
    this.#pieces.push(piece);
    this.#bytes += sizeOf(piece);
    if (this.#bytes >= TASK_BYTES) this.#send();
    if (this.#sent.length > this.#maxSent) await this.#receiveOldest();
  }

  /** Waits until the verifier has had every piece. */
  async finish(): Promise<void> {
    if (this.#pieces.length > 0) this.#send();
    while (this.#sent.length > 0) await this.#receiveOldest();
  }

  /** Stops the threads. */
  close(): Promise<void> {
    return this.#pool.close();
  }

  #send(): void {
    const certificates = [...this.#verifier.certificates];
    const { pieces, buffer } = packed(this.#pieces);
    const outcomes = this.#pool.run({ pieces, certificates }, buffer);
    this.#sent.push({ pieces: this.#pieces, knownCertificates: certificates.length, outcomes });
    this.#pieces = [];
    this.#bytes = 0;
  }

  async #receiveOldest(): Promise<void> {
    const oldest = this.#sent.shift();
    if (!oldest) return;
    const { pieces, knownCertificates } = oldest;
    const outcomes = await oldest.outcomes;
    for (const [i, piece] of pieces.entries()) this.#verifier.takeOutcomes(piece, outcomes[i]!, knownCertificates);
  }
}
