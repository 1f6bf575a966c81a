// Writes a struct whose lengths and checksums may take several passes to fill in.
import { BytesError, mismatch, within } from "./error.js";
import { writeEitherWay } from "./lengths.js";
import type { Fields, Measure, StructField, StructLayout } from "./plan.js";
import { firstHeld } from "./struct-write.js";
import { isObject } from "./values.js";
import { Writer } from "./writer.js";

/** A length that changes its own width moves the data, whose padding may then change the length. */
const MAX_PASSES = 5;

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** The lengths and counts that are known so far. */
type Lengths = Map<Measure, number>;

/** A length, and the names that lead to its place inside its holder. */
interface Held {
  readonly path: readonly string[];
  readonly length: number;
}

/** A copy of `holder` with `length` at `path`. */
function withLength(holder: unknown, path: readonly string[], length: number | bigint): unknown {
  const [name, ...deeper] = path;
  if (name === undefined) return length;
  const others = isObject(holder) ? holder : {};
  return { ...others, [name]: withLength(others[name], deeper, length) };
}

/** Has `write` write a holder's value, with the lengths in their places. */
function writeHolder(w: Writer, write: (holder: unknown) => void, given: unknown, held: readonly Held[]): void {
  const filled = (convert: (length: number) => number | bigint): unknown =>
    held.reduce((holder, { path, length }) => withLength(holder, path, convert(length)), given);
  writeEitherWay(w, (kind) => write(filled(typeof kind === "bigint" ? BigInt : Number)), 0);
}

/** One attempt to write a struct with fields that are filled in. */
class Pass {
  readonly #w: Writer;
  readonly #layout: StructLayout;
  readonly #value: Fields;
  readonly #lengths: Lengths;
  /** Where each field began, and then where the last ended. */
  readonly #starts: number[] = [];

  constructor(w: Writer, layout: StructLayout, value: Fields, lengths: Lengths) {
    this.#w = w;
    this.#layout = layout;
    this.#value = value;
    this.#lengths = lengths;
  }

  /** Whether what it wrote is right. If not, the lengths that it found serve the next pass. */
  run(): boolean {
    const w = this.#w;
    const { fields } = this.#layout;
    /** The indexes of the holders that were written without their lengths, or with wrong ones. */
    const stale = new Set<number>();
    for (const field of fields) {
      const start = w.end;
      this.#starts.push(start);
      try {
        this.#writeField(w, field);
      } catch (error) {
        throw within(error, field.name);
      }
      const { measure } = field;
      const length = w.end - start;
      if (!measure || measure.isCount || this.#lengths.get(measure) === length) continue;
      this.#lengths.set(measure, length);
      stale.add(field.anchor);
    }
    this.#starts.push(w.end);
    return [...stale].every((holder) => this.#patch(holder));
  }

  #writeField(w: Writer, field: StructField): void {
    const { name, part, dependence, anchor, holds } = field;
    const covered = dependence?.covers ? w.buffer.subarray(this.#starts[anchor], w.end) : NOTHING;
    const write = (member: unknown): void =>
      part ? part.write(w, member) : dependence.write(w, member, this.#value, covered);
    if (holds.length === 0) return write(this.#value[name]);
    const held = this.#lengthsOf(holds);
    if (held) writeHolder(w, write, this.#value[name], held);
    // Its place is only reserved, since no length is known to be one that the type can hold.
    else w.writeZeros(part?.minLength ?? 0);
  }

  /** What a holder is to hold, or nothing until all of that is known. */
  #lengthsOf(measures: readonly Measure[]): Held[] | undefined {
    const held: Held[] = [];
    for (const measure of measures) {
      const length = this.#lengths.get(measure);
      if (length === undefined) return undefined;
      held.push({ path: measure.path.slice(1), length });
    }
    return held;
  }

  /** Writes a holder again over its first bytes, if it has their width and no checksum has covered them. */
  #patch(index: number): boolean {
    const { fields, hasChecksum } = this.#layout;
    if (hasChecksum) return false;
    const holder = fields[index]!;
    const again = new Writer();
    const start = this.#starts[index]!;
    try {
      this.#writeField(again, holder);
    } catch (error) {
      throw within(error, holder.name, start);
    }
    if (again.offsetUses > 0 || again.end !== this.#starts[index + 1]! - start) return false;
    this.#w.buffer.set(again.toBytes(), start);
    return true;
  }
}

/** Two fields may share a holder, as a header's one count of names and of values, but then they must agree. */
function requireAgreement(w: Writer, lengths: Lengths): void {
  const byHolder = new Map<string, number>();
  for (const [{ of: name, path }, length] of lengths) {
    const holder = path.join(".");
    const agreed = byHolder.get(holder) ?? length;
    if (agreed !== length)
      throw within(mismatch("BadLengthValue", `the ${agreed} that ${holder} holds`, String(length), w.end), name);
    byHolder.set(holder, length);
  }
}

/** Writes a struct again and again, until the lengths in it are those of what was written. */
export function writeFillingIn(w: Writer, layout: StructLayout, value: Fields): void {
  const start = w.end;
  // Counts are known at once. Lengths in bytes are found by writing.
  const lengths: Lengths = new Map();
  for (const { measure } of layout.fields) if (measure?.isCount) lengths.set(measure, firstHeld(measure, value));
  for (let passes = 0; passes < MAX_PASSES; passes++) {
    if (new Pass(w, layout, value, lengths).run()) return requireAgreement(w, lengths);
    w.rewind(start);
  }
  throw new BytesError("BadLengthValue", "no width of a length fits the value that it moves", { offset: start });
}
