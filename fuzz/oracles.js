// What must hold for any input.
import { decode, encode, equalBytes, escapeControls, explain, toJson } from "@onionwire/bytes";
import { contentOf, encodeNetdoc, originOf, parseNetdoc, Unverified } from "@onionwire/netdoc";
import { noteOutcome } from "./coverage.js";

class Broken extends Error {}

export function demand(holds, law) {
  if (!holds) throw new Broken(law);
}

/** Runs work that may not fail at all, not even with the package's own error. */
export function surely(law, work) {
  try {
    return work();
  } catch (cause) {
    throw cause instanceof Broken ? cause : new Broken(`${law}: ${cause.message}`, { cause });
  }
}

export const json = (value) => surely("toJson throws", () => JSON.stringify(toJson(value)));

/** A refusal hides no slip, and is safe to print. */
export function demandClean(error) {
  for (let cause = error; cause; cause = cause.cause) {
    if ([TypeError, RangeError, SyntaxError, ReferenceError].some((type) => cause instanceof type))
      throw new Broken(`a ${cause.name} is wrapped`, { cause });
  }
  demand(escapeControls(error.message) === error.message, "the message holds a control character");
  demand(error.message.length < 2000, "the message is too long");
  noteOutcome(`${error.code} ${error.check} ${error.path?.filter((step) => typeof step === "string").join()}`);
}

/** The fault that a parser shows on an input, if any. Faults of one `kind` are reported once. */
export async function judge({ run, errors }, bytes) {
  try {
    try {
      await run(bytes);
    } catch (error) {
      if (!errors.some((type) => error instanceof type)) throw error;
      demandClean(error);
    }
    return undefined;
  } catch (error) {
    const kind = `${error.name}: ${error.message.replace(/".*|\d+/g, "").slice(0, 90)}`;
    const frames = (error.cause ?? error).stack.split("\n").filter((line) => line.startsWith("    at "));
    return { kind, detail: [escapeControls(error.message.slice(0, 400)), ...frames.slice(0, 3)].join("\n") };
  }
}

/** A value prints as text that parses to the same. */
export function textLaws(parse, text, format = String) {
  const value = parse(text);
  const printed = surely("printing throws", () => format(value));
  demand(json(surely("what was printed is refused", () => parse(printed))) === json(value), "printing changes it");
  return value;
}

/** A value is written as bytes that decode to the same. */
export function codecLaws(type, bytes) {
  const value = decode(type, bytes);
  demand(json(surely("explain throws", () => explain(type, bytes).value)) === json(value), "explain disagrees");
  const written = surely("writing throws", () => encode(type, value));
  demand(
    json(surely("what was written is refused", () => decode(type, written))) === json(value),
    "writing changes it",
  );
  return value;
}

/** Fields that are computed from a document's exact bytes, which writing it afresh changes. */
const OF_THE_BYTES = new Set(["digest", "sha256"]);
const sorted = (values) => values.map((value) => JSON.stringify(value)).sort();

/** Writing puts items in their declared order, so the order in which extras were met may change too. */
const meaning = (document) =>
  JSON.stringify(JSON.parse(json(document)), (key, value) => {
    if (OF_THE_BYTES.has(key)) return undefined;
    if (key === "extraArguments" && Array.isArray(value)) return sorted(value);
    if (typeof value !== "object" || !value || Array.isArray(value)) return value;
    return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
  });

/** A parsed document can be checked, shown and written. */
export function documentLaws(parsed, options) {
  const document = contentOf(parsed);
  originOf(parsed).warnings.forEach(demandClean);
  if (parsed instanceof Unverified) {
    const { error } = surely("verification throws", () => parsed.check(options));
    if (error) demandClean(error);
  }
  const same = surely("writing throws", () => encodeNetdoc(parsed));
  demand(equalBytes(same, originOf(parsed).bytes), "an unchanged document is not written as it came");
  const written = surely("writing afresh throws", () => encodeNetdoc(parsed, { canonical: true }));
  const again = surely("what was written is refused", () => contentOf(parseNetdoc(document.constructor, written)));
  const [before, after] = [meaning(document), meaning(again)];
  if (before === after) return;
  const at = Math.max(0, before.split("").findIndex((c, i) => c !== after[i]) - 40);
  demand(
    false,
    `writing changes a ${document.constructor.name}: "${before.slice(at, at + 120)}" to "${after.slice(at, at + 120)}"`,
  );
}
