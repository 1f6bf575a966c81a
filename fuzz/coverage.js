// What one execution did: each pair of consecutive branches, and roughly how often it was taken.
const SIZE = 1 << 18;
const counts = new Uint32Array(SIZE);
const touched = new Uint32Array(SIZE);
let touchedCount = 0;
let previous = 0;

/** Called by the instrumented sources. */
// oxlint-disable-next-line no-underscore-dangle
export function __hit(id) {
  const edge = id ^ previous;
  previous = id >> 1;
  if (counts[edge]++ === 0) touched[touchedCount++] = edge;
}

/** Counts a result as a branch. One parser reads every declared field, so its own branches cannot tell them apart. */
export function noteOutcome(text) {
  let id = 0;
  for (let i = 0; i < text.length; i++) id = (id * 31 + text.charCodeAt(i)) % SIZE;
  previous = 0;
  __hit(id);
}

export class Coverage {
  #seen = new Uint8Array(SIZE);
  edges = 0;

  /** Whether the branches since the last call did anything new. */
  absorb() {
    let fresh = false;
    for (; touchedCount > 0; touchedCount--) {
      const edge = touched[touchedCount - 1];
      const bucket = counts[edge] === 1 ? 1 : counts[edge] < 8 ? 2 : 4;
      if (this.#seen[edge] === 0) this.edges++;
      fresh ||= !(this.#seen[edge] & bucket);
      this.#seen[edge] |= bucket;
      counts[edge] = 0;
    }
    previous = 0;
    return fresh;
  }
}
