// What the built-in types are made of. A part reads and writes by closures, and has a plan from which the same work
// can be generated as code. Parts call each other directly; users get each one wrapped as a Codec.
import * as be from "./kinds.js";
import { aReader, aWriter } from "./arguments.js";
import type { Choices } from "./choices.js";
import { isHot } from "./compile/generate.js";
import { compileRead } from "./compile/read.js";
import { compileWrite } from "./compile/write.js";
import { finished, must } from "./error.js";
import type { Definition, Fixed, Part } from "./plan.js";
import { type ByteType, readableOf, Reader } from "./reader.js";
import { sampleOf } from "./sampling.js";
import { ownStore, sharedStore } from "./sites/store.js";
import { type Codec, codecOf, Writer } from "./writer.js";

/** How often a part runs by closures before it is compiled. Generating code costs about as much as a thousand runs. */
const HOT_RUNS = 200;

/** A part that starts with closures, and moves to generated code once it has run often. */
export class AdaptivePart<T> implements Part<T> {
  readonly minLength: number;
  read: Definition<T>["read"];
  write: Definition<T>["write"];
  readonly definition: Definition<T>;
  readonly codec: Codec<T>;

  constructor(definition: Definition<T>, handWritten?: Codec<T>) {
    this.minLength = definition.minLength;
    this.definition = definition;
    this.read = definition.read;
    this.write = definition.write;
    this.codec = handWritten ?? codecFor(this);
    const kind = definition.plan?.kind;
    if (kind === "struct" || kind === "list" || kind === "prefixed") this.#warmUp();
  }

  /** The closure, for a part that is hot and cannot be compiled. */
  #tuned(): Definition<T>["read"] {
    const { plan, read } = this.definition;
    const fields = plan?.kind === "struct" ? plan.layout.fields : [];
    for (const field of fields) if (field.store === sharedStore) field.store = ownStore();
    return read;
  }

  #warmUp(): void {
    const { read, write } = this.definition;
    let reads = 0;
    let writes = 0;
    this.read = (r) => {
      if (isHot(++reads, HOT_RUNS)) this.read = compileRead(this) ?? this.#tuned();
      return read(r);
    };
    this.write = (w, value) => {
      if (isHot(++writes, HOT_RUNS)) this.write = compileWrite(this) ?? write;
      write(w, value);
    };
  }
}

/** On the methods of a built-in Codec. A copy of one that has another method in place of either is hand-written. */
const PART = Symbol("onionwire part");
type Marked = { [PART]?: Part<unknown> };

function codecFor<T>(part: Part<T>): Codec<T> {
  const isSimple = part.definition.fixed !== undefined;
  const takeFrom: Codec<T>["takeFrom"] & Marked = (r) => {
    if (!(r instanceof Reader)) must(r, aReader, "r");
    return isSimple ? part.read(r) : r.attempt(part.read);
  };
  const writeTo: Codec<T>["writeTo"] & Marked = (w, value) => {
    if (!(w instanceof Writer)) must(w, aWriter, "w");
    w.attempt(part.write, value);
  };
  takeFrom[PART] = part;
  writeTo[PART] = part;
  const sample = (choices: Choices): T => part.definition.sample(must(choices, be.choices, "choices"));
  return { minLength: part.minLength, takeFrom, writeTo, sample };
}

/** The Codec that users get for a definition. */
export function define<T>(definition: Definition<T>): Codec<T> {
  return new AdaptivePart(definition).codec;
}

const aCodec = be.shape(
  { takeFrom: be.synchronous },
  { writeTo: be.synchronous, sample: be.synchronous, minLength: be.count, frameLength: be.synchronous },
);

/** The part behind a type, or one that calls a hand-written type. */
export function partOf<T>(type: ByteType<T>): Part<T> {
  const codec = codecOf(type);
  const marked: Record<"takeFrom" | "writeTo", object & Marked> = codec;
  const { takeFrom, writeTo } = marked;
  const own = takeFrom[PART];
  // The part whose codec this is has the codec's type.
  if (own?.codec === codec && writeTo[PART] === own) return own as Part<T>;
  const unchecked: Partial<Record<keyof Codec<T>, unknown>> = readableOf(type);
  const { sample, minLength, frameLength } = unchecked;
  must({ takeFrom, writeTo, sample, minLength, frameLength }, aCodec, "type");
  const definition: Definition<T> = {
    minLength: codec.minLength ?? 0,
    read: (r) => finished(codec.takeFrom(r), "takeFrom"),
    write: (w, value) => finished(codec.writeTo(w, value), "writeTo"),
    sample: (choices) => sampleOf(codec, choices),
  };
  return new AdaptivePart(definition, codec);
}

/** A part whose bytes are all valid and all of one length. */
export function fixedPart<T>(
  length: number,
  readAt: Fixed<T>["readAt"],
  rest: Pick<Definition<T>, "write" | "sample" | "plan" | "isFiller">,
): Codec<T> {
  return define({ minLength: length, fixed: { readAt }, read: (r) => readAt(r.source, r.claim(length)), ...rest });
}
