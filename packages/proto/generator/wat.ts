// Just enough of a WebAssembly text builder for the relay ciphers. No function that it builds branches on data, or
// indexes memory by it.

/** Addresses in the module's memory. The bytes from KEYS to STATE_END are one CGO layer's state. */
export const LAYOUT = {
  CELL: 0,
  KEYS: 576,
  NONCE: 640,
  ET_SCHEDULE: 656,
  PRF_SCHEDULE: 832,
  PREVIOUS_TAG: 1008,
  STATE_END: 1024,
  TAG: 1024,
  HASH: 1056,
  KEYSTREAM: 1088,
  SHA_STATE: 1664,
  SHA_INPUT: 1728,
  SHIFTED_KEY: 2560,
  MULTIPLES: 2816,
  SLICED_KEYS: 3392,
} as const;

const FIRST_CONSTANT = 4672;
const constants: number[] = [];

/** An expression that loads these 16 bytes. V8 would rebuild a `v128.const` from halves at each use. */
export function vector(byteAt: (index: number) => number): string {
  constants.push(...Array.from({ length: 16 }, (_, i) => byteAt(i)));
  return load(FIRST_CONSTANT + constants.length - 16);
}

export const i32 = (value: number): string => `(i32.const ${value})`;
export const load = (offset: number, base = i32(0), type = "v128"): string => `(${type}.load offset=${offset} ${base})`;
export const store = (offset: number, value: string, base = i32(0), type = "v128"): string =>
  `(${type}.store offset=${offset} ${base} ${value})`;
export const fold =
  (operation: string) =>
  (...terms: string[]): string =>
    terms.reduce((sum, term) => `(${operation} ${sum} ${term})`);
export const xor = fold("v128.xor");
export const param = (name: string): string => `(local.get $${name})`;
export const call = (name: string, ...args: (string | number)[]): string =>
  `(call $${name} ${args.map((arg) => (typeof arg === "number" ? i32(arg) : arg)).join(" ")})`;

export class Func {
  readonly #locals: string[] = [];
  readonly #lines: string[] = [];

  constructor(
    readonly name: string,
    readonly params: readonly string[],
    build: (f: Func) => void,
  ) {
    build(this);
  }

  emit(...code: string[]): void {
    this.#lines.push(...code);
  }

  /** Evaluates `code` here, and returns an expression for its value. */
  hold(code: string, type = "v128"): string {
    const name = `v${this.#locals.length}`;
    this.#locals.push(`(local $${name} ${type})`);
    this.assign(param(name), code);
    return param(name);
  }

  assign(held: string, code: string): void {
    this.emit(`${held.replace("local.get", "local.set").slice(0, -1)} ${code})`);
  }

  advance(held: string, step: number): void {
    this.assign(held, `(i32.add ${held} ${i32(step)})`);
  }

  /** Runs `build`'s code until `count`, which must start above 0, has been counted down. */
  repeat(count: string, build: () => void): void {
    this.emit("(loop");
    build();
    this.advance(count, -1);
    this.emit(`(br_if 0 ${count}))`);
  }

  toString(): string {
    const params = this.params.map((name) => `(param $${name} i32)`).join("");
    return `(func $${this.name} (export "${this.name}") ${params} ${this.#locals.join("")}\n${this.#lines.join("\n")})`;
  }
}

export function moduleText(functions: readonly Func[]): string {
  const data = constants.map((byte) => `\\${byte.toString(16).padStart(2, "0")}`).join("");
  return `(module (memory (export "memory") 1 1) (data ${i32(FIRST_CONSTANT)} "${data}")\n${functions.join("\n")})`;
}
