// One outermost value on the wire, which a reader and all that are nested in it work on together.

/** A position in a message, for {@link Reader.range} and {@link Reader.invalid}. */
export type Cursor = number & { readonly cursor: unique symbol };

/** What all the readers of one message share. */
export interface Message {
  /** Where it starts in the source. Offsets in errors, spans and cursors count from here. */
  start: number;
  /** Where it ends, or -1 while more may come. */
  readonly end: number;
  /** The cursors that its readers have given out. */
  cursors: Set<number> | undefined;
  /** How many of its lists' elements have consumed nothing. */
  emptyElements: number;
  /** How many bytes `readAt` has read again, counting one more for each call. */
  rereadBytes: number;
  readonly maxRereadBytes: number;
  /** A built-in type has taken whatever there was of a stream. */
  tookRest: boolean;
}
