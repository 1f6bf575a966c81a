// The SHA-512 compression function (FIPS 180-4). A signature hashes a block or two, for which a call into the
// platform costs more than the hashing, and loading node:crypto costs more than the first verification.
import { Address, type Module } from "./wasm.js";

const PRIMES: number[] = [];
for (let n = 2; PRIMES.length < 80; n++) if (PRIMES.every((prime) => n % prime !== 0)) PRIMES.push(n);

/** The first 64 fractional bits of a root. */
function rootFraction(prime: number, degree: bigint): bigint {
  let root = 0n;
  for (let bit = 1n << 70n; bit > 0n; bit >>= 1n)
    if ((root | bit) ** degree <= BigInt(prime) << (64n * degree)) root |= bit;
  return BigInt.asUintN(64, root);
}

const fold =
  (op: string) =>
  (...terms: string[]): string =>
    terms.reduce((a, b) => `(i64.${op} ${a} ${b})`);
const [add, xor, and, or] = [fold("add"), fold("xor"), fold("and"), fold("or")];
const by =
  (op: string) =>
  (value: string, bits: number): string =>
    `(i64.${op} ${value} (i64.const ${bits}))`;
const [rotate, right, left] = [by("rotr"), by("shr_u"), by("shl")];
const get = (local: string): string => `(local.get ${local})`;

export function defineSha512(module: Module): void {
  const initial = module.constant(
    "SHA512_INITIAL",
    PRIMES.slice(0, 8).map((prime) => rootFraction(prime, 2n)),
    8,
  );
  const constants = module.constant(
    "SHA512_ROUNDS",
    PRIMES.map((prime) => rootFraction(prime, 3n)),
    8,
  );

  // Hashes `blocks` blocks that are already padded. The words of the state occupy the start of scratch memory.
  module.define("sha512", ["out", "input", "blocks"], (body, { out, input }) => {
    const swapBytes = (code: string): string => {
      let word = rotate(code, 32);
      for (const [bits, mask] of [
        [16, "(i64.const 0x0000ffff0000ffff)"],
        [8, "(i64.const 0x00ff00ff00ff00ff)"],
      ] as const) {
        const held = get(body.local(word));
        word = or(left(and(held, mask), bits), and(right(held, bits), mask));
      }
      return word;
    };
    const state = Array.from({ length: 8 }, (_, i) => new Address(8 * i));
    state.forEach((at, i) => body.emit(at.store("i64.store", initial.plus(8 * i).load("i64.load"))));
    body.repeat("blocks", () => {
      const w = Array.from({ length: 16 }, (_, i) => body.local(swapBytes(input.plus(8 * i).load("i64.load"))));
      const v = state.map((at) => body.local(at.load("i64.load")));
      const pass = body.local("(i64.const 0)");
      body.emit("(loop");
      for (let i = 0; i < 16; i++) {
        const name = (n: number): string => v[(n - i) & 7]!;
        const [a, b, c, d, e, f, g, h] = v.map((_, n) => get(name(n))) as [
          string,
          string,
          string,
          string,
          string,
          string,
          string,
          string,
        ];
        const word = (ahead: number): string => get(w[(i + ahead) & 15]!);
        const constant = new Address(constants.offset + 8 * i, `(i32.wrap_i64 ${get(pass)})`).load("i64.load");
        const t = get(
          body.local(
            add(h, constant, word(0), xor(g, and(e, xor(f, g))), xor(rotate(e, 14), rotate(e, 18), rotate(e, 41))),
          ),
        );
        body.emit(`(local.set ${name(3)} ${add(d, t)})`);
        body.emit(
          `(local.set ${name(7)} ${add(t, or(and(a, b), and(c, or(a, b))), xor(rotate(a, 28), rotate(a, 34), rotate(a, 39)))})`,
        );
        const sigma0 = xor(rotate(word(1), 1), rotate(word(1), 8), right(word(1), 7));
        const sigma1 = xor(rotate(word(14), 19), rotate(word(14), 61), right(word(14), 6));
        body.emit(`(local.set ${w[i]!} ${add(word(0), sigma0, word(9), sigma1)})`);
      }
      body.emit(`(br_if 0 (i64.ne (local.tee ${pass} ${add(get(pass), "(i64.const 128)")}) (i64.const 640))))`);
      state.forEach((at, i) => body.emit(at.store("i64.store", add(at.load("i64.load"), get(v[i]!)))));
      body.emit(`(local.set $input ${input.plus(128).pointer})`);
    });
    state.forEach((at, i) => body.emit(out.plus(8 * i).store("i64.store", swapBytes(at.load("i64.load")))));
  });
}
