// What the operating system's errors say, read from their fields.
import { getSystemErrorMap, types } from "node:util";

/** Whatever was thrown, as an error that may have a `code`, an `errno` and a `path`. */
export function asError(thrown: unknown): NodeJS.ErrnoException {
  // In a sandbox such as Jest's, Node's own errors are of another realm, and fail `instanceof`.
  return thrown instanceof Error || types.isNativeError(thrown) ? thrown : new Error(String(thrown));
}

/** Such as "permission denied", without the call and the path that Node adds. Any other error gives its message. */
export function systemReason({ errno, code, message }: NodeJS.ErrnoException): string {
  const known = errno === undefined ? undefined : getSystemErrorMap().get(errno);
  if (!known) return message;
  const [name, description] = known;
  // zlib's errors have numbers too, which mean other things.
  return name === code ? description : message;
}
