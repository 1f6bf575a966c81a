// Simpler lists of choices to try in place of one that failed.

/** Makes a candidate when asked, so that those that were tried before cost nothing to pass. */
type Candidate = () => number[];

/** The lengths of the runs to cut from `total` choices: the powers of two down to 4, and then each shorter one. */
function* runLengths(total: number): Generator<number> {
  let size = 2 ** Math.floor(Math.log2(total || 1));
  for (; size > 4; size /= 2) yield size;
  for (; size >= 1; size--) yield size;
}

/** Candidates with a run of choices taken out, or set to 0. */
function* cuts(made: readonly number[]): Generator<Candidate> {
  for (const size of runLengths(made.length)) {
    // Short runs are tried at every place, since an element of a list may start anywhere.
    const stride = size <= 4 ? 1 : size;
    for (let at = 0; at < made.length; at += stride) {
      yield () => made.toSpliced(at, size);
      // A list's length is chosen just before its elements.
      const length = made[at - 1];
      if (length) yield () => made.toSpliced(at - 1, size + 1, length - 1);
      if (made.slice(at, at + size).some(Boolean)) yield () => [...made].fill(0, at, at + size);
    }
  }
}

/** Candidates with one choice made smaller. */
function* decreases(made: readonly number[]): Generator<Candidate> {
  for (const [at, choice] of made.entries()) {
    // Two bytes of one number: 0x0400 has nothing smaller in either, but 0x03ff is less.
    if (choice > 0 && at + 1 < made.length) yield () => made.toSpliced(at, 2, choice - 1, 0xff);
    // Most failures need little more than the least, so small values come before small steps.
    for (let small = 1; small < choice / 2; small *= 4) yield () => made.with(at, small);
    for (let step = Math.floor(choice / 2); step >= 1; step = Math.floor(step / 2))
      yield () => made.with(at, choice - step);
  }
}

/**
 * Every candidate once, with its index, starting near the index that last succeeded. To start from the first after
 * each success would make shrinking quadratic.
 */
export function* simpler(made: readonly number[], resumeAt: number): Generator<[choices: number[], index: number]> {
  const candidates = [...cuts(made), ...decreases(made)];
  for (let step = 0; step < candidates.length; step++) {
    const index = (resumeAt + step) % candidates.length;
    yield [candidates[index]!(), index];
  }
}

/** Shorter, or as long and less at the first difference. */
export function isSimpler(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return a.length < b.length;
  const differ = a.findIndex((choice, i) => choice !== b[i]);
  return differ >= 0 && a[differ]! < b[differ]!;
}

/** Shrinks bytes themselves, which reaches inputs that no choices make. It stops after `ms`. */
export function shrinkBytes(bytes: Uint8Array, stillFails: (candidate: Uint8Array) => boolean, ms: number): void {
  const deadline = performance.now() + ms;
  /** The first simpler bytes that fail too, with the index of their candidate. */
  function improve(best: number[], resumeAt: number): [choices: number[], index: number] | undefined {
    for (const [candidate, index] of simpler(best, resumeAt)) {
      if (performance.now() > deadline) return undefined;
      if (isSimpler(candidate, best) && stillFails(Uint8Array.from(candidate))) return [candidate, index];
    }
    return undefined;
  }
  let found = improve([...bytes], 0);
  while (found) found = improve(...found);
}
