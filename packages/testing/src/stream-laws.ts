// The laws that let a type be read from a stream.
import { joinBytes, readableOf, StreamDecoder } from "@onionwire/bytes";
import { chunks, hexOf, type Setting } from "./run.js";
import { show } from "./snapshot.js";
import { describeOutcome, type Outcome, type Trial } from "./trial.js";

/** Checking every prefix is quadratic, so of a long input only those near its ends and a few between are checked. */
const PREFIXES = { short: 8, long: 3 };
const LONG_INPUT = 96;

function* prefixLengths(total: number, { byteOffset, chunkSizes: [shift = 0] }: Setting): Generator<number> {
  const few = total < LONG_INPUT ? PREFIXES.short : PREFIXES.long;
  const stride = Math.ceil(total / few);
  for (let length = 0; length < total; length++) {
    const isNearAnEnd = length < few || length >= total - few;
    if (isNearAnEnd || (length + byteOffset * shift) % stride === 0) yield length;
  }
}

function checkPrefixes<T>(trial: Trial<T>, exact: Uint8Array, setting: Setting): void {
  for (const length of prefixLengths(exact.length, setting)) {
    const outcome = trial.read(exact.slice(0, length));
    const deficit = outcome.error?.code === "Incomplete" ? outcome.error.deficit : undefined;
    const missing = exact.length - length;
    if (deficit === undefined)
      trial.fail("prefix", `its first ${length} bytes should give Incomplete, but gave ${describeOutcome(outcome)}`);
    if (!(deficit >= 1 && deficit <= missing))
      trial.fail(
        "prefix",
        `its first ${length} bytes gave a deficit of ${deficit}, but only ${missing} more are needed`,
      );
  }
}

function checkChunking<T>(trial: Trial<T>, exact: Uint8Array, value: T, setting: Setting): void {
  const decoder = new StreamDecoder(trial.type, { maxMessageBytes: Infinity });
  const seen: T[] = [];
  const when = `sent twice in chunks of ${setting.chunkSizes.join(", ")}`;
  try {
    for (const chunk of chunks(joinBytes([exact, exact]), setting))
      decoder.feed(chunk, (message) => seen.push(message));
    decoder.end();
  } catch (error) {
    trial.fail("chunking", `${when}, it threw ${String(error)}`, error);
  }
  if (seen.length !== 2 || !seen.every((message) => trial.equal(message, value)))
    trial.fail("chunking", `it gave ${show(value)}, but ${when} ${show(seen)}`);
}

/** Bytes that are refused stay refused, whatever follows them. */
function checkFailure<T>(trial: Trial<T>, outcome: Outcome<T>, { suffix }: Setting): void {
  if (outcome.error?.code !== "Incomplete") {
    const extended = trial.read(joinBytes([trial.input, suffix]));
    trial.expect("stable-failure", outcome, extended, `with ${hexOf(suffix)} after it`);
  }
  if (!trial.read(trial.input.slice(), true).error)
    trial.fail("determinism", "it failed as the start of a stream, but not as a complete input");
}

/** The laws `suffix`, `prefix` and `chunking` for an input that gave a value, and `stable-failure` for any other. */
export function checkStreamLaws<T>(trial: Trial<T>, outcome: Outcome<T>, setting: Setting): void {
  if (outcome.error) return checkFailure(trial, outcome, setting);
  const exact = trial.input.slice(0, outcome.consumed);
  trial.expect("suffix", outcome, trial.read(exact), "from only the bytes that it consumed");
  const extended = trial.read(joinBytes([exact, setting.suffix]));
  trial.expect("suffix", outcome, extended, `with ${hexOf(setting.suffix)} after it`);
  checkPrefixes(trial, exact, setting);
  const { minLength = 0 } = readableOf(trial.type);
  if (exact.length < minLength)
    trial.fail("chunking", `it took ${exact.length} bytes, but a stream would wait for its minLength of ${minLength}`);
  if (exact.length > 0) checkChunking(trial, exact, outcome.value, setting);
}
