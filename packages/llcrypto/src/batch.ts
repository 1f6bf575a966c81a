import { isBytes, kindOf } from "@onionwire/bytes";
import { invalidAmong, type Statement } from "./curve/batch.js";
import { CryptoError, requireBytes } from "./error.js";
import { Ed25519Identity, Signature } from "./identity.js";
import { pointOfKey, VerifyingKey } from "./verifying-key.js";

/** One signature in a batch. A key that is not a point makes the signature bad; a wrong length is an error. */
export interface BatchEntry {
  readonly key: VerifyingKey | Ed25519Identity | Uint8Array;
  readonly message: Uint8Array;
  readonly signature: Signature | Uint8Array;
}

function checked(value: unknown, index: number, name: string, length?: number): Uint8Array {
  const fits = isBytes(value) && value.length === (length ?? value.length);
  return fits ? value : requireBytes(value as Uint8Array, `entries[${index}].${name}`, length);
}

export function requireEntries(entries: readonly BatchEntry[]): readonly BatchEntry[] {
  if (!Array.isArray(entries))
    throw new CryptoError("InvalidArgument", `entries must be an array, not ${kindOf(entries)}`);
  return entries as readonly BatchEntry[];
}

export function statementOf(entry: BatchEntry | undefined, index: number): Statement {
  const { key, message, signature } = entry ?? {};
  return {
    key: checked(key instanceof VerifyingKey || key instanceof Ed25519Identity ? key.bytes : key, index, "key", 32),
    point: key instanceof VerifyingKey ? pointOfKey(key) : undefined,
    signature: checked(signature instanceof Signature ? signature.bytes : signature, index, "signature", 64),
    message: checked(message, index, "message"),
    hashed: false,
  };
}

/**
 * Whether every signature is good under the `"zip215"` rule, at any size of batch: only that rule lets a batch agree
 * with single checks on every input. The chance of accepting a bad one is at most 2^-128.
 */
export function verifyBatch(entries: readonly BatchEntry[]): boolean {
  return invalidAmong(Array.from(requireEntries(entries), statementOf), false).length === 0;
}

/** The indexes, in order, of the signatures that are bad under the `"zip215"` rule. */
export function findInvalidSignatures(entries: readonly BatchEntry[]): number[] {
  return invalidAmong(Array.from(requireEntries(entries), statementOf), true);
}
