import { aWriter, be, type BytesLike, type Choices, type Reader, type Writer } from "@onionwire/bytes";
import { BYTE, POINT } from "./curve/address.js";
import { get, loadPoint, put, savePoint, scratch, secretly } from "./curve/core.js";
import type { MultiscalarOptions } from "./curve/multiscalar.js";
import { decodeRistretto, encodeRistretto, mapToRistretto, sameRistretto } from "./curve/ristretto.js";
import { computePoint, EdwardsPoint, limbsOfPoint } from "./edwards-point.js";
import { copyOf, CryptoError, must, requireBytes, requireInstance } from "./error.js";
import type { Scalar } from "./scalar.js";
import { parseBytes } from "./text.js";
import { PublicBytes, sampleBytes, takeChecked, takeCopy } from "./values.js";

const p = scratch(POINT);
const q = scratch(POINT);
const encoded = scratch(BYTE, 32);
let wrap: (point: EdwardsPoint) => RistrettoPoint;

/** 32 bytes that may encode a {@link RistrettoPoint}. It prints as upper-case hex. */
export class CompressedRistretto extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): CompressedRistretto {
    return new CompressedRistretto(copyOf(bytes, "a compressed point", 32));
  }

  /** Reads hex, as it prints, or base64. */
  static parse(text: string): CompressedRistretto {
    return new CompressedRistretto(parseBytes(text, 32));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): CompressedRistretto {
    return new CompressedRistretto(takeCopy(r, 32));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): CompressedRistretto {
    return new CompressedRistretto(sampleBytes(choices, 32));
  }

  /** Nothing unless these bytes are the one encoding of an element. */
  decompress(): RistrettoPoint | undefined {
    const limbs = secretly(() => (decodeRistretto(p, put(encoded, this.bytes)) ? savePoint(p) : undefined));
    return limbs && wrap(computePoint(() => loadPoint(p, limbs)));
  }

  override toString(): string {
    return this.toHex();
  }
}

/** An element of ristretto255 (RFC 9496), a group of prime order. It is immutable, and timed like {@link EdwardsPoint}. */
export class RistrettoPoint {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  readonly #point: EdwardsPoint;

  static {
    wrap = (point) => new RistrettoPoint(point);
  }

  private constructor(point: EdwardsPoint) {
    this.#point = point;
  }

  static #inside(point: RistrettoPoint, name: string): EdwardsPoint {
    return requireInstance(point, RistrettoPoint, name).#point;
  }

  /** The generator of RFC 9496. */
  static get BASE(): RistrettoPoint {
    return wrap(EdwardsPoint.BASE);
  }

  /** The neutral element: adding it changes nothing. */
  static get IDENTITY(): RistrettoPoint {
    return wrap(EdwardsPoint.IDENTITY);
  }

  /** Throws `InvalidPoint` where {@link CompressedRistretto.decompress} returns nothing. */
  static fromBytes(bytes: BytesLike): RistrettoPoint {
    const point = CompressedRistretto.fromBytes(bytes).decompress();
    if (!point) throw new CryptoError("InvalidPoint", "bytes are not the encoding of a Ristretto element");
    return point;
  }

  /** Maps 64 uniform bytes, such as a SHA-512 digest, to an element whose logarithm nobody knows. */
  static fromUniformBytes(bytes: BytesLike): RistrettoPoint {
    const uniform = requireBytes(bytes, "bytes", 64);
    const half = (start: number): EdwardsPoint =>
      computePoint(() => mapToRistretto(p, put(encoded, uniform.subarray(start, start + 32))));
    return wrap(half(0).add(half(32)));
  }

  /** Reads hex, as it prints, or base64. */
  static parse(text: string): RistrettoPoint {
    return RistrettoPoint.fromBytes(parseBytes(text, 32));
  }

  /** Reads 32 bytes. If they encode no element, that is the reader's error. */
  static takeFrom(r: Reader): RistrettoPoint {
    return takeChecked(r, 32, "a Ristretto element", (bytes) => CompressedRistretto.fromBytes(bytes).decompress());
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): RistrettoPoint {
    return RistrettoPoint.fromUniformBytes(sampleBytes(choices, 64));
  }

  /** `scalar` times {@link BASE}, from a table, in constant time. */
  static multiplyBase(scalar: Scalar): RistrettoPoint {
    return wrap(EdwardsPoint.multiplyBase(scalar));
  }

  /** `scalar * point + baseScalar * BASE` */
  static doubleBaseMultiplyVartime(scalar: Scalar, point: RistrettoPoint, baseScalar: Scalar): RistrettoPoint {
    return wrap(EdwardsPoint.doubleBaseMultiplyVartime(scalar, RistrettoPoint.#inside(point, "point"), baseScalar));
  }

  /** The sum of `scalars[i] * points[i]`, for secret scalars: its time depends only on how many there are. */
  static multiscalarMultiply(scalars: Iterable<Scalar>, points: Iterable<RistrettoPoint>): RistrettoPoint {
    return wrap(EdwardsPoint.multiscalarMultiply(scalars, RistrettoPoint.#allInside(points)));
  }

  /** The sum of `scalars[i] * points[i]`, for public scalars. */
  static multiscalarMultiplyVartime(
    scalars: Iterable<Scalar>,
    points: Iterable<RistrettoPoint>,
    options?: MultiscalarOptions,
  ): RistrettoPoint {
    return wrap(EdwardsPoint.multiscalarMultiplyVartime(scalars, RistrettoPoint.#allInside(points), options));
  }

  /** `whenZero` if `choice` is 0 and `whenOne` if it is 1, without a branch. */
  static select(whenZero: RistrettoPoint, whenOne: RistrettoPoint, choice: 0 | 1): RistrettoPoint {
    const first = RistrettoPoint.#inside(whenZero, "whenZero");
    return wrap(EdwardsPoint.select(first, RistrettoPoint.#inside(whenOne, "whenOne"), choice));
  }

  /** The two in their order if `choice` is 0, and exchanged if it is 1, without a branch. */
  static conditionalSwap(
    first: RistrettoPoint,
    second: RistrettoPoint,
    choice: 0 | 1,
  ): [RistrettoPoint, RistrettoPoint] {
    return [RistrettoPoint.select(first, second, choice), RistrettoPoint.select(second, first, choice)];
  }

  static #allInside(points: Iterable<RistrettoPoint>): EdwardsPoint[] {
    return Array.from(must(points, be.listOf(be.instanceOf(RistrettoPoint)), "points"), (point) => point.#point);
  }

  /** The negative if `choice` is 1, and an equal element if it is 0, without a branch. */
  conditionalNegate(choice: 0 | 1): RistrettoPoint {
    return wrap(this.#point.conditionalNegate(choice));
  }

  /** The sum, as a new value. */
  add(other: RistrettoPoint): RistrettoPoint {
    return wrap(this.#point.add(RistrettoPoint.#inside(other, "other")));
  }

  /** This less `other`, as a new value. */
  subtract(other: RistrettoPoint): RistrettoPoint {
    return wrap(this.#point.subtract(RistrettoPoint.#inside(other, "other")));
  }

  /** The value that gives the neutral one when added to this. */
  negate(): RistrettoPoint {
    return wrap(this.#point.negate());
  }

  /** `scalar` times this, in constant time. */
  multiply(scalar: Scalar): RistrettoPoint {
    return wrap(this.#point.multiply(scalar));
  }

  /** Whether both are the same element, in constant time. */
  equals(other: RistrettoPoint): boolean {
    return secretly(() =>
      sameRistretto(
        loadPoint(p, limbsOfPoint(this.#point)),
        loadPoint(q, limbsOfPoint(RistrettoPoint.#inside(other, "other"))),
      ),
    );
  }

  /** Whether it is {@link IDENTITY}. */
  isIdentity(): boolean {
    return this.equals(RistrettoPoint.IDENTITY);
  }

  /** The canonical encoding, as a value that prints and compares. */
  compress(): CompressedRistretto {
    return CompressedRistretto.fromBytes(this.toBytes());
  }

  /** The element's one encoding, in 32 new bytes. */
  toBytes(): Uint8Array {
    return secretly(() => get(encodeRistretto(encoded, loadPoint(p, limbsOfPoint(this.#point)))));
  }

  /** Writes the bytes of {@link toBytes}. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w").writeBytes(this.toBytes());
  }

  /** The encoding in upper-case hex. */
  toString(): string {
    return this.compress().toString();
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }
}
