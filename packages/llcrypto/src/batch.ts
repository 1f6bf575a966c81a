import { be, type BytesLike, isBytes, kindOf, propertyOf } from "@onionwire/bytes";
import { invalidAmong, type Statement } from "./curve/batch.js";
import { misuse, must, requireBytes } from "./error.js";
import { Ed25519Identity, Signature } from "./identity.js";
import { pointOfKey, VerifyingKey } from "./verifying-key.js";

/** One signature in a batch. A key that is not a point makes the signature bad; a wrong length is an error. */
export interface BatchEntry {
  /** The signer. */
  readonly key: VerifyingKey | Ed25519Identity | BytesLike;
  /** The whole message. A batch has no contexts and no prehashes. */
  readonly message: BytesLike;
  /** The signature, or its 64 bytes. */
  readonly signature: Signature | BytesLike;
}

/** Builds the field's name only if it is wrong, since a batch has thousands. */
function fieldBytes(value: unknown, index: number, name: string, length?: number): Uint8Array {
  const fits = isBytes(value) && value.length === (length ?? value.length);
  return fits ? value : requireBytes(value, `entries[${index}].${name}`, length);
}

/** A batch cannot honour a rule or a context, and to drop one would answer another question than was asked. */
export function refuseSignatureOptions(holder: unknown, name: string): void {
  const rule = propertyOf(holder, "rule");
  const context = propertyOf(holder, "context");
  if (context === undefined && (rule === undefined || rule === "zip215")) return;
  throw misuse(`${name} has a rule or a context, but a batch checks plain signatures under "zip215"; use key.verify`);
}

function statementOf(entry: BatchEntry | undefined, index: number): Statement {
  const { key, message, signature } = entry ?? {};
  if (typeof entry === "object" && entry && ("rule" in entry || "context" in entry))
    refuseSignatureOptions(entry, `entries[${index}]`);
  return {
    key: fieldBytes(key instanceof VerifyingKey || key instanceof Ed25519Identity ? key.bytes : key, index, "key", 32),
    point: key instanceof VerifyingKey ? pointOfKey(key) : undefined,
    signature: fieldBytes(signature instanceof Signature ? signature.bytes : signature, index, "signature", 64),
    message: fieldBytes(message, index, "message"),
    hashed: false,
  };
}

/** Reads each entry once. The statements are views of the caller's bytes. */
export function statementsOf(entries: readonly BatchEntry[]): Statement[] {
  if (!Array.isArray(entries)) throw misuse(`entries must be an array, not ${kindOf(entries)}`);
  return Array.from(entries, statementOf);
}

/** A second argument is a setting that would be dropped, unless it is the index that `batches.map` passes. */
function refuseSecondArgument([second]: readonly unknown[]): void {
  if (typeof second !== "number") refuseSignatureOptions(must(second, be.optional(be.record), "options"), "options");
}

/**
 * Whether every signature is good under the `"zip215"` rule, at any size of batch: only that rule lets a batch agree
 * with single checks on every input. The chance of accepting a bad one is at most 2^-128.
 */
export function verifyBatch(entries: readonly BatchEntry[]): boolean;
export function verifyBatch(entries: readonly BatchEntry[], ...misplaced: unknown[]): boolean {
  refuseSecondArgument(misplaced);
  return invalidAmong(statementsOf(entries), false).length === 0;
}

/** The indexes, in order, of the signatures that are bad under the `"zip215"` rule. */
export function findInvalidSignatures(entries: readonly BatchEntry[]): number[];
export function findInvalidSignatures(entries: readonly BatchEntry[], ...misplaced: unknown[]): number[] {
  refuseSecondArgument(misplaced);
  return invalidAmong(statementsOf(entries), true);
}
