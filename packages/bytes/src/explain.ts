import { decode } from "./decode.js";
import type { FieldObserver } from "./reader-options.js";
import type { ByteType } from "./reader.js";
import type { BytesLike } from "./values.js";

/** The bytes of one named field, and of the fields inside it. */
export interface FieldSpan {
  /** The field's name, or its index in a list. */
  name: string | number;
  /** The offset of its first byte, from the start of the input. */
  start: number;
  /** One past the last byte. */
  end: number;
  /** What those bytes were read as. */
  value: unknown;
  /** The named fields inside it, in the order that they were read. */
  children: FieldSpan[];
}

/** Decodes `bytes` and tells which of them belong to which field. */
export function explain<T>(type: ByteType<T>, bytes: BytesLike): { value: T; fields: FieldSpan[] } {
  const fields: FieldSpan[] = [];
  const open: FieldSpan[] = [];
  const observer: FieldObserver = {
    enter: (name, start) => void open.push({ name, start, end: start, value: undefined, children: [] }),
    leave(value, end) {
      // A reader leaves only the fields that it has entered.
      const span = open.pop()!;
      const siblings = open.at(-1)?.children ?? fields;
      if (end !== undefined) siblings.push({ ...span, end, value });
    },
  };
  return { value: decode(type, bytes, { observer }), fields };
}
