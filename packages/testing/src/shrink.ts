// Simpler lists of choices to try in place of one that failed.

/** Makes a candidate when asked, so that those that were tried before cost nothing to pass. */
type Candidate = () => number[];

function* cuts(made: readonly number[]): Generator<Candidate> {
  for (let size = 2 ** Math.floor(Math.log2(made.length || 1)); size >= 1; size = size > 4 ? size / 2 : size - 1) {
    // Short runs are tried at every place, since an element of a list may start anywhere.
    for (let at = 0; at < made.length; at += size <= 4 ? 1 : size) {
      yield () => made.toSpliced(at, size);
      // A list's length is chosen just before its elements.
      if (made[at - 1]) yield () => made.toSpliced(at - 1, size + 1, made[at - 1]! - 1);
      if (made.slice(at, at + size).some(Boolean)) yield () => [...made].fill(0, at, at + size);
    }
  }
}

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
  let best = [...bytes];
  for (let resumeAt: number | undefined = 0; resumeAt !== undefined;) {
    const candidates = simpler(best, resumeAt);
    resumeAt = undefined;
    for (const [candidate, index] of candidates) {
      if (performance.now() > deadline) return;
      if (!isSimpler(candidate, best) || !stillFails(Uint8Array.from(candidate))) continue;
      best = candidate;
      resumeAt = index;
      break;
    }
  }
}
