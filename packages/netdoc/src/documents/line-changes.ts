// Finds the lines that differ between two consensuses. Relays are paired by identity, which keeps the work linear.

/** The lines from `start` up to `end` give way to those of the target from `newStart` up to `newEnd`. */
export type Change = [start: number, end: number, newStart: number, newEnd: number];

/** A larger stretch is replaced whole, since comparing it is quadratic. */
const MAX_TABLE_CELLS = 16_384;

/** What pairs a line with its like in the other consensus: a relay's identity, an authority's name or the footer. */
function anchorOf(whole: string): string | undefined {
  // An identity is near the start, and V8 hashes a very long string by its length alone.
  const line = whole.slice(0, 128);
  return line.startsWith("r ") ? line.split(" ", 3)[2] : /^(?:dir-source \S+|directory-footer)/.exec(line)?.[0];
}

/** The changes that turn the lines of `base` into those of `target`, in ascending order. */
export function changesBetween(base: readonly string[], target: readonly string[]): Change[] {
  const changes: Change[] = [];

  function replace(start: number, end: number, newStart: number, newEnd: number): void {
    const previous = changes.at(-1);
    if (previous?.[1] === start && previous[3] === newStart) [previous[1], previous[3]] = [end, newEnd];
    else if (start < end || newStart < newEnd) changes.push([start, end, newStart, newEnd]);
  }

  /** By longest common subsequence. */
  function compare(start: number, end: number, newStart: number, newEnd: number): void {
    const [rows, width] = [end - start, newEnd - newStart + 1];
    if (rows * width > MAX_TABLE_CELLS) return replace(start, end, newStart, newEnd);
    const common = new Array<number>((rows + 1) * width).fill(0);
    const same = (i: number, j: number): boolean => base[start + i] === target[newStart + j];
    for (let i = rows - 1; i >= 0; i--) {
      for (let j = width - 2, at = i * width + j; j >= 0; j--, at--)
        common[at] = same(i, j) ? common[at + width + 1]! + 1 : Math.max(common[at + width]!, common[at + 1]!);
    }
    let [i, j] = [0, 0];
    while (i < rows && j < width - 1) {
      if (same(i, j)) [i, j] = [i + 1, j + 1];
      else if (common[(i + 1) * width + j]! >= common[i * width + j + 1]!)
        replace(start + i, start + ++i, newStart + j, newStart + j);
      else replace(start + i, start + i, newStart + j, newStart + ++j);
    }
    replace(start + i, end, newStart + j, newEnd);
  }

  const inTarget = new Map(target.map((line, i) => [anchorOf(line), i]));
  inTarget.delete(undefined);
  let [start, newStart] = [0, 0];
  base.forEach((line, i) => {
    const match = inTarget.get(anchorOf(line));
    if (match === undefined || match < newStart) return;
    compare(start, i, newStart, match);
    [start, newStart] = [i, match];
  });
  compare(start, base.length, newStart, target.length);
  return changes;
}
