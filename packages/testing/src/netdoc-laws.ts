import { be, concatBytes, equalBytes, escapeControls } from "@onionwire/bytes";
import {
  aDocumentClass,
  contentOf,
  encodeNetdoc,
  isDeclaredNetdoc,
  NetdocError,
  parseChunks,
  parseNetdoc,
  unknownItems,
} from "@onionwire/netdoc";
import { misuse, must, type NetdocLaw, TestingError } from "./error.js";
import { mutateDocument } from "./mutate-document.js";
import type { Recorder } from "./recorder.js";
import {
  CHECK_OPTIONS,
  type CheckOptions,
  chunks,
  embedded,
  reported,
  runLaws,
  sampleSetting,
  type Setting,
} from "./run.js";
import { type Ignoring, same } from "./same.js";
import { encodedDocument } from "./samples.js";
import { show } from "./snapshot.js";

type Outcome = object | NetdocError;

const describe = (outcome: Outcome): string =>
  outcome instanceof NetdocError ? `${outcome.code} (${outcome.message})` : show(outcome);
const showText = (bytes: Uint8Array): string =>
  new TextDecoder()
    .decode(bytes.subarray(0, 2000))
    .split("\n")
    .map((line) => `\n    ${escapeControls(line)}`)
    .join("");

/** How many unknown items a document and its sections have kept. */
function countUnknown(value: unknown): number {
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value)) return 0;
  let count = unknownItems(value).length;
  for (const member of Object.values(value)) count += countUnknown(member);
  return count;
}

/** Ignores what a sample's objects lack, such as computed fields. */
function absentFrom(sample: unknown): Ignoring {
  const own = new Set<object>();
  function collect(value: unknown): void {
    if (typeof value !== "object" || !value || ArrayBuffer.isView(value) || own.has(value)) return;
    own.add(value);
    const members = value instanceof Set || value instanceof Map ? value.values() : Object.values(value);
    for (const member of members) collect(member);
  }
  collect(sample);
  return (owner, key) => own.has(owner) && Reflect.get(owner, key) === undefined;
}

/** The parser reports a custom type's exception as a bad value, but one of these is a slip, not a verdict. */
function isSlip(cause: unknown): boolean {
  return cause instanceof RangeError || (cause instanceof TypeError && !("code" in cause));
}

/** The laws, tried on one input. A method throws a `TestingError` for the first that is broken. */
class DocumentTrial {
  readonly #type: new () => object;
  readonly #input: Uint8Array;
  readonly #setting: Setting;
  /** What the input parses as, which every other way to parse it must agree with. */
  readonly #outcome: Outcome;

  constructor(type: new () => object, input: Uint8Array, setting: Setting) {
    this.#type = type;
    this.#input = input;
    this.#setting = setting;
    this.#outcome = this.#read(input);
  }

  /** With `valid`, the input must parse. `sample` is the document that it was written from, if there is one. */
  verify(valid: boolean, sample: object | undefined): void {
    const outcome = this.#outcome;
    this.#expect("determinism", this.#read(this.#input.slice()), "the next time");
    const shifted = embedded(this.#input, this.#setting);
    this.#expect("byte-offset", this.#read(shifted), `at byteOffset ${this.#setting.byteOffset}`);
    if (outcome instanceof NetdocError) {
      if (valid) this.#fail("round-trip", `this example gave ${describe(outcome)}`);
      return;
    }
    if (sample && !same(sample, outcome, absentFrom(sample)))
      this.#fail("round-trip", `${show(sample)} was written, but ${show(outcome)} was read`);
    const written = this.#write(outcome, "round-trip");
    const again = this.#read(written);
    if (again instanceof NetdocError || !equalBytes(this.#write(again, "round-trip"), written))
      this.#fail("round-trip", `it gave ${show(outcome)}, but once written ${describe(again)}`);
    if (!valid) return;

    this.#checkChunking();
    this.#checkLineEnds();
    if (isDeclaredNetdoc(this.#type)) this.#checkUnknownItems(written, again);
  }

  #checkChunking(): void {
    const inChunks = this.#attempt(() => parseChunks(this.#type, chunks(this.#input, this.#setting))[0]!);
    this.#expect("chunking", inChunks, `in chunks of ${this.#setting.chunkSizes.join(", ")}`);
  }

  #checkLineEnds(): void {
    if (this.#input.includes(0x0d)) return;
    const withCrlf = [...this.#input].flatMap((byte) => (byte === 0x0a ? [0x0d, byte] : byte));
    this.#expect("line-ends", this.#read(Uint8Array.from(withCrlf)), "with CRLF");
  }

  /** Adds an unknown item to `written`, the text of `document`, and looks for it after a round trip. */
  #checkUnknownItems(written: Uint8Array, document: object): void {
    const text = String.fromCharCode(...written.subarray(0, 8192));
    const items = text.matchAll(/[^\n]*\n(?:-----BEGIN[^]*?\n-----END.*\n)?/g);
    const ends = Array.from(items, (match) => match.index + match[0].length);
    // After the first item, and after the second if that one has a fixed place.
    const survives = ends.slice(0, 2).some((at) => {
      const extended = this.#read(concatBytes(written.subarray(0, at), "x-future-item 1 2\n", written.subarray(at)));
      if (extended instanceof NetdocError) return false;
      const again = this.#read(this.#write(extended, "unknown-items"));
      return countUnknown(again) === countUnknown(document) + 1;
    });
    if (!survives) this.#fail("unknown-items", "an unknown item after the first does not survive parsing and writing");
  }

  #expect(law: NetdocLaw, actual: Outcome, when: string): void {
    const outcome = this.#outcome;
    const agree =
      outcome instanceof NetdocError
        ? actual instanceof NetdocError && actual.message === outcome.message
        : same(outcome, actual);
    if (!agree) this.#fail(law, `it gave ${describe(outcome)}, but ${when} ${describe(actual)}`);
  }

  #attempt(parse: () => object): Outcome {
    try {
      return contentOf(parse());
    } catch (error) {
      if (error instanceof NetdocError && !isSlip(error.cause)) return error;
      const slip = error instanceof NetdocError ? error.cause : error;
      this.#fail("only-netdoc-errors", `parsing threw ${String(slip)}`, slip);
    }
  }

  #read(bytes: Uint8Array): Outcome {
    return this.#attempt(() => parseNetdoc(this.#type, bytes));
  }

  #write(document: object, law: NetdocLaw): Uint8Array {
    try {
      return encodeNetdoc(document, { canonical: true });
    } catch (error) {
      this.#fail(law, `it gave ${show(document)}, which cannot be written: ${String(error)}`, error);
    }
  }

  #fail(law: NetdocLaw, reason: string, cause?: unknown): never {
    throw new TestingError(reason, { law, input: this.#input, cause });
  }
}

/**
 * Checks a document class against its laws on generated and nearly valid documents, and throws a `TestingError` that
 * names the broken law and its smallest input. It works in any test runner. docs/testing.md lists the laws.
 */
export function checkNetdoc(
  type: new () => object,
  options: CheckOptions & { /** Use only `examples`. */ generate?: boolean } = {},
): void {
  must(type, aDocumentClass, "type");
  options = must(options, be.options({ ...CHECK_OPTIONS, generate: be.boolean }), "options");
  const { examples = [], generate = true } = options;
  if (!generate && examples.length === 0) throw misuse("without generated documents, examples are needed");
  function build(choices: Recorder): () => void {
    const valid = choices.integer(0, 2) === 0;
    const setting = sampleSetting(choices);
    const usesSample = generate && (examples.length === 0 || choices.integer(0, 1) === 1);
    const sample = usesSample ? encodedDocument(type, choices) : undefined;
    const bytes = sample?.bytes ?? new Uint8Array(choices.pick(examples));
    const input = valid ? bytes : mutateDocument(bytes, choices);
    return () => new DocumentTrial(type, input, setting).verify(valid, valid ? sample?.value : undefined);
  }
  const failure = runLaws(build, (run) => run(), options);
  if (failure) throw reported(failure, showText);
}
