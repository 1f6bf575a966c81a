// Writes a struct whose lengths and checksums may take several passes to fill in.
import { BytesError, mismatch, within } from "./error.js";
import { writeEitherWay } from "./lengths.js";
import type { Fields, StructLayout } from "./plan.js";
import { Writer } from "./writer.js";

const NOTHING = /* @__PURE__ */ new Uint8Array(0);
/** A length that changes its own width moves the data, whose padding may then change the length. */
const MAX_PASSES = 5;

/** A copy of `holder` with `length` at `path`. */
function withLength(holder: unknown, path: readonly string[], length: number | bigint): unknown {
  const [name, ...deeper] = path;
  if (name === undefined) return length;
  return { ...(holder as Fields), [name]: withLength((holder as Fields | undefined)?.[name], deeper, length) };
}

/** One attempt to write a struct with fields that are filled in. */
class Pass {
  readonly #w: Writer;
  readonly #layout: StructLayout;
  readonly #value: Fields;
  /** The length or count of each field that has a holder, by its index, as far as it is known. */
  readonly #lengths: Map<number, number>;
  /** Where each field began, and then where the last ended. */
  readonly #starts: number[] = [];

  constructor(w: Writer, layout: StructLayout, value: Fields, lengths: Map<number, number>) {
    this.#w = w;
    this.#layout = layout;
    this.#value = value;
    this.#lengths = lengths;
  }

  /** Whether what it wrote is right. If not, the lengths that it found serve the next pass. */
  run(): boolean {
    const w = this.#w;
    const { fields } = this.#layout;
    const stale = new Set<number>();
    for (const [index, field] of fields.entries()) {
      const start = w.end;
      this.#starts.push(start);
      try {
        this.#writeField(w, index);
      } catch (error) {
        throw within(error, field.name);
      }
      if (field.dependence?.holder?.isCount !== false || this.#lengths.get(index) === w.end - start) continue;
      this.#lengths.set(index, w.end - start);
      stale.add(field.anchor);
    }
    this.#starts.push(w.end);
    return [...stale].every((holder) => this.#patch(holder));
  }

  #writeField(w: Writer, index: number): void {
    const { fields } = this.#layout;
    const { name, part, dependence, anchor, measures } = fields[index]!;
    const covered = dependence?.covers ? w.buffer.subarray(this.#starts[anchor], w.end) : NOTHING;
    const write = (member: unknown): void =>
      part ? part.write(w, member) : dependence!.write(w, member, this.#value, covered);
    if (measures.length === 0) return write(this.#value[name]);
    // Its place is only reserved, since no length is known to be one that the type can hold.
    if (measures.some((at) => !this.#lengths.has(at))) return void w.writeZeros(part?.minLength ?? 0);
    const filled = (convert: (length: number) => number | bigint): unknown =>
      measures.reduce(
        (member, at) =>
          withLength(member, fields[at]!.dependence!.holder!.path.slice(1), convert(this.#lengths.get(at)!)),
        this.#value[name],
      );
    writeEitherWay(w, (kind) => write(filled(typeof kind === "bigint" ? BigInt : Number)), 0);
  }

  /** Writes a holder again over its first bytes, if it has their width and no checksum has covered them. */
  #patch(index: number): boolean {
    const { fields, hasChecksum } = this.#layout;
    if (hasChecksum) return false;
    const again = new Writer();
    const start = this.#starts[index]!;
    try {
      this.#writeField(again, index);
    } catch (error) {
      throw within(error, fields[index]!.name, start);
    }
    if (again.offsetUses > 0 || again.end !== this.#starts[index + 1]! - start) return false;
    this.#w.buffer.set(again.toBytes(), start);
    return true;
  }
}

/** Two fields may share a holder, as a header's one count of names and of values, but then they must agree. */
function requireAgreement(w: Writer, { fields }: StructLayout, lengths: ReadonlyMap<number, number>): void {
  const byHolder = new Map<string, number>();
  for (const [index, length] of lengths) {
    const { name, dependence } = fields[index]!;
    const holder = dependence!.holder!.path.join(".");
    const agreed = byHolder.get(holder) ?? length;
    if (agreed !== length)
      throw within(mismatch("BadLengthValue", `the ${agreed} that ${holder} holds`, String(length), w.end), name);
    byHolder.set(holder, length);
  }
}

/** Writes a struct again and again, until the lengths in it are those of what was written. */
export function writeFillingIn(w: Writer, layout: StructLayout, value: Fields): void {
  const start = w.end;
  const lengths = new Map<number, number>();
  for (const [index, { name, dependence }] of layout.fields.entries()) {
    const member = value[name];
    if (dependence?.holder?.isCount) lengths.set(index, Array.isArray(member) ? member.length : 0);
  }
  for (let passes = 0; passes < MAX_PASSES; passes++) {
    if (new Pass(w, layout, value, lengths).run()) return requireAgreement(w, layout, lengths);
    w.rewind(start);
  }
  throw new BytesError("BadLengthValue", "no width of a length fits the value that it moves", { offset: start });
}
