import { aWriter, be, type BytesLike, type Choices, fromHex, kindOf, type Reader, type Writer } from "@onionwire/bytes";
import { bigintFromBytes, bigintToBytes } from "./bigint.js";
import { BYTE, SCALAR } from "./curve/address.js";
import { SCALAR_MINUS_ONE, SCALAR_ONE, SCALAR_ZERO } from "./curve/binary.js";
import { core, get, put, sameBytes, scratch, secretly } from "./curve/core.js";
import { clamp, isBelow, nonAdjacentForm, signedRadix } from "./curve/digits.js";
import { copyOf, CryptoError, misuse, must, requireBytes, requireChoice, requireInstance } from "./error.js";
import { hash } from "./hash.js";
import { randomBytes, type RandomSource, withRandom } from "./random.js";
import { sampleBytes, Secret, takeChecked } from "./values.js";

const a = scratch(SCALAR);
const b = scratch(SCALAR);
const c = scratch(SCALAR);
const wide = scratch(BYTE, 64);

function requireWidth(width: number, min: number, max: number): void {
  if (!Number.isInteger(width) || width < min || width > max)
    throw misuse(`width must be from ${min} to ${max}, not ${kindOf(width)}`);
}

/** Outside the core's memory, so that reading a scalar needs no WebAssembly. */
const ORDER_BYTES = /* @__PURE__ */ fromHex("edd3f55c1a631258d69cf7a2def9de1400000000000000000000000000000010");

/** The class sets this. As a member it would hand users the bytes that a scalar is made of. */
let readBytes: (scalar: Scalar) => Uint8Array;

/** The scalar's own bytes, not a copy. `name` is the argument's, for the error if it is no scalar. */
export function bytesOfScalar(scalar: Scalar, name = "scalar"): Uint8Array {
  return readBytes(requireInstance(scalar, Scalar, name));
}

/**
 * An integer below 2^255 that stands for an element of the integers modulo the group order. Arithmetic is
 * constant-time and gives canonical results; only {@link fromBits} and {@link fromClamped} can make other values.
 * A scalar may be a key, so it never prints.
 */
export class Scalar extends Secret {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  /** The order of the Ed25519 base point and of the Ristretto group. */
  static readonly ORDER = 2n ** 252n + 27742317777372353535851937790883648493n;

  static {
    readBytes = (scalar) => scalar.secretBytes;
  }

  /** A new scalar 0 each time, so that wiping one harms no other. */
  static get ZERO(): Scalar {
    return new Scalar(new Uint8Array(32));
  }

  /** A new scalar 1 each time, so that wiping one harms no other. */
  static get ONE(): Scalar {
    return new Scalar(new Uint8Array(32).fill(1, 0, 1));
  }

  /** Whether 32 little-endian bytes are below the group order. */
  static isCanonicalVartime(bytes: BytesLike): boolean {
    return isBelow(requireBytes(bytes, "bytes", 32), 0, ORDER_BYTES, 0);
  }

  /** Throws `NonCanonicalScalar` unless the bytes are below the group order. */
  static fromCanonicalBytes(bytes: BytesLike): Scalar {
    const scalar = new Scalar(copyOf(bytes, "bytes", 32));
    if (!scalar.isCanonical()) throw new CryptoError("NonCanonicalScalar", "bytes are not below the group order");
    return scalar;
  }

  /** Reduces 32 little-endian bytes. */
  static fromBytesModOrder(bytes: BytesLike): Scalar {
    const given = requireBytes(bytes, "bytes", 32);
    return Scalar.#compute(() => core.ops.scalarMulAdd(a, put(a, given), SCALAR_ONE, SCALAR_ZERO));
  }

  /** Reduces 64 little-endian bytes, which gives a uniform scalar if they are uniform. */
  static fromBytesModOrderWide(bytes: BytesLike): Scalar {
    const given = requireBytes(bytes, "bytes", 64);
    return Scalar.#compute(() => core.ops.scalarReduceWide(a, put(wide, given)));
  }

  /** Keeps the low 255 bits, unreduced, for uses that depend on the bit pattern. */
  static fromBits(bytes: BytesLike): Scalar {
    const own = copyOf(bytes, "bytes", 32);
    own[31]! &= 0x7f;
    return new Scalar(own);
  }

  /** Clamps as RFC 7748 and RFC 8032 do. The result is unreduced, so it still clears the cofactor. */
  static fromClamped(bytes: BytesLike): Scalar {
    return new Scalar(clamp(copyOf(bytes, "bytes", 32)));
  }

  /** Reduces any integer, negative ones too. Not constant-time. */
  static fromInteger(value: bigint | number): Scalar {
    if (typeof value !== "bigint" && !Number.isSafeInteger(value))
      throw misuse("value must be a bigint or a safe integer");
    return new Scalar(bigintToBytes(((BigInt(value) % Scalar.ORDER) + Scalar.ORDER) % Scalar.ORDER, 32).reverse());
  }

  /** A uniform scalar from 64 bytes of `random`, which by default is the host's generator. */
  static random(random: RandomSource = randomBytes): Scalar {
    return withRandom(random, 64, (bytes) => Scalar.fromBytesModOrderWide(bytes));
  }

  /** Reduces the SHA-512 of the parts. For another hash or a stream, give its digest to {@link fromBytesModOrderWide}. */
  static fromHash(...parts: readonly (BytesLike | string)[]): Scalar {
    const digest = hash("sha512", ...parts);
    const scalar = Scalar.fromBytesModOrderWide(digest);
    digest.fill(0);
    return scalar;
  }

  /** Reads a canonical scalar. */
  static takeFrom(r: Reader): Scalar {
    return takeChecked(r, 32, "a scalar below the group order", (bytes) =>
      Scalar.isCanonicalVartime(bytes) ? new Scalar(bytes.slice()) : undefined,
    );
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): Scalar {
    return Scalar.fromBytesModOrder(sampleBytes(choices, 32));
  }

  /** The sum of them all, which is 0 for none. */
  static sum(scalars: Iterable<Scalar>): Scalar {
    return Scalar.#fold(scalars, Scalar.ZERO, (total, scalar) => total.add(scalar));
  }

  /** The product of them all, which is 1 for none. */
  static product(scalars: Iterable<Scalar>): Scalar {
    return Scalar.#fold(scalars, Scalar.ONE, (total, scalar) => total.multiply(scalar));
  }

  /** `whenZero` if `choice` is 0 and `whenOne` if it is 1, without a branch. */
  static select(whenZero: Scalar, whenOne: Scalar, choice: 0 | 1): Scalar {
    requireChoice(choice);
    const other = bytesOfScalar(whenOne, "whenOne");
    return new Scalar(bytesOfScalar(whenZero, "whenZero").map((byte, i) => byte ^ (-choice & (byte ^ other[i]!))));
  }

  /** The two in their order if `choice` is 0, and exchanged if it is 1, without a branch. */
  static conditionalSwap(first: Scalar, second: Scalar, choice: 0 | 1): [Scalar, Scalar] {
    return [Scalar.select(first, second, choice), Scalar.select(second, first, choice)];
  }

  /** Inverts many scalars for the price of one, and gives the product of the inverses too. Zero is `NotInvertible`. */
  static batchInvert(scalars: readonly Scalar[]): { inverses: Scalar[]; product: Scalar } {
    scalars = must(scalars, be.listOf(be.instanceOf(Scalar)), "scalars");
    // Montgomery's trick. `prefixes[i]` is the product of the scalars before the one at `i`.
    let total = Scalar.ONE;
    const prefixes = [total];
    for (const scalar of scalars) {
      total = total.multiply(scalar);
      prefixes.push(total);
    }
    if (total.isZero())
      throw new CryptoError("NotInvertible", `scalars[${scalars.findIndex((s) => s.isZero())}] is zero`);
    const product = total.invert();
    const inverses = new Array<Scalar>(scalars.length);
    const intermediates = [...prefixes];
    let inverseOfPrefix = product;
    for (let i = scalars.length - 1; i >= 0; i--) {
      inverses[i] = inverseOfPrefix.multiply(prefixes[i]!);
      inverseOfPrefix = inverseOfPrefix.multiply(scalars[i]!);
      intermediates.push(inverseOfPrefix);
    }
    for (const intermediate of intermediates) intermediate.wipe();
    return { inverses, product };
  }

  /** Runs `work`, which leaves its result at `a`. */
  static #compute(work: () => void): Scalar {
    const bytes = secretly(() => {
      work();
      return get(a);
    });
    return new Scalar(bytes);
  }

  static #fold(scalars: Iterable<Scalar>, start: Scalar, step: (total: Scalar, scalar: Scalar) => Scalar): Scalar {
    let total = start;
    for (const scalar of must(scalars, be.listOf(be.instanceOf(Scalar)), "scalars")) {
      const previous = total;
      total = step(previous, scalar);
      previous.wipe();
    }
    return total;
  }

  /** The sum, as a new value. */
  add(other: Scalar): Scalar {
    return Scalar.#compute(() =>
      core.ops.scalarMulAdd(a, put(a, this.secretBytes), SCALAR_ONE, put(b, bytesOfScalar(other))),
    );
  }

  /** This less `other`, as a new value. */
  subtract(other: Scalar): Scalar {
    return Scalar.#compute(() =>
      core.ops.scalarMulAdd(a, put(b, bytesOfScalar(other)), SCALAR_MINUS_ONE, put(a, this.secretBytes)),
    );
  }

  /** The value that gives the neutral one when added to this. */
  negate(): Scalar {
    return Scalar.ZERO.subtract(this);
  }

  /** The negative if `choice` is 1, and an equal scalar if it is 0, without a branch. */
  conditionalNegate(choice: 0 | 1): Scalar {
    const negative = this.negate();
    const chosen = Scalar.select(this, negative, choice);
    negative.wipe();
    return chosen;
  }

  /** The product, modulo the group order. */
  multiply(other: Scalar): Scalar {
    return this.multiplyAdd(other, Scalar.ZERO);
  }

  /** `this * factor + addend` */
  multiplyAdd(factor: Scalar, addend: Scalar): Scalar {
    return Scalar.#compute(() =>
      core.ops.scalarMulAdd(a, put(a, this.secretBytes), put(b, bytesOfScalar(factor)), put(c, bytesOfScalar(addend))),
    );
  }

  /** Throws `NotInvertible` for zero. */
  invert(): Scalar {
    if (this.isZero()) throw new CryptoError("NotInvertible", "zero has no inverse");
    return Scalar.#compute(() => {
      core.memory.copyWithin(a, SCALAR_ONE, SCALAR_ONE + 32);
      put(b, this.secretBytes);
      for (const bit of (Scalar.ORDER - 2n).toString(2)) {
        core.ops.scalarMulAdd(a, a, a, SCALAR_ZERO);
        if (bit === "1") core.ops.scalarMulAdd(a, a, b, SCALAR_ZERO);
      }
    });
  }

  /** The canonical scalar that stands for the same element. */
  reduce(): Scalar {
    return Scalar.fromBytesModOrder(this.secretBytes);
  }

  /** Whether its bytes are below the group order, in constant time. */
  isCanonical(): boolean {
    return secretly(() => {
      core.ops.scalarMulAdd(b, put(a, this.secretBytes), SCALAR_ONE, SCALAR_ZERO);
      return sameBytes(a, b) === 1;
    });
  }

  /** Whether it is a multiple of the group order, in constant time. */
  isZero(): boolean {
    return this.equals(Scalar.ZERO);
  }

  /** Whether both stand for the same element, in constant time. */
  override equals(other: Scalar): boolean {
    return secretly(() => {
      core.ops.scalarMulAdd(a, put(a, this.secretBytes), SCALAR_MINUS_ONE, put(b, bytesOfScalar(other)));
      return sameBytes(a, SCALAR_ZERO) === 1;
    });
  }

  /** Writes the canonical encoding, which is the only one that is read. {@link toBytes} keeps the bit pattern. */
  writeTo(w: Writer): void {
    const reduced = this.reduce();
    must(w, aWriter, "w").writeBytes(reduced.secretBytes);
    reduced.wipe();
  }

  /** Not constant-time, and the result cannot be wiped. */
  toBigInt(): bigint {
    return bigintFromBytes(this.toBytes().reverse());
  }

  /** 256 bits, lowest first. */
  toBits(): Uint8Array {
    return Uint8Array.from({ length: 256 }, (_, i) => (this.secretBytes[i >> 3]! >> (i & 7)) & 1);
  }

  /** 256 digits, lowest first, of which at most one in any `width` (2 to 8) is nonzero, and that one odd. */
  toNonAdjacentFormVartime(width: number): Int8Array {
    requireWidth(width, 2, 8);
    const digits = new Int8Array(256);
    nonAdjacentForm(this.secretBytes, 0, width, (position, digit) => {
      digits[position] = digit;
    });
    return digits;
  }

  /** 64 digits in [-8, 8), lowest first. The last may be 8. */
  toRadix16(): Int8Array {
    return Int8Array.from(this.toRadix2w(4));
  }

  /** `ceil(256 / width)` digits in [-2^(width-1), 2^(width-1)), for a width of 2 to 15. The last may equal the bound. */
  toRadix2w(width: number): Int16Array {
    requireWidth(width, 2, 15);
    const digits = new Int16Array(Math.ceil(256 / width));
    signedRadix(digits, this.secretBytes, 0, width);
    return digits;
  }
}
