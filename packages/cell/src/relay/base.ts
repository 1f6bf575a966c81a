import { type ByteType, type Codec, codecOf, sampleOf, takesRest } from "@onionwire/bytes";

/** What every relay message has. */
export class Message {
  /** The stream, or 0 for a message that is about the circuit. */
  streamId = 0;
}

/** A field that old senders leave out, along with all that follows it. It is always written. */
export function absentMeans<T>(type: ByteType<T>, fallback: () => NoInfer<T>): Codec<T> {
  const codec = codecOf(type);
  return {
    takeFrom: (r) => (takesRest(r) > 0 ? codec.takeFrom(r) : fallback()),
    writeTo: (w, value) => codec.writeTo(w, value),
    sample: (choices) => sampleOf(codec, choices),
  };
}
