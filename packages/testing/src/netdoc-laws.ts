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
import { must, type NetdocLaw, TestingError } from "./error.js";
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

const countUnknown = (value: unknown): number =>
  typeof value !== "object" || !value || ArrayBuffer.isView(value)
    ? 0
    : Object.values(value).reduce<number>((sum, member) => sum + countUnknown(member), unknownItems(value).length);

/** Ignores what a sample's objects lack, such as computed fields. */
function absentFrom(sample: unknown): Ignoring {
  const own = new Set<object>();
  function collect(value: unknown): void {
    if (typeof value !== "object" || !value || ArrayBuffer.isView(value) || own.has(value)) return;
    own.add(value);
    for (const member of value instanceof Set || value instanceof Map ? value.values() : Object.values(value))
      collect(member);
  }
  collect(sample);
  return (owner, key) => own.has(owner) && Reflect.get(owner, key) === undefined;
}

function verify(
  type: new () => object,
  input: Uint8Array,
  setting: Setting,
  valid: boolean,
  sample: object | undefined,
): void {
  function fail(law: NetdocLaw, reason: string, cause?: unknown): never {
    throw new TestingError(reason, { law, input, cause });
  }
  function attempt(parse: () => object): Outcome {
    try {
      return contentOf(parse());
    } catch (error) {
      // The parser reports a custom type's exception as a bad value, but one of these is a slip, not a verdict.
      const slip = error instanceof NetdocError ? error.cause : error;
      if (
        error instanceof NetdocError &&
        !(slip instanceof TypeError && !("code" in slip)) &&
        !(slip instanceof RangeError)
      )
        return error;
      fail("only-netdoc-errors", `parsing threw ${String(slip)}`, slip);
    }
  }
  const read = (bytes: Uint8Array): Outcome => attempt(() => parseNetdoc(type, bytes));
  function write(document: object, law: NetdocLaw): Uint8Array {
    try {
      return encodeNetdoc(document, { canonical: true });
    } catch (error) {
      fail(law, `it gave ${show(document)}, which cannot be written: ${String(error)}`, error);
    }
  }
  const outcome = read(input);
  function expect(law: NetdocLaw, actual: Outcome, when: string): void {
    const agree =
      outcome instanceof NetdocError
        ? actual instanceof NetdocError && actual.message === outcome.message
        : same(outcome, actual);
    if (!agree) fail(law, `it gave ${describe(outcome)}, but ${when} ${describe(actual)}`);
  }

  expect("determinism", read(input.slice()), "the next time");
  expect("byte-offset", read(embedded(input, setting)), `at byteOffset ${setting.byteOffset}`);
  if (outcome instanceof NetdocError)
    return valid ? fail("round-trip", `this example gave ${describe(outcome)}`) : undefined;
  const isUnsampled = absentFrom(sample);
  if (sample && !same(sample, outcome, isUnsampled))
    fail("round-trip", `${show(sample)} was written, but ${show(outcome)} was read`);
  const written = write(outcome, "round-trip");
  const again = read(written);
  if (again instanceof NetdocError || !equalBytes(write(again, "round-trip"), written))
    fail("round-trip", `it gave ${show(outcome)}, but once written ${describe(again)}`);
  if (!valid) return;

  expect(
    "chunking",
    attempt(() => parseChunks(type, chunks(input, setting))[0]!),
    `in chunks of ${setting.chunkSizes.join(", ")}`,
  );
  if (!input.includes(0x0d))
    expect(
      "line-ends",
      read(Uint8Array.from([...input].flatMap((byte) => (byte === 0x0a ? [0x0d, byte] : byte)))),
      "with CRLF",
    );
  if (!isDeclaredNetdoc(type)) return;
  // After the first item, and after the second if that one has a fixed place.
  const ends = Array.from(
    String.fromCharCode(...written.subarray(0, 8192)).matchAll(/[^\n]*\n(?:-----BEGIN[^]*?\n-----END.*\n)?/g),
    (match) => match.index + match[0].length,
  );
  const survives = ends.slice(0, 2).some((at) => {
    const extended = read(concatBytes(written.subarray(0, at), "x-future-item 1 2\n", written.subarray(at)));
    return (
      !(extended instanceof NetdocError) &&
      countUnknown(read(write(extended, "unknown-items"))) === countUnknown(again) + 1
    );
  });
  if (!survives) fail("unknown-items", "an unknown item after the first does not survive parsing and writing");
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
  if (!generate && examples.length === 0) throw new TestingError("without generated documents, examples are needed");
  function build(choices: Recorder): () => void {
    const valid = choices.integer(0, 2) === 0;
    const setting = sampleSetting(choices);
    const sample =
      generate && (examples.length === 0 || choices.integer(0, 1)) ? encodedDocument(type, choices) : undefined;
    const bytes = sample?.bytes ?? new Uint8Array(choices.pick(examples));
    const input = valid ? bytes : mutateDocument(bytes, choices);
    return () => verify(type, input, setting, valid, valid ? sample?.value : undefined);
  }
  const failure = runLaws(build, (run) => run(), options);
  if (failure) throw reported(failure, showText);
}
