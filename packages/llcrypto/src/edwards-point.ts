import { aWriter, be, type BytesLike, type Choices, type Kind, type Reader, type Writer } from "@onionwire/bytes";
import { BYTE, POINT, type PointAddress, pointAt, SCALAR, type ScalarAddress, scalarAt } from "./curve/address.js";
import { BASE, NEUTRAL, ORDER } from "./curve/binary.js";
import { core, get, hasCore, loadPoint, put, savePoint, scratch, secretly, type StoredPoint } from "./curve/core.js";
import { decodePoint } from "./curve/eddsa.js";
import { edwardsToMontgomery, ladder, montgomeryToEdwards } from "./curve/montgomery.js";
import {
  MAX_SECRET_TERMS,
  multiply,
  multiplyBase,
  secretPoints,
  secretScalars,
  sumSecretTerms,
} from "./curve/multiply.js";
import {
  MAX_TERMS,
  MAX_WINDOW,
  type MultiscalarOptions,
  sumTerms,
  termPoints,
  termScalars,
} from "./curve/multiscalar.js";
import { straus } from "./curve/straus.js";
import { hasPrimeOrder } from "./curve/without-core.js";
import { copyOf, CryptoError, must, requireChoice, requireInstance } from "./error.js";
import { bytesOfScalar, type Scalar } from "./scalar.js";
import { parseBytes } from "./text.js";
import { PublicBytes, sampleBytes, sampleChecked, takeChecked, takeCopy } from "./values.js";
import { pointOfKey, VerifyingKey } from "./verifying-key.js";
import * as edwards from "./curve/edwards.js";

const p = scratch(POINT);
const q = scratch(POINT);
const a = scratch(SCALAR);
const b = scratch(SCALAR);
const encoded = scratch(BYTE, 32);

// The class sets these two. As members they would let users read limbs, and make points that are off the curve.
let readLimbs: (point: EdwardsPoint) => StoredPoint;
let fromLimbs: (limbs: StoredPoint) => EdwardsPoint;

/** A point's own limbs. `name` is the argument's, for the error if it is no point. */
export function limbsOfPoint(point: EdwardsPoint, name = "point"): StoredPoint {
  return readLimbs(requireInstance(point, EdwardsPoint, name));
}

/** Runs `work`, which returns the address of its result, and wipes the scratch memory. */
export function computePoint(work: () => PointAddress): EdwardsPoint {
  return fromLimbs(secretly(() => savePoint(work())));
}

const MULTISCALAR_OPTIONS = /* @__PURE__ */ be.options({
  algorithm: be.oneOf("straus", "pippenger"),
  window: be.integer(2, MAX_WINDOW),
});

interface Term {
  readonly scalar: Uint8Array;
  readonly point: StoredPoint;
}

const anything: Kind = (value) => value;

/** Reads both lists to their ends first, since an iterator's code could otherwise run while the core is in use. */
function termsOf(scalars: Iterable<Scalar>, points: Iterable<EdwardsPoint>): Term[] {
  const allScalars = [...must(scalars, be.listOf(anything), "scalars")];
  const allPoints = [...must(points, be.listOf(anything), "points")];
  if (allScalars.length !== allPoints.length) {
    const message = `scalars has ${allScalars.length} elements, but points has ${allPoints.length}`;
    throw new CryptoError("InvalidLength", message);
  }
  return allScalars.map((scalar, i) => ({
    scalar: bytesOfScalar(scalar, "each of scalars"),
    point: limbsOfPoint(allPoints[i]!, "each of points"),
  }));
}

function loadTerms(terms: readonly Term[], scalarRow: ScalarAddress, pointRow: PointAddress): void {
  for (const [i, { scalar, point }] of terms.entries()) {
    put(scalarAt(scalarRow, i), scalar);
    loadPoint(pointAt(pointRow, i), point);
  }
}

/** 32 bytes that may encode an {@link EdwardsPoint}: y, and the sign of x. It prints as upper-case hex. */
export class CompressedEdwardsY extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  declare protected readonly compressedEdwardsY: never;

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): CompressedEdwardsY {
    return new CompressedEdwardsY(copyOf(bytes, "a compressed point", 32));
  }

  /** Reads hex, as it prints, or base64. */
  static parse(text: string): CompressedEdwardsY {
    return new CompressedEdwardsY(parseBytes(text, 32));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): CompressedEdwardsY {
    return new CompressedEdwardsY(takeCopy(r, 32));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): CompressedEdwardsY {
    return new CompressedEdwardsY(sampleBytes(choices, 32));
  }

  /** Nothing if no point has this y. Like Go and dalek it accepts a y of p or more, and a zero x with its sign set. */
  decompress(): EdwardsPoint | undefined {
    const limbs = secretly(() => decodePoint(this.bytes));
    return limbs && computePoint(() => loadPoint(p, limbs));
  }

  override toString(): string {
    return this.toHex();
  }
}

/**
 * A point on the Ed25519 curve, of any order. It is immutable. Methods without `Vartime` in their names have no
 * branch or memory address that depends on a scalar.
 */
export class EdwardsPoint {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;
  readonly #limbs: StoredPoint;

  static {
    readLimbs = (point) => point.#limbs;
    fromLimbs = (limbs) => new EdwardsPoint(limbs);
  }

  private constructor(limbs: StoredPoint) {
    this.#limbs = limbs;
  }

  /** The generator B of RFC 8032, whose order is `Scalar.ORDER`. */
  static get BASE(): EdwardsPoint {
    return computePoint(() => BASE);
  }

  /** The neutral element: adding it changes nothing. */
  static get IDENTITY(): EdwardsPoint {
    return computePoint(() => NEUTRAL);
  }

  /** Throws `InvalidPoint` where {@link CompressedEdwardsY.decompress} returns nothing. */
  static fromBytes(bytes: BytesLike): EdwardsPoint {
    const point = CompressedEdwardsY.fromBytes(bytes).decompress();
    if (!point) throw new CryptoError("InvalidPoint", "bytes are not the encoding of a point on the Ed25519 curve");
    return point;
  }

  /** The point that a key has already decoded. */
  static fromKey(key: VerifyingKey): EdwardsPoint {
    return new EdwardsPoint(pointOfKey(requireInstance(key, VerifyingKey, "key")));
  }

  /** Reads hex, as it prints, or base64. */
  static parse(text: string): EdwardsPoint {
    return EdwardsPoint.fromBytes(parseBytes(text, 32));
  }

  /** Reads 32 bytes. If they are not a point, that is the reader's error. */
  static takeFrom(r: Reader): EdwardsPoint {
    return takeChecked(r, 32, "a point on the Ed25519 curve", (bytes) =>
      CompressedEdwardsY.fromBytes(bytes).decompress(),
    );
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): EdwardsPoint {
    return sampleChecked(choices, 32, (bytes) => CompressedEdwardsY.fromBytes(bytes).decompress());
  }

  /** `scalar` times the base point, from a table: about three times as fast as {@link multiply}. */
  static multiplyBase(scalar: Scalar): EdwardsPoint {
    return computePoint(() => multiplyBase(p, put(a, bytesOfScalar(scalar))));
  }

  /** `scalar * point + baseScalar * BASE` */
  static doubleBaseMultiplyVartime(scalar: Scalar, point: EdwardsPoint, baseScalar: Scalar): EdwardsPoint {
    return computePoint(() =>
      straus(
        p,
        put(a, bytesOfScalar(scalar)),
        loadPoint(q, limbsOfPoint(point)),
        1,
        put(b, bytesOfScalar(baseScalar, "baseScalar")),
      ),
    );
  }

  /** The sum of `scalars[i] * points[i]`, for secret scalars: its time depends only on how many there are. */
  static multiscalarMultiply(scalars: Iterable<Scalar>, points: Iterable<EdwardsPoint>): EdwardsPoint {
    const terms = termsOf(scalars, points);
    let total = EdwardsPoint.IDENTITY;
    for (let start = 0; start < terms.length; start += MAX_SECRET_TERMS) {
      const part = terms.slice(start, start + MAX_SECRET_TERMS);
      const sum = computePoint(() => {
        loadTerms(part, secretScalars, secretPoints);
        return sumSecretTerms(p, part.length);
      });
      total = total.add(sum);
    }
    return total;
  }

  /** `whenZero` if `choice` is 0 and `whenOne` if it is 1, without a branch. */
  static select(whenZero: EdwardsPoint, whenOne: EdwardsPoint, choice: 0 | 1): EdwardsPoint {
    return computePoint(() => {
      loadPoint(p, limbsOfPoint(whenZero, "whenZero"));
      loadPoint(q, limbsOfPoint(whenOne, "whenOne"));
      edwards.swapPointsIf(p, q, requireChoice(choice));
      return p;
    });
  }

  /** The two in their order if `choice` is 0, and exchanged if it is 1, without a branch. */
  static conditionalSwap(first: EdwardsPoint, second: EdwardsPoint, choice: 0 | 1): [EdwardsPoint, EdwardsPoint] {
    return [EdwardsPoint.select(first, second, choice), EdwardsPoint.select(second, first, choice)];
  }

  /** The sum of `scalars[i] * points[i]`, for public scalars, by Straus's or Pippenger's method, in 5 MB at any length. */
  static multiscalarMultiplyVartime(
    scalars: Iterable<Scalar>,
    points: Iterable<EdwardsPoint>,
    options: MultiscalarOptions = {},
  ): EdwardsPoint {
    const settings = must(options, MULTISCALAR_OPTIONS, "options");
    const terms = termsOf(scalars, points);
    const partLength = Math.ceil(terms.length / Math.ceil(terms.length / MAX_TERMS));
    let total = EdwardsPoint.IDENTITY;
    for (let start = 0; start < terms.length; start += partLength) {
      const part = terms.slice(start, start + partLength);
      loadTerms(part, termScalars, termPoints);
      total = total.add(computePoint(() => sumTerms(p, part.length, false, undefined, settings)));
    }
    return total;
  }

  /** The sum, as a new value. */
  add(other: EdwardsPoint): EdwardsPoint {
    return computePoint(() => {
      edwards.add(p, this.#load(), loadPoint(q, limbsOfPoint(other, "other")));
      return p;
    });
  }

  /** This less `other`, as a new value. */
  subtract(other: EdwardsPoint): EdwardsPoint {
    return computePoint(() => {
      edwards.subtract(p, this.#load(), loadPoint(q, limbsOfPoint(other, "other")));
      return p;
    });
  }

  /** The value that gives the neutral one when added to this. */
  negate(): EdwardsPoint {
    return computePoint(() => {
      edwards.negatePoint(this.#load());
      return p;
    });
  }

  /** The negative if `choice` is 1, and an equal point if it is 0, without a branch. */
  conditionalNegate(choice: 0 | 1): EdwardsPoint {
    return EdwardsPoint.select(this, this.negate(), choice);
  }

  /** The point added to itself. */
  double(): EdwardsPoint {
    return this.#doubled(1);
  }

  /** `scalar` times this, in constant time. */
  multiply(scalar: Scalar): EdwardsPoint {
    return computePoint(() => multiply(q, put(a, bytesOfScalar(scalar)), this.#load()));
  }

  /** Eight times the point, which has no small-order part. */
  multiplyByCofactor(): EdwardsPoint {
    return this.#doubled(3);
  }

  /** Whether both are the same point, in constant time. */
  equals(other: EdwardsPoint): boolean {
    return secretly(() => edwards.samePoint(this.#load(), loadPoint(q, limbsOfPoint(other, "other"))));
  }

  /** Whether it is {@link IDENTITY}. */
  isIdentity(): boolean {
    return secretly(() => edwards.isNeutral(this.#load()));
  }

  /** Whether its order divides 8. */
  isSmallOrder(): boolean {
    return secretly(() => edwards.hasSmallOrder(this.#load()));
  }

  /** Whether it is in the subgroup of prime order. */
  isTorsionFree(): boolean {
    return secretly(() => edwards.isNeutral(straus(q, ORDER, this.#load(), 1)));
  }

  /** The canonical encoding, as a value that prints and compares. */
  compress(): CompressedEdwardsY {
    return CompressedEdwardsY.fromBytes(this.toBytes());
  }

  /** The canonical encoding. */
  toBytes(): Uint8Array {
    return secretly(() => get(edwards.compress(encoded, this.#load())));
  }

  /** This loses the sign of x, and maps the identity to u = 0. */
  toMontgomery(): MontgomeryPoint {
    return MontgomeryPoint.fromBytes(secretly(() => edwardsToMontgomery(this.#load())));
  }

  /** Writes the bytes of {@link toBytes}. */
  writeTo(w: Writer): void {
    must(w, aWriter, "w").writeBytes(this.toBytes());
  }

  /** The canonical encoding in upper-case hex. */
  toString(): string {
    return this.compress().toString();
  }

  /** The same text as {@link toString}. */
  toJSON(): string {
    return this.toString();
  }

  #doubled(times: number): EdwardsPoint {
    return computePoint(() => {
      core.ops.double(p, this.#load(), times);
      return p;
    });
  }

  #load(): PointAddress {
    return loadPoint(p, this.#limbs);
  }
}

/** A u-coordinate on Curve25519 or its twist. Any 32 bytes are one. It prints as upper-case hex. */
export class MontgomeryPoint extends PublicBytes {
  /** The length of its encoding, in bytes. */
  static readonly minLength = 32;

  /** Copies 32 bytes. Throws `InvalidLength` for any other number. */
  static fromBytes(bytes: BytesLike): MontgomeryPoint {
    return new MontgomeryPoint(copyOf(bytes, "a Montgomery point", 32));
  }

  /** Reads hex, as it prints, or base64. */
  static parse(text: string): MontgomeryPoint {
    return new MontgomeryPoint(parseBytes(text, 32));
  }

  /** Reads its encoding, and keeps a copy. */
  static takeFrom(r: Reader): MontgomeryPoint {
    return new MontgomeryPoint(takeCopy(r, 32));
  }

  /** An arbitrary value for tests, drawn from `choices`. */
  static sample(choices: Choices): MontgomeryPoint {
    return new MontgomeryPoint(sampleBytes(choices, 32));
  }

  /** The scalar is not clamped; see `Scalar.fromClamped`. */
  multiply(scalar: Scalar): MontgomeryPoint {
    return new MontgomeryPoint(secretly(() => ladder(put(a, bytesOfScalar(scalar)), this.bytes)));
  }

  /** The Edwards point whose x has this sign, or nothing for a point on the twist. */
  toEdwards(sign: 0 | 1): EdwardsPoint | undefined {
    const bytes = secretly(() => montgomeryToEdwards(this.bytes, sign));
    return bytes && CompressedEdwardsY.fromBytes(bytes).decompress();
  }

  override toString(): string {
    return this.toHex();
  }
}

/** Whether a key's order is that of the base point. Parsing an onion address asks, so it needs no WebAssembly. */
export function isOfPrimeOrder(key: VerifyingKey): boolean {
  if (!hasCore()) return hasPrimeOrder(key.bytes);
  const point = EdwardsPoint.fromKey(key);
  return point.isTorsionFree() && !point.isIdentity();
}
