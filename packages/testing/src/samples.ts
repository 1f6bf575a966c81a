// Samples of a type or a document class, together with their encodings.
import { BytesError, type ByteType, codecOf, isUnwritable, sampleOf, Writer } from "@onionwire/bytes";
import { encodeNetdoc, NetdocError, sampleDocument } from "@onionwire/netdoc";
import { type Recorder, TooLarge, Unsuitable } from "./recorder.js";

/** A generated value, and what it is written as. */
export interface Sample<T> {
  readonly value: T;
  readonly bytes: Uint8Array;
}

/** A sample may not fit a length prefix or a rule that spans fields. Any other error is a fault. */
function isMisfit(error: unknown): error is BytesError | NetdocError {
  if (error instanceof BytesError) return error.code === "OutOfRange" || error.code === "BadLengthValue";
  return error instanceof NetdocError && error.code === "Unencodable";
}

/** Throws `Unsuitable` if these choices give no value that can be written. */
export function encodedSample<T>(type: ByteType<T>, choices: Recorder): Sample<T> {
  // Padding uses no choices, so only the writer can tell how large it makes a sample.
  const w = Writer.into(new Uint8Array(choices.budget));
  try {
    const value = sampleOf(codecOf(type), choices);
    return { value, bytes: w.write<T>(type, value).toBytes() };
  } catch (error) {
    if (isMisfit(error) && w.hasOverflowed) throw new TooLarge(choices.budget);
    throw isMisfit(error) || isUnwritable(error) ? new Unsuitable(error.message) : error;
  }
}

/** {@link encodedSample}, for a document class. */
export function encodedDocument(type: new () => object, choices: Recorder): Sample<object> {
  try {
    const value = sampleDocument(type, choices);
    return { value, bytes: encodeNetdoc(value) };
  } catch (error) {
    throw isMisfit(error) ? new Unsuitable(error.message) : error;
  }
}
