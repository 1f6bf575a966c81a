// Signatures built by hand to tell the verification rules apart. docs/signatures.md has the same table.
import { add, BASE, challenge, encode, L, mod, multiply, NEUTRAL, P, toLe, TORSION } from "./model.js";

const SECRET = 0x1234567n ** 9n;
const NONCE = 0x7654321n ** 9n;

/** A = aB + T[keyTorsion], and R likewise. Messages are tried until the torsion cancels, or does not, as asked. */
function build({
  a = SECRET,
  r = NONCE,
  keyTorsion = 0,
  nonceTorsion = 0,
  cancels = true,
  keyBytes,
  nonceBytes,
  adjust = (s) => s,
}) {
  const key = keyBytes ?? encode(add(multiply(a, BASE), TORSION[keyTorsion]));
  const nonce = nonceBytes ?? encode(add(multiply(r, BASE), TORSION[nonceTorsion]));
  for (let i = 0; ; i++) {
    const message = Uint8Array.of(i);
    const k = challenge(nonce, key, message);
    if (((BigInt(nonceTorsion) + k * BigInt(keyTorsion)) % 8n === 0n) !== cancels) continue;
    return { key, message, signature: Uint8Array.of(...nonce, ...toLe(adjust(mod(r + k * a, L)))) };
  }
}

const neutralWithSignBit = toLe(1n | (1n << 255n));
const neutralPlusP = toLe(P + 1n);

/** [name, cofactorless, strict, zip215, signature] */
export const EDGE_CASES = [
  ["honest", true, true, true, build({})],
  ["small-order A", true, false, true, build({ a: 0n, keyTorsion: 1 })],
  ["small-order R", true, false, true, build({ r: 0n, keyTorsion: 1, nonceTorsion: 3 })],
  ["small-order A and R, S = 0", true, false, true, build({ a: 0n, r: 0n, keyTorsion: 1, nonceTorsion: 1 })],
  ["mixed-order A, torsion cancels", true, true, true, build({ keyTorsion: 1 })],
  ["mixed-order A and R, torsion cancels", true, true, true, build({ keyTorsion: 1, nonceTorsion: 5 })],
  ["mixed-order A, torsion remains", false, false, true, build({ keyTorsion: 1, cancels: false })],
  ["mixed-order R, torsion remains", false, false, true, build({ nonceTorsion: 1, cancels: false })],
  ["non-canonical A (y ≥ p)", true, false, true, build({ a: 0n, keyBytes: neutralPlusP })],
  ["non-canonical A (x = 0, sign set)", true, false, true, build({ a: 0n, keyBytes: neutralWithSignBit })],
  ["non-canonical R (y ≥ p)", false, false, true, build({ r: 0n, nonceBytes: neutralPlusP })],
  ["non-canonical R (x = 0, sign set)", false, false, true, build({ r: 0n, nonceBytes: neutralWithSignBit })],
  ["R not on the curve", false, false, false, build({ a: 0n, r: 0n, nonceBytes: toLe(2n) })],
  ["S = L", false, false, false, build({ a: 0n, r: 0n, keyBytes: encode(NEUTRAL), adjust: () => L })],
  ["S + L", false, false, false, build({ adjust: (s) => s + L })],
  ["S + 8L (top bit set)", false, false, false, build({ adjust: (s) => s + 8n * L })],
];
