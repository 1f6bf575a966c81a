import type { ReaderOptions } from "./reader-options.js";
import { type ByteType, Reader } from "./reader.js";
import type { BytesLike } from "./values.js";

/** Reads one value that must fill `bytes` exactly. Byte fields of the result are views of `bytes`. */
export function decode<T>(type: ByteType<T>, bytes: BytesLike, options?: ReaderOptions): T {
  const r = Reader.from(bytes, options);
  const value = r.extract(type);
  r.shouldBeExhausted();
  return value;
}
