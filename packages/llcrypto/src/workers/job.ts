// A slice of a batch as it crosses to a worker: one buffer, which is moved instead of cloned.
import { Reader, Writer } from "@onionwire/bytes";
import { invalidAmong, type Statement } from "../curve/batch.js";

export interface Job {
  readonly packed: Uint8Array<ArrayBuffer>;
  /** Whether to find every bad signature, or only to say whether there is one. */
  readonly locate: boolean;
}

/** Copies the statements into one buffer. Decoded keys are left behind. */
export function packJob(statements: readonly Statement[], locate: boolean): Job {
  const packed = new Uint8Array(statements.reduce((sum, { message }) => sum + 101 + message.length, 0));
  const w = Writer.into(packed);
  for (const { key, signature, message, hashed } of statements)
    w.writeBytes(key).writeBytes(signature).writeU8(Number(hashed)).writeU32(message.length).writeBytes(message);
  return { packed, locate };
}

/** The indexes, within the job, of its bad signatures. */
export function runJob({ packed, locate }: Job): number[] {
  const statements: Statement[] = [];
  for (const r = Reader.from(packed); r.remaining > 0;) {
    statements.push({
      key: r.take(32),
      point: undefined,
      signature: r.take(64),
      hashed: r.takeU8() === 1,
      message: r.take(r.takeU32()),
    });
  }
  return invalidAmong(statements, locate);
}
