// Lengths, counts and checksums that writing fills in. They describe one encoding, and are no part of the value.
import { type ByteType, propertyOf, Reader } from "@onionwire/bytes";

/** Reads a value, and adds to `filledIn` the names of such members in each of its objects. */
export function readNoting<T>(type: ByteType<T>, bytes: Uint8Array, filledIn: Map<object, Set<PropertyKey>>): T {
  function note(owner: unknown, [name = "", ...deeper]: readonly string[]): void {
    if (typeof owner !== "object" || owner === null) return;
    if (deeper.length > 0) note(propertyOf(owner, name), deeper);
    else filledIn.set(owner, (filledIn.get(owner) ?? new Set()).add(name));
  }
  const observer = { enter() {}, leave() {}, filledIn: note };
  return Reader.from(bytes.slice(), { observer }).extract(type);
}
