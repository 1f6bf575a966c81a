// Turns any function of Choices into a fast-check arbitrary. Shrinking simplifies the recorded choices and runs the
// function again, so it respects every constraint that the function does.
import type { Choices } from "@onionwire/bytes";
import { Arbitrary, type Random, Stream, Value } from "fast-check";
import { TestingError } from "./error.js";

/** Thrown by a builder to have other choices tried. */
export class Unsuitable extends Error {}

class Recorder implements Choices {
  /** Each choice, as its distance from the least allowed. */
  readonly made: number[] = [];
  readonly #next: (span: number, index: number) => number;

  constructor(next: (span: number, index: number) => number) {
    this.#next = next;
  }

  integer(min: number, max: number): number {
    const offset = Math.min(max - min, this.#next(max - min, this.made.length));
    this.made.push(offset);
    return min + offset;
  }

  bytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.integer(0, 255));
  }

  pick<T>(options: readonly T[]): T {
    return options[this.integer(0, options.length - 1)]!;
  }
}

/** In a wide range, the ends and the small values are where the faults are. */
function draw(random: Random, span: number): number {
  const kind = span < 64 ? 3 : random.nextInt(0, 7);
  return kind === 0 ? random.nextInt(0, 3) : kind === 1 ? span - random.nextInt(0, 1) : random.nextInt(0, span);
}

function* simpler(made: readonly number[]): Generator<number[]> {
  for (let size = 2 ** Math.floor(Math.log2(made.length || 1)); size >= 1; size >>= 1) {
    for (let at = 0; at < made.length; at += size) {
      const cut = made.toSpliced(at, size);
      yield cut;
      // A list's length is chosen just before its elements.
      if (cut[at - 1]) yield cut.with(at - 1, cut[at - 1]! - 1);
      if (made.slice(at, at + size).some(Boolean)) yield [...made].fill(0, at, at + size);
    }
  }
  for (const [at, choice] of made.entries())
    for (let step = choice; (step = Math.floor(step / 2)) >= 1;) yield made.with(at, choice - step);
}

function isSimpler(a: readonly number[], b: readonly number[]): boolean {
  const differ = a.findIndex((choice, i) => choice !== b[i]);
  return a.length === b.length ? differ >= 0 && a[differ]! < b[differ]! : a.length < b.length;
}

class ChoiceArbitrary<T> extends Arbitrary<T> {
  readonly #build: (choices: Choices) => T;

  constructor(build: (choices: Choices) => T) {
    super();
    this.#build = build;
  }

  #run(recorder: Recorder): Value<T> | Unsuitable {
    try {
      return new Value(this.#build(recorder), recorder.made);
    } catch (error) {
      if (error instanceof Unsuitable) return error;
      throw error;
    }
  }

  generate(random: Random): Value<T> {
    for (let attempt = 1; ; attempt++) {
      const result = this.#run(new Recorder((span) => draw(random, span)));
      if (result instanceof Value) return result;
      if (attempt === 200)
        throw new TestingError(`no valid example was found in 200 tries; the last failed with: ${result.message}`);
    }
  }

  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  shrink(_value: T, context: unknown): Stream<Value<T>> {
    const made = context as number[];
    return new Stream(simpler(made))
      .map((candidate) => this.#run(new Recorder((_, index) => candidate[index] ?? 0)))
      .filter((result): result is Value<T> => result instanceof Value && isSimpler(result.context as number[], made));
  }
}

export const fromChoices = <T>(build: (choices: Choices) => T): Arbitrary<T> => new ChoiceArbitrary(build);
