// What parsing needs to know about a public point, in bigints, for where there is no WebAssembly. It is variable-time.
import { bigintFromBytes, modPow } from "../bigint.js";

const P = 2n ** 255n - 19n;
const D = 37095705934669439343138083508754565189542113879843219016388785533085940283555n;
const SQRT_MINUS_ONE = 19681161376707505956807079304988542015446066515923890162744021073123829784752n;
const GROUP_ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;

type Projective = readonly [x: bigint, y: bigint, z: bigint];

const reduce = (value: bigint): bigint => ((value % P) + P) % P;

/** The point with this y, or its negative, which has the same order (RFC 8032 §5.1.3). */
function decode(bytes: Uint8Array): Projective | undefined {
  const y = BigInt.asUintN(255, bigintFromBytes(bytes.toReversed())) % P;
  // x^2 = u / v
  const u = reduce(y * y - 1n);
  const v = reduce(D * y * y + 1n);
  const root = (u * modPow((u * v) % P, (P - 5n) / 8n, P)) % P;
  const x = [root, (root * SQRT_MINUS_ONE) % P].find((candidate) => (v * candidate * candidate) % P === u);
  return x === undefined ? undefined : [x, y, 1n];
}

/** x3 = (x1 y2 + y1 x2) / (1 + d x1 x2 y1 y2), y3 = (y1 y2 + x1 x2) / (1 - d x1 x2 y1 y2), which doubles too. */
function add([x1, y1, z1]: Projective, [x2, y2, z2]: Projective): Projective {
  const zz = (z1 * z2) % P;
  const product = (D * x1 * x2 * y1 * y2) % P;
  const belowX = (zz * zz + product) % P;
  const belowY = reduce(zz * zz - product);
  return [(zz * (x1 * y2 + y1 * x2) * belowY) % P, (zz * (y1 * y2 + x1 * x2) * belowX) % P, (belowX * belowY) % P];
}

/** It accepts the encodings that the core's `decompress` does. */
export function isPoint(bytes: Uint8Array): boolean {
  return decode(bytes) !== undefined;
}

/** Whether the bytes are a point whose order is that of the base point. */
export function hasPrimeOrder(bytes: Uint8Array): boolean {
  const point = decode(bytes);
  if (!point || point[0] === 0n) return false;
  let sum: Projective = [0n, 1n, 1n];
  for (const bit of GROUP_ORDER.toString(2)) {
    sum = add(sum, sum);
    if (bit === "1") sum = add(sum, point);
  }
  return sum[0] === 0n && sum[1] === sum[2];
}
