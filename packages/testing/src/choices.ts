// Turns any function of Choices into a fast-check arbitrary. Shrinking simplifies the recorded choices and runs the
// function again, so it respects every constraint that the function does.
import { Arbitrary, type Random, Stream, Value } from "fast-check";
import { misuse } from "./error.js";
import { Recorder, TooLarge, Unsuitable } from "./recorder.js";
import { isSimpler, simpler } from "./shrink.js";

const FIRST_BUDGET = 2048;
const LAST_BUDGET = 1 << 25;
/** Tries at each budget. It grows only for a type that has no smaller samples. */
const TRIES = 60;

/**
 * In a wide range, the ends and the small values are where the faults are. Each failed try makes small values more
 * likely, since a number that is some later field's length fits no budget otherwise.
 */
function draw(random: Random, span: number, failedTries: number): number {
  if (failedTries > 0 && random.nextInt(0, failedTries + 2) > 1 && (span >= 64 || failedTries % 4 === 3))
    return random.nextInt(0, Math.min(span, span >= 64 ? 12 : 1));
  const kind = span < 64 ? 3 : random.nextInt(0, 7);
  if (kind === 0) return random.nextInt(0, 3);
  if (kind === 1) return span - random.nextInt(0, 1);
  if (kind === 2) return 2 ** random.nextInt(0, Math.floor(Math.log2(span))) - random.nextInt(0, 1);
  return random.nextInt(0, span);
}

/** What a value was made from. */
interface Context {
  readonly made: readonly number[];
  readonly resumeAt: number;
  /** When shrinking must stop, once it has begun. */
  readonly deadline: number | undefined;
}

class ChoiceArbitrary<T> extends Arbitrary<T> {
  readonly #build: (choices: Recorder) => T;
  readonly #shrinkMs: number;
  #budget = FIRST_BUDGET;

  constructor(build: (choices: Recorder) => T, shrinkMs: number) {
    super();
    this.#build = build;
    this.#shrinkMs = shrinkMs;
  }

  #run(recorder: Recorder, resumeAt = 0, deadline?: number): Value<T> | Unsuitable {
    try {
      return new Value(this.#build(recorder), { made: recorder.made, resumeAt, deadline } satisfies Context);
    } catch (error) {
      if (error instanceof Unsuitable) return error;
      throw error;
    }
  }

  generate(random: Random): Value<T> {
    let last: Unsuitable | undefined;
    let wasTooLarge = false;
    for (let budget = this.#budget; budget <= LAST_BUDGET; budget *= 4) {
      for (let tries = 0; tries < TRIES; tries++) {
        // Every third try is an ordinary one, for a type that refuses small values.
        const smallness = tries % 3 === 0 ? 0 : tries;
        const result = this.#run(new Recorder(budget, (span) => draw(random, span, smallness)));
        if (result instanceof Value) {
          if (wasTooLarge) this.#budget = budget;
          return result;
        }
        last = result;
        wasTooLarge ||= result instanceof TooLarge;
      }
    }
    throw misuse(
      `no valid sample was found; the last failed with: ${last?.message}. ` +
        "Pass examples, or give the part that refuses samples a sample(choices).",
    );
  }

  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  *#simplerValues({ made, resumeAt, deadline = performance.now() + this.#shrinkMs }: Context): Generator<Value<T>> {
    for (const [candidate, index] of simpler(made, resumeAt)) {
      if (performance.now() > deadline) return;
      const result = this.#run(new Recorder(this.#budget, (_, at) => candidate[at] ?? 0), index, deadline);
      if (result instanceof Value && isSimpler((result.context as Context).made, made)) yield result;
    }
  }

  shrink(_value: T, context: unknown): Stream<Value<T>> {
    return new Stream(this.#simplerValues(context as Context));
  }
}

/** With `shrinkMs`, shrinking settles for what it has found by then. */
export function fromChoices<T>(build: (choices: Recorder) => T, shrinkMs = Infinity): Arbitrary<T> {
  return new ChoiceArbitrary(build, shrinkMs);
}
