// What the curve core adds to the text builder: 64-bit values that carry their range. Building a value that could
// overflow throws, so a module that builds has its limb bounds proved.
import { call, dataSegment, Func, i32, param, tee } from "./wat.js";

export interface Range {
  readonly min: bigint;
  readonly max: bigint;
}

export function requireWithin(inner: Range, outer: Range, what: string): void {
  if (inner.min < outer.min || inner.max > outer.max) {
    throw new Error(`${what} overflows: [${inner.min}, ${inner.max}] is outside [${outer.min}, ${outer.max}]`);
  }
}

const signed = (bits: bigint): Range => ({ min: -(1n << (bits - 1n)), max: (1n << (bits - 1n)) - 1n });
export const unsigned = (bits: number): Range => ({ min: 0n, max: (1n << BigInt(bits)) - 1n });

/** A signed 64-bit expression. */
export class Int implements Range {
  readonly code: string;
  readonly min: bigint;
  readonly max: bigint;

  constructor(code: string, min: bigint, max: bigint) {
    this.code = code;
    this.min = min;
    this.max = max;
    requireWithin(this, signed(64n), "a 64-bit value");
  }

  plus(other: Int): Int {
    if (this.code === ZERO_CODE) return other;
    return other.code === ZERO_CODE
      ? this
      : new Int(`(i64.add ${this.code} ${other.code})`, this.min + other.min, this.max + other.max);
  }

  minus(other: Int): Int {
    return new Int(`(i64.sub ${this.code} ${other.code})`, this.min - other.max, this.max - other.min);
  }

  times(other: Int): Int {
    const corners = [this.min * other.min, this.min * other.max, this.max * other.min, this.max * other.max];
    corners.sort((a, b) => (a < b ? -1 : 1));
    return new Int(`(i64.mul ${this.code} ${other.code})`, corners[0]!, corners[3]!);
  }

  shiftLeft(bits: number): Int {
    return new Int(`(i64.shl ${this.code} (i64.const ${bits}))`, this.min << BigInt(bits), this.max << BigInt(bits));
  }

  /** Rounds down, so that `x = (x.shiftRight(n) << n) + x.low(n)` for negative values too. */
  shiftRight(bits: number): Int {
    return new Int(`(i64.shr_s ${this.code} (i64.const ${bits}))`, this.min >> BigInt(bits), this.max >> BigInt(bits));
  }

  low(bits: number): Int {
    const { max } = unsigned(bits);
    return new Int(`(i64.and ${this.code} (i64.const ${max}))`, 0n, max);
  }
}

const ZERO_CODE = "(i64.const 0)";
export const int = (value: bigint | number): Int => new Int(`(i64.const ${value})`, BigInt(value), BigInt(value));
export const total = (terms: readonly Int[]): Int => terms.reduce((sum, term) => sum.plus(term), int(0));

/** A place in memory: a pointer parameter, or none, plus a constant. */
export class Address {
  readonly offset: number;
  readonly base: string;

  constructor(offset: number, base = i32(0)) {
    this.offset = offset;
    this.base = base;
  }

  plus(bytes: number): Address {
    return new Address(this.offset + bytes, this.base);
  }

  get pointer(): string {
    return `(i32.add ${this.base} (i32.const ${this.offset}))`;
  }

  load(instruction: string): string {
    return `(${instruction} offset=${this.offset} ${this.base})`;
  }

  store(instruction: string, code: string): string {
    return `(${instruction} offset=${this.offset} ${this.base} ${code})`;
  }
}

/** A function that works on values with ranges. One without a name is built only to check those. */
export class Body extends Func {
  constructor(name = "proof", params: readonly string[] = []) {
    super(name, params);
  }

  /** Holds 64 bits that are not a number, and so have no range. */
  holdWord(code: string): string {
    return this.hold(code, "i64");
  }

  holdInt(value: Int): Int {
    return new Int(this.holdWord(value.code), value.min, value.max);
  }

  load32(at: Address, range: Range): Int {
    return this.holdInt(new Int(at.load("i64.load32_s"), range.min, range.max));
  }

  store32(at: Address, value: Int): void {
    requireWithin(value, signed(32n), "a stored limb");
    this.emit(at.store("i64.store32", value.code));
  }

  call(name: string, ...args: Address[]): void {
    this.emit(call(name, ...args.map((arg) => arg.pointer)));
  }

  /** Runs `build`'s code as many times as the parameter `count` says, which must be at least once. */
  countDown(count: string, build: () => void): void {
    this.loop(() => {
      build();
      return tee(param(count), `(i32.sub ${param(count)} ${i32(1)})`);
    });
  }
}

/** The type in src/curve/address.ts of each kind of parameter and constant. */
const TYPES = {
  element: "FieldAddress",
  point: "PointAddress",
  scalar: "ScalarAddress",
  bytes: "BytesAddress",
  number: "number",
};

type Kind = keyof typeof TYPES;

/** A module of exported functions that take 32-bit parameters and return nothing. */
export class Module {
  /** TypeScript signatures of the functions. */
  readonly signatures: string[] = [];
  /** TypeScript declarations of the constants' addresses. */
  readonly declarations: string[] = [];
  /** Its memory, functions and data, ready to be assembled. */
  readonly fields: (string | Func)[] = ['(import "host" "memory" (memory 1))'];
  #free: number;

  constructor(firstConstant: number) {
    this.#free = firstConstant;
  }

  /** The first address after the constants. */
  get end(): number {
    return this.#free;
  }

  /** Adds a function. `build` gets each parameter as the address that it holds. */
  define<const Name extends string>(
    name: string,
    kinds: Record<Name, Kind>,
    build: (body: Body, pointers: Record<Name, Address>) => void,
  ): void {
    const params = Object.keys(kinds);
    const body = new Body(name, params);
    // The parameters are the keys of `kinds`, whose type `Object.keys` forgets.
    const pointers = Object.fromEntries(params.map((each) => [each, new Address(0, param(each))]));
    build(body, pointers as Record<Name, Address>);
    this.fields.push(body);
    this.signatures.push(body.signature((each) => TYPES[kinds[each as Name]]));
  }

  /** Stores `words` little-endian, each `width` bytes wide. */
  constant(name: string, kind: Kind, words: readonly bigint[], width: number): Address {
    const at = this.#free;
    const bytes = words.flatMap((word) => Array.from({ length: width }, (_, i) => (word >> BigInt(8 * i)) & 0xffn));
    this.fields.push(dataSegment(at, bytes.map(Number)));
    this.declarations.push(`export const ${name} = ${at} as ${TYPES[kind]};`);
    this.#free += (bytes.length + 7) & ~7;
    return new Address(at);
  }
}
