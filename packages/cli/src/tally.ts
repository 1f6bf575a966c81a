import { plural } from "@onionwire/bytes";

/** The words under which something is counted. */
export interface Heading {
  /** In the singular. */
  readonly noun: string;
  /** Shown in brackets after it. */
  readonly remark?: string | undefined;
}

/** Some types end in an s already: "consensus" takes "es", and "snowflake-stats" nothing. */
const counted = (count: number, noun: string): string =>
  plural(count, noun).replace(/uss$/, "uses").replace(/ss$/, "s");

/** Counts things by their heading, in the order in which each first came. */
export class Tally {
  /** How many there are under all headings. */
  total = 0;
  readonly #counts = new Map<string, Heading & { count: number }>();

  /** Counts one more. */
  add({ noun, remark }: Heading): void {
    const key = remark ? `${noun} ${remark}` : noun;
    const known = this.#counts.get(key);
    if (known) known.count++;
    else this.#counts.set(key, { noun, remark, count: 1 });
    this.total++;
  }

  /** Such as "3 good descriptors, 1 unchecked microdescriptor (not signed)". */
  toString(): string {
    const parts = Array.from(this.#counts.values(), ({ noun, remark, count }) =>
      remark ? `${counted(count, noun)} (${remark})` : counted(count, noun),
    );
    return parts.join(", ");
  }
}
