// Where and when declarations are compiled to JavaScript. Only numbers and quoted names from a declaration enter the
// generated text; everything else is handed to it as a constant, and nothing comes from the input.
import * as be from "../kinds.js";
import { must } from "../error.js";

/**
 * When declarations are compiled: once they have been used often, at their first use, or not at all. The default is
 * `"hot"` in Node, Bun and Deno, and `"never"` elsewhere, since even to try is reported by a strict CSP.
 */
export type CodeGeneration = "hot" | "always" | "never";

let mode: CodeGeneration | undefined;
/** Absent once the platform has refused to evaluate text. */
let evaluator: ((...parametersAndBody: string[]) => CallableFunction) | undefined = Function;

function currentMode(): CodeGeneration {
  const host: { process?: { versions?: { node?: string } }; document?: unknown } = globalThis;
  mode ??= host.process?.versions?.node && !host.document ? "hot" : "never";
  return mode;
}

/**
 * Says when declarations are compiled to JavaScript. Values and errors are the same either way. In a page whose CSP
 * allows `unsafe-eval`, `"hot"` makes them several times as fast. What is compiled already stays so.
 */
export function setCodeGeneration(when: CodeGeneration): void {
  mode = must(when, be.oneOf("hot", "always", "never"), "when");
}

/** Whether something that has now run `runs` times is due to be compiled, or to stop counting. */
export function isHot(runs: number, threshold: number): boolean {
  return runs >= threshold || mode === "always";
}

/** The text of one function, and the values that it refers to. */
export class Code {
  readonly #lines: string[] = [];
  readonly #constants = new Map<unknown, string>();
  #variables = 0;

  /** The name under which generated code can use a value. */
  constant(value: unknown): string {
    const name = this.#constants.get(value) ?? `c${this.#constants.size}`;
    this.#constants.set(value, name);
    return name;
  }

  /** Declares a variable that holds the expression, and returns its name. */
  hold(expression: string, keyword: "const" | "let" = "const"): string {
    const name = `v${this.#variables++}`;
    this.add(`${keyword} ${name} = ${expression};`);
    return name;
  }

  add(...lines: string[]): void {
    this.#lines.push(...lines);
  }

  /** The function, or nothing where the platform refuses to make one. */
  finish<Made>(parameters: string): Made | undefined {
    const body = `"use strict"; return function (${parameters}) {\n${this.#lines.join("\n")}\n};`;
    try {
      const factory = evaluator?.(...this.#constants.values(), body);
      // The compiler cannot look into the text. Whoever wrote it says what function it is.
      return factory && (Reflect.apply(factory, undefined, [...this.#constants.keys()]) as Made);
    } catch (error) {
      if (!(error instanceof EvalError)) throw error;
      evaluator = undefined;
      return undefined;
    }
  }
}

/** Whether the mode allows generated code, and the platform has not refused it. */
export function mayGenerate(): boolean {
  return evaluator !== undefined && currentMode() !== "never";
}

/** A name from a declaration, as a string literal. */
export const quoted = (name: string): string => JSON.stringify(name);
