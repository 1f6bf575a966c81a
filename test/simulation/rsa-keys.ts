// Thousands of distinct RSA keys from few primes, each the product of a pair. Anyone can factor them.
import { checkPrimeSync, createHash } from "node:crypto";
import { RsaPrivateKey } from "onionwire/llcrypto";
import { Dice } from "./dice.js";

const EXPONENT = 65_537n;
const SMALL_ODD_NUMBERS = Array.from({ length: 150 }, (_, i) => BigInt(2 * i + 3));

/** The same for every seed, and found only as they are needed. */
const primes: bigint[] = [];
const dice = new Dice("", "primes");

function nextPrime(): bigint {
  // With the top two bits set, any product has 1024 bits.
  let candidate = BigInt(`0x${Buffer.from(dice.bytes(64)).toString("hex")}`) | (3n << 510n) | 1n;
  for (; ; candidate += 2n) {
    if (candidate % EXPONENT === 1n || SMALL_ODD_NUMBERS.some((divisor) => candidate % divisor === 0n)) continue;
    if (checkPrimeSync(candidate)) return candidate;
  }
}

/** Numbers the pairs (1, 0), (2, 0), (2, 1), (3, 0) and so on. */
function pairOf(index: number): [bigint, bigint] {
  const high = Math.floor((1 + Math.sqrt(1 + 8 * index)) / 2);
  while (primes.length <= high) primes.push(nextPrime());
  return [primes[high], primes[index - (high * (high - 1)) / 2]];
}

function inverse(value: bigint, modulus: bigint): bigint {
  let previous = { remainder: modulus, factor: 0n };
  let current = { remainder: value % modulus, factor: 1n };
  while (current.remainder > 1n) {
    const quotient = previous.remainder / current.remainder;
    const next = {
      remainder: previous.remainder - quotient * current.remainder,
      factor: previous.factor - quotient * current.factor,
    };
    previous = current;
    current = next;
  }
  return (current.factor + modulus) % modulus;
}

function derValue(tag: number, body: Buffer): Buffer {
  const { length } = body;
  if (length < 0x80) return Buffer.concat([Buffer.of(tag, length), body]);
  if (length < 0x100) return Buffer.concat([Buffer.of(tag, 0x81, length), body]);
  return Buffer.concat([Buffer.of(tag, 0x82, length >> 8, length & 0xff), body]);
}

function derIntegers(values: bigint[]): Buffer {
  const integers = values.map((value) => {
    const digits = value.toString(16);
    const whole = digits.length % 2 === 0 ? digits : `0${digits}`;
    return derValue(0x02, Buffer.from(whole < "80" ? whole : `00${whole}`, "hex"));
  });
  return derValue(0x30, Buffer.concat(integers));
}

/** PKCS#1 DER. */
export const publicKeyOf = (modulus: bigint): Buffer => derIntegers([modulus, EXPONENT]);

/** The fingerprint of a key, at a fraction of the cost of the key. */
export function rsaFingerprint(index: number): Buffer {
  const [p, q] = pairOf(index);
  return createHash("sha1")
    .update(publicKeyOf(p * q))
    .digest();
}

/** The same key for the same number. */
export function rsaKey(index: number): RsaPrivateKey {
  const [p, q] = pairOf(index);
  const d = inverse(EXPONENT, (p - 1n) * (q - 1n));
  return RsaPrivateKey.fromDer(derIntegers([0n, p * q, EXPONENT, d, p, q, d % (p - 1n), d % (q - 1n), inverse(q, p)]));
}
