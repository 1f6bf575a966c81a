/** A source of decisions from which a type builds an example of itself. `onionwire/testing` supplies and shrinks it. */
export interface Choices {
  /** A whole number from `min` to `max` inclusive. Shrinks towards `min`. */
  integer(min: number, max: number): number;
  /** A new array of exactly `length` bytes. */
  bytes(length: number): Uint8Array;
  /** One of the options. Shrinks towards the first. */
  pick<T>(options: readonly T[]): T;
}
