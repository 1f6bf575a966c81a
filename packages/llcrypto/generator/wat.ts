// The WebAssembly text builder of the curve core and of proto's relay ciphers. An expression is a string of folded text.
import loadWabt from "wabt";

export const i32 = (value: number): string => `(i32.const ${value})`;

/** The value of a parameter or a local, by its name. */
export const param = (name: string): string => `(local.get $${name})`;

/** Reads a whole value of `type` at `base + offset`. */
export const load = (offset: number, base = i32(0), type = "v128"): string => `(${type}.load offset=${offset} ${base})`;

/** Writes a whole value of `type` at `base + offset`. */
export const store = (offset: number, value: string, base = i32(0), type = "v128"): string =>
  `(${type}.store offset=${offset} ${base} ${value})`;

/** Makes an instruction of two operands take any number, from the left. */
export const fold =
  (operation: string) =>
  (...terms: string[]): string =>
    terms.reduce((sum, term) => `(${operation} ${sum} ${term})`);

/** A call. An argument that is a number is a constant. */
export const call = (name: string, ...args: (string | number)[]): string =>
  `(call $${name} ${args.map((arg) => (typeof arg === "number" ? i32(arg) : arg)).join(" ")})`;

/** Puts bytes in memory when the module is instantiated. */
export function dataSegment(at: number, bytes: readonly number[]): string {
  const escaped = bytes.map((byte) => `\\${byte.toString(16).padStart(2, "0")}`);
  return `(data ${i32(at)} "${escaped.join("")}")`;
}

/** An exported function that takes 32-bit parameters and returns nothing. */
export class Func {
  readonly name: string;
  readonly params: readonly string[];
  readonly #locals: string[] = [];
  readonly #lines: string[] = [];

  constructor(name: string, params: readonly string[], build?: (f: Func) => void) {
    this.name = name;
    this.params = params;
    build?.(this);
  }

  /** Appends instructions. */
  emit(...code: string[]): void {
    this.#lines.push(...code);
  }

  /** Evaluates `code` here, into a new local, and returns an expression for that local. */
  hold(code: string, type = "v128"): string {
    const name = `v${this.#locals.length}`;
    this.#locals.push(`(local $${name} ${type})`);
    this.assign(param(name), code);
    return param(name);
  }

  /** Sets what {@link hold} or {@link param} gave. */
  assign(held: string, code: string): void {
    this.emit(`(local.set ${nameOf(held)} ${code})`);
  }

  /** Adds a constant to a 32-bit local. */
  advance(held: string, step: number): void {
    this.assign(held, `(i32.add ${held} ${i32(step)})`);
  }

  /** Runs `build`'s code, and again for as long as the condition that it returns holds. */
  loop(build: () => string): void {
    this.emit("(loop");
    const again = build();
    this.emit(`(br_if 0 ${again}))`);
  }

  /** Runs `build`'s code until `count`, which must start above 0, has been counted down. */
  repeat(count: string, build: () => void): void {
    this.loop(() => {
      build();
      this.advance(count, -1);
      return count;
    });
  }

  /** A branch, so only for public conditions. */
  when(condition: string, build: () => void): void {
    this.emit(`(if ${condition} (then`);
    build();
    this.emit("))");
  }

  /** Its TypeScript signature. */
  signature(typeOf: (param: string) => string = () => "number"): string {
    return `${this.name}(${this.params.map((name) => `${name}: ${typeOf(name)}`).join(", ")}): void;`;
  }

  toString(): string {
    const params = this.params.map((name) => `(param $${name} i32)`).join("");
    return `(func $${this.name} (export "${this.name}") ${params} ${this.#locals.join("")}\n${this.#lines.join("\n")})`;
  }
}

const nameOf = (held: string): string => held.slice("(local.get ".length, -1);

/** An expression that sets a local and has its new value. */
export const tee = (held: string, code: string): string => `(local.tee ${nameOf(held)} ${code})`;

/** Validates and assembles the module that has these fields, and gives it in base64. */
export async function assemble(fields: readonly (string | Func)[]): Promise<string> {
  const wabt = await loadWabt();
  const parsed = wabt.parseWat("module.wat", `(module ${fields.map(String).join("\n")})`);
  parsed.validate();
  return Buffer.from(parsed.toBinary({}).buffer).toString("base64");
}
