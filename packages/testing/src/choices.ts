// Turns any function of Choices into a fast-check arbitrary. Shrinking simplifies the recorded choices and runs the
// function again, so it respects every constraint that the function does.
import { Arbitrary, type Random, Stream, Value } from "fast-check";
import { misuse } from "./error.js";
import { Recorder, TooLarge, Unsuitable } from "./recorder.js";
import { isSimpler, simpler } from "./shrink.js";

/** How many choices and bytes a sample may use at first. */
const MIN_BUDGET = 2048;
/** How many it may use in the end, if no smaller one is found. */
const MAX_BUDGET = 1 << 25;
/** Tries at each budget. It grows only for a type that has no smaller samples. */
const TRIES = 60;

/**
 * In a wide range, the ends and the small values are where the faults are. Each failed try makes small values more
 * likely, since a number that is some later field's length fits no budget otherwise.
 */
function draw(random: Random, span: number, failedTries: number): number {
  const isWide = span >= 64;
  const prefersSmall = failedTries > 0 && random.nextInt(0, failedTries + 2) > 1;
  if (prefersSmall && isWide) return random.nextInt(0, 12);
  if (prefersSmall && failedTries % 4 === 3) return random.nextInt(0, Math.min(span, 1));
  if (!isWide) return random.nextInt(0, span);
  switch (random.nextInt(0, 7)) {
    case 0:
      return random.nextInt(0, 3);
    case 1:
      return span - random.nextInt(0, 1);
    case 2:
      return 2 ** random.nextInt(0, Math.floor(Math.log2(span))) - random.nextInt(0, 1);
    default:
      return random.nextInt(0, span);
  }
}

/** What a value was made from. */
interface Context {
  readonly made: readonly number[];
  /** The index of the candidate that gave it, from which shrinking goes on. */
  readonly resumeAt: number;
  /** When shrinking must stop, once it has begun. */
  readonly deadline: number | undefined;
}

class ChoiceArbitrary<T> extends Arbitrary<T> {
  readonly #build: (choices: Recorder) => T;
  readonly #shrinkMs: number;
  #budget = MIN_BUDGET;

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
    for (let budget = this.#budget; budget <= MAX_BUDGET; budget *= 4) {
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
      const recorder = new Recorder(this.#budget, (_, at) => candidate[at] ?? 0);
      const result = this.#run(recorder, index, deadline);
      if (result instanceof Value && isSimpler(recorder.made, made)) yield result;
    }
  }

  shrink(_value: T, context: unknown): Stream<Value<T>> {
    // fast-check hands back, untyped, the context that `#run` gave it.
    return new Stream(this.#simplerValues(context as Context));
  }
}

/** With `shrinkMs`, shrinking settles for what it has found by then. */
export function fromChoices<T>(build: (choices: Recorder) => T, shrinkMs = Infinity): Arbitrary<T> {
  return new ChoiceArbitrary(build, shrinkMs);
}
