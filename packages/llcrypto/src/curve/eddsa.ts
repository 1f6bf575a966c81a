// The equations of RFC 8032, on bytes.
import { BYTE, type BytesAddress, POINT, SCALAR, type ScalarAddress, scalarIn } from "./address.js";
import { ORDER, SCALAR_ONE, SCALAR_ZERO } from "./binary.js";
import {
  core,
  get,
  loadCore,
  loadPoint,
  put,
  sameBytes,
  savePoint,
  scratch,
  secretly,
  type StoredPoint,
} from "./core.js";
import { isBelow } from "./digits.js";
import { compress, decompress, hasSmallOrder, negatePoint, subtract } from "./edwards.js";
import { multiplyBase } from "./multiply.js";
import type { WideHash } from "./sha512.js";
import { straus } from "./straus.js";

/**
 * Which signatures count as valid. They differ only on specially built ones; docs/signatures.md has the table.
 *
 * - `cofactorless`: Tor, Arti, Go, and dalek's `verify`.
 * - `strict`: dalek's `verify_strict`, which also refuses a small-order key or R.
 * - `zip215`: the cofactored equation, with non-canonical points allowed. Batches use it.
 */
export type VerificationRule = "cofactorless" | "strict" | "zip215";

const wide = scratch(BYTE, 64);
const signature = scratch(BYTE, 64);
const secret = scratch(SCALAR);
const nonce = scratch(SCALAR);
const challenge = scratch(SCALAR);
const encoded = scratch(BYTE, 32);
const point = scratch(POINT);
const sum = scratch(POINT);

/** The limbs of the point that 32 bytes encode, if they encode one. */
export function decodePoint(bytes: Uint8Array): StoredPoint | undefined {
  loadCore();
  return decompress(point, put(encoded, bytes)) ? savePoint(point) : undefined;
}

/** The 64-byte hash of a seed, not yet clamped. */
export function expandSeed(hash: WideHash, seed: Uint8Array): Uint8Array {
  return secretly(() => {
    hash(wide, [seed]);
    return get(wide, 64);
  });
}

function loadSecret(expanded: Uint8Array): ScalarAddress {
  core.ops.scalarMulAdd(secret, scalarIn(put(wide, expanded), 0), SCALAR_ONE, SCALAR_ZERO);
  return secret;
}

export function publicKeyOf(expanded: Uint8Array): Uint8Array {
  return secretly(() => get(compress(encoded, multiplyBase(point, loadSecret(expanded)))));
}

/** `domain` is the dom2 prefix, which is empty for plain Ed25519. */
export function sign(
  hash: WideHash,
  expanded: Uint8Array,
  publicKey: Uint8Array,
  domain: Uint8Array,
  message: Uint8Array,
): Uint8Array {
  return secretly(() => {
    loadSecret(expanded);
    hash(wide, [domain, core.memory.subarray(wide + 32, wide + 64), message]);
    core.ops.scalarReduceWide(nonce, wide);
    compress(signature, multiplyBase(point, nonce));
    hash(wide, [domain, get(signature), publicKey, message]);
    core.ops.scalarReduceWide(challenge, wide);
    core.ops.scalarMulAdd(scalarIn(signature, 32), challenge, secret, nonce);
    return get(signature, 64);
  });
}

/** Checks a signature, given a function that writes H(R, A, M) to an address. */
export function verify(
  key: StoredPoint,
  bytes: Uint8Array,
  rule: VerificationRule,
  hashInto: (out: BytesAddress) => void,
): boolean {
  loadCore();
  if (!isBelow(bytes, 32, core.memory, ORDER)) return false;
  hashInto(wide);
  core.ops.scalarReduceWide(challenge, wide);
  put(signature, bytes);
  negatePoint(loadPoint(point, key));
  straus(sum, challenge, point, 1, scalarIn(signature, 32)); // [S]B - [k]A
  if (rule === "zip215") {
    if (!decompress(point, signature)) return false;
    subtract(sum, sum, point);
    return hasSmallOrder(sum);
  }
  if (rule === "strict" && (hasSmallOrder(point) || hasSmallOrder(sum))) return false;
  return sameBytes(compress(encoded, sum), signature) === 1;
}
