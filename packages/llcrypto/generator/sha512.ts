// The SHA-512 compression function (FIPS 180-4). A signature hashes a block or two, for which a call into the
// platform costs more than the hashing, and loading node:crypto costs more than the first verification.
import { Address, type Body, type Module } from "./bounded.js";
import { fold, param, tee } from "./wat.js";

const PRIMES: number[] = [];
for (let n = 2; PRIMES.length < 80; n++) if (PRIMES.every((prime) => n % prime !== 0)) PRIMES.push(n);

/** The first 64 fractional bits of a root. */
function rootFraction(prime: number, degree: bigint): bigint {
  let root = 0n;
  for (let bit = 1n << 70n; bit > 0n; bit >>= 1n)
    if ((root | bit) ** degree <= BigInt(prime) << (64n * degree)) root |= bit;
  return BigInt.asUintN(64, root);
}

const add = fold("i64.add");
const xor = fold("i64.xor");
const and = fold("i64.and");
const or = fold("i64.or");
const rotate = (value: string, bits: number): string => `(i64.rotr ${value} (i64.const ${bits}))`;
const right = (value: string, bits: number): string => `(i64.shr_u ${value} (i64.const ${bits}))`;
const left = (value: string, bits: number): string => `(i64.shl ${value} (i64.const ${bits}))`;

const SWAPS = [
  { bits: 16, mask: "(i64.const 0x0000ffff0000ffff)" },
  { bits: 8, mask: "(i64.const 0x00ff00ff00ff00ff)" },
];

/** SHA-512's words are big-endian, and WebAssembly's little-endian. */
function swapBytes(body: Body, code: string): string {
  let word = rotate(code, 32);
  for (const { bits, mask } of SWAPS) {
    const held = body.holdWord(word);
    word = or(left(and(held, mask), bits), and(right(held, bits), mask));
  }
  return word;
}

type Variables = [a: string, b: string, c: string, d: string, e: string, f: string, g: string, h: string];

/** Round `i` of sixteen (§6.4.2). The variables change names instead of moving, and the schedule is a ring. */
function round(
  body: Body,
  i: number,
  variables: readonly string[],
  schedule: readonly string[],
  constant: string,
): void {
  // There is one variable for each of the state's eight words.
  const [a, b, c, d, e, f, g, h] = variables.map((_, n) => variables[(n - i) & 7]) as Variables;
  const word = (ahead: number): string => schedule[(i + ahead) & 15]!;
  const choice = xor(g, and(e, xor(f, g)));
  const majority = or(and(a, b), and(c, or(a, b)));
  const t = body.holdWord(add(h, constant, word(0), choice, xor(rotate(e, 14), rotate(e, 18), rotate(e, 41))));
  body.assign(d, add(d, t));
  body.assign(h, add(t, majority, xor(rotate(a, 28), rotate(a, 34), rotate(a, 39))));
  const sigma0 = xor(rotate(word(1), 1), rotate(word(1), 8), right(word(1), 7));
  const sigma1 = xor(rotate(word(14), 19), rotate(word(14), 61), right(word(14), 6));
  body.assign(word(0), add(word(0), sigma0, word(9), sigma1));
}

/** Absorbs the block at `input`, in five passes of sixteen rounds. */
function absorb(body: Body, state: readonly Address[], input: Address, constants: Address): void {
  const schedule = Array.from({ length: 16 }, (_, i) =>
    body.holdWord(swapBytes(body, input.plus(8 * i).load("i64.load"))),
  );
  const variables = state.map((at) => body.holdWord(at.load("i64.load")));
  const passOffset = body.holdWord("(i64.const 0)");
  const passConstants = new Address(constants.offset, `(i32.wrap_i64 ${passOffset})`);
  body.loop(() => {
    for (let i = 0; i < 16; i++) round(body, i, variables, schedule, passConstants.plus(8 * i).load("i64.load"));
    return `(i64.ne ${tee(passOffset, add(passOffset, "(i64.const 128)"))} (i64.const 640))`;
  });
  state.forEach((at, i) => body.emit(at.store("i64.store", add(at.load("i64.load"), variables[i]!))));
}

/** Adds `sha512`, which hashes `blocks` blocks that are already padded, to the module. */
export function defineSha512(module: Module): void {
  const squareRoots = PRIMES.slice(0, 8).map((prime) => rootFraction(prime, 2n));
  const cubeRoots = PRIMES.map((prime) => rootFraction(prime, 3n));
  const initial = module.constant("SHA512_INITIAL", "bytes", squareRoots, 8);
  const constants = module.constant("SHA512_ROUNDS", "bytes", cubeRoots, 8);

  module.define("sha512", { out: "bytes", input: "bytes", blocks: "number" }, (body, { out, input }) => {
    // The words of the state occupy the start of scratch memory.
    const state = Array.from({ length: 8 }, (_, i) => new Address(8 * i));
    state.forEach((at, i) => body.emit(at.store("i64.store", initial.plus(8 * i).load("i64.load"))));
    body.countDown("blocks", () => {
      absorb(body, state, input, constants);
      body.advance(param("input"), 128);
    });
    state.forEach((at, i) => body.emit(out.plus(8 * i).store("i64.store", swapBytes(body, at.load("i64.load")))));
  });
}
