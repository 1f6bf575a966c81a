// Inputs that are close to valid ones, and so get far into a decoder.
import { BytesError, type ByteType, type Choices, explain, type FieldSpan, joinBytes, Reader } from "@onionwire/bytes";

/** The most that is added to complete an input. Lengths above 255 must be within reach. */
const MAX_ADDED_BYTES = 600;
/** How many times bytes are added to one input. */
const MAX_COMPLETIONS = 5;

interface Span {
  readonly start: number;
  readonly end: number;
}

/** Written over other bytes, so that lengths stay right: the edges of signs and varints, and UTF-8 of each width. */
const PATCHES: readonly (readonly number[])[] = [
  [0x00],
  [0xff],
  [0x80],
  [0xc3, 0xa9],
  [0x7f],
  [0x01],
  [0xf0, 0x9f, 0xa7, 0x85],
  [0xe2, 0x82, 0xac],
  [0x80, 0x01],
  [0xff, 0xff, 0xff, 0xff, 0x0f],
  [0x20],
  [0x41],
  [0xff, 0xff, 0xff, 0xff],
  [0x00, 0x00, 0x00, 0x00],
  [0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x01],
];

function patched(bytes: Uint8Array, at: number, patch: readonly number[]): Uint8Array {
  return joinBytes([bytes.subarray(0, at), Uint8Array.from(patch), bytes.subarray(at + patch.length)]);
}

function spliced(bytes: Uint8Array, { start, end }: Span, ...pieces: Uint8Array[]): Uint8Array {
  return joinBytes([bytes.subarray(0, start), ...pieces, bytes.subarray(end)]);
}

const flatten = (spans: readonly FieldSpan[]): Span[] => spans.flatMap((span) => [span, ...flatten(span.children)]);

/** A field, or a few bytes if the type names no fields. */
function chooseSpan(type: ByteType<unknown>, bytes: Uint8Array, choices: Choices): Span {
  const start = choices.integer(0, Math.max(0, bytes.length - 1));
  const anywhere = { start, end: start + 1 };
  if (choices.integer(0, 3) === 0) return anywhere;
  try {
    return choices.pick([anywhere, ...flatten(explain(type, bytes).fields)]);
  } catch {
    return anywhere;
  }
}

/** Changes one field. Lengths, counts and tags are at the starts of fields. */
export function mutateBytes(type: ByteType<unknown>, bytes: Uint8Array, choices: Choices): Uint8Array {
  const span = chooseSpan(type, bytes, choices);
  const piece = bytes.slice(span.start, span.end);
  const at = span.start + choices.integer(0, Math.max(0, Math.min(piece.length - 1, 3)));
  const byte = bytes[at] ?? 0;
  const change = choices.pick<() => Uint8Array>([
    () => patched(bytes, at, [byte + 1]),
    () => patched(bytes, at, [byte - 1]),
    () => patched(bytes, at, [choices.integer(0, 255)]),
    () => patched(bytes, at, [byte ^ (1 << choices.integer(0, 7))]),
    () => patched(bytes, at, choices.pick(PATCHES)),
    () => patched(bytes, at, choices.pick(PATCHES)),
    () => spliced(bytes, span, piece.fill(0)),
    () => spliced(bytes, span, piece.fill(0xff)),
    () => spliced(bytes, span),
    () => spliced(bytes, span, piece, piece),
  ]);
  const changed = change();
  const isCutShort = choices.integer(0, 9) === 9;
  return isCutShort ? changed.slice(0, span.end) : changed;
}

/** What a type says that it lacks, if it takes the bytes for the start of a value. */
function deficitOf(type: ByteType<unknown>, bytes: Uint8Array): { deficit?: number; terminator?: number } {
  try {
    Reader.fromPossiblyIncomplete(bytes.slice()).extract(type);
    return {};
  } catch (error) {
    return error instanceof BytesError ? error : {};
  }
}

/** Adds the bytes that a type says it lacks, so that a raised length or count gives a value and not only an error. */
export function completed(type: ByteType<unknown>, bytes: Uint8Array, filler: number): Uint8Array {
  let whole = bytes;
  for (let round = 0; round < MAX_COMPLETIONS; round++) {
    const { deficit = 0, terminator } = deficitOf(type, whole);
    if (!(deficit >= 1)) return whole;
    // More than is asked for, since a hand-written loop asks for one element at a time.
    const count = Math.min(deficit + 3 ** round - 1, bytes.length + MAX_ADDED_BYTES - whole.length);
    if (count < deficit) break;
    whole = joinBytes([whole, new Uint8Array(count).fill(terminator ?? filler)]);
  }
  return bytes;
}

/** Every small change at every place, those at the start of an input first. It leaves nothing to the seed. */
export function* everyPatch(inputs: readonly Uint8Array[]): Generator<{ bytes: Uint8Array; origin: Uint8Array }> {
  for (let at = 0; inputs.some(({ length }) => at < length); at++) {
    for (const origin of inputs.filter(({ length }) => at < length)) {
      const byte = origin[at]!;
      for (const patch of [[byte + 1], [byte - 1], [byte ^ 0x20], [byte | 0x80], ...PATCHES])
        yield { bytes: patched(origin, at, patch), origin };
      // A varint with a digit too many.
      yield { bytes: spliced(origin, { start: at, end: at + 1 }, Uint8Array.of(byte | 0x80, 0)), origin };
    }
  }
}
