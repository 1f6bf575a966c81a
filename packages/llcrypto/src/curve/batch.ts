// Batch verification under ZIP-215. With random 128-bit z, it checks  [8]( Σ zR + Σ (zk)A - (Σ zS)B ) = 0.
import { randomBytes } from "../random.js";
import { BYTE, type BytesAddress, bytesAt, POINT, pointAt, SCALAR, scalarAt, scalarIn } from "./address.js";
import { ORDER, SCALAR_MINUS_ONE, SCALAR_ZERO } from "./binary.js";
import { core, loadCore, loadPoint, put, reserve, sameBytes, type StoredPoint } from "./core.js";
import { isBelow } from "./digits.js";
import { decodePoint, verify } from "./eddsa.js";
import { decompress, hasSmallOrder } from "./edwards.js";
import { MAX_TERMS, sumTerms, termPoints, termScalars } from "./multiscalar.js";
import { sha512 } from "./sha512.js";

/** One signature to check, with its lengths already right. */
export interface Statement {
  readonly key: Uint8Array;
  /** The key, if it has been decoded. */
  readonly point: StoredPoint | undefined;
  readonly signature: Uint8Array;
  readonly message: Uint8Array;
  /** Whether `message` is already H(R, A, M). */
  readonly hashed: boolean;
}

const MAX_SIGNATURES = MAX_TERMS / 2;
const signature = reserve(BYTE, 64);
const wide = reserve(BYTE, 64);
const challenge = reserve(SCALAR);
const baseScalar = reserve(SCALAR);
const sum = reserve(POINT);
const keyBytes = reserve(BYTE, 32 * MAX_SIGNATURES);
const nonce = /* @__PURE__ */ new Uint8Array(32);

function hashInto(out: BytesAddress, statement: Statement): void {
  if (statement.hashed) {
    put(out, statement.message);
    return;
  }
  for (let i = 0; i < 32; i++) nonce[i] = statement.signature[i]!;
  sha512(out, [nonce, statement.key, statement.message]);
}

function holdsAlone(statement: Statement): boolean {
  const point = statement.point ?? decodePoint(statement.key);
  return point !== undefined && verify(point, statement.signature, "zip215", (out) => hashInto(out, statement));
}

function holdTogether(statements: readonly Statement[], start: number, end: number): boolean {
  const count = end - start;
  if (count <= 1) return count === 0 || holdsAlone(statements[start]!);
  loadCore();
  // The terms are the R of each signature, then each distinct key.
  const random = randomBytes(16 * count);
  const keysByPrefix = new Map<number, number>();
  let keys = 0;
  core.memory.fill(0, termScalars, termScalars + 64 * count);
  core.memory.fill(0, baseScalar, baseScalar + 32);
  for (let i = 0; i < count; i++) {
    const statement = statements[start + i]!;
    put(signature, statement.signature);
    if (
      !isBelow(core.memory, scalarIn(signature, 32), core.memory, ORDER) ||
      !decompress(pointAt(termPoints, i), signature)
    )
      return false;
    const encoded = put(bytesAt(keyBytes, 32 * keys), statement.key);
    // Keys that share a prefix displace each other, which costs a merge but never a wrong one.
    const prefix = core.words[encoded >> 2]! >> 2;
    let key = keysByPrefix.get(prefix);
    if (key === undefined || !sameBytes(bytesAt(keyBytes, 32 * key), encoded)) {
      key = keys;
      keys++;
      keysByPrefix.set(prefix, key);
      const at = pointAt(termPoints, count + key);
      if (statement.point) loadPoint(at, statement.point);
      else if (!decompress(at, encoded)) return false;
    }
    const z = scalarAt(termScalars, i);
    for (let j = 0; j < 16; j++) core.memory[z + j] = random[16 * i + j]!;
    hashInto(wide, statement);
    core.ops.scalarReduceWide(challenge, wide);
    const keyScalar = scalarAt(termScalars, count + key);
    core.ops.scalarMulAdd(keyScalar, z, challenge, keyScalar);
    core.ops.scalarMulAdd(baseScalar, z, scalarIn(signature, 32), baseScalar);
  }
  core.ops.scalarMulAdd(baseScalar, baseScalar, SCALAR_MINUS_ONE, SCALAR_ZERO);
  return hasSmallOrder(sumTerms(sum, count + keys, true, baseScalar));
}

/** A failed group is retried in groups of the next size, so even an all-bad input costs only a few passes. */
const GROUP_SIZES = [MAX_SIGNATURES, 256, 16, 1];

/** The indexes of the bad signatures. Without `locate`, only whether the list is empty means anything. */
export function invalidAmong(statements: readonly Statement[], locate: boolean): number[] {
  const invalid: number[] = [];
  function search(from: number, to: number, level: number): void {
    const size = GROUP_SIZES[level]!;
    for (let start = from; start < to && (locate || invalid.length === 0); start += size) {
      const end = Math.min(start + size, to);
      const failedAlready = level > 0 && end - start === to - from;
      if (!failedAlready && holdTogether(statements, start, end)) continue;
      if (locate && end - start > 1) search(start, end, level + 1);
      else invalid.push(start);
    }
  }
  search(0, statements.length, 0);
  return invalid;
}
