// Curve25519 in plain bigint arithmetic: slow, and short enough to check by eye.
import { createHash } from "node:crypto";

export const P = 2n ** 255n - 19n;
export const L = 2n ** 252n + 27742317777372353535851937790883648493n;
export const mod = (a, m = P) => ((a % m) + m) % m;
export function pow(base, exponent, m = P) {
  let result = 1n;
  for (const bit of exponent.toString(2)) result = mod(result * result * (bit === "1" ? base : 1n), m);
  return result;
}
export const inverse = (a, m = P) => pow(a, m - 2n, m);
export const D = mod(-121665n * inverse(121666n));

export const fromLe = (bytes) => bytes.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
export const toLe = (value, length = 32) =>
  Uint8Array.from({ length }, (_, i) => Number((value >> BigInt(8 * i)) & 0xffn));

/** Points are projective: [X, Y, Z]. */
export const NEUTRAL = [0n, 1n, 1n];
export function add([x1, y1, z1], [x2, y2, z2]) {
  const a = mod(z1 * z2);
  const e = mod(D * mod(x1 * x2) * mod(y1 * y2));
  const [f, g] = [mod(a * a - e), mod(a * a + e)];
  return [mod(a * f * (x1 * y2 + y1 * x2)), mod(a * g * (y1 * y2 + x1 * x2)), mod(f * g)];
}
export const negate = ([x, y, z]) => [mod(-x), y, z];
export function multiply(n, point) {
  let sum = NEUTRAL;
  for (const bit of n.toString(2)) sum = bit === "1" ? add(add(sum, sum), point) : add(sum, sum);
  return sum;
}
export function encode([x, y, z]) {
  const scale = inverse(z);
  return toLe(mod(y * scale) | ((mod(x * scale) & 1n) << 255n));
}
export function decode(bytes) {
  const y = mod(BigInt.asUintN(255, fromLe(bytes)));
  const xx = mod((y * y - 1n) * inverse(D * y * y + 1n));
  const candidate = pow(xx, (P + 3n) / 8n);
  const x = [candidate, mod(candidate * pow(2n, (P - 1n) / 4n))].find((root) => mod(root * root) === xx);
  return x === undefined ? undefined : [Number(x & 1n) === bytes[31] >> 7 ? x : mod(-x), y, 1n];
}
export const isNeutral = ([x, y, z]) => x === 0n && y === z;
export const BASE = decode(toLe(mod(4n * inverse(5n))));

/** The eight points of small order, as multiples of one of order 8. */
export const TORSION = (() => {
  for (let y = 2n; ; y++) {
    const point = decode(toLe(y));
    const small = point && multiply(L, point);
    if (small && !isNeutral(multiply(4n, small)))
      return Array.from({ length: 8 }, (_, i) => multiply(BigInt(i), small));
  }
})();

export const challenge = (r, a, message) =>
  mod(fromLe(createHash("sha512").update(r).update(a).update(message).digest()), L);
