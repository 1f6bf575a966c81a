// Writes a struct whose lengths and checksums may take several passes to fill in.
import { BytesError, mismatch, within } from "./error.js";
import { moreTelling } from "./lengths.js";
import type { Fields, Measure, Part, StructField, StructLayout } from "./plan.js";
import { firstHeld } from "./struct-write.js";
import { isObject } from "./values.js";
import { Writer } from "./writer.js";

/** A length that changes its own width moves the data, whose padding may then change the length. */
const MAX_PASSES = 5;

const NOTHING = /* @__PURE__ */ new Uint8Array(0);

/** The lengths and counts that are known so far. */
type Lengths = Map<Measure, number>;

type Path = readonly (string | number)[];

/** A length, and the names that lead to its place inside its holder. */
interface Held {
  readonly path: readonly string[];
  readonly length: number | bigint;
}

/** A copy of `holder` with `length` at `path`. */
function withLength(holder: unknown, path: readonly string[], length: number | bigint): unknown {
  const [name, ...deeper] = path;
  if (name === undefined) return length;
  const others = isObject(holder) ? holder : {};
  return { ...others, [name]: withLength(others[name], deeper, length) };
}

/** Whether two paths into a value lead to different fields of a struct. Any other type may rename its members. */
function areApart(part: Part<unknown> | undefined, first: Path, second: Path): boolean {
  const plan = part?.definition.plan;
  if (plan?.kind !== "struct") return false;
  if (first[0] !== second[0]) return true;
  const field = plan.layout.fields.find(({ name }) => name === first[0]);
  return areApart(field?.part, first.slice(1), second.slice(1));
}

/** The part at the end of a path through structs, or the first on the way that is of another kind. */
function partAt(part: Part<unknown> | undefined, [name, ...deeper]: Path): Part<unknown> | undefined {
  const plan = part?.definition.plan;
  if (name === undefined || plan?.kind !== "struct") return part;
  return partAt(plan.layout.fields.find((field) => field.name === name)?.part, deeper);
}

/** The same lengths, as bigints where `error` may be asking for that. Nothing if it is about something else. */
function widened(holder: StructField, held: readonly Held[], error: unknown): Held[] | undefined {
  const errorPath = error instanceof BytesError ? error.path : undefined;
  function isRefused({ path, length }: Held): boolean {
    const takesNumbers = partAt(holder.part, path)?.definition.plan?.kind === "integer";
    if (takesNumbers || typeof length !== "number") return false;
    return !errorPath || !areApart(holder.part, path, errorPath);
  }
  if (!held.some(isRefused)) return undefined;
  return held.map((each) => (isRefused(each) ? { ...each, length: BigInt(each.length) } : each));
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
    if (field.holds.length === 0) return this.#writeMember(w, field, this.#value[field.name]);
    const held = this.#lengthsOf(field.holds);
    if (held) this.#writeHolder(w, field, held);
    // Its place is only reserved, since no length is known to be one that the type can hold.
    else w.writeZeros(field.part?.minLength ?? 0);
  }

  #writeMember(w: Writer, { part, dependence, anchor }: StructField, member: unknown): void {
    if (part) return part.write(w, member);
    const covered = dependence.covers ? w.buffer.subarray(this.#starts[anchor], w.end) : NOTHING;
    dependence.write(w, member, this.#value, covered);
  }

  /** Writes a holder with the lengths in their places: each as a number, unless its type takes only bigints. */
  #writeHolder(w: Writer, field: StructField, held: readonly Held[]): void {
    const { end } = w;
    let member = this.#value[field.name];
    for (const { path, length } of held) member = withLength(member, path, length);
    try {
      this.#writeMember(w, field, member);
    } catch (error) {
      const wider = widened(field, held, error);
      if (!wider) throw error;
      w.rewind(end);
      try {
        this.#writeHolder(w, field, wider);
      } catch (asBigint) {
        throw moreTelling(error, asBigint);
      }
    }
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
