// Finds the lines that differ between two consensuses. Relays are paired by identity, which keeps the work linear.

/** The lines from `start` up to `end` give way to those of the target from `newStart` up to `newEnd`. */
export interface Change {
  start: number;
  end: number;
  newStart: number;
  newEnd: number;
}

/** A larger stretch is replaced whole, since comparing it is quadratic. */
const MAX_TABLE_CELLS = 16_384;

/** What pairs a line with its like in the other consensus: a relay's identity, an authority's name or the footer. */
function anchorOf(whole: string): string | undefined {
  // An identity is near the start, and V8 hashes a very long string by its length alone.
  const line = whole.slice(0, 128);
  return line.startsWith("r ") ? line.split(" ", 3)[2] : /^(?:dir-source \S+|directory-footer)/.exec(line)?.[0];
}

/** The places of the anchors that both have, leaving out any that would go backwards in the target. */
function pairedAnchors(base: readonly string[], target: readonly string[]): [inBase: number, inTarget: number][] {
  const places = new Map(target.map((line, i) => [anchorOf(line), i]));
  places.delete(undefined);
  const pairs: [number, number][] = [];
  let reached = 0;
  base.forEach((line, i) => {
    const match = places.get(anchorOf(line));
    if (match === undefined || match < reached) return;
    pairs.push([i, match]);
    reached = match;
  });
  return pairs;
}

/** The changes that turn the lines of `base` into those of `target`, in ascending order. */
export function changesBetween(base: readonly string[], target: readonly string[]): Change[] {
  const changes: Change[] = [];

  function replace(start: number, end: number, newStart: number, newEnd: number): void {
    const previous = changes.at(-1);
    if (previous?.end === start && previous.newEnd === newStart) {
      previous.end = end;
      previous.newEnd = newEnd;
    } else if (start < end || newStart < newEnd) {
      changes.push({ start, end, newStart, newEnd });
    }
  }

  /** By longest common subsequence. */
  function compare(start: number, end: number, newStart: number, newEnd: number): void {
    const rows = end - start;
    const width = newEnd - newStart + 1;
    if (rows * width > MAX_TABLE_CELLS) return replace(start, end, newStart, newEnd);
    // At row i and column j: how many lines the two stretches have in common from there on.
    const common = new Array<number>((rows + 1) * width).fill(0);
    const same = (i: number, j: number): boolean => base[start + i] === target[newStart + j];
    for (let i = rows - 1; i >= 0; i--) {
      for (let j = width - 2, at = i * width + j; j >= 0; j--, at--)
        common[at] = same(i, j) ? common[at + width + 1]! + 1 : Math.max(common[at + width]!, common[at + 1]!);
    }
    let i = 0;
    let j = 0;
    while (i < rows && j < width - 1) {
      if (same(i, j)) {
        i++;
        j++;
      } else if (common[(i + 1) * width + j]! >= common[i * width + j + 1]!) {
        replace(start + i, start + i + 1, newStart + j, newStart + j);
        i++;
      } else {
        replace(start + i, start + i, newStart + j, newStart + j + 1);
        j++;
      }
    }
    replace(start + i, end, newStart + j, newEnd);
  }

  let start = 0;
  let newStart = 0;
  for (const [inBase, inTarget] of pairedAnchors(base, target)) {
    compare(start, inBase, newStart, inTarget);
    start = inBase;
    newStart = inTarget;
  }
  compare(start, base.length, newStart, target.length);
  return changes;
}
